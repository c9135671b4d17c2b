# Not yet built or run. docs/production.md says how it is meant to be used.
FROM python:3.11-slim AS build
WORKDIR /source
RUN python -m venv /opt/nukipa
COPY requirements.txt .
RUN /opt/nukipa/bin/pip install --no-cache-dir --require-hashes -r requirements.txt
COPY . .
RUN /opt/nukipa/bin/pip install --no-cache-dir --no-deps .

FROM python:3.11-slim
RUN useradd --uid 10001 --no-create-home --home-dir /data nukipa \
    && install -d -o nukipa -g nukipa -m 700 /data /backups
COPY --from=build /opt/nukipa /opt/nukipa
ENV PATH=/opt/nukipa/bin:$PATH NUKIPA_HOME=/data PYTHONUNBUFFERED=1
USER 10001
WORKDIR /data
EXPOSE 8000
ENTRYPOINT ["nukipa"]
CMD ["web", "--host", "0.0.0.0"]
