from collections.abc import Mapping
from typing import Any

from django.db import models

Changes = dict[str, dict[str, Any]]


def assign(instance: models.Model, values: Mapping[str, Any]) -> Changes:
    """Sets the values that differ, and returns them as {field: {"from": old, "to": new}}."""
    changes = {}
    for name, value in values.items():
        if (old := getattr(instance, name)) != value:
            changes[name] = {"from": old, "to": value}
            setattr(instance, name, value)
    return changes
