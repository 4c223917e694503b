"""The columns table: what the planner has said about columns of the daily files that dffs does not know."""

from collections.abc import Mapping

from msgspec import structs

from dffs.files.parse.text import fold
from dffs.files.plant.definition import PlantTable
from dffs.files.plant.references import PartialPlant
from dffs.files.table.cell_reader import CellReader
from dffs.files.table.rows import Rows, cells_of
from dffs.files.table.schema import Column, Schema
from dffs.i18n import N_, _
from dffs.model import ColumnAnswer, Plant

FILES = {"orders": "订单", "stock": "库存", "progress": "进度"}
"""The name of each kind of file's schema, with its Chinese."""

COLUMN_ANSWERS = Schema(
    "columns",
    N_("Column meanings"),
    aliases="column meanings, 列的含义, 列对照",
    anchors=("header",),
    columns=(
        Column(
            "file", N_("Kind of file"), "kind of file, 文件类型, 文件", help=N_("One of orders, stock and progress.")
        ),
        Column("header", N_("Column header"), "column header, column, 列标题, 列名", help=N_("As the file writes it.")),
        Column(
            "meaning",
            N_("Meaning"),
            "field, 含义",
            required=False,
            help=N_("A field such as due_h, or leave_out, or leave_out:A|B. Empty means that it changes nothing."),
        ),
    ),
)


def answers_for(plant: Plant, schema: Schema) -> dict[str, str]:
    """Return the meaning of each header that the plant knows for one kind of file."""
    return {answer.header: answer.meaning for answer in plant.column_answers if answer.file == schema.name}


def with_answers(plant: Plant, file: str, meanings: Mapping[str, str]) -> Plant:
    """Return a plant that remembers the meanings of some headers, in place of any that it had for them."""
    headers = set(map(fold, meanings))
    others = (answer for answer in plant.column_answers if answer.file != file or fold(answer.header) not in headers)
    return structs.replace(plant, column_answers=(*others, *(ColumnAnswer(file, *pair) for pair in meanings.items())))


def _read(reader: CellReader, _known: PartialPlant) -> tuple[ColumnAnswer, ...]:
    """Return the answers. A meaning is checked when it is used, by the reader that knows its file's fields."""
    found: dict[tuple[str, str], tuple[ColumnAnswer, int]] = {}
    for record in reader.table.records:
        text, header = reader.text(record, "file"), reader.text(record, "header")
        file = next((name for name, chinese in FILES.items() if fold(text or "") in (name, chinese)), None)
        if text and not file:
            remedy = _("Use one of: {names}.", names=", ".join(FILES))
            reader.fault(record, "file", _("There is no such kind of file."), remedy)
        if file and header:
            answer = ColumnAnswer(file, header, reader.text(record, "meaning", required=False) or "")
            first, row = found.setdefault((file, fold(header)), (answer, record.row))
            if first.meaning != answer.meaning:
                reader.fault(
                    record, "header", _("Row {row} already has this.", row=row), _("Keep one of the two rows.")
                )
    return tuple(answer for answer, _row in found.values())


def _write(plant: Plant) -> Rows:
    return [["file", "header", "meaning"], *map(cells_of, plant.column_answers)]


TABLE = PlantTable(
    COLUMN_ANSWERS,
    field="column_answers",
    hint=N_("Your answers about columns that dffs does not know. Delete a row to be asked again at the next upload."),
    read=_read,
    write=_write,
    affects_plans=False,
)
