from django.apps import AppConfig
from django.db.backends.signals import connection_created
from django.utils.module_loading import autodiscover_modules

from nukipa.core.tenancy.scope import install_on_connection


class CoreConfig(AppConfig):
    name = "nukipa.core"

    def ready(self) -> None:
        connection_created.connect(install_on_connection)
        # Each app's `hooks` module fills the registries: event reactions, job kinds, providers.
        autodiscover_modules("hooks", "personal_data")
