from typing import Any

from django.contrib import admin

from crm.companies import services
from crm.companies.models import Company
from nukipa.core.actors import Actor
from nukipa.core.operators.base import ServiceAdmin


@admin.register(Company)
class CompanyAdmin(ServiceAdmin):
    list_display = ["name", "domain", "industry", "size"]
    editable = list(services.CLEANERS)
    search_fields = ["name", "domain"]
    hidden = ["name_key"]

    def create(self, actor: Actor, given: dict[str, Any]) -> Company:
        return services.create_company(actor, given)

    def update(self, actor: Actor, obj: Company, given: dict[str, Any]) -> Company:
        return services.update_company(actor, obj.pk, given)

    def delete(self, actor: Actor, obj: Company) -> None:
        services.delete_company(actor, obj.pk)
