"""Parsing weekly opening hours, typed in English or Chinese, into the clean notation that the model reads.

`clean_hours` turns `周一至周五 8:30~12:00 14:00~17:30` into `Mo-Fr 08:30-12:00,14:00-17:30` in three steps:

- `_tokens` splits the text into days, time spans and keywords such as "closed" and "except".
- `_rules` pairs days with spans, and removes closed days and lunch breaks.
- `_notation` writes the resulting week, with days that have equal hours grouped together.

A text that could mean two things, such as `9-5`, is refused with an `HoursError`.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import combinations, groupby
from typing import NamedTuple

from dffs.files.parse.text import normalise
from dffs.i18n import _
from dffs.model.hours import DAYS

DAY_MINUTES = 1440
NOON = 720

Span = tuple[int, int]
"""A start and an end in minutes from midnight. The end is later, so it passes `DAY_MINUTES` in an overnight span."""


class HoursError(ValueError):
    """Weekly hours that cannot be used. `cause` and `remedy` are translated sentences."""

    def __init__(self, cause: str, remedy: str = "") -> None:
        super().__init__(cause)
        self.cause, self.remedy = cause, remedy or _("Write them like “Mo-Fr 08:30-12:00,14:00-17:30; Sa 08:30-12:00”.")


class _Token(NamedTuple):
    """One element of a text of weekly hours.

    `kind` is one character, so that a sequence of tokens can be matched by a regular expression. It is d for days, s
    for a span, c for "closed", e for "except", l for "lunch", or a comma or a semicolon.
    """

    kind: str
    days: frozenset[int] = frozenset()
    span: Span = (0, 0)
    ambiguous_text: str = ""
    """The span as it was typed, if it could equally mean 12 hours later. Otherwise it is empty."""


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
_ALL_DAY = (
    r"24\s*[/x×*]\s*7|7\s*[x×*]\s*24(?:\s*(?:小时|h(?![a-z])))?|24\s*(?:小时|h(?:ou)?rs?|h(?![a-z\d]))|all day|always"
    r"|any ?time|a?round the clock|全天候?|全日|不限(?:时间)?|随时"
)
_KEYWORDS = {
    "c": r"closed|close|off|never|休息|休|关闭|关门|停工|停产|停机|放假|不(?:收货|发货|上班|营业|开放|生产|收)|除外",
    "e": r"except(?:ing)?|excluding|excl\.?|but not|not|除了?|不含",
    "l": r"lunch(?: ?break)?|break|(?:中午|午间)休息|午休(?:时间)?|午餐",
    ",": r"[,、/&+]|and|和|及|与",
    ";": r"[;|()\[\]【】\n]",
    "": r"[:.]|open|from|on|only|hours|for|[白早中晚夜]班|[一二两三]班[倒制]|[以之]?外|可|均|仅限?"
    r"|(?:收货|发货|工作|营业|上班|开放)(?:时间)?",
}
"""The pattern of each kind of keyword. Those of the empty kind are filler words, which are skipped."""


ALWAYS = "00:00-24:00"
MAX_LENGTH = 500
EVERY_DAY = frozenset(range(7))
MOST_DAYS_OFF = 3
"""The most closed days beside hours that name no open days. A longer list has probably been misread."""

_CLEAN_DAY = "(?:{})".format("|".join(DAYS))
_CLEAN_RULE = r"(?:{days}(?:,{days})* )?{span}(?:,{span})*".format(
    days=f"{_CLEAN_DAY}(?:-{_CLEAN_DAY})?", span=r"(?:[01]\d|2[0-3]):\d\d-\d\d:\d\d"
)
_CLEAN = re.compile(f"{_CLEAN_RULE}(?:; ?{_CLEAN_RULE})*", re.ASCII)
"""Hours that are already in the clean notation."""
_PHRASE = re.compile(
    r"(?P<closed>[ec]d(,?d)*|d(,?d)*c(?!d(,?d)*;*$))|(?P<pause>[ecl]s|s[cl](?![sd]))|(?P<days>d(,?d)*)|(?P<span>s)"
    r"|(?P<stray>[ecl])"
)
"""Groups a sequence of token kinds into closed days, a pause, open days, a span, or a stray keyword."""


@dataclass
class _Rule:
    """Some weekdays, counted from 0 for Monday, and the spans in which they are open."""

    days: frozenset[int] = frozenset()
    spans: list[Span] = field(default_factory=list)


@lru_cache(maxsize=4096)
def clean_hours(text: str) -> str:
    """Return weekly hours in the clean notation, or raise HoursError. A text that is already clean is unchanged."""
    if len(text) > MAX_LENGTH:
        raise HoursError(_("This is too long for weekly hours."))
    is_clean = _CLEAN.fullmatch(text)
    rules = [rule for part in (text.split(";") if is_clean else [text]) for rule in _rules(list(_tokens(part)))]
    _reject_ineffective_rules(rules)
    week = [_merged(span for rule in rules if day in rule.days for span in rule.spans) for day in range(7)]
    if not any(week):
        raise HoursError(_("These hours are never open."), _("Give the open hours, or leave the cell empty."))
    return text if is_clean else _notation(week)


def _rules(tokens: list[_Token]) -> list[_Rule]:
    """Pair each list of days with the spans after it, or with those before it if the text begins with a span.

    Closed days and pauses are then removed. Spans that have no days apply to every day.
    """
    phrases = [
        (str(found.lastgroup), tokens[found.start() : found.end()])
        for found in _PHRASE.finditer("".join(token.kind for token in tokens))
    ]
    shape = "".join(kind[0] for kind, _phrase in phrases if kind != "stray")
    if not shape and phrases:
        return []
    if "s" not in shape:
        raise HoursError(_("These hours give no time of day."), _("Add the times, such as 08:00-17:00, or 24h."))
    is_paired = re.fullmatch("c*((dc*s+[cp]*)+|(s+p*d[cp]*)+|s+[cp]*)", shape)
    if not is_paired or any(kind == "stray" for kind, _phrase in phrases):
        raise HoursError(_("It is unclear which days go with which times."))
    leader, previous = shape.lstrip("c")[0], ""
    rules: list[_Rule] = []
    closed: frozenset[int] = frozenset()
    for kind, phrase in phrases:
        days = frozenset(day for token in phrase for day in token.days)
        if kind == "closed":
            closed |= days
            continue
        if kind[0] == leader and previous != kind:
            rules.append(_Rule())
        if kind == "days":
            rules[-1].days = days
        elif kind == "span":
            _add_span(rules[-1], phrase[0])
        else:
            _remove_pause(rules, next(token.span for token in phrase if token.kind == "s"))
        previous = kind
    if "d" not in shape and MOST_DAYS_OFF < len(closed) < len(DAYS):
        raise HoursError(_("It is unclear which days go with which times."))
    return [_Rule((rule.days or EVERY_DAY) - closed, rule.spans) for rule in rules]


def _add_span(rule: _Rule, token: _Token) -> None:
    """Add a span to a rule. In "8-12, 2-5" the second span is unlikely to be at night, so it is refused."""
    if token.ambiguous_text and rule.spans and token.span[0] < rule.spans[-1][0] < NOON:
        raise _morning_or_afternoon_error(token.ambiguous_text)
    rule.spans.append(token.span)


def _remove_pause(rules: list[_Rule], pause: Span) -> None:
    """Cut a pause out of the rules that precede it. In a night shift, it may fall after midnight."""
    for rule in rules:
        for start, end in (pause, (pause[0] + DAY_MINUTES, pause[1] + DAY_MINUTES)):
            parts = (part for a, b in rule.spans for part in ((a, min(b, start)), (max(a, end), b)))
            rule.spans = [(a, b) for a, b in parts if a < b]


def _reject_ineffective_rules(rules: list[_Rule]) -> None:
    """Refuse a text such as "Mo-Sa 8-18; Sa 8-12".

    Rules add up, so the second rule would have no effect, although the writer meant it as an exception.
    """
    for pair in combinations(rules, 2):
        few, many = sorted(pair, key=lambda rule: len(rule.days))
        spans = _merged(many.spans)
        if few.days and few.days < many.days and _merged(few.spans) != spans == _merged(spans + few.spans):
            cause = _("These hours name a day twice, once with shorter hours.")
            raise HoursError(cause, _("Name each day once, as in “Mo-Fr 08:00-18:00; Sa 08:00-12:00”."))


def _merged(spans: Iterable[Span]) -> list[Span]:
    """Join spans that touch or overlap, up to a length of one day, which is the most that the notation can write."""
    merged: list[Span] = []
    for start, end in sorted(spans):
        if merged and start <= merged[-1][1] and end - merged[-1][0] <= DAY_MINUTES:
            merged[-1] = merged[-1][0], max(merged[-1][1], end)
        else:
            merged.append((start, end))
    return merged


def _notation(week: list[list[Span]]) -> str:
    """Write the spans of each weekday in the clean notation."""

    def clock(minutes: int) -> str:
        return f"{minutes // 60:02}:{minutes % 60:02}"

    times: list[list[str]] = [[] for _day in week]
    for day, spans in enumerate(week):
        for start, end in spans:
            ending = (end - 1) % DAY_MINUTES + 1
            times[(day + start // DAY_MINUTES) % 7].append(f"{clock(start % DAY_MINUTES)}-{clock(ending)}")
    days_of = defaultdict(list)
    for day, texts in enumerate(times):
        if texts:
            days_of[",".join(sorted(texts))].append(day)
    return "; ".join(
        text if len(days) == 7 else f"{','.join(_day_ranges(days))} {text}" for text, days in days_of.items()
    )


def _day_ranges(days: list[int]) -> Iterator[str]:
    """Yield consecutive weekdays as ranges, such as "Mo-Fr"."""
    for _offset, run in groupby(enumerate(days), key=lambda pair: pair[1] - pair[0]):
        first, *others = (DAYS[day] for _index, day in run)
        yield f"{first}-{others[-1]}" if others else first


def _tokens(text: str) -> Iterator[_Token]:
    """Yield the tokens of a text, or raise HoursError at the first part that is not recognised."""
    rest = _normalised(text)
    while rest := rest.lstrip(" \t\r"):
        if found := re.match(rf"({_DAY})\s*({_ANY_CLOCK}){_TO}({_DAY})\s*({_ANY_CLOCK})(?![\d:-])", rest):
            yield from _multi_day_span(*found.groups())
            rest = rest[found.end() :]
            continue
        token, length = _first_token(rest)
        rest = rest[length:]
        if token.kind:
            yield token


def _multi_day_span(first_day: str, opening: str, last_day: str, closing: str) -> Iterator[_Token]:
    """Yield a day and a span for each day of an unbroken period, such as "Mon 6:00 - Sat 6:00"."""
    week = 7 * DAY_MINUTES
    start = _weekday(first_day) * DAY_MINUTES + _clock(opening).minutes
    end = start + ((_weekday(last_day) * DAY_MINUTES + _clock(closing).minutes - start) % week or week)
    for midnight in range(start - start % DAY_MINUTES, end, DAY_MINUTES):
        yield _Token("d", frozenset([midnight // DAY_MINUTES % 7]))
        yield _Token("s", span=(max(start - midnight, 0), min(end - midnight, DAY_MINUTES)))


def _weekday(name: str) -> int:
    return DAYS.index(name[:2].title())


def _normalised(text: str) -> str:
    """Return a text with digits for Chinese numerals, English names for days, and a hyphen for Chinese range marks."""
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
    def english(character: str) -> str:
        return f" {DAYS[int(_NUMERALS.get(character) or (character if character.isdecimal() else 7)) - 1].lower()} "

    return "".join(
        character if character == "-" else english(character)
        for character in re.findall("[-一二三四五六日天1-7]", days[0])
    )


def _first_token(text: str) -> tuple[_Token, int]:
    """Return the token that a text begins with and its length in characters, or raise HoursError."""

    def whole(pattern: str) -> re.Match[str] | None:
        return re.match(f"(?:{pattern})(?:(?<![a-z])|(?![a-z]))", text)

    if found := whole(rf"({_ANY_CLOCK})(?:{_TO}|(?=晚))({_ANY_CLOCK})"):
        is_ambiguous = not any(_clock(end).is_definite for end in found.groups())
        return _Token("s", span=_span(found[1], found[2]), ambiguous_text=found[0].strip() * is_ambiguous), found.end()
    if found := whole(_ALL_DAY):
        return _Token("s", span=(0, DAY_MINUTES)), found.end()
    if found := whole(rf"(?:before|until|by)\s*({_ANY_CLOCK})|({_ANY_CLOCK})[以之]?前"):
        return _Token("s", span=_span("00:00", found[1] or found[2])), found.end()
    if found := whole(rf"after\s*({_ANY_CLOCK})|({_ANY_CLOCK})[以之]?后"):
        return _Token("s", span=_span(found[1] or found[2], "24:00")), found.end()
    for pattern, days in _NAMED_DAYS.items():
        if found := whole(pattern):
            return _Token("d", frozenset(days)), found.end()
    if found := whole(rf"({_DAY})(?:{_TO}({_DAY}))?"):
        first, last = _weekday(found[1]), _weekday(found[2] or found[1])
        return _Token("d", frozenset((first + n) % 7 for n in range((last - first) % 7 + 1))), found.end()
    for kind, pattern in _KEYWORDS.items():
        if found := whole(pattern):
            return _Token(kind), found.end()
    raise HoursError(_("These hours are unclear at “{part}”.", part=re.split("[ ,;()\n]", text)[0][:20]))


class _Clock(NamedTuple):
    """A time of day, in minutes from midnight.

    `half` is the word that tells morning from afternoon, such as "p" or 下午, if there is one. A time that is not
    definite, such as a bare 5, could also mean 12 hours later.
    """

    minutes: int
    half: str
    is_definite: bool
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
    is_definite = bool(half) or found["hour"].startswith("0") or hour > 12
    return _Clock(60 * hour + minute, half, is_definite, bool(found["next_day"]))


def _span(opening: str, closing: str) -> Span:
    """Return the span between two times. A "pm" or 下午 at one end applies to the other too, as in "1-5pm"."""
    opens, closes = _clock(opening), _clock(closing)

    def length(start: int, end: int) -> int:
        return (end - start) % DAY_MINUTES or DAY_MINUTES

    start, end = opens.minutes, closes.minutes
    if closes.next_day:
        if end > start:
            raise HoursError(_("“{part}” is longer than a day.", part=f"{opening}-{closing}"))
    elif opens.half and not closes.half and 60 <= end < NOON + 60:
        end = min(end, end + NOON, key=lambda moment: length(start, moment))
    elif closes.half in ("a", "p") and not opens.is_definite:
        start = min(start, (start + NOON) % DAY_MINUTES, key=lambda moment: length(moment, end))
    elif not closes.is_definite and end <= start < min(end + NOON, NOON + 60):
        raise _morning_or_afternoon_error(f"{opening.strip()}-{closing.strip()}")
    return start, start + length(start, end)


def _morning_or_afternoon_error(part: str) -> HoursError:
    cause = _("“{part}” does not say whether the morning or the afternoon is meant.", part=part)
    return HoursError(cause, _("Use the 24-hour clock, such as 09:00-17:00, or 22:00-06:00 for a night."))
