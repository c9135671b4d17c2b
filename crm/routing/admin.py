from django.contrib import admin

from crm.routing.models import FirstResponse, RoutingRule
from nukipa.core.operators.base import ReadOnlyAdmin

admin.site.register([RoutingRule, FirstResponse], ReadOnlyAdmin)
