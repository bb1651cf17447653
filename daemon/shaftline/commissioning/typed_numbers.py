"""Numbers as people type them, with a decimal point or a decimal comma."""

import re
from decimal import Decimal

from shaftline.commissioning.finding.matching import Displayed
from shaftline.errors import InputError

_PLAIN = re.compile(r"[-+]?(\d{1,15}\.?\d{0,15}|\.\d{1,15})(e[-+]?\d{1,2})?", re.ASCII | re.IGNORECASE)
_THOUSANDS_OR_DECIMALS = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")
_GROUP_SPACE = re.compile(r"(?<=\d)\s(?=\d{3}(?!\d))")


def typed_number(text: str) -> Decimal:
    bare = _GROUP_SPACE.sub("", text.strip()).replace("−", "-")
    if _THOUSANDS_OR_DECIMALS.fullmatch(bare):
        raise InputError(
            f'"{bare}" could be {bare.replace(",", "")} or {bare.replace(",", ".")}; type one of those'
        )
    if not _PLAIN.fullmatch(bare := bare.replace(",", ".")):
        raise InputError(f'"{text.strip()[:40]}" is not a number; type it without its unit')
    return Decimal(bare)


def displayed(text: str) -> Displayed:
    if not (number := typed_number(text)):
        raise InputError("every empty register matches 0; try again while the display shows another value")
    return Displayed(float(number), 10.0 ** min(int(number.as_tuple().exponent), 0))
