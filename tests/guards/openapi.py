"""The schema as Schemathesis loads it from the WSGI application."""

import re
from functools import cache

import schemathesis
from django.core.handlers.wsgi import WSGIHandler
from schemathesis.transport.serialization import Binary

from tests.guards.table import TABLE


@cache
def schema():
    loaded = schemathesis.openapi.from_wsgi("/api/schema/", WSGIHandler(), headers={"Accept": "application/json"})
    loaded.config.generation.update(with_security_parameters=False)
    return loaded


@cache
def operations():
    return [each.ok() for each in schema().get_all_operations()]


def rows_of(operation):
    wanted = (operation.method.upper(), re.sub(r"\{\w+\}", "<>", operation.path))
    return [row for row in TABLE if (row.method, re.sub("<.*?>", "<>", row.route)) == wanted]


def resolved(shape):
    name = shape.get("$ref", "").rpartition("/")[2]
    return schema().raw_schema["components"]["schemas"][name] if name else shape


@schemathesis.serializer("message/rfc822")
def as_it_is(context, mail):
    return mail.data if isinstance(mail, Binary) else mail if isinstance(mail, bytes) else str(mail).encode()
