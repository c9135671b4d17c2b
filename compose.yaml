# Not yet run. It has no default secrets: docs/production.md says what to put in .env.
name: nukipa

x-nukipa: &nukipa
  build: .
  init: true
  restart: unless-stopped
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  environment:
    DATABASE_URL: postgres://nukipa_owner:${NUKIPA_DATABASE_PASSWORD:?Set it in .env}@postgres:5432/nukipa
    REDIS_URL: redis://:${VALKEY_PASSWORD:?Set it in .env}@valkey:6379/0
    NUKIPA_SECRET_KEY: ${NUKIPA_SECRET_KEY:?Set it in .env}
    NUKIPA_BASE_URL: ${NUKIPA_BASE_URL:?Set it in .env}
    NUKIPA_TRUSTED_PROXIES: ${NUKIPA_TRUSTED_PROXIES:-}
    NUKIPA_LOG_LEVEL: ${NUKIPA_LOG_LEVEL:-}
    NUKIPA_EMAIL_FROM: ${NUKIPA_EMAIL_FROM:-}
    EMAIL_URL: ${EMAIL_URL:-}
    ANTHROPIC_API_KEY: ${ANTHROPIC_API_KEY:-}
  depends_on:
    postgres: { condition: service_healthy }
    valkey: { condition: service_started }

services:
  web:
    <<: *nukipa
    command: [web, --host, 0.0.0.0]
    # For the TLS proxy on this machine.
    ports: ["127.0.0.1:8000:8000"]
    volumes: ["backups:/backups"]
    healthcheck:
      test: [CMD, python, -c, "import urllib.request as web; web.urlopen('http://127.0.0.1:8000/readyz', timeout=4)"]
      interval: 15s
      start_period: 2m

  quick-worker:
    <<: *nukipa
    command: [worker, --queue, quick]

  outside-worker:
    <<: *nukipa
    command: [worker, --queue, outside]

  bulk-worker:
    <<: *nukipa
    command: [worker, --queue, bulk]

  beat:
    <<: *nukipa
    command: [beat]

  postgres:
    image: postgres:18
    restart: unless-stopped
    shm_size: 256mb
    # Statements and the details of errors hold people's data, which must stay out of logs.
    command: >-
      postgres -c shared_buffers=256MB -c work_mem=16MB -c maintenance_work_mem=128MB -c random_page_cost=1.1
      -c jit=off -c log_min_error_statement=panic -c log_error_verbosity=terse
    environment:
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set it in .env}
      POSTGRES_INITDB_ARGS: --encoding=UTF8 --locale=C.UTF-8
      NUKIPA_DATABASE_PASSWORD: ${NUKIPA_DATABASE_PASSWORD:?Set it in .env}
    volumes: ["postgres:/var/lib/postgresql"]
    configs:
      - { source: database-owner, target: /docker-entrypoint-initdb.d/owner.sql }
    healthcheck:
      # By TCP, which is off while the first start is still making the database.
      test: [CMD, pg_isready, --host=127.0.0.1]
      interval: 3s
      retries: 40

  valkey:
    image: valkey/valkey:8
    restart: unless-stopped
    user: valkey
    command: [valkey-server, /etc/valkey.conf]
    configs:
      - { source: valkey, target: /etc/valkey.conf }

configs:
  database-owner:
    content: |
      \getenv password NUKIPA_DATABASE_PASSWORD
      CREATE ROLE nukipa_owner LOGIN CREATEROLE PASSWORD :'password';
      CREATE DATABASE nukipa OWNER nukipa_owner;
  valkey:
    content: |
      requirepass ${VALKEY_PASSWORD:?Set it in .env}
      save ""
      appendonly no

volumes:
  postgres:
  backups:
