from typing import Any

from django.conf import settings
from django.contrib.auth import password_validation
from django.contrib.auth.tokens import default_token_generator
from django.core.exceptions import ValidationError
from django.urls import reverse
from django.utils.http import urlsafe_base64_encode

from nukipa.core import ratelimit, values
from nukipa.core.accounts.models import User
from nukipa.core.mail import send_system_mail

RESET_MAILS_PER_ADDRESS = (3, 3600)


def required_email(value: Any) -> str:
    if address := values.email(value):
        return address
    raise ValidationError("An email address is required.")


def _strong_password(password: str | None) -> str | None:
    if password is not None:
        password_validation.validate_password(password)
    return password


def create_user(*, email: str, password: str | None, name: str = "", is_operator: bool = False) -> User:
    """With no password, the user needs a reset link to get in."""
    fields = values.clean_fields(
        {"email": email, "password": password, "name": name},
        {"email": required_email, "password": _strong_password, "name": values.line},
    )
    return User.objects.create_user(**fields, is_operator=is_operator)


def doubt(user: User) -> None:
    user.is_unproven = True
    user.save(update_fields=["is_unproven"])


def reclaim(user: User, password: str | None = None) -> bool:
    """Call before the operator gives an account more rights. True if it had to sign everyone out of it."""
    if not user.is_unproven:
        return False
    user.set_password(values.clean_field("password", password, _strong_password))
    user.is_unproven = False
    user.save()
    return True


def rename_user(user: User, name: str) -> None:
    user.name = values.clean_field("name", name, values.line)
    user.save(update_fields=["name"])


def password_reset_link(user: User) -> str:
    arguments = [urlsafe_base64_encode(str(user.pk).encode()), default_token_generator.make_token(user)]
    return settings.BASE_URL + reverse("password-reset", args=arguments)


def mail_password_reset(email: str) -> None:
    """Does nothing for an unknown address, and does not say so."""
    user = User.objects.filter(email=email.strip().lower(), is_active=True, is_invented=False).first()
    if user and not ratelimit.seconds_to_wait(f"reset {user.pk}", RESET_MAILS_PER_ADDRESS):
        context = {"link": password_reset_link(user)}
        send_system_mail(user.email, "Set a new Nukipa password", "mail/password_reset.txt", context)
