from django.contrib import admin

from crm.duplicates.models import FormerContact, Suggestion
from nukipa.core.operators.base import ReadOnlyAdmin

admin.site.register([Suggestion, FormerContact], ReadOnlyAdmin)
