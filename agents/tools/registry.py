import inspect
import json
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pydantic
from django.core.exceptions import ObjectDoesNotExist, PermissionDenied, ValidationError
from django.db import transaction

from nukipa.core import values
from nukipa.core.actors import Actor, ActorKind, Role
from nukipa.core.errors import Conflict
from nukipa.core.tenancy.bulk import to_json

Result = dict[str, Any]
Function = Callable[..., Result]


class ToolError(Exception):
    """The message is for the model, and says how to put the call right."""


@dataclass(frozen=True)
class Tool:
    function: Function
    role: str
    is_read_only: bool

    @property
    def name(self) -> str:
        return self.function.__name__

    @property
    def description(self) -> str:
        return " ".join(str(inspect.getdoc(self.function)).split())

    @cached_property
    def arguments(self) -> type[pydantic.BaseModel]:
        _, *parameters = inspect.signature(self.function).parameters.values()
        fields: dict[str, Any] = {
            each.name: (each.annotation, ... if each.default is each.empty else each.default) for each in parameters
        }
        return pydantic.create_model(self.name, __config__=pydantic.ConfigDict(extra="forbid"), **fields)

    @cached_property
    def schema(self) -> dict[str, Any]:
        return self.arguments.model_json_schema()

    def call(self, actor: Actor, given: Any) -> Result:
        assert actor.kind == ActorKind.AGENT, "What a tool writes is put down to an agent."
        try:
            actor.require(self.role)
            values.check_json(given)
            arguments = dict(self.arguments.model_validate(given))
            with transaction.atomic():
                return json.loads(to_json(self.function(actor, **arguments)))
        except pydantic.ValidationError as error:
            faults = (f"{'.'.join(map(str, each['loc'])) or 'arguments'}: {each['msg']}." for each in error.errors())
            raise ToolError(f"{' '.join(faults)} It takes: {', '.join(self.arguments.model_fields)}.") from None
        except ValidationError as error:
            raise ToolError(values.describe(error)) from None
        except ObjectDoesNotExist:
            raise ToolError("Nothing here has that id. Look it up with crm_list_contacts or list_deals.") from None
        except Conflict as error:
            raise ToolError(f"{error} {to_json(error.details) if error.details else ''}".strip()) from None
        except PermissionDenied as error:
            raise ToolError(f"{error} Tell the person who asked, and do not try another way.") from None


tools: dict[str, Tool] = {}


def _declare(role: str, is_read_only: bool) -> Callable[[Function], Function]:
    def register(function: Function) -> Function:
        tools[function.__name__] = Tool(function, role, is_read_only)
        return function

    return register


def reads(role: str = Role.VIEWER) -> Callable[[Function], Function]:
    return _declare(role, is_read_only=True)


def writes(role: str = Role.REP) -> Callable[[Function], Function]:
    return _declare(role, is_read_only=False)


def on_behalf_of(caller: Actor, agent: str, source: str = "agent") -> Actor:
    return caller.as_agent(source, f"{agent}, for {caller.name}")
