"""JSON and JSON Lines. A first pass gathers the keys, which become the columns."""

import codecs
import json
import math
from collections.abc import Generator, Iterator
from contextlib import closing, contextmanager
from decimal import Decimal
from itertools import islice
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import ijson

from crm.exports.cells import KEYED, spell_tags, spell_text, spell_value
from crm.imports.reading import limits
from crm.imports.reading.headers import known_targets
from crm.imports.reading.source import ABSENT, STRAY_BYTES, Broken, Records, TextSource
from nukipa.core import values

Items = Generator[tuple[int, Any], None, None]


class Typed(str):
    """The text of a number, flag or list, which keeps its type when it goes to `custom`."""

    value: Any


def _storable(value: Any, depth: int) -> Any:
    if depth > values.DEEPEST_JSON:
        raise RecursionError
    if isinstance(value, str):
        return values.storable(value)
    if isinstance(value, Decimal | float):
        return float(value) if math.isfinite(value) else str(value)
    if isinstance(value, list):
        return [_storable(item, depth + 1) for item in value]
    if isinstance(value, dict):
        return {values.storable(key): _storable(item, depth + 1) for key, item in value.items()}
    return value


def _text(value: Any) -> str:
    if isinstance(value, list):
        return "; ".join(map(_text, value))
    if isinstance(value, dict) and (key := next((key for key in ("value", "address", "number") if key in value), "")):
        return _text(value[key])
    return value if isinstance(value, str) else "" if value is None else json.dumps(value, ensure_ascii=False)


def _cell(value: Any) -> str:
    if value is None or isinstance(value, str):
        return value or ""
    value = _storable(value, 1)
    cell = Typed(_text(value))
    cell.value = value
    return cell


def _flatten(item: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, str]]:
    for key, value in item.items():
        if type(value) is str:
            yield prefix + key, value
        elif isinstance(value, dict) and key in KEYED and not prefix:
            for name, entry in _storable(value, 0).items():
                spelled = spell_value(entry) if key == "custom" else spell_text(_text(entry))
                yield f"{key}.{spell_text(name)}", "" if entry is None else spelled
        elif isinstance(value, dict):
            yield from _flatten(value, f"{prefix}{key}.")
        elif isinstance(value, list) and key == "tags":
            names = [tag.get("name") if isinstance(tag, dict) else tag for tag in _storable(value, 1)]
            yield prefix + key, spell_tags([_text(name) for name in names])
        else:
            yield prefix + key, _cell(value)


def _named_cells(item: Any) -> dict[str, str] | Broken:
    if isinstance(item, Broken):
        return item
    try:
        return dict(_flatten(item if isinstance(item, dict) else {"value": item}))
    except RecursionError:
        return Broken("", f"The record is nested more than {values.DEEPEST_JSON} levels deep.")


def _parse_line(line: str) -> Any:
    try:
        return json.loads(line.strip().removesuffix(","), strict=False)
    except (ValueError, RecursionError) as error:
        return Broken(
            line.strip()[: limits.LONGEST_CELL], f"The line is not valid JSON: {getattr(error, 'msg', 'too large')}."
        )


class JsonSource(TextSource):
    def __init__(self, path: Path, encoding: str) -> None:
        super().__init__(path, encoding)
        self.has_lines = self._has_a_record_per_line()
        self.format = "JSON Lines" if self.has_lines else "JSON"
        self.prefix = "" if self.has_lines else self._find_contacts()
        self.is_table = False
        keys: dict[str, str] = {}
        for count, (number, item) in enumerate(self._items()):
            limits.check_row_count(count + 1)
            self.is_table |= count == 0 and type(item) is list
            if not self.is_table and isinstance(cells := _named_cells(item), dict):
                keys.update(cells)
                limits.check_column_count(number, len(keys))
        self.headers = None if self.is_table else list(keys)

    def _has_a_record_per_line(self) -> bool:
        with self.path.open(encoding=self.encoding, errors=STRAY_BYTES) as file:
            head = file.read(limits.LONGEST_LINE).lstrip("\ufeff")
        lines = list(islice(filter(str.strip, head.split("\n")), 5))
        if len(lines) < 2 or not lines[0].lstrip().startswith("{"):
            return False
        is_whole = [isinstance(_parse_line(line), dict) and line.startswith("{") for line in lines]
        first_opens_more = lines[0].rstrip().endswith(("[", "{", ":", ","))
        return isinstance(_parse_line(lines[0]), dict) or (any(is_whole) and not first_opens_more)

    @contextmanager
    def _as_utf8(self) -> Iterator[Any]:
        with self.path.open("rb") as self.file:
            mark = "\ufeff".encode(self.encoding, "ignore")
            if self.file.read(len(mark)) != mark:
                self.file.seek(0)
            try:
                # Only read(): the parser would prefer readinto(), which skips the recoding.
                yield SimpleNamespace(read=codecs.EncodedFile(self.file, "utf-8", self.encoding, STRAY_BYTES).read)
            except (ijson.JSONError, ValueError, ArithmeticError) as error:
                detail = error.args[0].decode(errors="replace") if isinstance(error.args[0], bytes) else str(error)
                detail = values.storable(" ".join(detail.partition("(right here)")[0].split()))[:200]
                raise limits.UnreadableFile(
                    f"The file is not valid JSON ({detail}). Mend it or export it again."
                ) from None

    def _find_contacts(self) -> str:
        """The path to the first list whose objects have an email or a phone. Empty for a lone contact."""
        first_list = ""
        is_lone_contact = False
        with self._as_utf8() as file:
            for prefix, event, value in islice(ijson.parse(file), 100_000):
                steps = prefix.split(".")
                if len(steps) > 100:
                    raise limits.UnreadableFile("The JSON is nested more than 100 levels deep.")
                if event == "start_array" and not prefix:
                    return "item"
                within = ".".join(steps[: steps.index("item") + 1]) if "item" in steps else ""
                first_list = first_list or within
                if event == "map_key" and known_targets([value]) & {"email", "phone"}:
                    if within:
                        return within
                    is_lone_contact |= not prefix
        return "" if is_lone_contact else first_list

    def _items(self) -> Items:
        if self.has_lines:
            with closing(self.lines()) as lines:
                yield from ((number, _parse_line(line)) for number, line in enumerate(lines, start=1) if line.strip())
            return
        size = self.path.stat().st_size
        with self._as_utf8() as file:
            raw = self.file
            for number, item in enumerate(ijson.items(file, self.prefix), start=1):
                self.progress = raw.tell() / size
                yield number, item

    def records(self) -> Records:
        for number, item in self._items():
            if self.is_table and type(item) is list:
                item = {str(index): value for index, value in enumerate(item)}
            named = _named_cells(item)
            cells = named if isinstance(named, Broken) else [named.get(key, ABSENT) for key in self.headers or named]
            limits.check_cells(number, cells)
            yield number, cells
