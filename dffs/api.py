"""The public functions that join several packages. They import exports and bounds on first use, as both are slow."""

import math
import warnings
from datetime import date
from os import PathLike
from pathlib import Path

from msgspec.structs import replace

from dffs.faults import Fault, InputError, InputNotice
from dffs.files.atomic import write_atomically
from dffs.files.reading import Choices, Reading, read_orders, read_plant, read_stock
from dffs.i18n import _
from dffs.model import Result
from dffs.model.bound import BOUND_TIME_LIMIT_S, Bound
from dffs.paths import SAMPLE_PLANT
from dffs.roads import MeasuredProblem, road_notices
from dffs.search import StopRule, core_count


def read_problem(
    orders: str | PathLike[str],
    plant: str | PathLike[str] | None = None,
    *,
    stock: str | PathLike[str] | None = None,
    coordinates: str | None = None,
    plant_coordinates: str | None = None,
    swapped: bool | None = None,
) -> MeasuredProblem:
    """Read an order book and a plant from files.

    Whatever had to be interpreted, and any doubtful road distance, is reported as an `InputNotice` warning.

    Args:
        orders: A CSV file or a workbook, with a row for each order line.
        plant: A folder of CSV files or a workbook, with the plant's tables. None takes the illustrative sample plant.
        stock: An ERP's stock report, or a table of factory, product and quantity, which replaces the plant's stock.
            The plant's warehouses table says which factory each of a report's warehouses belongs to.
        coordinates: The coordinate system of the orders, "gcj02" or "bd09", if it is not WGS 84.
        plant_coordinates: The same for the plant.
        swapped: Whether the orders' latitudes and longitudes have changed places. It is needed only when they look as
            if they had.

    Returns:
        The problem, ready for `solve`.

    Raises:
        InputError: A file cannot be used. The error lists every fault found in it.
    """
    tables = (
        read_plant(SAMPLE_PLANT) if plant is None else read_plant(Path(plant), Choices(coordinates=plant_coordinates))
    )
    if stock is not None:
        count = read_stock(Path(stock), tables.value)
        tables = Reading(replace(tables.value, stock=count.value), tables.notices + count.notices)
    book = read_orders(Path(orders), tables.value, Choices(coordinates=coordinates, swapped=swapped))
    problem = MeasuredProblem(book.value, tables.value)
    for notice in (*tables.notices, *book.notices, *road_notices(problem)):
        warnings.warn(str(notice), InputNotice, stacklevel=2)
    return problem


def export(
    result: Result,
    plan_number: int,
    path: str | PathLike[str],
    *,
    day: date | int | None = None,
    factory: str | None = None,
    truck: int | None = None,
) -> None:
    """Write one plan as a workbook or as a self-contained HTML report.

    Any of `day`, `factory` and `truck` narrows a workbook to those work lists and truck sheets, and leaves out what
    was done before a re-plan.

    Args:
        result: The result that holds the plan.
        plan_number: Which of `result.plans` to write, counted from 1.
        path: The file to write or replace. Its ending, .xlsx or .html, chooses the format.
        day: A date, or the number of one of the plan's days, from 1.
        factory: A factory's id or name.
        truck: A truck's number as the pages and the sheets show it.

    Raises:
        InputError: The path has another ending, the result has no such plan, factory or truck, nothing is left to
            print, or a part of a report is asked for.
        OSError: The file cannot be written.
    """
    from dffs.exports import plan_report, plan_workbook  # Plotly and Folium are slow to import.

    path = Path(path)
    if path.suffix.lower() == ".xlsx":
        write_atomically(path, plan_workbook(result, plan_number, day=day, factory=factory, truck=truck))
    elif path.suffix.lower() in (".html", ".htm"):
        if (day, factory, truck) != (None, None, None):
            cause = _("A report always holds the whole plan.")
            raise InputError([Fault(cause, _("For one day, factory or truck, end the name in .xlsx."), str(path))])
        write_atomically(path, plan_report(result, plan_number).encode())
    else:
        cause = _("A plan cannot be written as this kind of file.")
        raise InputError([Fault(cause, _("End its name in .xlsx or .html."), str(path))])


def bound(
    result: Result,
    *,
    time_limit_s: float = BOUND_TIME_LIMIT_S,
    threads: int | None = None,
    stop: StopRule | None = None,
) -> tuple[Bound, ...]:
    """Prove how far a result can be from the best possible plans, by lower bounds on weighted sums of cost and CO2.

    The bounds hold however early the time limit or `stop` comes; they are then only weaker. A re-plan's bounds cover
    the plans that keep what it had to keep.

    Args:
        result: The result whose problem is bounded, and whose plans are compared with the bounds.
        time_limit_s: The most seconds to spend on all the bounds together.
        threads: How many threads to use. None uses every core.
        stop: An object whose `is_set()` ends the work early, such as a `threading.Event`.

    Returns:
        Seven bounds, with weights that run from cost alone to CO2 alone.

    Raises:
        InputError: The time limit or the number of threads is not above zero.
    """
    from dffs.bounds import bound_front

    faults = [
        Fault(_("{name} cannot be {value}.", name=name, value=value), _("Give a number above zero."))
        for name, value in ((_("The time limit"), time_limit_s), (_("Threads"), threads))
        if value is not None and not 0 < value < math.inf
    ]
    if faults:
        raise InputError(faults)
    return bound_front(result, time_limit_s, threads or core_count(), stop)
