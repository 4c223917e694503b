"""Parsing times of day and the spans between them, which weekly hours and dates share.

The difficulty is the half of the day. A word such as "pm" or 夜里 settles it, and so does the 24-hour clock or the
other end of a span. A time that stays in doubt is refused. Times are in minutes, and patterns are those of `Words`.
"""

from collections.abc import Sequence
from typing import NamedTuple

from dffs.files.parse.time_words import Kind, TimeError, Token, as_typed, unclear
from dffs.i18n import _

HOUR = 60
NOON = 12 * HOUR
DAY = 24 * HOUR
LATEST_END = 30 * HOUR
"""A span that passes midnight may be written to end at 25:00 or later, up to 06:00 the next morning."""
EARLIEST_USUAL_START = 6 * HOUR
"""A bare time before this is more often meant to be in the afternoon."""

FIGURES = (Kind.TIME, Kind.NUMBER, Kind.DECIMAL, Kind.FOUR_DIGITS)
CLOCK = "(NEXT_DAY? (PART_OF_DAY COLON?)? (TIME | NUMBER | DECIMAL | FOUR_DIGITS) (MERIDIEM DOT?)?)"
"""The pattern of a time of day."""
AND_NEXT_DAY = "(BRACKET NEXT_DAY BRACKET | NEXT_DAY (?! PART_OF_DAY | TIME | NUMBER))"
"""The pattern of a remark such as "(next day)" or "+1" after the end of a span."""


class Clock(NamedTuple):
    """A time of day, in minutes from midnight. They may exceed a day: 夜里2点 and 26:00 are both 26 hours.

    `half` is the word that tells morning from afternoon, if there is one. A time that is not definite, such as a bare
    5, could also mean 12 hours later.
    """

    text: str
    minutes: float
    half: Token | None = None
    is_definite: bool = True
    next_day: bool = False


def parse_clock(tokens: Sequence[Token], latest: int = DAY) -> Clock:
    """Return the time of the tokens that matched `CLOCK`, or raise TimeError if there is no such time.

    `latest` is the most minutes that a time such as 26:00 may have.
    """
    text = as_typed(tokens)
    figure = next(token for token in tokens if token.kind in FIGURES)
    halves = [token for token in tokens if token.kind in (Kind.PART_OF_DAY, Kind.MERIDIEM)]
    minutes = figure.value / 60 if figure.kind is Kind.TIME else _bare_minutes(figure)
    is_word = figure.kind is Kind.TIME and figure.text.endswith(("noon", "midday", "midnight", "正午"))
    readings = [minutes]
    if halves and not is_word and minutes < NOON + HOUR:
        readings += [minutes + NOON, minutes + DAY, minutes - NOON]
    for half in halves:
        readings = [time for time in readings if HOUR * half.values[0] <= time < HOUR * half.values[1]]
    if not readings or minutes > (latest if figure.kind is Kind.TIME else DAY):
        raise TimeError(_("“{part}” is not a time of day.", part=text))
    is_definite = bool(halves) or is_word or figure.text.startswith(("0", "零")) or minutes >= NOON + HOUR
    next_day = any(token.kind is Kind.NEXT_DAY for token in tokens)
    return Clock(text, readings[0], halves[0] if halves else None, is_definite, next_day)


def _bare_minutes(figure: Token) -> float:
    """Return the minutes that 8, 8.30 or 0830 means. They are infinite if it is no time."""
    hour, _point, minute = figure.text.partition(".")
    if figure.text in ("a", "an") or figure.text.endswith("个") or len(minute) not in (0, 2):
        raise unclear([figure])
    if not minute and hour.isdecimal() and len(hour) > 2:
        hour, minute = hour[:-2], hour[-2:]
    if not minute:
        return HOUR * figure.value
    return HOUR * int(hour) + int(minute) if int(minute) < 60 and len(hour) <= 2 else float("inf")


def span_between(opens: Clock, closes: Clock) -> tuple[float, float]:
    """Return the start and the later end of a span. A "pm" or 下午 at one end applies to the other, as in "1-5pm"."""

    def length(start: float, end: float) -> float:
        return (end - start) % DAY or DAY

    start, end, part = opens.minutes, closes.minutes, f"{opens.text}-{closes.text}"
    if closes.next_day or (end > DAY and not closes.half):
        if end % DAY > start:
            raise TimeError(_("“{part}” is longer than a day.", part=part))
    elif opens.half and not closes.half and HOUR <= end < NOON + HOUR:
        end = min(end, end + NOON, key=lambda moment: length(start, moment))
    elif closes.half and not opens.is_definite and (closes.half.kind is Kind.MERIDIEM or start < EARLIEST_USUAL_START):
        start = min(start, (start + NOON) % DAY, key=lambda moment: length(moment, end))
    elif (not closes.is_definite and end <= start < min(end + NOON, NOON + HOUR)) or (
        closes.text.endswith("pm") and end == NOON < start
    ):
        raise which_half(part)
    start += DAY * (opens.next_day and start < DAY)
    return start, start + length(start, end)


def may_be_afternoon(opens: Clock, closes: Clock) -> bool:
    """Tell whether a span such as 1-5 is at least as likely to be meant 12 hours later."""
    is_bare = not (opens.is_definite or closes.is_definite)
    is_early_morning = opens.minutes >= 5 * HOUR and closes.minutes >= 10 * HOUR
    return is_bare and opens.minutes < EARLIEST_USUAL_START and closes.minutes < NOON and not is_early_morning


def which_half(part: str) -> TimeError:
    """Return the error for a time that could be in either half of the day."""
    cause = _("“{part}” does not say whether the morning or the afternoon is meant.", part=part)
    return TimeError(cause, _("Use the 24-hour clock, such as 09:00-17:00, or 22:00-06:00 for a night."))
