"""Parsing lengths of time, such as 1h30, 1:30, 一个半小时 and "about half an hour"."""

from fractions import Fraction

from dffs.files.parse.time_words import Kind, TimeError, Token, Words, tokenise, unclear
from dffs.i18n import _

HOUR_S = 3600
LONGEST_BARE_TIME_S = 6 * HOUR_S
"""With nothing else to go by, a text such as 14:00 that is this long or longer is a time of day."""

_REMARKS = "(ABOUT DOT? | EACH | BRACKET | DOT)+"
_TERM = """(COMMA | AND)?
    (?P<whole>NUMBER | DECIMAL | FOUR_DIGITS)? ((?P<over>NUMBER) SLASH (?P<under>NUMBER))? (?P<half>HALF)?
    (?P<unit>UNIT | DAY) DOT? (?P<half_more>HALF (?! UNIT))?"""


def parse_duration(text: str) -> Fraction:
    """Return the hours that a text means, or raise TimeError. Its units must run from the largest to the smallest."""
    words = Words(tokenise(text.strip().lstrip("~～").removeprefix("PT")))
    words.take(_REMARKS)
    seconds, last_unit_s = Fraction(0), float("inf")
    while term := words.take(_TERM):
        (unit,) = term["unit"]
        amount = sum(map(_exact, term["whole"] + term["half"] + term["half_more"]), Fraction(0))
        if term["under"] and term["under"][0].value > term["over"][0].value:
            amount += _exact(term["over"][0]) / _exact(term["under"][0])
        elif term["under"] or not (term["whole"] or term["half"]):
            raise words.unclear() if words else unclear(term["all"])
        is_half_day = term["half"] and not term["whole"] and unit.value > HOUR_S  # It may be half a working day.
        if is_half_day or not 0 < unit.value < last_unit_s:
            raise unclear(term["all"])
        seconds, last_unit_s = seconds + amount * _exact(unit), unit.value
    if last_unit_s > HOUR_S and (clock := words.take("COMMA? (?P<time>TIME) (?P<unit>UNIT)?")):
        (time,) = clock["time"]
        named_s = 60 if "h" in time.text else HOUR_S  # As in "1h30 min" and "1:30 h".
        is_length = time.text[0].isdecimal() and "点" not in time.text and time.value < float("inf")
        if not is_length or any(unit.value != named_s for unit in clock["unit"]):
            raise unclear(clock["all"])
        seconds, last_unit_s = seconds + _exact(time), 1
    elif last_unit_s in (HOUR_S, 60) and (rest := words.take("NUMBER (?= ABOUT | $)")):
        (number,) = rest["all"]
        if len(number.text) < 2 or number.value >= 60:  # 1小时5 may be five minutes more, or half an hour.
            raise unclear([number])
        seconds += _exact(number) * int(last_unit_s) / 60
    words.take(_REMARKS)
    if words and is_per_item(text):
        cause = _("“{part}” is a time for each of something, but this column holds the whole time.", part=text)
        raise TimeError(cause, _("Multiply it by the quantity, and write the total."))
    if words or last_unit_s == float("inf"):
        raise words.unclear()
    return seconds / HOUR_S


def is_per_item(text: str) -> bool:
    """Tell whether a time or its unit is for each case, pallet or the like. One for each trip or order is not."""
    return bool(Words(tokenise(text)).take("(?= .* UNIT) .* (PER | (?<! NUMBER) SLASH)"))


def looks_like_duration(text: str) -> bool:
    """Tell whether a text is meant as a length of time, even if it cannot be read as one."""
    tokens = tokenise(text)
    if len(tokens) == 1 and tokens[0].kind is Kind.TIME:
        return "点" not in text and (tokens[0].value < LONGEST_BARE_TIME_S or text.count(":") == 2)
    kinds = {token.kind for token in tokens}
    return Kind.UNIT in kinds and not kinds.isdisjoint((Kind.NUMBER, Kind.DECIMAL, Kind.HALF, Kind.TIME))


def _exact(token: Token) -> Fraction:
    """Return a token's value without binary rounding error."""
    if token.value == float("inf"):
        raise unclear([token])
    return Fraction(repr(token.value))
