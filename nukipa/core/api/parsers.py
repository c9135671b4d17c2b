import json
from collections.abc import Mapping
from typing import IO, Any

from django.conf import settings
from django.core.exceptions import ValidationError
from rest_framework.parsers import BaseParser

from nukipa.core import values


def parse_json_object(body: bytes) -> dict[str, Any]:
    try:
        parsed = json.loads(body)
    except RecursionError:
        raise ValidationError("The JSON is nested too deeply.") from None
    except ValueError as error:
        raise ValidationError(f"The body is not valid JSON: {error}") from None
    if not isinstance(parsed, dict):
        raise ValidationError("The body must be a JSON object.")
    values.check_json(parsed)
    return parsed


class StrictJSONParser(BaseParser):
    media_type = "application/json"

    def parse(
        self, stream: IO[Any], media_type: str | None = None, parser_context: Mapping[str, Any] | None = None
    ) -> dict[str, Any]:
        limit = settings.DATA_UPLOAD_MAX_MEMORY_SIZE
        if len(body := stream.read(limit + 1)) > limit:  # A route that also takes uploads lets more through.
            raise ValidationError(f"The body is too large: the limit for JSON is {limit:,} bytes.")
        return parse_json_object(body)
