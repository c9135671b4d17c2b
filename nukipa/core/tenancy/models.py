"""The base of every tenant table. Its policy and composite foreign keys are added for it."""

from collections.abc import Collection
from typing import Any, ClassVar, Self, TypeVar

from django.conf import settings
from django.db import models
from django.db.backends.utils import truncate_name
from django.db.models.base import ModelState
from django.db.models.fields.related_descriptors import ForwardManyToOneDescriptor
from django.db.models.signals import class_prepared
from django.dispatch import receiver
from django.utils import timezone

from nukipa.core.ids import new_id
from nukipa.core.prepared import with_id
from nukipa.core.tenancy.constraints import SameWorkspace, WorkspacePolicy
from nukipa.core.tenancy.scope import scoped_workspace_id

Set = TypeVar("Set")
Get = TypeVar("Get")


class TenantModel(models.Model):
    # True withholds UPDATE and DELETE from the app role.
    append_only: ClassVar[bool] = False

    id = models.UUIDField(primary_key=True, default=new_id, editable=False)
    workspace = models.ForeignKey(
        "workspaces.Workspace",
        models.DO_NOTHING,
        default=scoped_workspace_id,
        editable=False,
        related_name="+",
        db_index=False,
    )
    created_at = models.DateTimeField(default=timezone.now, editable=False)

    class Meta:
        abstract = True

    @classmethod
    def from_db(cls, db: str | None, field_names: Collection[str], values: Collection[Any], **kwargs: Any) -> Self:
        """Skips the constructor, which costs more than fetching the row. No model here needs its signals."""
        row = cls.__new__(cls)
        row.__dict__.update(zip(field_names, values, strict=True))
        row._state = ModelState()
        row._state.adding, row._state.db = False, db
        return row


class PreparedReference(ForwardManyToOneDescriptor):
    def get_object(self, instance: models.Model) -> Any:
        return with_id(self.field.related_model).get(getattr(instance, self.field.attname))


class TenantForeignKey(models.ForeignKey[Set, Get]):
    """Leads to a row of the same workspace or, if to a user, to a member of it.

    It has no index of its own: declare one that starts with the workspace where a query needs it.
    """

    forward_related_accessor_class = PreparedReference

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        kwargs.update(db_constraint=False, db_index=False)
        super().__init__(*args, **kwargs)

    def references(self) -> str:
        target = self.remote_field.model
        label = target if isinstance(target, str) else target._meta.label
        if label == settings.AUTH_USER_MODEL:
            return "workspaces_membership (workspace_id, user_id)"
        return f"{label.lower().replace('.', '_')} (workspace_id, id)"


def one_of(name: str, field: str, allowed: Any) -> models.CheckConstraint:
    return models.CheckConstraint(name=name, condition=models.Q(**{f"{field}__in": list(allowed)}))


def referable(name: str) -> models.UniqueConstraint:
    """What the target of a TenantForeignKey needs. It also serves lists in order of creation."""
    return models.UniqueConstraint(name=f"{name}_in_workspace", fields=["workspace", "id"])


@receiver(class_prepared)
def add_tenant_constraints(sender: type[models.Model], **kwargs: Any) -> None:
    if not issubclass(sender, TenantModel):
        return
    meta = sender._meta
    meta.constraints = meta.original_attrs["constraints"] = [
        *meta.constraints,
        WorkspacePolicy(name=truncate_name(f"{meta.db_table}_rls", 63)),
        *(
            SameWorkspace(
                name=truncate_name(f"{meta.db_table}_{field.name}_fk", 63),
                column=str(field.column),
                references=field.references(),
            )
            for field in meta.local_fields
            if isinstance(field, TenantForeignKey)
        ),
    ]
