import phonenumbers
from django import forms

from nukipa.core import values
from nukipa.core.actors import Role


def time_zone_choices() -> list[tuple[str, str]]:
    return [(name, name.replace("_", " ")) for name in values.time_zones().values()]


def region_choices() -> list[tuple[str, str]]:
    regions = sorted(phonenumbers.SUPPORTED_REGIONS)
    return [(code, f"{code} (+{phonenumbers.country_code_for_region(code)})") for code in regions]


class WorkspaceForm(forms.Form):
    name = forms.CharField(label="Workspace name", max_length=200)
    timezone = forms.ChoiceField(label="Time zone", choices=time_zone_choices, initial="UTC")
    default_region = forms.ChoiceField(
        label="Phone region",
        choices=region_choices,
        initial="US",
        help_text="Used for phone numbers that come without a country code.",
    )


class NewAccountForm(forms.Form):
    your_name = forms.CharField(max_length=200, required=False, widget=forms.TextInput({"autocomplete": "name"}))
    password = forms.CharField(
        strip=False,
        max_length=200,
        help_text="At least 8 characters.",
        widget=forms.PasswordInput({"autocomplete": "new-password"}),
    )


class FirstRunForm(NewAccountForm, WorkspaceForm):
    email = forms.EmailField(widget=forms.EmailInput({"autocomplete": "username"}))
    field_order = ["your_name", "email", "password", "name", "timezone", "default_region"]


class InviteForm(forms.Form):
    email = forms.EmailField()
    role = forms.ChoiceField(choices=Role.choices, initial=Role.REP)
