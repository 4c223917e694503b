"""From weekly hours as planners type them to the clean notation, such as `Mo-Fr 08:30-12:00,14:00-17:30`."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import combinations, groupby

from dffs.files.parse.weekwords import DAY_MINUTES, NOON, HoursError, Span, Word, unclear_half, words
from dffs.i18n import _
from dffs.model.hours import DAYS

ALWAYS = "00:00-24:00"
LONGEST = 500
EVERY_DAY = frozenset(range(7))
MOST_DAYS_OFF = 3
"""Beside hours that name no days, a longer list of closed days has probably swallowed the open ones."""

_DAY = "(?:{})".format("|".join(DAYS))
_RULE = r"(?:{days}(?:,{days})* )?{span}(?:,{span})*".format(
    days=f"{_DAY}(?:-{_DAY})?", span=r"(?:[01]\d|2[0-3]):\d\d-\d\d:\d\d"
)
_CLEAN = re.compile(f"{_RULE}(?:; ?{_RULE})*", re.ASCII)
_PHRASE = re.compile(
    r"(?P<closed>[ec]d(,?d)*|d(,?d)*c(?!d(,?d)*;*$))|(?P<pause>[ecl]s|s[cl](?![sd]))|(?P<days>d(,?d)*)|(?P<span>s)"
    r"|(?P<stray>[ecl])"
)


@dataclass
class _Rule:
    days: frozenset[int] = frozenset()
    spans: list[Span] = field(default_factory=list)


@lru_cache(maxsize=4096)
def clean_hours(text: str) -> str:
    """Return weekly hours in the clean notation, or raise HoursError. Hours that are clean come back as they are."""
    if len(text) > LONGEST:
        raise HoursError(_("This is too long for weekly hours."))
    is_clean = _CLEAN.fullmatch(text)
    rules = [rule for part in (text.split(";") if is_clean else [text]) for rule in _rules(list(words(part)))]
    _refuse_exceptions(rules)
    week = [_merged(span for rule in rules if day in rule.days for span in rule.spans) for day in range(7)]
    if not any(week):
        raise HoursError(_("These hours are never open."), _("Give the open hours, or leave the cell empty."))
    return text if is_clean else _written(week)


def _rules(sentence: list[Word]) -> list[_Rule]:
    """Pair days with the spans after them, or before them if a span comes first. Then take out what is closed."""
    phrases = [
        (str(found.lastgroup), sentence[found.start() : found.end()])
        for found in _PHRASE.finditer("".join(word.kind for word in sentence))
    ]
    shape = "".join(kind[0] for kind, _said in phrases if kind != "stray")
    if not shape and phrases:
        return []
    if "s" not in shape:
        raise HoursError(_("These hours give no time of day."), _("Add the times, such as 08:00-17:00, or 24h."))
    is_paired = re.fullmatch("c*((dc*s+[cp]*)+|(s+p*d[cp]*)+|s+[cp]*)", shape)
    if not is_paired or any(kind == "stray" for kind, _said in phrases):
        raise HoursError(_("It is unclear which days go with which times."))
    leader, previous = shape.lstrip("c")[0], ""
    rules: list[_Rule] = []
    closed: frozenset[int] = frozenset()
    for kind, said in phrases:
        days = frozenset(day for word in said for day in word.days)
        if kind == "closed":
            closed |= days
            continue
        if kind[0] == leader and previous != kind:
            rules.append(_Rule())
        if kind == "days":
            rules[-1].days = days
        elif kind == "span":
            _add_span(rules[-1], said[0])
        else:
            _pause(rules, next(word.span for word in said if word.kind == "s"))
        previous = kind
    if "d" not in shape and MOST_DAYS_OFF < len(closed) < len(DAYS):
        raise HoursError(_("It is unclear which days go with which times."))
    return [_Rule((rule.days or EVERY_DAY) - closed, rule.spans) for rule in rules]


def _add_span(rule: _Rule, word: Word) -> None:
    """In "8-12, 2-5" the second span is hardly at night."""
    if word.doubt and rule.spans and word.span[0] < rule.spans[-1][0] < NOON:
        raise unclear_half(word.doubt)
    rule.spans.append(word.span)


def _pause(rules: list[_Rule], pause: Span) -> None:
    """Take a pause out of the rules before it. It may fall after midnight, in a night shift."""
    for rule in rules:
        for start, end in (pause, (pause[0] + DAY_MINUTES, pause[1] + DAY_MINUTES)):
            parts = (part for a, b in rule.spans for part in ((a, min(b, start)), (max(a, end), b)))
            rule.spans = [(a, b) for a, b in parts if a < b]


def _refuse_exceptions(rules: list[_Rule]) -> None:
    """Rules add up, so the second of "Mo-Sa 8-18; Sa 8-12" would change nothing, though it was meant to."""
    for pair in combinations(rules, 2):
        few, many = sorted(pair, key=lambda rule: len(rule.days))
        spans = _merged(many.spans)
        if few.days and few.days < many.days and _merged(few.spans) != spans == _merged(spans + few.spans):
            cause = _("These hours name a day twice, once with shorter hours.")
            raise HoursError(cause, _("Name each day once, as in “Mo-Fr 08:00-18:00; Sa 08:00-12:00”."))


def _merged(spans: Iterable[Span]) -> list[Span]:
    """Join spans that meet, as long as the notation can write them: up to a day's length."""
    merged: list[Span] = []
    for start, end in sorted(spans):
        if merged and start <= merged[-1][1] and end - merged[-1][0] <= DAY_MINUTES:
            merged[-1] = merged[-1][0], max(merged[-1][1], end)
        else:
            merged.append((start, end))
    return merged


def _written(week: list[list[Span]]) -> str:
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
    return "; ".join(text if len(days) == 7 else f"{','.join(_runs(days))} {text}" for text, days in days_of.items())


def _runs(days: list[int]) -> Iterator[str]:
    for _offset, run in groupby(enumerate(days), key=lambda pair: pair[1] - pair[0]):
        first, *others = (DAYS[day] for _place, day in run)
        yield f"{first}-{others[-1]}" if others else first
