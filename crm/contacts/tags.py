from collections.abc import Iterable

from django.db.models import QuerySet

from crm.contacts.models import Tag
from nukipa.core.prepared import prepared
from nukipa.core.values import fold


def spellings(names: Iterable[str]) -> dict[str, str]:
    """The workspace's spelling of each tag, by its folded name. New tags are entered as they come."""
    wanted: dict[str, str] = {}
    for name in names:
        wanted.setdefault(fold(name), name)
    known = Tag.objects.filter(key__in=wanted).values_list("key", "name")
    spelled = dict(known)
    if missing := sorted(wanted.keys() - spelled.keys()):
        Tag.objects.bulk_create([Tag(key=key, name=wanted[key]) for key in missing], ignore_conflicts=True)
        spelled = dict(known.all())
    return {key: spelled[key] for key in wanted}


@prepared
def _spelling(key: str) -> QuerySet[Tag, str]:
    return Tag.objects.filter(key=key).values_list("name", flat=True)


def stored_spelling(name: str) -> str:
    return _spelling.first(fold(name)) or name


@prepared
def suggestions() -> QuerySet[Tag, str]:
    return Tag.objects.order_by("key").values_list("name", flat=True)[:200]
