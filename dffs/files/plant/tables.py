"""The list of the plant's tables, and the operations that run over all of them."""

from collections.abc import Mapping

from msgspec import structs

from dffs.files.formats.source import Choices
from dffs.files.plant import (
    changeovers,
    column_answers,
    customers,
    distances,
    downtime,
    factories,
    holidays,
    machines,
    products,
    routings,
    settings,
    stock,
    trucks,
    warehouses,
)
from dffs.files.plant.definition import PlantTable, Use
from dffs.files.plant.references import PartialPlant
from dffs.files.table.cell_reader import CellReader
from dffs.files.table.records import Table
from dffs.files.table.report import Report
from dffs.files.table.rows import Rows
from dffs.i18n import _
from dffs.model import Plant, Settings

MAX_PLANT_ROWS = 1_000_000

PLANT_TABLES: dict[str, PlantTable] = {
    table.name: table
    for table in (
        factories.TABLE,
        products.TABLE,
        routings.TABLE,
        trucks.TABLE,
        settings.TABLE,
        distances.TABLE,
        machines.TABLE,
        downtime.TABLE,
        changeovers.TABLE,
        customers.TABLE,
        holidays.TABLE,
        stock.TABLE,
        warehouses.TABLE,
        column_answers.TABLE,
    )
}
"""Every table by its name, in the order of a workbook's sheets.

Apart from those that are `read_first`, they are also read in this order, so a table may refer to those above it.
"""
REQUIRED_TABLES = tuple(name for name, table in PLANT_TABLES.items() if table.use is Use.REQUIRED)


def display_order() -> list[PlantTable]:
    """Return the tables as the Plant page and the template list them: the required, the common, then the rare.

    The settings come last among the common tables.
    """
    return sorted(PLANT_TABLES.values(), key=lambda table: (table.use, table is settings.TABLE))


def build_plant(found: Mapping[str, Table], form_settings: Settings, choices: Choices, report: Report) -> Plant:
    """Read the tables that were `found`, by name, into a plant, or raise InputError with every fault.

    `form_settings` apply if there is no settings table. While the tables are read, a bad cell stands in as 0 or 1, so
    that the remaining cells can still be checked. No such plant is ever returned.
    """
    readers = {name: CellReader(table, choices, report) for name, table in found.items()}
    for name in REQUIRED_TABLES:
        if name in found and not found[name].records and not found[name].faults:
            readers[name].fault(None, "", _("This table has no rows."), _("Fill it in."))
    if settings.TABLE.name not in found:
        form_settings = settings.check_settings(form_settings, report)
    known = PartialPlant(form_settings)
    present = [table for table in PLANT_TABLES.values() if table.name in found]
    for table in sorted(present, key=lambda table: not table.read_first):
        if all(getattr(known.plant, field) for field in table.needs):
            known.plant = structs.replace(known.plant, **{table.field: table.read(readers[table.name], known)})
    report.check()
    for table in present:
        if table.review and getattr(known.plant, table.field):
            table.review(readers[table.name], known.plant)
    return known.plant


def plant_tables(plant: Plant) -> dict[str, Rows]:
    """Return every table of a plant by its name, without the rarely used columns that it leaves blank."""
    return {name: table.rows(plant) for name, table in PLANT_TABLES.items()}
