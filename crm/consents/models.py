from django.db import models

from nukipa.core.tenancy.models import TenantForeignKey, TenantModel, one_of


class AddressKind(models.TextChoices):
    EMAIL = "email"
    PHONE = "phone"


class Refusal(models.TextChoices):
    OPT_OUT = "opt_out", "opted out"
    DO_NOT_CONTACT = "do_not_contact", "asked not to be contacted"
    COMPLAINT = "complaint", "reported our mail as spam"
    HARD_BOUNCE = "hard_bounce", "does not exist"
    WRONG_NUMBER = "wrong_number", "is a wrong number"
    ERASED = "erased", "belongs to someone who was erased"


class Suppression(TenantModel):
    """An address that must not be messaged. It belongs to no contact, so no edit or deletion can lose it."""

    address_kind = models.CharField(max_length=10, choices=AddressKind)
    # Keyed with the workspace's own secret, so that the list outlives an erasure without holding the address.
    address_hash = models.CharField(max_length=64)
    reason = models.CharField(max_length=20, choices=Refusal)
    source = models.TextField()

    class Meta:
        constraints = [
            models.UniqueConstraint(name="suppression_once", fields=["workspace", "address_hash", "reason"]),
            one_of("suppression_reason", "reason", Refusal.values),
        ]


class ConsentType(models.TextChoices):
    MARKETING_EMAIL = "marketing_email", "Marketing email"
    SALES_OUTREACH = "sales_outreach", "Sales outreach"
    SMS = "sms", "SMS"
    DATA_PROCESSING = "data_processing", "Data processing"
    THIRD_PARTY = "third_party", "Sharing with third parties"


class ConsentSource(models.TextChoices):
    FORM = "form"
    IMPORT = "import"
    MANUAL = "manual"
    API = "api"
    MESSAGE = "message"  # Their reply, or a button in our mail.


class Consent(TenantModel):
    """One entry of the ledger. The newest of each type is what holds."""

    append_only = True

    contact = TenantForeignKey("contacts.Contact", models.DO_NOTHING, related_name="consents")
    consent_type = models.CharField(max_length=20, choices=ConsentType)
    granted = models.BooleanField()
    source = models.CharField(max_length=10, choices=ConsentSource)
    by_the_person = models.BooleanField(default=False, help_text="Their own act, not someone's report of it.")
    ip_address = models.GenericIPAddressField(null=True, blank=True)
    evidence_url = models.TextField(blank=True)
    wording = models.TextField(blank=True)

    class Meta:
        constraints = [
            one_of("consent_type", "consent_type", ConsentType.values),
            one_of("consent_source", "source", ConsentSource.values),
        ]
        indexes = [models.Index(name="consent_by_contact", fields=["workspace", "contact", "id"])]


class OptInRequest(TenantModel):
    """Consent that someone gave in a form, and that counts once the address's owner confirms it."""

    contact = TenantForeignKey("contacts.Contact", models.DO_NOTHING, related_name="opt_in_requests")
    address_hash = models.CharField(max_length=64)
    wordings = models.JSONField(help_text="By consent type.")
    evidence_url = models.TextField(blank=True)
    # Only for a contact that the form created. A stranger must not be able to stall a known one's mail.
    holds_mail = models.BooleanField()
    confirmed_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        indexes = [
            models.Index(name="opt_in_by_contact", fields=["workspace", "contact"]),
            models.Index(name="opt_in_by_address", fields=["workspace", "address_hash"]),
        ]
