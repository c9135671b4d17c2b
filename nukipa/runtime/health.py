from functools import cache

from django.db import DatabaseError, connection
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder
from django.http import HttpRequest, JsonResponse


def alive(request: HttpRequest) -> JsonResponse:
    return JsonResponse({"status": "ok"})


def ready(request: HttpRequest) -> JsonResponse:
    """The broker is left out on purpose: without it leads are still saved, so traffic should keep coming."""
    try:
        applied = MigrationRecorder(connection).applied_migrations()
    except DatabaseError:
        return JsonResponse({"status": "unavailable", "detail": "PostgreSQL does not answer."}, status=503)
    if not _known_migrations() <= applied.keys():
        return JsonResponse({"status": "unavailable", "detail": "Run `nukipa migrate`."}, status=503)
    return JsonResponse({"status": "ok"})


@cache
def _known_migrations() -> frozenset[tuple[str, str]]:
    return frozenset(MigrationLoader(None).graph.nodes)
