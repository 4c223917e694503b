"""The grammar of times, on the spellings in tests/data/times.txt and on seeded variations of them."""

import random
from datetime import datetime, timedelta
from pathlib import Path

import pytest

from dffs.files.formats.source import Choices
from dffs.files.orders.schema import ORDERS
from dffs.files.parse.numbers import with_unit
from dffs.files.parse.text import DASHES
from dffs.files.parse.time_words import VOCABULARY, tokenise
from dffs.files.table.cell_reader import CellReader
from dffs.files.table.moments import MomentColumn, as_date
from dffs.files.table.records import Record, Table
from dffs.files.table.report import Report
from dffs.model.hours import DAYS, weekly_spans

START = datetime(2027, 1, 11, 6)
FIELDS = {"hours": "receiving_hours", "minutes": "unload_minutes", "due": "due_h", "earliest": "earliest_h"}
CHANGING = {
    "hours": ["except Tuesday", "周四休息", "夏季", "in summer", "隔周", "not", "需预约", "last", "以外", "1月", "UTC"],
    "minutes": ["per case", "/箱", "每托", "以上", "at least", "x2", "or more", "多", "not", "加班", "each way"],
    "due": [
        "after",
        "以后",
        "前后",
        "not",
        "except",
        "发货",
        "week of",
        "农历",
        "前一天",
        "or later",
        "next day",
        "次日",
    ],
}
"""Words that change the meaning of any cell of a kind, whether they stand before it or after it."""


def spellings(path=Path(__file__).parents[2] / "data" / "times.txt"):
    kind = ""
    for line in path.read_text(encoding="utf-8").splitlines():
        if line.startswith("["):
            kind = line.strip("[]")
        elif line and not line.startswith("#"):
            meaning, _, forms = line.partition(" = ")
            yield from ((kind, typed, meaning) for typed in forms.split(" | "))


def reading(kind, typed):
    """Return what a cell is read as, in the form of times.txt, and its faults."""
    field, report = FIELDS[kind], Report()
    record = Record(2, {field: typed})
    reader = CellReader(Table(ORDERS, {field: field}, [record], titles=(field,)), Choices(), report)
    if kind == "hours":
        meaning = reader.weekly_hours(record, field, START, strict=True)
    else:
        figures = (
            [reader.number(record, field)] if kind == "minutes" else MomentColumn(reader, field, START).read(record)
        )
        meaning = " ".join(f"{figure:.12g}" for figure in reversed(figures) if figure is not None) or "none"
    assert all(fault.cause and fault.remedy for fault in report.faults)
    return "refused" if report.faults else meaning, report.faults


@pytest.mark.parametrize("kind", CHANGING)
def test_times_as_planners_type_them(kind):
    meant = {typed: meaning for other, typed, meaning in spellings() if other == kind}
    assert len(meant) > 50 and {typed: reading(kind, typed)[0] for typed in meant} == meant


@pytest.mark.parametrize(
    ("kind", "typed", "word"),
    [("hours", "8-17 需预约", "需预约"), ("minutes", "30 min maybe", "maybe"), ("due", "1月15日左右", "左右")],
)
def test_a_refusal_names_the_word(kind, typed, word):
    (fault,) = reading(kind, typed)[1]
    assert f"“{word}”" in fault.cause


def test_a_cell_with_a_word_that_changes_it_is_never_read_as_before():
    draw = random.Random(0)
    for kind, typed, meaning in spellings():
        for word in draw.sample(CHANGING[kind], 3) if meaning != "refused" else ():
            is_closed_already = word in ("except Tuesday", "周四休息") and meaning[:2] in DAYS
            changed = draw.choice([f"{word} {typed}", f"{typed} {word}"])
            assert is_closed_already or reading(kind, changed)[0] != meaning, changed


def test_an_unknown_word_anywhere_is_refused():
    draw = random.Random(1)
    for kind, typed, _meaning in spellings():
        at = draw.randint(0, len(typed))
        changed = f"{typed[:at]} {draw.choice(['perhaps', '或许'])} {typed[at:]}"
        assert reading(kind, changed)[0] == "refused", changed


def test_what_dffs_writes_reads_back_the_same():
    draw = random.Random(2)
    for _trial in range(300):
        hour = timedelta(minutes=draw.choice([draw.randrange(10**6), 1440 * draw.randrange(400) - 360])) / timedelta(
            hours=1
        )
        for kind in "due", "earliest":
            assert reading(kind, as_date(hour, START, is_end=kind == "due"))[0] == f"{hour:.12g}"
        minutes = round(draw.uniform(0, 300), draw.choice([0, 1, 2, 6]))
        assert reading("minutes", with_unit(minutes, "min"))[0] == f"{minutes:.12g}"
        rules = [
            f"{DAYS[day]} {draw.randrange(24):02}:{draw.choice(['00', '30'])}-{draw.randrange(24):02}:15"
            for day in draw.sample(range(7), draw.randint(1, 4))
        ]
        written = reading("hours", " / ".join(rules).lower().replace("-", " to "))[0]
        assert reading("hours", "; ".join(rules))[0] in ("; ".join(rules), written)
        if written != "refused":
            assert reading("hours", written)[0] == written and weekly_spans(written) == weekly_spans("; ".join(rules))


def test_any_words_give_a_reading_or_a_fault():
    draw = random.Random(3)
    words = [text.split()[0].replace("_", " ") for entries in VOCABULARY.values() for text in entries.values()]
    figures = [
        "0",
        "8",
        "15",
        "24",
        "1.5",
        "2027",
        "8:30",
        "99:99",
        "十点",
        "1月15日",
        "2027-01-15",
        "8-17",
        "-",
        "9" * 400,
    ]
    for _trial in range(1000):
        text = draw.choice(["", " "]).join(
            draw.choice(draw.choice([words, figures])) for _ in range(draw.randint(1, 5))
        )
        assert tokenise(text) and all(reading(kind, text)[0] or text in DASHES for kind in CHANGING), text
