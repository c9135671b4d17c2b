from collections.abc import Iterable

from nukipa.core.personal_data import Subject, declare, recipients
from nukipa.core.webhooks.models import Delivery, Disclosure

declare(Delivery, "Webhook deliveries", exported=["event", "occurred_at", "data", "status"], deleted=True)
declare(Disclosure, "Hosts told by webhook", exported=["host", "created_at"], deleted=True)


def hosts_told(subject: Subject) -> Iterable[str]:
    return sorted(set(Disclosure.objects.filter(contact_id__in=subject.ids).values_list("host", flat=True)))


recipients.append(hosts_told)
