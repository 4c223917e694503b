"""Messages about a table's columns: questions that the user must answer, and notices of how columns were used."""

import re
from collections.abc import Iterable, Iterator

from dffs.faults import Fault, option_remedy
from dffs.files.formats.source import Question, Sheet
from dffs.files.parse.order_status import is_retired
from dffs.files.parse.text import Cell, name_key
from dffs.files.table.column_resolver import ColumnResolver
from dffs.files.table.headers import Header
from dffs.files.table.marks import leaves_out
from dffs.files.table.records import Table
from dffs.files.table.schema import CHOSEN
from dffs.i18n import _

_STATUS = re.compile("status|state|状态|狀態", re.IGNORECASE)
_MAY_CHANGE_MEANING = re.compile(
    r"base(qty|quantity)|per|priceunit|(batch|lot|pack)size|(units|qty|pcs)per.+|conversion(factor)?|multiplier"
    r"|(cancell?ed|returned|free|bonus)(qty|quantity)|(qty|quantity)(cancell?ed|returned)"
    r"|window(start|end|from|to)|opens|closes|(opening|closing)time"
    r"|基[本准础]数量|批量|换算(率|系数|比例)|箱规|装箱数|(取消|退货|赠品|赠送)数量|(收货|营业|时间窗)(开始|结束)(时间)?"
)
"""Headers of columns that are not read, although they may change what the others mean, such as a pack size."""


def column_notices(table: Table, columns: ColumnResolver, doubts: Iterable[Fault]) -> Iterator[Fault]:
    """Yield notices of the columns that were not used, were overruled by another, or were read together.

    The columns that `doubts` speak of are not listed with the harmless ones.
    """
    titles, doubted = columns.header.titles, {doubt.column for doubt in doubts}
    unused = [title for title in table.unused_columns if title not in doubted]
    if unused:
        yield table.fault(_("These columns were not used: {names}.", names=", ".join(unused)), routine=True)
    for field, ((_first, best), *others) in columns.candidates.items():
        beaten = [titles[n] for n, other in others if CHOSEN < best.rank < 0 <= other.rank]
        if beaten and field not in columns.pools:
            yield table.fault(_("This column counts before “{other}”.", other=beaten[0]), field=field, routine=True)
    for field, column in (columns.times | columns.units).items():
        yield table.fault(
            _("This column was read together with “{other}”.", other=titles[column]), field=field, routine=True
        )
    for title in (title for title in unused if titles.index(title) not in columns.header.meanings):
        texts = table.unused_columns[title]
        if _MAY_CHANGE_MEANING.fullmatch(name_key(title)) and set(texts) - {"0", "1"}:
            cause = _("This column was not used, though it may change what the others mean.")
            yield table.fault(cause, _("If it does, work it into them in the file."), field=title)
        if _STATUS.search(title) and (retired := list(filter(is_retired, texts))):
            yield _read_too(table, retired[0], title)
    for column, meaning in columns.marks.items():  # An answer may be older than some of its column's statuses.
        kept = (text for text in columns.sample(column) if is_retired(text) and not leaves_out(meaning, text))
        yield from (_read_too(table, text, titles[column]) for text in kept)


def _read_too(table: Table, status: str, title: str) -> Fault:
    cause = _("Rows marked “{status}” in “{column}” were read too.", status=status, column=title)
    return table.fault(cause, _("Delete them if they are not part of this plan."))


def column_questions(sheet: Sheet, table: Table, header: Header) -> list[Fault]:
    """Return a question for each required field that has no column, and each that has rival columns.

    Columns are rivals if their contents differ and they match equally well. For a numeric field that was matched by an
    alias, any other match is a rival, because choosing the wrong numbers would go unnoticed.
    """

    def ask(cause: str, remedy: str, field: str) -> Question:
        return Question(cause, remedy, sheet.file, sheet.name, header.row, field, topic="columns")

    def contents(column: int) -> list[list[Cell]]:
        return [row[column : column + 1] for number, row in sheet.rows.items() if number > header.row]

    questions: list[Fault] = []
    for field in header.missing(table.schema):
        cause = _("No column was recognised as “{label}”.", label=table.schema.label_of(field))
        remedy = _("Name the column {field}.", field=field)
        if table.schema.has_column_option:
            remedy = option_remedy(
                _("Name the column {field}, or pick it (--column HEADER={field}).", field=field), page=remedy
            )
        if field in ("latitude", "longitude"):
            remedy += " " + _("A column of towns can replace both coordinates.")
        questions.append(ask(cause, remedy, field))
    for field, ((first, best), *others) in header.candidates.items():
        is_figure = table.schema.column(field).unit is not None and best.rank > 0
        rivals = [n for n, other in others if (is_figure or other.rank == best.rank) and contents(n) != contents(first)]
        if rivals and not table.schema.column(field).pooled:
            names = ", ".join(header.titles[column] for column in (first, *rivals))
            cause = _(
                "More than one column could be “{label}”: {names}.", label=table.schema.label_of(field), names=names
            )
            remedy = option_remedy(
                _("Pick one (--column HEADER={field}), or rename the others.", field=field),
                page=_("Keep one, and rename the others."),
            )
            questions.append(ask(cause, remedy, field))
    return questions
