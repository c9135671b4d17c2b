from django.contrib import admin

from classify.scoring.models import ScoringPolicy
from nukipa.core.operators.base import ReadOnlyAdmin

admin.site.register(ScoringPolicy, ReadOnlyAdmin)
