import re
from decimal import Decimal
from typing import Any

from django.core.exceptions import ValidationError

from nukipa.core import values

CENT = Decimal("0.01")


def clean_amount(value: Any) -> Decimal | None:
    if value is None or value == "":
        return None
    typed = str(value).strip() if type(value) in (str, int, float, Decimal) else ""
    if not re.fullmatch(r"[0-9]{1,13}(\.[0-9]{1,2}0{0,10})?", typed):
        raise ValidationError("Must be a number from 0, such as 1200.50, with at most 13 digits and 2 decimals.")
    return Decimal(typed).quantize(CENT)


def clean_currency(value: Any) -> str:
    code = values.line(value).upper()
    if not re.fullmatch("[A-Z]{3}", code):
        raise ValidationError("Must be a three-letter currency code, such as EUR.")
    return code


def money(amount: Decimal | str | None, currency: str) -> str:
    return "" if amount is None else f"{Decimal(amount):,.2f}".removesuffix(".00") + f"\N{NO-BREAK SPACE}{currency}"
