from nukipa.core.events.models import Event
from nukipa.core.personal_data import declare, may_mention

declare(Event, "Events", deleted=True)
may_mention[Event] = ["payload"]
