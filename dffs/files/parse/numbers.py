"""Parsing numbers as people type them: 1,234.5, 1.234,5, 1 234, １２, 1.2万, ¥80, 48 h and 23°07′45″N."""

import re
from dataclasses import dataclass

from dffs.files.parse.text import normalise
from dffs.files.parse.units import parse_unit

_NUMBER = re.compile(
    r"'?(?P<sign>[-+]?)\s*(?:[¥$€£]|rmb|cny)?\s*(?P<body>[.,]?\d(?:[\d.,' ]*\d)?\.?)"
    r"(?P<power>e[-+]?\d{1,3})?\s*(?P<unit>.*)"
)
_EITHER = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
"""A number such as 1,234, whose one mark may be a decimal mark or a thousands separator."""
_GROUPED = {
    mark: re.compile(rf"(\d*|[1-9]\d{{0,2}}(?:(?:[{other}' ]\d{{2}})*[{other}' ]\d{{3}})+)(?:[{mark}](\d*))?")
    for mark, other in (".,", ",.")
}
"""For each decimal mark, the pattern of a number that uses the other mark to group its digits."""
_ANGLE = re.compile(
    r"(?P<before>[nsew]|[北南]纬|[东西]经)?\s*(?P<sign>[-+]?)(?P<degrees>\d{1,4}(?:\.\d+)?)\s*(?:[°o度]\s*"
    r"(?:(?P<minutes>[0-5]?\d(?:\.\d+)?)\s*['′分]\s*(?:(?P<seconds>[0-5]?\d(?:\.\d+)?)\s*(?:[\"秒]|''|′′)?)?)?)?"
    r"\s*(?P<after>[nsew])?"
)
LONGEST = 60
"""A longer text is not tried as a number or a date."""


@dataclass(frozen=True)
class ParsedNumber:
    """The meanings of a number: its value under each decimal mark that fits, and the unit written after it."""

    values: dict[str, float]
    unit: str

    @property
    def shown_mark(self) -> str | None:
        """The decimal mark, if the spelling fits only one."""
        return next(iter(self.values)) if len(self.values) == 1 else None

    @property
    def is_ambiguous(self) -> bool:
        return len(set(self.values.values())) > 1


def parse_number(text: str) -> ParsedNumber | None:
    """Return a text's meanings as a number, or None if it is not a number with an optional known unit."""
    found = _NUMBER.fullmatch(normalise(text)) if len(text) <= LONGEST else None
    if not found or parse_unit(found["unit"]) is None or re.match(r"[/*·_.-]*\s*\d", found["unit"]):
        return None
    values = {}
    for mark, pattern in _GROUPED.items():
        if parts := pattern.fullmatch(found["body"]):
            whole = re.sub(r"\D", "", parts[1])
            values[mark] = float(f"{found['sign']}0{whole}.{parts[2] or 0}{found['power'] or ''}")
    if found["power"] and _EITHER.fullmatch(found["body"]):
        values = {mark: value for mark, value in values.items() if mark in found["body"]}
    return ParsedNumber(values, found["unit"]) if values else None


def with_unit(value: float, unit: str) -> str:
    """Return a number and its unit as a text that parses unambiguously. 1.234 is written 1.2340 for that reason."""
    digits = str(int(value)) if float(value).is_integer() else repr(value)
    return f"{digits}{'0' * bool(_EITHER.fullmatch(digits.lstrip('-')))} {unit}"


def parse_degrees(text: str) -> float | None:
    """Return a latitude or a longitude in degrees, or None. A comma is always a decimal mark here."""
    text = normalise(text).lstrip("'").replace(",", ".")
    if re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d{1,2})?", text):
        return float(text)
    if not (found := _ANGLE.fullmatch(text)):
        return None
    degrees = float(found["degrees"]) + float(found["minutes"] or 0) / 60 + float(found["seconds"] or 0) / 3600
    is_negative = found["sign"] == "-" or (found["before"] or found["after"]) in ("s", "w", "南纬", "西经")
    return -degrees if is_negative else degrees
