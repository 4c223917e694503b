"""The changeovers table: sequence-dependent setup times between products or families."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import product

from dffs.files.parse.text import as_text
from dffs.files.plant.definition import PlantTable
from dffs.files.plant.factories import USUAL_CHANGEOVER_MINUTES, check_changeover
from dffs.files.plant.references import FACTORY_COLUMN, STAGE_COLUMN, PartialPlant, names_one, says_all
from dffs.files.table.cell_reader import CellReader
from dffs.files.table.records import Record
from dffs.files.table.rows import Rows, cells_of
from dffs.files.table.schema import Column, Schema
from dffs.i18n import N_, _
from dffs.model import Changeover, Plant

_PRODUCT_OR_FAMILY_HELP = N_("A product's id, or a family.")
ANY = ""
"""Stands for "*" in place of a product, until the rows are spelt out."""
MOST_SPELT_OUT = 200_000

Change = tuple[str | None, int, str, str]
"""A factory or None for all, a stage, and what is made before and after."""

CHANGEOVERS = Schema(
    "changeovers",
    N_("Changeovers"),
    aliases="changeover, setups, setup times, changeover times, 换产, 换产时间, 换型, 换型时间, 转产",
    anchors=("from", "to"),
    square="minutes",
    key=("factory", "stage", "from", "to"),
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
    found: dict[Change, tuple[float, int]] = {}
    for record in reader.table.records:
        is_local = names_one(reader, record, "factory")
        factory = known.factories.find(reader, record, "factory") if is_local else None
        stages, minutes = _stages(reader, known, record), reader.number(record, "minutes")
        before, after = (_side(reader, known, record, field) for field in ("from", "to"))
        if before is None or after is None or minutes is None or (is_local and not factory):
            continue
        if any(any(other.shifts) for other in known.plant.factories if factory in (None, other.id)):
            check_changeover(reader, record, "minutes", minutes)
        for stage in stages:
            first_minutes, row = found.setdefault((factory, stage, before, after), (minutes, record.row))
            if first_minutes != minutes:
                cause = _("Row {row} gives {minutes:,g} minutes for the same change.", row=row, minutes=first_minutes)
                reader.fault(record, "minutes", cause, _("Keep one of the two rows."))
            elif before == after and before not in (ANY, *known.families) and minutes:
                reader.notice(record, "to", _("A product needs no changeover to itself, so this row is not used."))
    changes = _spelt_out(reader, known.plant, {change: minutes for change, (minutes, _row) in found.items()})
    return tuple(Changeover(*change, minutes) for change, minutes in changes.items())


def _stages(reader: CellReader, known: PartialPlant, record: Record) -> list[int]:
    """Return the stage of a row, or all of them, or none after a fault."""
    if not says_all(record, "stage"):
        return list(filter(None, [known.stage(reader, record)]))
    if known.plant.stages > 1:
        reader.notice_once(None, "stage", _("Changeovers that name no stage hold at every stage."), routine=True)
    return list(range(1, known.plant.stages + 1))


def _side(reader: CellReader, known: PartialPlant, record: Record, field: str) -> str | None:
    """Return the product or family on one side of a change, or `ANY`, or None after a fault."""
    names = known.products_or_families
    is_any = says_all(record, field) and not names.knows(as_text(record.cells[field]))
    return ANY if is_any else names.find(reader, record, field)


def _spelt_out(reader: CellReader, plant: Plant, changes: Mapping[Change, float]) -> dict[Change, float]:
    """Replace `ANY` by each family, and each product that has none, since the model knows no such word.

    A row that names both sides counts first, then one that names one. Between two of those, the longer counts.
    """
    named = {change: minutes for change, minutes in changes.items() if ANY not in change[2:]}
    loose = sorted(changes.keys() - named.keys(), key=lambda c: (c[2] == c[3], -changes[c], str(c)))
    everything = list(dict.fromkeys(names[-1] for names in plant.names.values()))
    if sum(len(everything) ** change[2:].count(ANY) for change in loose) > MOST_SPELT_OUT:
        cause = _("The rows with * stand for more than {limit:,} changeovers.", limit=MOST_SPELT_OUT)
        reader.fault(None, "", cause, _("Give the products families, or the factories their usual changeover minutes."))
        return named
    spelt = dict(named)
    for change in loose:
        for old, new in product(*([side] if side else everything for side in change[2:])):
            wider = product(*(plant.names.get(side, (side,)) for side in (old, new)))
            if not (old == new and old in plant.product) and not any((*change[:2], *pair) in named for pair in wider):
                spelt.setdefault((change[0], change[1], old, new), changes[change])
    return spelt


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
