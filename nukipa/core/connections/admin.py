from django.contrib import admin

from nukipa.core.actors import Actor
from nukipa.core.connections.models import Connection
from nukipa.core.connections.services import delete_connection
from nukipa.core.operators.base import ReadOnlyAdmin


@admin.register(Connection)
class ConnectionAdmin(ReadOnlyAdmin):
    list_display = ["provider", "created_at"]
    hidden = ["sealed_credentials", "webhook_token"]

    def delete(self, actor: Actor, obj: Connection) -> None:
        delete_connection(actor, obj.pk)
