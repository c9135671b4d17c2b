from urllib.parse import urlencode

from tests.support.database import run_workers


def upload(api, content, **options):
    return api.post(f"imports/?{urlencode(options)}", content, 202, content_type="application/octet-stream")["id"]


def run_import(api, content, **options):
    import_id = upload(api, content, **options)
    run_workers()
    return api.get(f"imports/{import_id}/")


def outcomes(api, done):
    return [row["outcome"] for row in api.list(f"imports/{done['id']}/rows/")]


def by_email(api):
    return {contact["email"]: contact for contact in api.list("contacts/")}
