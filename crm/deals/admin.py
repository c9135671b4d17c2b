from typing import Any

from django.contrib import admin

from crm.deals import services
from crm.deals.models import Deal, Pipeline
from nukipa.core.actors import Actor
from nukipa.core.operators.base import ReadOnlyAdmin, ServiceAdmin

admin.site.register(Pipeline, ReadOnlyAdmin)


@admin.register(Deal)
class DealAdmin(ServiceAdmin):
    list_display = ["name", "stage", "amount", "currency", "contact"]
    editable = ["name", "amount", "currency", "stage", "expected_close"]

    def update(self, actor: Actor, obj: Deal, given: dict[str, Any]) -> Deal:
        return services.update_deal(actor, obj.pk, given)

    def delete(self, actor: Actor, obj: Deal) -> None:
        services.delete_deal(actor, obj.pk)
