"""Everything held on one person, as one ZIP: all of it in JSON, and each kind as a CSV."""

import csv
import io
import json
import zipfile
from typing import IO, Any

from django.core.serializers.json import DjangoJSONEncoder
from django.utils.text import slugify

from crm.exports.cells import guard
from crm.privacy.subjects import outside_systems
from nukipa.core.personal_data import Subject, holdings


def write_archive(out: IO[bytes], subject: Subject) -> None:
    tables = {
        slugify(each.label).replace("-", "_"): list(each.rows(subject).order_by("pk").values(*each.exported))
        for each in holdings.values()
        if each.exported
    }
    tables = {name: rows for name, rows in tables.items() if rows}
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("data.json", _json(tables | {"recipients": outside_systems(subject)}, indent=2))
        for name, rows in tables.items():
            archive.writestr(f"{name}.csv", _csv(rows).encode("utf-8-sig"))


def _json(value: Any, indent: int | None = None) -> str:
    return json.dumps(value, cls=DjangoJSONEncoder, ensure_ascii=False, indent=indent)


def _csv(rows: list[dict[str, Any]]) -> str:
    text = io.StringIO()
    csv.writer(text).writerows([list(rows[0]), *([_cell(value) for value in row.values()] for row in rows)])
    return text.getvalue()


def _cell(value: Any) -> str:
    return "" if value is None else guard(_json(value) if isinstance(value, dict | list) else str(value))
