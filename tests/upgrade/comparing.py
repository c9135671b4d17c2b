"""Finds what would break a program that was written against an earlier release. Additions are free."""

METHODS = ("get", "post", "put", "patch", "delete")


def lost_data(old, new, place=""):
    if isinstance(old, dict) and isinstance(new, dict):
        for name, value in old.items():
            yield from lost_data(value, new[name], f"{place} {name}") if name in new else [f"{place} {name} is gone"]
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for index, pair in enumerate(zip(old, new, strict=True)):
            yield from lost_data(*pair, f"{place} {index}")
    elif old != new:
        yield f"{place} was {old!r}, and is {new!r}"


class SchemaComparison:
    def __init__(self, old, new):
        self._old, self._new = old, new

    def breaks(self):
        for path, operations in self._old["paths"].items():
            for method in (each for each in METHODS if each in operations):
                place, new = f"{method.upper()} {path}", self._new["paths"].get(path, {}).get(method)
                yield from self._operation(operations[method], new, place) if new else [f"{place} is gone"]

    def _operation(self, old, new, place):
        yield from self._value(_parameters(old), _parameters(new), f"{place} parameters", is_sent=True)
        old_body, new_body = old.get("requestBody", {}), new.get("requestBody", {})
        if new_body.get("required") and not old_body.get("required"):
            yield f"{place} body is newly required"
        yield from self._content(old_body, new_body, f"{place} body", is_sent=True)
        for status, answer in old["responses"].items():
            if status in new["responses"]:
                yield from self._content(answer, new["responses"][status], f"{place} {status}", is_sent=False)
            elif status.startswith("2"):
                yield f"{place} {status} is gone"

    def _content(self, old, new, place, is_sent):
        for kind, content in old.get("content", {}).items():
            if kind in new.get("content", {}):
                yield from self._value(content["schema"], new["content"][kind]["schema"], place, is_sent)
            else:
                yield f"{place} {kind} is gone"

    def _value(self, old, new, place, is_sent, within=()):
        """What a client sends may be widened, and what it gets may be narrowed."""
        if (pair := (id(old), id(new))) in within:  # A schema that contains itself.
            return
        old, new, within = _flat(old, self._old), _flat(new, self._new), (*within, pair)
        wider, narrower = (new, old) if is_sent else (old, new)
        if wider["types"] and not (narrower["types"] and narrower["types"] <= wider["types"]):
            yield f"{place} was {sorted(old['types'])}, and is {sorted(new['types'])}"
        if new["enum"] and (gone := old["enum"] - new["enum"]):
            yield f"{place} has lost the values {sorted(gone, key=str)}"
        for name in sorted(wider["required"] - narrower["required"]):
            yield f"{place} {name} is {'newly required' if is_sent else 'no longer always there'}"
        for name, part in old["parts"].items():
            if name in new["parts"]:
                yield from self._value(part, new["parts"][name], f"{place} {name}", is_sent, within)
            else:
                yield f"{place} {name} is gone"


def _parameters(operation):
    """As if they were the fields of an object."""
    by_name = {f"{each['name']} in {each['in']}": each for each in operation.get("parameters", [])}
    return {
        "properties": {name: each["schema"] for name, each in by_name.items()},
        "required": [name for name, each in by_name.items() if each.get("required")],
    }


def _flat(schema, document):
    """Follows references and merges alternatives, so that renaming or regrouping components is no change."""
    if reference := schema.get("$ref"):
        return _flat(document["components"]["schemas"][reference.rpartition("/")[2]], document)
    given = schema.get("type", [])
    flat = {
        "types": {*([given] if isinstance(given, str) else given)},
        "enum": set(schema.get("enum", ())),
        "required": set(schema.get("required", ())),
        "parts": schema.get("properties", {}) | ({"[]": schema["items"]} if "items" in schema else {}),
    }
    for member in (each for joint in ("allOf", "oneOf", "anyOf") for each in schema.get(joint, ())):
        flat = {name: flat[name] | value for name, value in _flat(member, document).items()}
    if schema.get("nullable") and flat["types"]:
        flat["types"].add("null")
    return flat
