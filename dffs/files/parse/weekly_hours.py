"""Parsing weekly opening hours, typed in English or Chinese, into the clean notation that the model reads.

`parse_hours` turns `周一至周五 8:30~12:00 14:00~17:30` into `Mo-Fr 08:30-12:00,14:00-17:30` in three steps:

- `_elements` joins the tokens of `time_words` into days, time spans and keywords such as "closed" and "except".
- `_rules` pairs days with spans, and removes closed days and lunch breaks.
- `_notation` writes the resulting week, with days that have equal hours grouped together.

The clean notation is a list of rules such as `Sa 08:00-12:00`, joined by semicolons, whose hours add up.
A text that could mean two things, such as `9-5`, is refused with a `TimeError`.
"""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import combinations, groupby, pairwise, permutations
from typing import NamedTuple

from dffs.files.parse import clocks
from dffs.files.parse.clocks import AND_NEXT_DAY, CLOCK, DAY, HOUR, NOON, Clock, parse_clock, which_half
from dffs.files.parse.time_words import MAX_LENGTH, Kind, Phrase, TimeError, Token, Words, as_typed, tokenise, unclear
from dffs.i18n import N_, _
from dffs.model.hours import DAYS

Span = tuple[int, int]
"""A start and an end in minutes from midnight. The end is later, so it passes `DAY` in an overnight span."""

ALWAYS = "00:00-24:00"
EVERY_DAY = frozenset(range(7))
HOLIDAY = 7
"""Stands for the holidays in a set of weekdays."""
MOST_DAYS_OFF = 3
"""The most closed days beside hours that name no open days. A longer list has probably been misread."""
LUNCHTIME = (10 * HOUR, 15 * HOUR)

LAST_MINUTE = N_("An end such as 23:59 was read as the full hour, so that no minute is lost.")
ON_HOLIDAYS = N_("Weekly hours are closed on the dates in the plant's holidays table, and on no other holiday.")
ADDED_UP = N_("A day that is named twice is open at both its times.")
MAY_BE_EXCEPTION = N_("A day has hours of its own that overlap the week's. It is open at both, as the rules add up.")

_CLEAN_DAY = "(?:{})".format("|".join(DAYS))
_CLEAN_RULE = r"(?:{days}(?:,{days})* )?{span}(?:,{span})*".format(
    days=f"{_CLEAN_DAY}(?:-{_CLEAN_DAY})?", span=r"(?:[01]\d|2[0-3]):\d\d-(?:(?:[01]\d|2[0-3]):\d\d|24:00)"
)
_CLEAN = re.compile(f"{_CLEAN_RULE}(?:; ?{_CLEAN_RULE})*", re.ASCII)
"""Hours that are already in the clean notation."""

_OPENS, _CLOSES = f"(?P<opens>{CLOCK}) (?P<unit>UNIT)?", f"(?P<closes>{CLOCK} {AND_NEXT_DAY}?) (?P<last_unit>UNIT)?"
_SPANS = (
    f"FROM? {_OPENS} AFTER? (TO+ | (?= PART_OF_DAY)) {_CLOSES} (BEFORE (?! {CLOCK}))?",
    f"BETWEEN {_OPENS} (AND | TO) {_CLOSES}",
)
_DAY_LIST = "((WEEKDAY DOT? (TO WEEKDAY DOT?)? | DAYS | HOLIDAYS) (COMMA | AND | SLASH)?)+"
_ALL_DAY = re.compile(r"24(?:[/x×*]([567])(?:[/x×*]365)?)?|([567])[/x×*]24")
_KEYWORDS = {
    "c": "CLOSED",
    "e": "EXCEPT",
    ",": "COMMA | AND | OR | SLASH",
    ";": "SEMICOLON | BRACKET",
    "": "FILLER | WORKING | DELIVERY | DISPATCH | COLON | DOT",
}
"""The tokens that are an element by themselves, by its kind. Those of the empty kind say nothing about the hours."""
_PHRASE = re.compile(
    r"(?P<closed>[ec]d(,?d)*|d(,?d)*c(?!d(,?d)*;*$))|(?P<pause>[ecl]s|s[cl](?![sd]))|(?P<days>d(,?d)*)|(?P<span>s)"
    r"|(?P<stray>[ecl])"
)
"""Groups a sequence of elements' kinds into closed days, a pause, open days, a span, or a stray keyword."""


class WeeklyHours(NamedTuple):
    """Hours in the clean notation, with an untranslated sentence for each convention by which they were read."""

    notation: str
    notes: tuple[str, ...] = ()


class _Element(NamedTuple):
    """One element of a text of weekly hours.

    `kind` is one character, so that a sequence of elements can be matched by a regular expression. It is d for days, s
    for a span, c for "closed", e for "except", l for a break, or a comma or a semicolon. Two kinds hold for the whole
    text: o for so many days off a week, and a for days that are open as usual.
    """

    kind: str
    words: tuple[Token, ...] = ()
    days: frozenset[int] = frozenset()
    ends: tuple[Clock, ...] = ()


@dataclass
class _Rule:
    """Some weekdays, counted from 0 for Monday, and the spans in which they are open."""

    days: frozenset[int] = frozenset()
    spans: list[Span] = field(default_factory=list)


def clean_hours(text: str) -> str:
    """Return weekly hours in the clean notation, or raise TimeError."""
    return parse_hours(text).notation


@lru_cache(maxsize=4096)
def parse_hours(text: str) -> WeeklyHours:
    """Return the hours that a text means, or raise TimeError. A text that is already clean is unchanged."""
    if len(text) > MAX_LENGTH:
        raise TimeError(_("This is too long for weekly hours."))
    is_clean = bool(_CLEAN.fullmatch(text))
    rules = _clean_rules(text) if is_clean else _rules(text)
    notes = [ON_HOLIDAYS] * any(token.kind is Kind.HOLIDAYS for token in tokenise(text))
    notes += _overlaps_of_clean(rules) if is_clean else [ADDED_UP] * _apply_exceptions(rules)
    notes += [LAST_MINUTE] * _round_up_last_minutes(rules)
    if not any(rule.days and rule.spans for rule in rules):
        raise TimeError(_("These hours are never open."), _("Give the open hours, or leave the cell empty."))
    return WeeklyHours(text if is_clean and LAST_MINUTE not in notes else _notation(rules), tuple(notes))


def all_of(notations: Iterable[str]) -> str:
    """Return the hours in which any of several clean notations is open."""
    rules = [rule for notation in notations for rule in _clean_rules(notation)]
    _round_up_last_minutes(rules)
    return _notation(rules)


def looks_like_hours(text: str) -> bool:
    """Tell whether a text has a span of clock times and no date, even if it cannot be read as weekly hours."""
    words = Words(tokenise(text))
    return bool(words.take(f"(?= .* TIME) (?! .* (DATE | MONTH | MONTH_NAME | NUMBER SLASH)) .*? {CLOCK} TO {CLOCK}"))


def _clean_rules(notation: str) -> list[_Rule]:
    """Return the rules of the clean notation, in which one without days is for every day wherever it stands."""
    rules = []
    for days, _space, times in (part.strip().rpartition(" ") for part in notation.split(";")):
        rules += [_Rule(_days(tokenise(days)) or EVERY_DAY, rule.spans) for rule in _rules(times, may_overlap=True)]
    return rules


def _elements(words: Words) -> Iterator[_Element]:
    """Yield the elements of a text, or raise TimeError at the first word that is no part of one."""
    is_excepting = is_late_shift = False
    last_span = None
    while words:
        if found := words.take(f"FROM? (?P<a>WEEKDAY) DOT? {_OPENS} TO (?P<b>WEEKDAY) DOT? {_CLOSES} (?! TO)"):
            yield from _unbroken_period(found)
        elif span := _take_span(words):
            if is_late_shift and not any(end.is_definite for end in span.ends):
                raise which_half(as_typed(span.words))
            is_late_shift, last_span = False, span
            yield from (_Element("d", days=span.days), span) if span.days else [span]
        elif found := words.take(f"INCLUDING DOT? {_DAY_LIST} | {_DAY_LIST} AS_USUAL"):
            yield _Element("a", found["all"], _days(found["all"]))
        elif found := words.take("FROM? WEEKDAY DOT? TO+ WEEKDAY | WEEKDAY | DAYS | HOLIDAYS"):
            yield _Element("d", found["all"], _days(found["all"]))
        elif found := words.take("DAYS_OFF"):
            yield from (_Element("o", found["all"], _days(found["all"])), _Element(";"))
        elif found := words.take("BREAK"):
            yield _Element("l", found["all"])
        elif found := words.take("OUTSIDE"):  # It closes the phrase that 除 opened, or else means "except" itself.
            yield _Element(";" if is_excepting else "c", found["all"])
            is_excepting = False
        elif found := words.take("SHIFT (?! CLOSED) (?= .* TO) | (?<! WEEKDAY | DAYS | FILLER) SHIFT (?! CLOSED)"):
            is_late_shift = bool(found["all"][0].value)
        elif found := words.take("NONSTOP"):
            if not any(token.kind in clocks.FIGURES for token in words.tokens):
                yield _all_day(found["all"])
        elif found := words.take("(?<! NUMBER) UNIT"):
            if found["all"][0].text != "hours":
                raise unclear(found["all"])
        else:
            kind, found = next(((k, f) for k, pattern in _KEYWORDS.items() if (f := words.take(pattern))), ("", None))
            if not found:
                raise words.unclear()
            is_excepting |= kind == "e"
            yield from [_Element(kind, found["all"])] if kind else []
    if is_late_shift and last_span and not any(end.is_definite for end in last_span.ends):
        raise which_half(as_typed(last_span.words))


def _take_span(words: Words) -> _Element | None:
    """Take a span: between two times, before or after one, or all day. "24/5" comes with its days."""
    if found := next(filter(None, map(words.take, _SPANS)), None):
        return _Element("s", found["all"], ends=_ends(found))
    if found := words.take("ALL_DAY"):
        if found["all"][0].value:
            raise unclear(found["all"])
        return _all_day(found["all"])
    if found := words.take(
        f"(?P<bound>BEFORE | AFTER | FROM | TO) (?P<clock>{CLOCK}) (BEFORE (?! {CLOCK}))?"
    ) or words.take(f"(?P<clock>{CLOCK}) (?P<bound>BEFORE | AFTER)"):
        (bound,), clock = found["bound"], parse_clock(found["clock"])
        if bound.kind is Kind.TO and not bound.value:
            raise unclear(found["all"])
        if not clock.is_definite and clock.minutes < 8 * HOUR:
            raise which_half(as_typed(found["all"]))
        is_start = bound.kind in (Kind.AFTER, Kind.FROM)
        return _Element("s", found["all"], ends=(clock, Clock("", DAY)) if is_start else (Clock("", 0), clock))
    if found := words.take("(?P<figures>NUMBER ((SLASH | TIMES) NUMBER)+) (?P<unit>UNIT)?") or words.take(
        "(?P<figures>NUMBER) (?P<unit>UNIT)"
    ):
        figures = "".join(f"{token.value:g}" if token.kind is Kind.NUMBER else token.text for token in found["figures"])
        unit_h = found["unit"][0].value / 3600 if found["unit"] else 1
        if (figures, unit_h) == ("7", 24):
            return _Element("", found["all"], EVERY_DAY)
        if unit_h != 1 or not (week := _ALL_DAY.fullmatch(figures)):
            raise unclear(found["all"])
        return _all_day(found["all"])._replace(days=frozenset(range(int(week[1] or week[2] or 7) % 7)))
    return None


def _all_day(words: tuple[Token, ...]) -> _Element:
    return _Element("s", words, ends=(Clock("", 0), Clock("", DAY)))


def _ends(phrase: Phrase) -> tuple[Clock, Clock]:
    """Return the two times of a span. The only unit that may follow one is the h of "8h" or "0800 hrs"."""
    if units := [unit for unit in phrase["unit"] + phrase["last_unit"] if not unit.text.startswith("h")]:
        raise unclear(units)
    opens, closes = parse_clock(phrase["opens"]), parse_clock(phrase["closes"], clocks.LATEST_END)
    if opens.minutes % 1 or 0 < closes.minutes % 1 < 0.98:  # Seconds cannot be kept, but those of 23:59:59 need not.
        raise unclear(phrase["all"])
    return opens, closes._replace(minutes=math.ceil(closes.minutes))


def _days(tokens: Sequence[Token]) -> frozenset[int]:
    """Return the days of some weekdays, ranges of weekdays, and words such as "weekends"."""
    days: set[int] = set()
    previous, is_range = 0, False
    for token in tokens:
        days.update([HOLIDAY] if token.kind is Kind.HOLIDAYS else token.values)
        if token.kind is Kind.WEEKDAY:
            first = previous if is_range else int(token.value)
            days.update((first + n) % 7 for n in range((int(token.value) - first) % 7 + 1))
            previous, is_range = int(token.value), False
        is_range |= token.kind is Kind.TO
    return frozenset(days)


def _unbroken_period(phrase: Phrase) -> Iterator[_Element]:
    """Yield a day and a span for each day of a period such as "Mon 6:00 - Sat 6:00"."""
    week, (opens, closes) = 7 * DAY, _ends(phrase)
    start = int(phrase["a"][0].value * DAY + opens.minutes)
    end = start + int((phrase["b"][0].value * DAY + closes.minutes - start) % week or week)
    for midnight in range(start - start % DAY, end, DAY):
        yield _Element("d", days=frozenset([midnight // DAY % 7]))
        yield _Element("s", ends=(Clock("", max(start - midnight, 0)), Clock("", min(end - midnight, DAY))))


def _rules(text: str, *, may_overlap: bool = False) -> list[_Rule]:
    """Pair each list of days with the spans after it, or with those before it if the text begins with a span.

    Closed days and pauses are then removed. Spans that have no days apply to every day.
    """
    words = Words(tokenise(text))
    elements = [element for element in _elements(words) if element.kind]
    if {Kind.DELIVERY, Kind.DISPATCH} <= {token.kind for token in words.tokens} and sum(
        e.kind == "s" for e in elements
    ) > 1:
        raise unclear(token for token in words.tokens if token.kind is Kind.DISPATCH)  # The spans are for two things.
    phrases = _phrases([element for element in elements if element.kind not in "oa"])
    may_overlap |= any(token.kind is Kind.SHIFT for token in words.tokens)
    leader, previous = next((kind for kind, _phrase in phrases if kind != "closed"), ""), ""
    rules: list[_Rule] = []
    closed: frozenset[int] = frozenset()
    for kind, run in groupby(phrases, key=lambda phrase: phrase[0]):
        members = [element for _kind, phrase in run for element in phrase]
        days = frozenset(day for element in members for day in element.days)
        if kind == "closed":
            closed |= days
            continue
        if kind == leader and previous != kind:
            rules.append(_Rule())
        if kind == "days":
            rules[-1].days = _open_days([element for element in members if element.days])
        elif kind == "span":
            rules[-1].spans += _spans(members, may_overlap=may_overlap)
        else:
            for pause in (element for element in members if element.kind == "s"):
                _remove_pause(rules, pause, is_lunch=any(e.kind == "l" and e.words[0].value for e in members))
        previous = kind
    closed -= {HOLIDAY}
    if not any(rule.days for rule in rules) and MOST_DAYS_OFF < len(closed) < len(DAYS):
        raise _which_days()
    for rule in rules:
        if rule.days == {HOLIDAY}:
            remedy = _("In the holidays table, works_as gives a holiday the hours of a weekday.")
            raise TimeError(_("Holidays cannot have hours of their own."), remedy)
        rule.days = (rule.days or EVERY_DAY) - closed - {HOLIDAY}
    if any(rule.days for rule in rules) and not all(rule.days for rule in rules):
        raise _which_days()
    for element in elements:
        _apply_remark(rules, element, closed)
    return rules


def _phrases(elements: list[_Element]) -> list[tuple[str, list[_Element]]]:
    """Group elements by `_PHRASE`, or raise TimeError unless every span and every pause has its days beyond doubt."""
    kinds = "".join(element.kind for element in elements)
    phrases = [(str(found.lastgroup), elements[slice(*found.span())]) for found in _PHRASE.finditer(kinds)]
    shape = "".join(kind[0] for kind, _phrase in phrases if kind != "stray")
    if not shape and phrases:
        return []
    if "s" not in shape:
        raise TimeError(_("These hours give no time of day."), _("Add the times, such as 08:00-17:00, or 24h."))
    is_paired = re.fullmatch("c*((dc*s+[cp]*)+|(s+p*d[cp]*)+|s+[cp]*)", shape)
    has_pause_on_a_day = shape.lstrip("c")[0] == "s" and re.search("ds[cl]|[ec]sd|[,;]d[ecl]s", kinds)
    if not is_paired or has_pause_on_a_day or any(kind == "stray" for kind, _phrase in phrases):
        raise _which_days()
    return phrases


def _open_days(elements: list[_Element]) -> frozenset[int]:
    """Return the days of a list. "Daily" adds nothing to other days, and a day within a range is unclear."""
    named = [element for element in elements if element.days != EVERY_DAY] or elements
    for element in named:
        if any(element.days < other.days for other in named):
            raise unclear(element.words)
    return frozenset(day for element in named for day in element.days)


def _which_days() -> TimeError:
    return TimeError(_("It is unclear which days go with which times."))


def _span(opens: Clock, closes: Clock) -> Span:
    start, end = clocks.span_between(opens, closes)
    return int(start), int(end)


def _spans(elements: list[_Element], *, may_overlap: bool) -> list[Span]:
    """Return the spans of one rule. One inside another is refused: it is a slip, or a break without a name."""
    spans = [_span(*element.ends) for element in elements]
    if len(spans) == 2 and all(sum(not end.text for end in element.ends) == 1 for element in elements):
        (midnight, before), (after, _end) = sorted(spans)
        if midnight == 0 < after < before:  # "After 8, before 17" is one span.
            return [(after, before)]
    for n, (element, (start, end)) in enumerate(zip(elements, spans, strict=True)):
        is_bare = not any(clock.is_definite for clock in element.ends)
        follows_morning = is_bare and n and start < spans[n - 1][0] < NOON  # As in "8-12, 2-5".
        is_settled = any(b % DAY == start or (a < end + NOON and start + NOON < b) for a, b in spans)
        if follows_morning or (clocks.may_be_afternoon(*element.ends) and not is_settled):
            raise which_half(as_typed(element.words))
    for element, (start, end) in zip(elements, spans, strict=True):
        if not may_overlap and any(a <= start and end <= b and b - a > end - start for a, b in spans):
            cause = _("“{part}” lies within another span of the same day.", part=as_typed(element.words))
            raise TimeError(
                cause, _("Give only the open spans, on the 24-hour clock, such as 08:00-12:00,13:00-17:00.")
            )
    return spans


def _remove_pause(rules: list[_Rule], pause: _Element, *, is_lunch: bool) -> None:
    """Cut a pause out of the rules that precede it. Its bare times are in the half of the day that those are open."""

    def within_hours(start: int, end: int) -> bool:
        days = ((min(rule.spans)[0], max(b for _a, b in rule.spans)) for rule in rules if rule.spans)
        return any(start + night < b and a < end + night for a, b in days for night in (0, DAY))

    opens, closes = pause.ends
    if not closes.is_definite and (closes.minutes - opens.minutes) % DAY > NOON:
        closes = closes._replace(minutes=closes.minutes + NOON, is_definite=True)
    start, end = _span(opens, closes)
    is_bare = not any(clock.is_definite for clock in pause.ends) and start < NOON
    readings = [span for span in [(start, end), *[(start + NOON, end + NOON)] * is_bare] if within_hours(*span)]
    if len(readings) > 1 and (is_lunch or start >= clocks.EARLIEST_USUAL_START):
        readings = [span for span in readings if LUNCHTIME[0] <= span[0] < LUNCHTIME[1]] or readings[:1]
    if len(readings) > 1:
        raise which_half(as_typed(pause.words))
    if not readings and (within_hours(start - 1, end + 1) or (is_lunch and LUNCHTIME[0] <= start < LUNCHTIME[1])):
        return  # It only repeats when the hours are closed.
    if not readings:
        raise TimeError(_("The break “{part}” lies outside the open hours.", part=as_typed(pause.words)))
    for rule in rules:
        for start, end in (readings[0], (readings[0][0] + DAY, readings[0][1] + DAY)):
            parts = (part for a, b in rule.spans for part in ((a, min(b, start)), (max(a, end), b)))
            rule.spans = [(a, b) for a, b in parts if a < b]


def _apply_remark(rules: list[_Rule], remark: _Element, closed: frozenset[int]) -> None:
    """Apply a remark on the whole week. 单休 closes Sunday, unless the text itself says which day is off."""
    open_days = frozenset(day for rule in rules for day in rule.days)
    if remark.kind == "a" and (added := remark.days - open_days - {HOLIDAY}):
        if len(rules) != 1 or added & closed:
            raise unclear(remark.words)
        rules[0].days |= added
    elif remark.kind == "o" and len(open_days) + len(remark.days) != len(DAYS):
        if open_days != EVERY_DAY or not all(rule.days - remark.days for rule in rules):
            raise unclear(remark.words)
        for rule in rules:
            rule.days -= remark.days


def _differing_overlaps(rules: list[_Rule]) -> Iterator[tuple[_Rule, _Rule]]:
    """Yield each two rules that give one day different hours that overlap, the rule of fewer days first."""
    for pair in combinations(rules, 2):
        few, many = sorted(pair, key=lambda rule: len(rule.days))
        overlaps = any(a < d and c < b for a, b in few.spans for c, d in many.spans)
        is_shared = few.days & many.days and few.days != many.days
        if overlaps and is_shared and _merged(few.spans) != _merged(few.spans + many.spans):
            yield few, many


def day_named_twice() -> TimeError:
    cause = _("These hours name a day twice, with different hours.")
    return TimeError(cause, _("Name each day once, as in “Mo-Fr 08:00-18:00; Sa 08:00-12:00”."))


def _overlaps_of_clean(rules: list[_Rule]) -> list[str]:
    """Return the notes on a day that two rules of the clean notation name, which defines that they add up.

    A day's own rule that adds nothing to the week's can only be meant as an exception, and is refused.
    """
    overlaps = list(_differing_overlaps(rules))
    exceptions = [(few, many) for few, many in overlaps if few.days < many.days]
    if any(_merged(many.spans) == _merged(few.spans + many.spans) for few, many in exceptions):
        raise day_named_twice()
    return [MAY_BE_EXCEPTION] if exceptions else [ADDED_UP] * (bool(overlaps) or _adds_up(rules))


def _apply_exceptions(rules: list[_Rule]) -> bool:
    """Let a day's own hours replace the week's that they overlap, as in "Mon-Sat 8-18, Sat 8-12".

    Tell whether any day keeps the hours of two rules.
    """
    for few, many in _differing_overlaps(rules):
        if not few.days < many.days:
            raise day_named_twice()
        many.days -= few.days
    return _adds_up(rules)


def _adds_up(rules: list[_Rule]) -> bool:
    return any(
        few.days and few.days < many.days and _merged(few.spans) != _merged(few.spans + many.spans)
        for few, many in permutations(rules, 2)
    )


def _round_up_last_minutes(rules: list[_Rule]) -> bool:
    """Add a minute to an end at :59 if midnight or another span follows it. Tell whether there was one."""
    starts = {0, *(start % DAY for rule in rules for start, _end in rule.spans if start % HOUR == 0)}
    before = [rule.spans for rule in rules]
    for rule in rules:
        rule.spans = [(start, end + ((end + 1) % DAY in starts)) for start, end in rule.spans]
    return before != [rule.spans for rule in rules]


def _merged(spans: Iterable[Span]) -> list[Span]:
    """Join spans that touch or overlap, up to a length of one day, which is the most that the notation can write."""
    merged: list[Span] = []
    for start, end in sorted(spans):
        if merged and start <= merged[-1][1] and end - merged[-1][0] <= DAY:
            merged[-1] = merged[-1][0], max(merged[-1][1], end)
        else:
            merged.append((start, end))
    return merged


def _notation(rules: list[_Rule]) -> str:
    """Write the spans of each weekday in the clean notation."""

    def clock(minutes: int) -> str:
        return f"{minutes // 60:02}:{minutes % 60:02}"

    times: list[list[str]] = [[] for _day in DAYS]
    for day in range(7):
        for start, end in _merged(span for rule in rules if day in rule.days for span in rule.spans):
            opens, closes = start % DAY, (end - 1) % DAY + 1
            is_doubtful = 10 * HOUR <= closes <= opens < NOON + HOUR  # 11:00-10:00 would be refused, as 9-5 is.
            for a, b in pairwise([opens, *[18 * HOUR] * is_doubtful, closes]):
                times[(day + start // DAY) % 7].append(f"{clock(a)}-{clock(b)}")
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
