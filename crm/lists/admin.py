from django.contrib import admin

from crm.lists.models import SavedView
from nukipa.core.operators.base import ReadOnlyAdmin

admin.site.register(SavedView, ReadOnlyAdmin)
