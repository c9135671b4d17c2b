from collections.abc import Mapping
from functools import partial
from typing import Any
from uuid import UUID

from django.core.exceptions import ValidationError
from django.db import transaction

from classify.llm.models import ContextDocument, DocumentKind
from nukipa.core import values
from nukipa.core.actors import Actor, Role
from nukipa.core.audit.services import audit
from nukipa.core.changes import assign
from nukipa.core.errors import invalid
from nukipa.core.tenancy.scope import lock_name

LONGEST_BODY = 20_000
# All documents go into every prompt, whole. This keeps that prompt within any model's reach.
LONGEST_TOTAL = 200_000


def _body(value: Any) -> str:
    if body := values.text(value.replace("\r\n", "\n") if isinstance(value, str) else value, LONGEST_BODY):
        return body
    raise ValidationError("This field is required.")


CLEANERS: dict[str, values.Cleaner] = {
    "kind": partial(values.choice, allowed=DocumentKind.values),
    "title": values.line,
    "body": _body,
    "campaign": values.line,
}


def all_documents() -> list[ContextDocument]:
    return sorted(ContextDocument.objects.order_by("id"), key=lambda each: DocumentKind.values.index(each.kind))


def describes_customers(documents: list[ContextDocument]) -> bool:
    return any(document.kind in (DocumentKind.ICP, DocumentKind.PROFILE) for document in documents)


@transaction.atomic
def create_document(actor: Actor, given: Mapping[str, Any]) -> ContextDocument:
    actor.require(Role.ADMIN)
    return _save(actor, ContextDocument(**values.clean_fields(given, CLEANERS, required=["kind", "body"])))


@transaction.atomic
def update_document(actor: Actor, document_id: UUID, given: Mapping[str, Any]) -> ContextDocument:
    actor.require(Role.ADMIN)
    document = ContextDocument.objects.select_for_update().get(pk=document_id)
    return _save(actor, document) if assign(document, values.clean_fields(given, CLEANERS)) else document


def _save(actor: Actor, document: ContextDocument) -> ContextDocument:
    lock_name("context documents")
    document.save()
    if sum(len(each.body) for each in all_documents()) > LONGEST_TOTAL:
        raise invalid("body", f"All documents together can have at most {LONGEST_TOTAL:,} characters.")
    audit(actor, "context_document.saved", title=str(document))
    return document


@transaction.atomic
def delete_document(actor: Actor, document_id: UUID) -> None:
    actor.require(Role.ADMIN)
    document = ContextDocument.objects.get(pk=document_id)
    document.delete()
    audit(actor, "context_document.deleted", title=str(document))
