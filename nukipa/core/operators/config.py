from django.contrib.admin.apps import AdminConfig

from nukipa.core import apps as core


class OperatorAdminConfig(AdminConfig):
    default_site = "nukipa.core.operators.site.OperatorSite"

    def ready(self) -> None:
        if core.CoreConfig.does_work:
            super().ready()
