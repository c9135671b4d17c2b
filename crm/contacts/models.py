from typing import Any

from django.conf import settings
from django.contrib.postgres.fields import ArrayField
from django.contrib.postgres.indexes import GinIndex
from django.db import models
from django.utils.timezone import now

from nukipa.core.tenancy.models import TenantForeignKey, TenantModel, one_of, referable


class Stage(models.TextChoices):
    LEAD = "lead"
    MQL = "mql", "MQL"
    SQL = "sql", "SQL"
    CUSTOMER = "customer"
    DISQUALIFIED = "disqualified"


class Status(models.TextChoices):
    NEW = "new"
    WORKING = "working"
    CONTACTED = "contacted"
    QUALIFIED = "qualified"
    UNQUALIFIED = "unqualified"
    NURTURE = "nurture"
    CONVERTED = "converted"


class LeadState(models.TextChoices):
    NEW = "new"
    TOUCHED = "touched"
    RESPONDED = "responded"
    RETARGET_READY = "retarget_ready", "Ready to retarget"
    PIVOTED = "pivoted"
    EMAIL_CAPTURED = "email_captured", "Email captured"
    HIGH_INTENT = "high_intent", "High intent"
    IN_CALL_QUEUE = "in_call_queue", "In call queue"
    CLOSED = "closed"
    SUPPRESSED = "suppressed"


class Tier(models.TextChoices):
    COLD = "COLD", "Cold"
    WARM = "WARM", "Warm"
    HOT = "HOT", "Hot"
    SALES_READY = "SALES_READY", "Sales ready"


SCORES = ("lead_score", "score_fit", "score_intent")
SORTS = ("created_at", "last_activity_at", *SCORES)
# All that `str(contact)` reads.
NAMED_BY = ("first_name", "last_name", "email", "phone")
UTM_FIELDS = ("utm_source", "utm_medium", "utm_campaign", "utm_term", "utm_content")

ERASED_DOMAIN = "@anonymized.local"
ERASED: dict[str, Any] = {
    "first_name": "Anonymized",
    "last_name": "User",
    "phone": None,
    "job_title": "",
    "address": {},
    "social_links": {},
    "custom": {},
    "external_ids": {},
    "other_addresses": [],
}


def _text(longest: int = 200) -> models.CharField:
    return models.CharField(max_length=longest, blank=True)


class Contact(TenantModel):
    email = models.CharField(max_length=254, null=True, blank=True)
    phone = models.CharField(max_length=40, null=True, blank=True)
    # A copy of its OtherAddress rows, so that reading a contact takes one table.
    other_addresses = ArrayField(models.TextField(), default=list, blank=True)
    first_name = _text()
    last_name = _text()
    job_title = _text()
    address = models.JSONField(default=dict, blank=True)
    social_links = models.JSONField(default=dict, blank=True)
    timezone = _text(64)
    company = TenantForeignKey("companies.Company", models.DO_NOTHING, null=True, blank=True, related_name="contacts")
    # A copy of the company's name, so that lists and search read one table.
    company_name = _text()

    stage = models.CharField(max_length=20, choices=Stage, default=Stage.LEAD.value)
    stage_changed_at = models.DateTimeField(null=True, blank=True)
    status = models.CharField(max_length=20, choices=Status, default=Status.NEW.value)
    disqualified_reason = models.TextField(blank=True)
    lead_state = models.CharField(max_length=20, choices=LeadState, default=LeadState.NEW.value)
    owner_user = TenantForeignKey(settings.AUTH_USER_MODEL, models.DO_NOTHING, null=True, blank=True, related_name="+")
    tags = ArrayField(models.TextField(), default=list, blank=True)

    score_fit = models.SmallIntegerField(null=True, blank=True)
    score_intent = models.SmallIntegerField(null=True, blank=True)
    is_spam = models.BooleanField(null=True, blank=True)
    is_spam_decided = models.BooleanField(default=False, help_text="A person set the spam mark, so the AI leaves it.")
    lead_score = models.SmallIntegerField(null=True, blank=True)
    score_tier = models.CharField(max_length=20, choices=Tier, null=True, blank=True)
    score_breakdown = models.JSONField(default=dict, blank=True)
    score_reasons = models.JSONField(default=list, blank=True)
    score_override = models.JSONField(default=dict, blank=True)
    scored_at = models.DateTimeField(null=True, blank=True)
    hot_since = models.DateTimeField(null=True, blank=True)
    # Scores go on moving after a lead is won or lost, so reports judge the scoring by this.
    closing_tier = models.CharField(max_length=20, choices=Tier, null=True, blank=True)

    source = _text(255)
    source_form_id = models.UUIDField(null=True, blank=True)
    utm_source = _text(500)
    utm_medium = _text(500)
    utm_campaign = _text(500)
    utm_term = _text(500)
    utm_content = _text(500)
    referrer_url = _text(2000)
    landing_url = _text(2000)
    ip_country = _text(2)

    do_not_contact = models.BooleanField(default=False)
    email_opted_out = models.BooleanField(default=False)
    is_test = models.BooleanField(default=False)
    external_ids = models.JSONField(default=dict, blank=True)
    custom = models.JSONField(default=dict, blank=True)
    last_activity_at = models.DateTimeField(default=now, editable=False)
    updated_at = models.DateTimeField(default=now, editable=False)
    # The last activity by the lead or a rep. It is a column because retention removes the activities themselves.
    engaged_at = models.DateTimeField(default=now, editable=False)
    erased_at = models.DateTimeField(null=True, blank=True, editable=False)
    archived_at = models.DateTimeField(null=True, blank=True, editable=False)

    search_text = models.GeneratedField(
        expression=models.Func("first_name", "last_name", "email", "company_name", "phone", function="search_text"),
        output_field=models.TextField(),
        db_persist=True,
    )

    class Meta:
        constraints = [
            referable("contact"),
            models.UniqueConstraint(name="contact_email_once", fields=["workspace", "email"]),
            models.UniqueConstraint(
                name="contact_lone_phone_once", fields=["workspace", "phone"], condition=models.Q(email=None)
            ),
            models.CheckConstraint(
                name="contact_identity", condition=models.Q(email__isnull=False) | models.Q(phone__isnull=False)
            ),
            models.CheckConstraint(name="contact_email_lower", condition=models.Q(email__regex="^[^A-Z]+@[^A-Z]+$")),
            models.CheckConstraint(name="contact_phone_e164", condition=models.Q(phone__regex=r"^\+[1-9][0-9]+$")),
            # The last guard against work that was under way when the person was erased.
            models.CheckConstraint(
                name="contact_stays_erased",
                condition=models.Q(erased_at=None) | models.Q(email__endswith=ERASED_DOMAIN, **ERASED),
            ),
            one_of("contact_stage", "stage", Stage.values),
            one_of("contact_status", "status", Status.values),
            one_of("contact_lead_state", "lead_state", LeadState.values),
            one_of("contact_score_tier", "score_tier", Tier.values),
            *(
                models.CheckConstraint(name=f"contact_{name}", condition=models.Q(**{f"{name}__range": (0, 100)}))
                for name in SCORES
            ),
        ]
        indexes = [
            *(models.Index(name=f"contact_by_{name}", fields=["workspace", name, "id"]) for name in SORTS),
            *(
                models.Index(name=f"contact_with_{name}", fields=["workspace", name])
                for name in ("phone", "company", "stage", "status", "lead_state", "score_tier", "owner_user")
            ),
            models.Index(
                name="contact_newly_hot", fields=["workspace", "hot_since"], condition=models.Q(hot_since__isnull=False)
            ),
            # Only contact_candidates() can use these three. See search.py.
            GinIndex(name="contact_search", fields=["search_text"], opclasses=["gin_trgm_ops"]),
            GinIndex(name="contact_tags", fields=["tags"]),
            GinIndex(name="contact_custom", fields=["custom"], opclasses=["jsonb_path_ops"]),
        ]

    def __str__(self) -> str:
        return self.full_name or self.email or self.phone or ""

    def get_absolute_url(self) -> str:
        return f"/leads/{self.pk}/"

    @property
    def is_closed(self) -> bool:
        return self.stage in (Stage.CUSTOMER, Stage.DISQUALIFIED) or self.status == Status.UNQUALIFIED

    @property
    def full_name(self) -> str:
        return f"{self.first_name} {self.last_name}".strip()


class OtherAddress(TenantModel):
    """An email or a phone that a merge left over. It still finds the contact, and is never written to."""

    contact = TenantForeignKey(Contact, models.DO_NOTHING, related_name="+")
    address = models.TextField()

    class Meta:
        indexes = [
            models.Index(name="other_address_by_address", fields=["workspace", "address"]),
            models.Index(name="other_address_by_contact", fields=["workspace", "contact"]),
        ]


class Tag(TenantModel):
    """A tag's spelling in this workspace: the first one used. Contacts hold the names themselves."""

    name = models.TextField()
    key = models.TextField()

    class Meta:
        constraints = [models.UniqueConstraint(name="tag_once", fields=["workspace", "key"])]

    def __str__(self) -> str:
        return self.name


class Selection(TenantModel):
    """The contacts that matched at one moment, so that bulk work runs on exactly what was shown."""

    count = models.IntegerField(default=0)

    class Meta:
        constraints = [referable("selection")]


class SelectionChunk(TenantModel):
    selection = TenantForeignKey(Selection, models.CASCADE, related_name="chunks")
    position = models.IntegerField()
    contact_ids = ArrayField(models.UUIDField())

    class Meta:
        constraints = [
            models.UniqueConstraint(name="selection_chunk_once", fields=["workspace", "selection", "position"])
        ]
