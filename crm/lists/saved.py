from collections.abc import Mapping
from functools import partial
from typing import Any
from uuid import UUID

from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils.datastructures import MultiValueDict

from crm.contacts import search
from crm.lists import columns
from crm.lists.models import SavedView
from nukipa.core import values
from nukipa.core.actors import Actor, Role
from nukipa.core.changes import assign
from nukipa.core.errors import Forbidden, invalid
from nukipa.core.ids import new_id
from nukipa.core.prepared import prepared

MOST_VIEWS = 100


def _filters(given: Any) -> dict[str, list[str]]:
    filters = search.filters_from_json(given)
    # Refuses a bad value now, and not each time the view is opened. Who `me` is depends on who opens it.
    search.find_contacts(search.filters_in(MultiValueDict(filters), me=new_id()))
    return filters


CLEANERS: dict[str, values.Cleaner] = {
    "name": partial(values.required_line, longest=100),
    "filters": _filters,
    "ordering": lambda value: values.choice(value, search.ORDERINGS) if value else "",
    "columns": values.list_of(lambda name: values.choice(name, list(columns.available())), columns.MOST_COLUMNS),
    "is_shared": values.boolean,
}


def visible_to(actor: Actor) -> QuerySet[SavedView]:
    return _shared_or_of(actor.user_id)


def _shared_or_of(user_id: UUID | None) -> QuerySet[SavedView]:
    return SavedView.objects.filter(Q(is_shared=True) | Q(owner_user_id=user_id))


listed_for = prepared(lambda user_id: _shared_or_of(user_id).order_by("name"))


def may_change(actor: Actor, view: SavedView) -> bool:
    return actor.is_admin or (actor.can_edit and view.owner_user_id == actor.user_id)


@transaction.atomic
def create_view(actor: Actor, given: Mapping[str, Any]) -> SavedView:
    """A key is nobody, so its views are shared unless it says otherwise."""
    actor.require(Role.REP)
    fields = values.clean_fields({"is_shared": actor.user_id is None, **given}, CLEANERS, required=["name"])
    if SavedView.objects.filter(owner_user_id=actor.user_id).count() >= MOST_VIEWS:
        raise invalid("name", f"You can have at most {MOST_VIEWS} views.")
    return SavedView.objects.create(owner_user_id=actor.user_id, **fields)


def _own(actor: Actor, view_id: UUID) -> SavedView:
    actor.require(Role.REP)
    view = visible_to(actor).select_for_update().get(pk=view_id)
    if not may_change(actor, view):
        raise Forbidden("Only whoever made this view, or an admin, can change it.")
    return view


@transaction.atomic
def update_view(actor: Actor, view_id: UUID, given: Mapping[str, Any]) -> SavedView:
    view = _own(actor, view_id)
    assign(view, values.clean_fields(given, CLEANERS))
    if not view.is_shared and view.owner_user_id is None:  # A key made it, and no member could see it again.
        view.owner_user_id = actor.user_id
    view.save()
    return view


@transaction.atomic
def delete_view(actor: Actor, view_id: UUID) -> None:
    _own(actor, view_id).delete()
