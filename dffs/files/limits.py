"""Upper limits on the numbers in a stored result.

A result file may have been edited by hand, so it is held to the same limits as the tables that dffs reads. Otherwise
one huge number could overflow, or make opening the file take hours. The number of orders is not limited: a program may
build a larger order book than the readers accept, and the file's size bounds that work.
"""

from collections.abc import Iterable
from typing import Any

from msgspec import Struct

from dffs.files.plant.tables import PLANT_TABLES
from dffs.files.table.cell_reader import LARGEST, LARGEST_COUNT
from dffs.model import CostedPlan, Origin, Plan, Problem, Search
from dffs.model.splitting import MAX_LOADS

LARGEST_FIGURE = LARGEST**4
"""The limit on figures that are computed from the inputs, such as a plan's cost. Its square still fits a float."""


def check_inputs(problem: Problem, plan: Plan) -> None:
    """Raise ValueError if a number in a problem could overflow, or its orders would split into too many truckloads."""
    _check_numbers(problem, LARGEST)
    plant = problem.plant
    for table in PLANT_TABLES.values():
        for name, limit in table.limits.items():
            for value in (getattr(record, name) for record in getattr(plant, table.field)):
                _check(name, max(value, default=0) if isinstance(value, tuple) else value, limit)
    loads = 0.0
    for order in problem.orders:
        for line in order.lines:
            _check("quantity", line.quantity, LARGEST_COUNT)
        weight_kg, volume_m3 = plant.bulk((line.product, line.quantity) for line in order.lines)
        loads += min(max(weight_kg / kind.payload_kg, volume_m3 / kind.volume_m3) for kind in plant.truck_types)
    _check("truckloads", loads / plant.settings.fill_limit, max(MAX_LOADS, len(plan.trucks)))


def check_origin(origin: Origin) -> None:
    """Raise ValueError if a number in a re-plan's origin could overflow."""
    _check_numbers(origin, LARGEST)


def check_figures(plans: Iterable[CostedPlan], search: Search) -> None:
    """Raise ValueError if a computed figure is too large to display, as happens after dividing by a tiny input."""
    _check_numbers(
        (search.seconds, search.history, search.evaluations, search.evaluation_limit), LARGEST_FIGURE, "search"
    )
    for plan in plans:
        for name in "cost", "co2_kg", "load_std", "loads", "excesses", "last_arrival_h":
            _check_numbers(getattr(plan, name), LARGEST_FIGURE, name)
        _check("arrival_h", max((trip.end_h for trip in plan.trips), default=0.0), LARGEST_FIGURE)


def _check_numbers(value: Any, limit: float, name: str = "") -> None:
    """Check every number inside nested records, tuples and dictionaries. `name` is the field to blame."""
    if isinstance(value, int | float):
        _check(name, value, limit)
    elif isinstance(value, Struct):
        for field in value.__struct_fields__:
            _check_numbers(getattr(value, field), limit, field)
    elif isinstance(value, tuple | dict):
        for item in value.values() if isinstance(value, dict) else value:
            _check_numbers(item, limit, name)


def _check(name: str, value: float, limit: float) -> None:
    """Raise ValueError if a value is beyond a limit in either direction, or is NaN."""
    if not abs(value) <= limit:
        raise ValueError(f"{name} of {value:.10g} passes the limit of {limit:g}")
