from datetime import timedelta

from nukipa.core import work
from nukipa.core.events import delivery
from nukipa.core.events.models import Event
from nukipa.core.jobs.housekeeping import expire

work.add_source(work.Queue.QUICK, work.due_rows("workspaces_with_due_events", delivery.deliver_next, per_turn=20))
expire(Event.objects.filter(due_at=None), after=timedelta(days=7))
