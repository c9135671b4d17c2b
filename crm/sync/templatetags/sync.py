from typing import Any

from django import template

from crm.sync.health import health_of
from crm.sync.models import SYSTEMS
from nukipa.core.connections.models import Connection

register = template.Library()


@register.simple_tag
def sync_health(connection: Connection) -> dict[str, Any] | None:
    return health_of(connection) if connection.provider in SYSTEMS else None
