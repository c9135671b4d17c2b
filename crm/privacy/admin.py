from django.contrib import admin

from crm.privacy.models import PrivacyRequest, RetentionPolicy
from nukipa.core.operators.base import ReadOnlyAdmin

admin.site.register([PrivacyRequest, RetentionPolicy], ReadOnlyAdmin)
