from nukipa.core.notifications.models import Notification
from nukipa.core.personal_data import declare, may_mention

declare(Notification, "Notifications", deleted=True)
may_mention[Notification] = ["text"]
