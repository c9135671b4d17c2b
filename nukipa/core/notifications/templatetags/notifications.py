from django import template

from nukipa.core.accounts.models import User
from nukipa.core.notifications import services
from nukipa.core.notifications.models import Notification

register = template.Library()


@register.simple_tag
def unread_notifications(user: User) -> list[Notification]:
    """The newest ten, which is enough to show "9+"."""
    return list(services.unread(user.pk).order_by("-id")[:10])
