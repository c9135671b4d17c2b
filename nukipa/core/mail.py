"""System mail: invitations, password resets and alerts to members. Never mail to leads."""

import logging
import smtplib
from typing import Any

from django.conf import settings
from django.core.mail import send_mail
from django.template.loader import render_to_string

logger = logging.getLogger(__name__)


def send_system_mail(to: str, subject: str, template: str, context: dict[str, Any]) -> bool:
    """Says whether the server took it. If not, the caller shows the link to copy."""
    if not settings.HAS_SYSTEM_MAIL:
        return False
    try:
        send_mail(" ".join(subject.split()), render_to_string(template, context), None, [to])
    except (OSError, smtplib.SMTPException, ValueError) as error:
        logger.error("The server in EMAIL_URL did not take a message: %s", type(error).__name__)
        return False
    return True
