from django.contrib import admin

from agents.briefing.models import Briefing
from nukipa.core.operators.base import ReadOnlyAdmin

admin.site.register(Briefing, ReadOnlyAdmin)
