"""The changeovers table: sequence-dependent setup times between products or families."""

from dataclasses import replace

from dffs.files.plant.definition import PlantTable
from dffs.files.plant.factories import USUAL_CHANGEOVER_MINUTES, check_changeover
from dffs.files.plant.references import FACTORY_COLUMN, STAGE_COLUMN, PartialPlant, names_one
from dffs.files.table.cell_reader import CellReader
from dffs.files.table.rows import Rows, cells_of
from dffs.files.table.schema import Column, Schema
from dffs.i18n import N_, _
from dffs.model import Changeover, Plant

_PRODUCT_OR_FAMILY_HELP = N_("A product's id, or a family.")

CHANGEOVERS = Schema(
    "changeovers",
    N_("Changeovers"),
    aliases="changeover, setups, setup times, changeover times, 换产, 换产时间, 换型, 换型时间, 转产",
    anchors=("from", "to"),
    columns=(
        replace(FACTORY_COLUMN, required=False, help=N_("Empty holds for every factory.")),
        STAGE_COLUMN,
        Column(
            "from",
            N_("From product or family"),
            "from product, from family, before, previous, 换产前, 换产前产品, 前产品, 前一产品, 原产品, 换出, 从",
            help=_PRODUCT_OR_FAMILY_HELP,
        ),
        Column(
            "to",
            N_("To product or family"),
            "to product, to family, after, next, 换产后, 换产后产品, 后产品, 后一产品, 下一产品, 新产品, 换入, 到",
            help=_PRODUCT_OR_FAMILY_HELP,
        ),
        Column(
            "minutes",
            N_("Changeover (min)"),
            "changeover, changeover time, setup time, setup, time, duration, 换产时间, 换产时长, 换型时间, "
            "分钟, 时间, 时长, 用时",
            unit="min",
            usual=USUAL_CHANGEOVER_MINUTES,
            help=N_("How long the machine stands between the two."),
        ),
    ),
)


def _read(reader: CellReader, known: PartialPlant) -> tuple[Changeover, ...]:
    """Return the changeovers. A change may be repeated only with the same minutes."""
    found: dict[tuple[str | None, int, str, str], tuple[float, int]] = {}
    for record in reader.table.records:
        is_local = names_one(reader, record, "factory")
        factory = known.factories.find(reader, record, "factory") if is_local else None
        stage, minutes = known.stage(reader, record), reader.number(record, "minutes")
        before, after = (known.products_or_families.find(reader, record, field) for field in ("from", "to"))
        if not (stage and before and after) or minutes is None or (is_local and not factory):
            continue
        if any(any(other.shifts) for other in known.plant.factories if factory in (None, other.id)):
            check_changeover(reader, record, "minutes", minutes)
        first_minutes, first_row = found.setdefault((factory, stage, before, after), (minutes, record.row))
        if first_minutes != minutes:
            cause = _("Row {row} gives {minutes:,g} minutes for the same change.", row=first_row, minutes=first_minutes)
            reader.fault(record, "minutes", cause, _("Keep one of the two rows."))
        elif before == after and before not in known.families and minutes:
            reader.notice(record, "to", _("A product needs no changeover to itself, so this row is not used."))
    return tuple(Changeover(*change, minutes) for change, (minutes, _row) in found.items())


def _write(plant: Plant) -> Rows:
    return [["factory", "stage", "from", "to", "minutes"], *map(cells_of, plant.changeovers)]


TABLE = PlantTable(
    CHANGEOVERS,
    field="changeovers",
    hint=N_("Minutes from one product or family to another, where they are not the factory's usual ones."),
    read=_read,
    write=_write,
    needs=("factories", "products"),
    references={"product": ("from", "to")},
)
