from email.utils import parseaddr
from typing import Any

from django import forms
from django.core.exceptions import ValidationError

from nukipa.core import values
from nukipa.core.connections.providers import secret_field
from nurture.messaging.transports import daily_cap_field

SECURITY = [("starttls", "STARTTLS"), ("tls", "TLS from the start"), ("none", "None")]


def _address(value: Any) -> str | None:
    address = values.email(value)
    try:
        (address or "").partition("@")[2].encode("idna")
    except UnicodeError:
        raise ValidationError("Its domain cannot be written in an email.") from None
    return address


class SenderForm(forms.Form):
    from_email = forms.CharField(label="From address", max_length=300)
    from_name = forms.CharField(required=False, max_length=100)
    reply_to = forms.CharField(label="Replies go to", required=False, max_length=254, help_text="If not the same.")
    daily_cap = daily_cap_field()

    def clean(self) -> dict[str, Any]:
        typed = self.cleaned_data
        name, address = parseaddr(typed.get("from_email", ""))  # "Name <address>" is taken too.
        given = {"from_email": address or typed.get("from_email"), "reply_to": typed.get("reply_to")}
        addresses = values.clean_fields(given, dict.fromkeys(given, _address))
        return typed | addresses | {"from_name": values.line(typed.get("from_name") or name)}


class ServerForm(forms.Form):
    host = forms.RegexField(
        r"\A[\w.:-]+\Z", max_length=253, strip=True, error_messages={"invalid": "Must be a host name."}
    )
    port = forms.IntegerField(min_value=1, max_value=65535, initial=587)
    security = forms.ChoiceField(choices=SECURITY, initial="starttls")


class LoginForm(forms.Form):
    username = forms.CharField(max_length=254, widget=forms.TextInput({"autocomplete": "off"}))
    password = secret_field("Password")
