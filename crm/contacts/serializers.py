from typing import Any

from rest_framework import serializers

from crm.contacts.models import SCORES, UTM_FIELDS, Contact, Stage, Status

READ_ONLY = ["lead_state", *SCORES, "score_tier", "source_form_id", "stage_changed_at", "other_addresses"]
FIELDS = [
    *("id", "email", "phone", "first_name", "last_name", "job_title", "address", "social_links", "timezone"),
    *("company", "company_name", "stage", "status", "disqualified_reason", "owner_user_id", "tags", "is_spam"),
    *READ_ONLY,
    *("source", *UTM_FIELDS, "referrer_url", "landing_url", "ip_country"),
    *("do_not_contact", "email_opted_out", "is_test", "external_ids", "custom"),
    *("last_activity_at", "created_at", "updated_at", "erased_at", "archived_at"),
]


def contact_data(contact: Contact) -> dict[str, Any]:
    stored = vars(contact) | {"company": contact.company_id, "company_name": contact.company_name or None}
    return {name: stored[name] for name in FIELDS}


class ContactSerializer(serializers.ModelSerializer):
    company = serializers.UUIDField(allow_null=True, required=False)
    company_name = serializers.CharField(
        allow_null=True, allow_blank=True, required=False, help_text="Links or creates a company. Blank unlinks."
    )
    owner_user_id = serializers.UUIDField(allow_null=True, required=False)
    address = serializers.DictField(child=serializers.CharField(), required=False)
    social_links = serializers.DictField(child=serializers.CharField(allow_null=True), required=False)
    external_ids = serializers.DictField(child=serializers.CharField(allow_null=True), required=False)
    custom = serializers.DictField(required=False, help_text="Changed key by key. Null removes a key.")
    classify = serializers.BooleanField(write_only=True, required=False, help_text="Queue an AI classification.")
    enrich = serializers.BooleanField(write_only=True, required=False)

    class Meta:
        model = Contact
        fields = [*FIELDS, "classify", "enrich"]
        read_only_fields = READ_ONLY

    def to_representation(self, instance: Contact) -> dict[str, Any]:
        """Building DRF's fields costs more than the query, so they serve only the schema."""
        return contact_data(instance)


class StageMoveSerializer(serializers.Serializer):
    stage = serializers.ChoiceField(Stage.choices)
    reason = serializers.CharField(required=False, allow_blank=True)


class StatusMoveSerializer(serializers.Serializer):
    status = serializers.ChoiceField(Status.choices)
    reason = serializers.CharField(required=False, allow_blank=True)


class TagChangeSerializer(serializers.Serializer):
    add = serializers.ListField(child=serializers.CharField(), required=False)
    remove = serializers.ListField(child=serializers.CharField(), required=False)


class NoteSerializer(serializers.Serializer):
    text = serializers.CharField(help_text="Cut at 4,000 characters.")


class AddressSerializer(serializers.Serializer):
    address = serializers.CharField()
