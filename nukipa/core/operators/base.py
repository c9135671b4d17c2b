"""Admin classes that never save a row themselves: they hand each change to a service."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

from django import forms
from django.contrib import admin
from django.core.paginator import Paginator
from django.db import transaction
from django.http import HttpRequest

from nukipa.core.actors import Actor, Role
from nukipa.core.tenancy.scope import scoped_workspace_id
from nukipa.core.web.forms import shown_on

MOST_ROWS_COUNTED = 10_000


def operator(request: HttpRequest) -> Actor:
    assert request.user.pk
    return Actor.user(request.user.pk, Role.ADMIN, source="admin")


class CappedPaginator(Paginator):
    @cached_property
    def count(self) -> int:
        return self.object_list.values("pk")[:MOST_ROWS_COUNTED].count()  # type: ignore[attr-defined]


class ReadOnlyAdmin(admin.ModelAdmin):
    """A subclass allows deleting by defining `delete(actor, obj)`."""

    editable: Sequence[str] = ()
    hidden: Sequence[str] = ()
    ordering = ["-id"]
    paginator = CappedPaginator
    show_full_result_count = False

    def _shown(self) -> list[str]:
        left_out = {"workspace", *self.hidden, *self.editable}
        return [field.name for field in self.model._meta.concrete_fields if field.name not in left_out]

    def get_fields(self, request: HttpRequest, obj: Any = None) -> list[Any]:
        return [*self.editable, *self.get_readonly_fields(request, obj)]

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> list[str]:
        return self._shown() if obj else []

    def has_add_permission(self, request: HttpRequest) -> bool:
        return hasattr(self, "create") and scoped_workspace_id() is not None

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return hasattr(self, "update")

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return hasattr(self, "delete")

    def get_deleted_objects(self, objs: Any, request: HttpRequest) -> Any:
        """The service decides what goes with a row."""
        return [str(obj) for obj in objs], {}, set(), []

    def delete_model(self, request: HttpRequest, obj: Any) -> None:
        self.delete(operator(request), obj)  # type: ignore[attr-defined]

    def delete_queryset(self, request: HttpRequest, queryset: Any) -> None:
        for obj in queryset:
            self.delete_model(request, obj)

    def _log_nothing(self, *args: Any, **kwargs: Any) -> Any:
        """Django's log is shared by all workspaces and would hold names. Services keep their own record."""

    log_addition = log_change = log_deletions = _log_nothing


class ServiceAdmin(ReadOnlyAdmin):
    """A subclass defines `update(actor, obj, given)` and, to allow adding, `create(actor, given)`."""

    def get_form(self, request: HttpRequest, obj: Any = None, change: bool = False, **kwargs: Any) -> Any:
        model_admin: Any = self

        class ServiceForm(forms.ModelForm):
            def _post_clean(self) -> None:
                """Writes here, where a service's refusal can still be shown on the form."""
                if self.errors:
                    return
                given = {name: self.cleaned_data[name] for name in (self.changed_data if obj else self.fields)}
                with shown_on(self), transaction.atomic():
                    if obj:
                        self.instance = model_admin.update(operator(request), obj, given)
                    else:
                        self.instance = model_admin.create(operator(request), given)

        return super().get_form(request, obj, change, **kwargs | {"form": ServiceForm})

    def save_model(self, request: HttpRequest, obj: Any, form: Any, change: bool) -> None:
        """The form has done it."""
