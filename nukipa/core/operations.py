"""Django's migration operations of these names, without their rebuilding of every related model.

Each of our models is related to all others through the workspace, so that rebuilding would be half of a first start.
Neither operation changes a field, and later ones read constraints and indexes from the state's options.
"""

from django.db import migrations
from django.db.migrations.state import ProjectState


def _append(state: ProjectState, model: tuple[str, str], option: str, item: object) -> None:
    options = state.models[model].options
    options[option] = [*options[option], item]


class AddConstraint(migrations.AddConstraint):
    def state_forwards(self, app_label: str, state: ProjectState) -> None:
        _append(state, (app_label, self.model_name_lower), "constraints", self.constraint)


class AddIndex(migrations.AddIndex):
    def state_forwards(self, app_label: str, state: ProjectState) -> None:
        _append(state, (app_label, self.model_name_lower), "indexes", self.index)
