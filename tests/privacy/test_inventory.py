import logging

from django.apps import apps

from crm.contacts.models import Contact
from nukipa.core.logs import WithoutValues
from nukipa.core.personal_data import holdings, may_mention


def reaches_a_contact(model, seen=()):
    for field in model._meta.concrete_fields:
        target = field.related_model
        if target is Contact or field.name in ("contact_id", "contact_ids"):
            return True
        if target and target not in seen and reaches_a_contact(target, (*seen, model)):
            return True
    return False


def test_every_model_that_can_reach_a_contact_is_declared():
    reaching = {model for model in apps.get_models() if reaches_a_contact(model)}
    assert len(reaching) > 15
    assert reaching - holdings.keys() == set()


def test_declarations_name_real_fields(acme):
    for model, holding in holdings.items():
        assert list(model.objects.values("pk", *holding.exported, *holding.blanked)) == []
    for model, names in may_mention.items():
        assert list(model.objects.values(*names)) == []


def test_a_logged_error_says_where_and_what_but_not_whom():
    address = "ada@example.com"
    try:
        try:
            int(address)
        except ValueError as error:
            raise KeyError(address) from error
    except KeyError as error:
        text = logging.getLogger().handlers[0].formatter.formatException((KeyError, error, None))
    assert isinstance(logging.getLogger().handlers[0].formatter, WithoutValues)
    assert "ValueError" in text
    assert "int(address)" in text
    assert address not in text
