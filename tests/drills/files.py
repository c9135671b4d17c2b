"""Imports that outlive the web process which took them and the worker which began them, and an export."""

import csv

from tests.drills.waiting import Stuck, wait_for

ROWS = 20


class Imports:
    def __init__(self, client):
        self.emails, self._client, self._path = [], client, None

    def upload(self, via):
        emails = [f"row{len(self.emails) + number}@import.example" for number in range(ROWS)]
        file = ("leads.csv", "\n".join(["Email", *emails]).encode())
        made = self._client.api("POST", "imports/", via=via, files={"file": file}, data={"dry_run": "true"})
        self._path = f"imports/{made.json()['id']}/"
        self.emails += emails

    def wait_for_preview(self):
        _wait_for_status(self._client, self._path, "previewed")

    def start(self):
        self._client.api("POST", f"{self._path}start/")


def exported_emails(client, asked_via, fetched_via, in_between):
    asked = client.api("POST", "exports/", {"format": "csv"}, via=asked_via).json()
    client.api("POST", f"approvals/{asked['approval_id']}/approve/", via=asked_via)
    _wait_for_status(client, f"exports/{asked['id']}/", "succeeded")
    in_between()
    content = client.api("GET", f"exports/{asked['id']}/download/", via=fetched_via).content
    return [row["email"] for row in csv.DictReader(content.decode("utf-8-sig").splitlines())]


def _wait_for_status(client, path, wanted):
    def has_it():
        if (status := client.api("GET", path).json()["status"]) == "failed":
            raise Stuck(f"{path} failed.")
        return status == wanted

    wait_for(f"{path} to be {wanted}", has_it)
