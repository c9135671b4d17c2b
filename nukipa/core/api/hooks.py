from datetime import timedelta

from nukipa.core.api.models import StoredAnswer
from nukipa.core.jobs.housekeeping import expire

expire(StoredAnswer.objects.all(), after=timedelta(days=1))
