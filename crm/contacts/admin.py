from typing import Any

from django.contrib import admin
from django.http import HttpRequest

from crm.contacts import search, services
from crm.contacts.models import Contact, Tag
from nukipa.core.actors import Actor
from nukipa.core.operators.base import ReadOnlyAdmin, ServiceAdmin


@admin.register(Contact)
class ContactAdmin(ServiceAdmin):
    list_display = ["__str__", "email", "company_name", "stage", "status", "lead_score", "created_at"]
    list_filter = ["stage", "status", "score_tier"]
    search_fields = ["search_text"]
    hidden = ["search_text"]
    editable = [
        *("email", "phone", "first_name", "last_name", "job_title", "company_name", "timezone"),
        *("stage", "status", "tags", "do_not_contact", "email_opted_out", "is_test", "is_spam"),
    ]

    def get_search_results(self, request: HttpRequest, queryset: Any, search_term: str) -> tuple[Any, bool]:
        return queryset & search.find_contacts({"q": [search_term]}), False

    def create(self, actor: Actor, given: dict[str, Any]) -> Contact:
        return services.create_contact(actor, given)

    def update(self, actor: Actor, obj: Contact, given: dict[str, Any]) -> Contact:
        return services.update_contact(actor, obj.pk, given)


@admin.register(Tag)
class TagAdmin(ReadOnlyAdmin):
    list_display = ["name", "created_at"]
