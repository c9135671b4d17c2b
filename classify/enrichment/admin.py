from django.contrib import admin

from classify.enrichment.models import Answer, BudgetMonth, CompanyProfile, ContactProfile, EnrichmentPolicy, Usage
from nukipa.core.operators.base import ReadOnlyAdmin

admin.site.register([EnrichmentPolicy, ContactProfile, CompanyProfile], ReadOnlyAdmin)
admin.site.register(Answer, ReadOnlyAdmin, list_display=["key", "subject", "provider", "outcome", "created_at"])
admin.site.register(BudgetMonth, ReadOnlyAdmin, list_display=["month", "spent", "reserved", "alerted"])
admin.site.register(Usage, ReadOnlyAdmin, list_display=["created_at", "provider", "subject", "outcome", "dollars"])
