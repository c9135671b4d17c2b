from django import template

from nukipa.core.accounts.models import User
from nukipa.core.notifications import services
from nukipa.core.notifications.models import Notification
from nukipa.core.prepared import prepared

register = template.Library()
_newest_unread = prepared(lambda user_id: services.unread(user_id).order_by("-id")[:10])


@register.simple_tag
def unread_notifications(user: User) -> list[Notification]:
    """The newest ten, which is enough to show "9+"."""
    return _newest_unread(user.pk)
