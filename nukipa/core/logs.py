import logging
import traceback
from typing import Any


class WithoutValues(logging.Formatter):
    """Tells where an error arose and of what type. Its message may quote a lead, so that is left out."""

    def formatException(self, ei: Any) -> str:
        told, error, seen = [], ei[1], set()
        while error is not None and id(error) not in seen:
            seen.add(id(error))
            constraint = getattr(getattr(error, "diag", None), "constraint_name", None)
            name = f"{type(error).__module__}.{type(error).__qualname__}{f' ({constraint})' if constraint else ''}"
            told.append(
                f"Traceback (most recent call last):\n{''.join(traceback.format_tb(error.__traceback__))}{name}"
            )
            error = error.__cause__ or error.__context__
        return "\n\nwhich led to:\n\n".join(reversed(told))
