from django.apps import AppConfig
from django.db.backends.signals import connection_created
from django.utils.module_loading import autodiscover_modules

from nukipa.core.tenancy.scope import install_on_connection


def load_hooks() -> None:
    """Each app's `hooks` module fills the registries: event reactions, job kinds, providers."""
    autodiscover_modules("hooks", "personal_data")


class CoreConfig(AppConfig):
    name = "nukipa.core"
    # False in a process that only starts or wakes others, and so can do without most of the code in memory.
    does_work = True

    def ready(self) -> None:
        connection_created.connect(install_on_connection)
        if self.does_work:
            load_hooks()
