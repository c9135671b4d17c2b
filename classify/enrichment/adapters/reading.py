"""Turns providers' replies into our own fields. A value that is odd is left out, and the rest is kept."""

from contextlib import suppress
from functools import partial
from typing import Any

from django.core.exceptions import ValidationError

from classify.enrichment.adapters.base import Data
from crm.companies.services import clean_size
from nukipa.core import values

MOST_TECHNOLOGIES = 100


def at(body: Any, path: str) -> Any:
    for name in path.split("."):
        body = body.get(name) if isinstance(body, dict) else None
    return body


def _technologies(names: Any) -> list[str]:
    listed = names[:MOST_TECHNOLOGIES] if isinstance(names, list) else []
    return list(dict.fromkeys(values.storable(name)[:100] for name in listed if isinstance(name, str) and name))


def _size(value: Any) -> int | None:
    """Ranges also come as "1K-5K"."""
    return clean_size(value.upper().replace("K", "000") if isinstance(value, str) else value)


CLEANERS: dict[str, values.Cleaner] = {
    "size": _size,
    "technologies": _technologies,
    "founded_year": partial(values.integer, lowest=1000, highest=3000),
    "annual_revenue": lambda value: round(values.number(value, 0, 10**15)),
    **{f"social_links.{site}": values.web_address for site in ("linkedin", "twitter", "github")},
}


def cleaned(raw: Data) -> Data:
    data = {}
    for name, value in raw.items():
        with suppress(ValidationError):
            data[name] = CLEANERS.get(name, values.line)(value)
    return {name: value for name, value in data.items() if value}


def picked(body: Any, paths: dict[str, str]) -> Data:
    return cleaned({name: at(body, path) for name, path in paths.items()})


# Hunter's replies imitate Clearbit's, so these two serve both.


def _linkedin(body: Any, section: str) -> str | None:
    handle = at(body, "linkedin.handle")
    if not isinstance(handle, str) or not handle:
        return None
    return handle if "://" in handle else f"https://www.linkedin.com/{'' if '/' in handle else section}{handle}"


def nested_person(body: Any) -> Data:
    paths = {
        "first_name": "name.givenName",
        "last_name": "name.familyName",
        "job_title": "employment.title",
        "seniority": "employment.seniority",
        **{f"address.{part}": f"geo.{part}" for part in ("city", "state", "country")},
    }
    links = {"social_links.linkedin": _linkedin(body, "in/")}
    for site in ("twitter", "github"):
        if (handle := at(body, f"{site}.handle")) and isinstance(handle, str):
            links[f"social_links.{site}"] = f"https://{site}.com/{handle}"
    return picked(body, paths) | cleaned(links)


def nested_company(body: Any) -> Data:
    paths = {
        "name": "name",
        "industry": "category.industry",
        "size": "metrics.employees",
        "annual_revenue": "metrics.annualRevenue",
        "founded_year": "foundedYear",
        "city": "geo.city",
        "country": "geo.country",
        "technologies": "tech",
    }
    fallbacks = picked(body, {"size": "metrics.employeesRange", "industry": "category.sector"})
    return fallbacks | picked(body, paths) | cleaned({"social_links.linkedin": _linkedin(body, "company/")})
