"""A repeated POST with the same Idempotency-Key gets the first answer, and does nothing again."""

import hashlib
import json
from collections.abc import Callable
from contextlib import nullcontext
from typing import Any, cast

from django.core.files.base import File
from django.db import transaction
from rest_framework.renderers import JSONRenderer
from rest_framework.request import Request
from rest_framework.response import Response

from nukipa.core.api.models import StoredAnswer
from nukipa.core.crypto import decrypt, encrypt
from nukipa.core.errors import Conflict, invalid
from nukipa.core.ids import digest
from nukipa.core.tenancy.scope import lock_name

HEADER = "Idempotency-Key"
LONGEST_KEY = 255


def answer_once(
    handler: Callable[..., Response], calls_outside: bool, request: Request, *args: Any, **kwargs: Any
) -> Response:
    key = request.headers[HEADER]
    if len(key) > LONGEST_KEY:
        raise invalid(HEADER, f"Must be at most {LONGEST_KEY} characters.")
    key_hash = digest(f"{request.auth.pk} {key}")
    request_hash = digest(
        json.dumps([request.get_full_path(), dict(cast(Any, request.data).items())], sort_keys=True, default=_hash)
    )
    # The work and its stored answer commit together, unless the work must call another server.
    with nullcontext() if calls_outside else transaction.atomic():
        lock_name(f"idempotency {key_hash}")
        if stored := StoredAnswer.objects.filter(key_hash=key_hash).first():
            if stored.request_hash != request_hash:
                raise Conflict(f"This {HEADER} was used for a different request.")
            return Response(decrypt(stored.sealed_body), stored.status, headers={"Idempotent-Replayed": "true"})
        response = handler(request, *args, **kwargs)
        body = encrypt(json.loads(JSONRenderer().render(response.data) or "null"))
        answer = StoredAnswer(
            key_hash=key_hash, request_hash=request_hash, status=response.status_code, sealed_body=body
        )
        StoredAnswer.objects.bulk_create([answer], ignore_conflicts=True)
        return response


def _hash(content: bytes | File) -> str:
    hasher = hashlib.sha256()
    for chunk in [content] if isinstance(content, bytes) else content.chunks():
        hasher.update(chunk)
    return hasher.hexdigest()
