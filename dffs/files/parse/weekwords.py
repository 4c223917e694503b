"""The words of weekly hours, in English and Chinese: days, spans of the clock, and what joins or negates them."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from dffs.files.parse.numbers import normalise
from dffs.i18n import _
from dffs.model.hours import DAYS

DAY_MINUTES = 1440
NOON = 720

Span = tuple[int, int]
"""Minutes from midnight. The end is after the start, so it passes `DAY_MINUTES` if the span runs overnight."""


class HoursError(ValueError):
    """Weekly hours that cannot be used. `cause` and `remedy` are translated sentences."""

    def __init__(self, cause: str, remedy: str = "") -> None:
        super().__init__(cause)
        self.cause, self.remedy = cause, remedy or _("Write them like “Mo-Fr 08:30-12:00,14:00-17:30; Sa 08:30-12:00”.")


class Word(NamedTuple):
    """`kind` is one character, so that a sentence's shape can be matched as text.

    It is d for days, s for a span, c for "closed", e for "except", l for "lunch", or a comma or a semicolon.
    """

    kind: str
    days: frozenset[int] = frozenset()
    span: Span = (0, 0)
    doubt: str = ""
    """A span as it was typed, if it could as well be 12 hours later."""


_NUMERALS = {numeral: n for n, numeral in enumerate("零一二三四五六七八九")} | {"两": 2}
_CHINESE_NUMBER = re.compile(
    r"((?<![周期拜])二)?十[一二三四五六七八九]?(?=[点时])|(?<=[点时])[二三四五]?十五?(?![一二三四五六七八九点])"
    r"|[零一二两三四五六七八九](?=[点时])|(?<=[早朝晚])[四五六七八九十]"
)
_WEEK = "(?:周|星期|礼拜)"
_CHINESE_DAY = r"(?:[一二三四五六日天]|[1-7](?![\d:.点时]))"
_CHINESE_DAYS = re.compile(
    rf"每?{_WEEK}[一二三四五六日天1-7](?:(?:\s*[-、,/和及与]\s*)?{_WEEK}?[一二三四五六日天]|[-、]{_CHINESE_DAY})*"
)
_SIMPLIFIED = str.maketrans("週禮點時兩與後—―‐‑~〜至到", "周礼点时两与后--------")

_DAY = r"(?:mon?|tu(?:es?)?|we(?:d(?:nes|s)?)?|th(?:u(?:rs?)?)?|fri?|sa(?:t(?:ur)?)?|sun?)(?:days?)?(?![a-z])\.?"
_TO = r"\s*(?:-+|to|till?|until|through|thru)\s*"
_MORNING = "上午|早上|早晨|清晨|早|朝"
_EVENING = "晚上|晚间|夜里|夜间|晚"
_CLOCK = (
    rf"(?P<next_day>次日|翌日|第二天)?\s*(?P<half>凌晨|{_MORNING}|中午|下午|傍晚|{_EVENING})?:?\s*"
    r"(?P<hour>\d\d?(?=\d\d(?!\d))|\d\d?(?!\d))"
    r"(?:[:.h点时]?(?P<minute>\d\d(?![\d点时])|\d(?=分)|半)(?:分|:00)?|[点时][整钟]?)?"
    r"\s*(?:(?P<meridiem>[ap])(?:\.?m\.?|(?![a-z]))|h(?:rs)?(?![a-z]))?"
)
_ANY_CLOCK = re.sub(r"\?P<\w+>", "?:", _CLOCK)
_NAMED_DAYS = {
    r"weekdays?|work(?:ing)? ?days?|business days?|m-f|工作日|平日": range(5),
    r"weekends?|周末|双休日": range(5, 7),
    r"daily|every ?day|all week|7 days(?: a week)?|每天|每日|天天|全周|全年无休|无休": range(7),
}
_ALWAYS = (
    r"24\s*[/x×*]\s*7|7\s*[x×*]\s*24(?:\s*(?:小时|h(?![a-z])))?|24\s*(?:小时|h(?:ou)?rs?|h(?![a-z\d]))|all day|always"
    r"|any ?time|a?round the clock|全天候?|全日|不限(?:时间)?|随时"
)
_MARKS = {
    "c": r"closed|close|off|never|休息|休|关闭|关门|停工|停产|停机|放假|不(?:收货|发货|上班|营业|开放|生产|收)|除外",
    "e": r"except(?:ing)?|excluding|excl\.?|but not|not|除了?|不含",
    "l": r"lunch(?: ?break)?|break|(?:中午|午间)休息|午休(?:时间)?|午餐",
    ",": r"[,、/&+]|and|和|及|与",
    ";": r"[;|()\[\]【】\n]",
    "": r"[:.]|open|from|on|only|hours|for|[白早中晚夜]班|[一二两三]班[倒制]|[以之]?外|可|均|仅限?"
    r"|(?:收货|发货|工作|营业|上班|开放)(?:时间)?",
}


def words(text: str) -> Iterator[Word]:
    """Yield the words of a text, or raise HoursError at the first part that is none."""
    rest = _plain(text)
    while rest := rest.lstrip(" \t\r"):
        if found := re.match(rf"({_DAY})\s*({_ANY_CLOCK}){_TO}({_DAY})\s*({_ANY_CLOCK})(?![\d:-])", rest):
            yield from _day_by_day(*found.groups())
            rest = rest[found.end() :]
            continue
        word, length = _first_word(rest)
        rest = rest[length:]
        if word.kind:
            yield word


def _day_by_day(first_day: str, opening: str, last_day: str, closing: str) -> Iterator[Word]:
    """Yield the days and spans of one unbroken run, such as "Mon 6:00 - Sat 6:00"."""
    week = 7 * DAY_MINUTES
    start = _weekday(first_day) * DAY_MINUTES + _clock(opening).minutes
    end = start + ((_weekday(last_day) * DAY_MINUTES + _clock(closing).minutes - start) % week or week)
    for midnight in range(start - start % DAY_MINUTES, end, DAY_MINUTES):
        yield Word("d", frozenset([midnight // DAY_MINUTES % 7]))
        yield Word("s", span=(max(start - midnight, 0), min(end - midnight, DAY_MINUTES)))


def _weekday(name: str) -> int:
    return DAYS.index(name[:2].title())


def _plain(text: str) -> str:
    """Return a text in one spelling: digits for numerals, English for days, and a hyphen for every range."""
    text = _CHINESE_NUMBER.sub(_digits, normalise(text).translate(_SIMPLIFIED))
    text = re.sub(r"(?<![^\s;,(])(?=[一二三四五六日](?:-[一二三四五六日])?[\s:\d])", "周", text)
    text = re.sub(r"(?:(?<=-)|(?<=to))\s*([\d:]+)\s*\(?(?:次日|\+1|(?:the )?next day)\)?(?![\d:-])", r"次日\1", text)
    text = _CHINESE_DAYS.sub(_english_days, text.replace("双休日", "周末").replace("周末双休", "双休"))
    text = re.sub(r"(12 ?)?(?<![a-z])(noon|midnight)", lambda word: "12pm" if word[2] == "noon" else "12am", text)
    return text.replace("双休", ";周末休息;")


def _digits(number: re.Match[str]) -> str:
    tens, ten, units = number[0].rpartition("十")
    return str(10 * _NUMERALS.get(tens, len(ten)) + _NUMERALS.get(units, 0))


def _english_days(days: re.Match[str]) -> str:
    def english(mark: str) -> str:
        return f" {DAYS[int(_NUMERALS.get(mark) or (mark if mark.isdecimal() else 7)) - 1].lower()} "

    return "".join(mark if mark == "-" else english(mark) for mark in re.findall("[-一二三四五六日天1-7]", days[0]))


def _first_word(text: str) -> tuple[Word, int]:
    def whole(pattern: str) -> re.Match[str] | None:
        return re.match(f"(?:{pattern})(?:(?<![a-z])|(?![a-z]))", text)

    if found := whole(rf"({_ANY_CLOCK})(?:{_TO}|(?=晚))({_ANY_CLOCK})"):
        is_open = not any(_clock(end).settled for end in found.groups())
        return Word("s", span=_span(found[1], found[2]), doubt=found[0].strip() * is_open), found.end()
    if found := whole(_ALWAYS):
        return Word("s", span=(0, DAY_MINUTES)), found.end()
    if found := whole(rf"(?:before|until|by)\s*({_ANY_CLOCK})|({_ANY_CLOCK})[以之]?前"):
        return Word("s", span=_span("00:00", found[1] or found[2])), found.end()
    if found := whole(rf"after\s*({_ANY_CLOCK})|({_ANY_CLOCK})[以之]?后"):
        return Word("s", span=_span(found[1] or found[2], "24:00")), found.end()
    for pattern, days in _NAMED_DAYS.items():
        if found := whole(pattern):
            return Word("d", frozenset(days)), found.end()
    if found := whole(rf"({_DAY})(?:{_TO}({_DAY}))?"):
        first, last = _weekday(found[1]), _weekday(found[2] or found[1])
        return Word("d", frozenset((first + n) % 7 for n in range((last - first) % 7 + 1))), found.end()
    for kind, pattern in _MARKS.items():
        if found := whole(pattern):
            return Word(kind), found.end()
    raise HoursError(_("These hours are unclear at “{part}”.", part=re.split("[ ,;()\n]", text)[0][:20]))


class _Clock(NamedTuple):
    """`half` is the word that tells morning from afternoon. A clock that is not `settled` may be 12 hours later."""

    minutes: int
    half: str
    settled: bool
    next_day: bool


def _clock(text: str) -> _Clock:
    found = re.fullmatch(_CLOCK, text)
    assert found, "The text was matched as a clock."
    hour, minute = int(found["hour"]), 30 if found["minute"] == "半" else int(found["minute"] or 0)
    half = found["meridiem"] or found["half"] or ""
    is_early = half in ("a", "凌晨", *_MORNING.split("|"))
    if minute > 59 or 60 * hour + minute > DAY_MINUTES or (is_early and hour > 12):
        raise HoursError(_("“{part}” is not a time of day.", part=text.strip()))
    if hour == 12 and half in ("a", "凌晨", *_EVENING.split("|")):
        hour = 24 if half in _EVENING.split("|") and not minute else 0
    elif half and not is_early and 0 < hour < (3 if half == "中午" else 12):
        hour += 12
    settled = bool(half) or found["hour"].startswith("0") or hour > 12
    return _Clock(60 * hour + minute, half, settled, bool(found["next_day"]))


def _span(opening: str, closing: str) -> Span:
    """Return a span. An "am" or a 下午 at one end also speaks for the other, as in "1-5pm" and 下午2点-5点."""
    opens, closes = _clock(opening), _clock(closing)

    def length(start: int, end: int) -> int:
        return (end - start) % DAY_MINUTES or DAY_MINUTES

    start, end = opens.minutes, closes.minutes
    if closes.next_day:
        if end > start:
            raise HoursError(_("“{part}” is longer than a day.", part=f"{opening}-{closing}"))
    elif opens.half and not closes.half and 60 <= end < NOON + 60:
        end = min(end, end + NOON, key=lambda moment: length(start, moment))
    elif closes.half in ("a", "p") and not opens.settled:
        start = min(start, (start + NOON) % DAY_MINUTES, key=lambda moment: length(moment, end))
    elif not closes.settled and end <= start < min(end + NOON, NOON + 60):
        raise unclear_half(f"{opening.strip()}-{closing.strip()}")
    return start, start + length(start, end)


def unclear_half(part: str) -> HoursError:
    cause = _("“{part}” does not say whether the morning or the afternoon is meant.", part=part)
    return HoursError(cause, _("Use the 24-hour clock, such as 09:00-17:00, or 22:00-06:00 for a night."))
