from django.contrib import admin

from agents.team.models import AgentRun, DraftMessage
from nukipa.core.operators.base import ReadOnlyAdmin

admin.site.register([AgentRun, DraftMessage], ReadOnlyAdmin)
