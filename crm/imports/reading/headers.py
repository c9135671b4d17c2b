"""Guesses where each column goes, from its header and else from its cells."""

import re
from dataclasses import dataclass
from functools import lru_cache

from django.core.exceptions import ValidationError

from crm.contacts.fields import LONGEST_KEY
from crm.exports.cells import KEYED, read_text
from crm.imports.reading.identities import is_email, is_phone
from crm.imports.reading.targets import HEADERS, TARGETS, squash
from crm.imports.reading.vendors import OWN, Vendor, find_vendor
from crm.imports.reading.words import OPT_OUTS

UNKNOWN = ("custom", 0)
# Several columns can feed these. Any other target takes its best column, and the rest go to custom.
SHARED = {"email", "phone", "tags", "note", "ignore", *KEYED, *OPT_OUTS}
DECORATION = re.compile(
    r"^(?:person|contact|lead|properties|fields|attributes|mergefields|your)|(?:value|required|optional)$"
)
OPT_OUT_HINT = re.compile("unsubscribed|opt(?:ed)?out")
NOT_AN_OPT_OUT = re.compile("link|url|token|reason|source|count|fax|call|phone|post|track|cookie|not|never")
HONORIFICS = {"mr", "mrs", "ms", "miss", "mx", "dr", "prof", "herr", "frau", "m", "mme", "sr", "sra"}
SOMEONE_ELSES = re.compile("owner|manager|assistant|refer|creat|modif|by$|company|account|sender|rep$|fax|displayname")


@dataclass
class Column:
    index: int
    header: str
    target: str
    samples: list[str]
    # The key under which its cells are kept, where the target has keys.
    key: str = ""
    # Among columns with one target, the lowest is tried first.
    rank: int = 0
    # Whether its cells are spelled as an export spells them.
    is_spelled: bool = False


@lru_cache(maxsize=4096)
def _look_up(header: str) -> tuple[str, int]:
    name = squash(header)
    if name in HEADERS:
        return HEADERS[name]
    name = squash(re.sub(r"\(.*\)", "", header))
    number = re.search(r"\d", name)
    name = re.sub(r"(?<!\d)\d(?!\d)", "", name)
    target, rank = HEADERS.get(name) or HEADERS.get(DECORATION.sub("", name), UNKNOWN)
    if target == "custom" and OPT_OUT_HINT.search(name) and not NOT_AN_OPT_OUT.search(name):
        return "sms_opted_out" if re.search("sms|text", name) else "email_opted_out", 50
    if number and number[0] > "1":
        return (target, rank + 100 * int(number[0])) if target in SHARED else UNKNOWN
    return target, rank


def known_targets(cells: list[str]) -> set[str]:
    return {_look_up(cell)[0] for cell in cells if len(cell) < 80 and "@" not in cell} - {"custom"}


def _column(index: int, header: str, samples: list[str], vendor: Vendor) -> Column:
    field, dot, key = header.partition(".")
    if dot and key and field in KEYED:
        key = read_text(key)
        if field == "address" and vendor.name != OWN:
            target = _look_up(key)[0]
            key = target.removeprefix("address.") if target.startswith("address.") else key
        target = f"{field}.{key}" if f"{field}.{key}" in TARGETS else field
        return Column(index, header, target, samples, key[:LONGEST_KEY], is_spelled=True)
    meaning = vendor.meanings.get(squash(header))
    target, rank = (meaning, 0) if meaning else _look_up(header[:200])
    if squash(header) == "title" and samples and HONORIFICS.issuperset(map(squash, samples)):
        target = "custom"
    if vendor.name == OWN and header == "owner_user_id":
        target = "ignore"
    return Column(
        index, header, target, samples, " ".join(header.split())[:LONGEST_KEY].strip() or f"Column {index + 1}", rank
    )


def _settle_names(columns: list[Column]) -> None:
    """Beside "Vorname" or "Prénom", "Name" and "Nom" are the last name. Beside "Apellidos", "Nombre" is the first."""
    found = {column.target: column for column in columns}
    halves = {"first_name", "last_name"}
    if len(halves & found.keys()) != 1:
        return
    [given], [missing] = halves & found.keys(), halves - found.keys()
    for column in columns:
        if column.target == "name" and squash(column.header) in ("name", "nom", "nombre"):
            if not any(" " in whole and part in whole for whole in column.samples for part in found[given].samples):
                column.target = missing
            return


def _find_identities(columns: list[Column]) -> None:
    """For files without a header, or with one in another language."""
    targets = {column.target for column in columns}
    has_identity = bool(targets & {"email", "phone"})
    for column in columns:
        if column.target not in ("custom", "name", "address.formatted") or column.is_spelled:
            continue
        name = squash(column.header)
        if SOMEONE_ELSES.search(name):
            continue
        half = len(column.samples) / 2
        if "email" not in targets and sum(map(is_email, column.samples)) > half:
            column.target = "email"
        elif "phone" not in targets:
            phones = [cell for cell in column.samples if is_phone(cell)]
            is_hinted = re.search("phone|^tel|mobil", name) or all(cell.startswith(("+", "(")) for cell in phones)
            if len(phones) > half and (is_hinted or not name or not (has_identity or name.endswith("id"))):
                column.target = "phone"


def _drop_seconds(columns: list[Column]) -> None:
    taken = set()
    for column in sorted(columns, key=lambda column: column.rank):
        if column.target in taken and column.target not in SHARED:
            column.target = "custom"
        taken.add(column.target)


def _apply(mapping: dict[str, str], columns: list[Column]) -> None:
    by_index = {str(column.index): column for column in columns}
    for index, target in mapping.items():
        if str(index) not in by_index:
            raise ValidationError({"mapping": f"There is no column {index}. They run from 0 to {len(columns) - 1}."})
        if by_index[str(index)].target != target:
            by_index[str(index)].target, by_index[str(index)].rank = target, -1


def _part_keys(columns: list[Column]) -> None:
    taken = set()
    for column in sorted(columns, key=lambda column: not column.is_spelled):
        field = column.target.partition(".")[0] if column.is_spelled else "custom"
        if (field, column.key) in taken:
            column.key = f"{column.key[: LONGEST_KEY - 10]} ({column.index + 1})"
        taken.add((field, column.key))


def guess_columns(headers: list[str], rows: list[list[str]], mapping: dict[str, str]) -> tuple[list[Column], str]:
    """The columns, and the name of the product that wrote them."""
    vendor = find_vendor({squash(header) for header in headers})
    columns = []
    for index, header in enumerate(headers):
        cells = dict.fromkeys(row[index].strip()[:200] for row in rows if index < len(row))
        columns.append(_column(index, header, [cell for cell in cells if cell], vendor))
    _settle_names(columns)
    _find_identities(columns)
    _drop_seconds(columns)
    _apply(mapping, columns)
    _part_keys(columns)
    for column in columns:
        del column.samples[3:]
    return columns, vendor.name
