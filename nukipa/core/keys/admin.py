from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest

from nukipa.core.keys.models import ApiKey
from nukipa.core.keys.services import revoke_key
from nukipa.core.operators.base import ReadOnlyAdmin, operator


@admin.register(ApiKey)
class ApiKeyAdmin(ReadOnlyAdmin):
    list_display = ["name", "prefix", "role", "last_used_at", "revoked_at"]
    hidden = ["secret_hash"]
    actions = ["revoke"]

    @admin.action(description="Revoke")
    def revoke(self, request: HttpRequest, keys: QuerySet[ApiKey]) -> None:
        for key in keys:
            revoke_key(operator(request), key.pk)
