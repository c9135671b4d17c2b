"""Runs the checks in order, and leaves out those that an earlier finding makes impossible."""

import os
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from functools import partial

import psycopg
from django.conf import settings
from django.db import Error, connections

from nukipa.runtime import postgres
from nukipa.runtime.doctor import database, machine, working
from nukipa.runtime.doctor.findings import Finding, refusal
from nukipa.runtime.errors import StartupError
from nukipa.runtime.locks import is_held_exclusively
from nukipa.runtime.roles import as_owner
from nukipa.runtime.services import PINGS, UNREACHABLE, EmbeddedService

SERVERS = {"postgres": ("PostgreSQL", "DATABASE_URL"), "valkey": ("Valkey", "REDIS_URL")}


def examine() -> list[Finding]:
    findings: list[Finding] = []

    def passes(name: str, check: Callable[[], Iterator[Finding]]) -> bool:
        """Says whether the check had nothing to remark."""
        before = len(findings)
        try:
            findings.extend(check())
        except StartupError as error:
            findings.append(refusal(name, error))
        except (Error, psycopg.Error, OSError) as error:
            cause = str(error).partition("\n")[0]
            findings.append(Finding(name, "fault", f"It could not be checked: {cause}", "Remove that cause."))
        return all(each.status == "ok" for each in findings[before:])

    passes("data folder", machine.data_folder)
    with ExitStack() as servers:
        is_usable = passes("PostgreSQL", partial(_reach, "postgres", servers))
        has_broker = passes("Valkey", partial(_reach, "valkey", servers))
        servers.callback(connections.close_all)
        has_our_key = True
        if is_usable:
            with as_owner():
                passes("PostgreSQL", database.server)
                is_current, has_our_key = passes("schema", database.migrations), passes("secret key", database.key)
                if is_current:
                    passes("policies", database.policies)
                is_usable = is_current and has_our_key and passes("app role", database.app_role)
        if has_broker and has_our_key:  # The key decides under which names the processes show.
            passes("processes", working.processes)
        if is_usable:
            passes("lag", working.queues)
            passes("sends", working.held_sends)
    passes("public address", machine.public_address)
    passes("system mail", machine.system_mail)
    return findings


def _reach(name: str, servers: ExitStack) -> Iterator[Finding]:
    label, variable = SERVERS[name]
    remedy = f"Start it, correct {variable}, or unset that to use the embedded one."
    if name in settings.EMBEDDED_SERVICES:
        remedy = f"Look in {settings.HOME.path}/logs/{name}.log, and restart Nukipa."
        if not (settings.HOME.path / ("postgres" if name == "postgres" else "run/valkey.conf")).exists():
            yield Finding(label, "warning", "The embedded server has never run here.", "`nukipa up` starts it.")
            return
        _start_if_stopped(name, servers)
    try:
        PINGS[name]()
    except UNREACHABLE as error:
        yield Finding(label, "fault", f"It does not answer: {str(error).strip().splitlines()[0]}", remedy)
        return
    if name == "valkey":  # PostgreSQL's own checks follow.
        yield Finding(label, "ok", "It answers.")


def _start_if_stopped(name: str, servers: ExitStack) -> None:
    """Only for the length of the examination. A server that someone keeps is taken as it is found."""
    home = settings.HOME
    if name == "postgres":
        postgres.check_version(home.path / "postgres")
    if not os.access(passwords := home.secret_path("services"), os.R_OK):
        raise StartupError(f"{passwords}, the servers' password, is missing. Put it back, or restore a backup anew.")
    is_kept = is_held_exclusively(home.lock_path(name))
    service = servers.enter_context(EmbeddedService(name, home, PINGS[name]).in_use())
    if not is_kept:
        service.wait_until_ready()
