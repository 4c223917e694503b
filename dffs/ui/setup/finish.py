"""From a set-up's answers to the company's saved plant."""

from dataclasses import replace

from msgspec import structs

from dffs.files import starting
from dffs.files.parse.text import as_text
from dffs.files.reading import check_plant
from dffs.files.table.records import Table
from dffs.i18n import _
from dffs.model import Plant
from dffs.ui import state
from dffs.ui.inputs import intake
from dffs.ui.inputs.book import Book
from dffs.ui.inputs.grid import Grid
from dffs.ui.inputs.workshop import Workshop, replace_plant
from dffs.ui.setup import steps, tables
from dffs.ui.setup.progress import forget, progress


def finish(book: Book) -> None:
    """Save the plant and read the orders with it, or raise InputError with what is wrong with the answers."""
    new_products = steps.products_grid(book).edited
    plant = _new_plant(new_products) if progress().anew else _with_products(state.plant(), new_products)
    replace_plant(plant, keep=True)
    intake.adopt(book)
    forget()


def _new_plant(new_products: Table) -> Plant:
    now = progress()
    factories = tables.joined(tables.factories_table(now.factories), steps.limits_grid().edited)
    products, routings = tables.split(new_products, [as_text(row.cells["factory"]) for row in factories.records])
    settings = structs.replace(
        starting.SETTINGS, plan_start=now.plan_start, currency=now.currency.strip(), late_cost_per_h=now.late_cost_per_h
    )
    return check_plant(_titled([factories, products, routings, steps.trucks_grid().edited]), settings).value


def _with_products(plant: Plant, new_products: Table) -> Plant:
    found = {name: grid.edited for name, grid in Workshop(plant).grids.items()}
    for more in tables.split(new_products, list(plant.factory)):
        found[more.schema.name] = tables.appended(found[more.schema.name], more)
    return check_plant(_titled(list(found.values())), plant.settings).value


def _titled(found: list[Table]) -> dict[str, Table]:
    return {table.schema.name: replace(Grid(table).table, sheet=_(table.schema.label)) for table in found}
