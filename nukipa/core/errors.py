"""What services raise. Each face turns these into its own kind of answer."""

from typing import Any

from django.core.exceptions import PermissionDenied, ValidationError


def invalid(field: str, message: str) -> ValidationError:
    return ValidationError({field: [message]})


class Forbidden(PermissionDenied):
    pass


class Conflict(Exception):
    status = 409

    def __init__(self, message: str, field: str | None = None, **details: Any) -> None:
        super().__init__(message)
        self.message = message
        self.field = field
        self.details = details


class Gone(Conflict):
    status = 410
