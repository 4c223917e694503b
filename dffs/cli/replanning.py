"""`dffs replan`, which plans today's orders starting from a plan of an earlier result."""

from dataclasses import replace
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import Annotated

from typer import Option

from dffs import replanning, search
from dffs.cli import options
from dffs.cli.inputs import load_plant, load_stock, tell
from dffs.cli.searching import check_out, search_and_save
from dffs.faults import Fault, InputError
from dffs.files.progress.table import PROGRESS
from dffs.files.reading import Choices, answered, read_orders, read_progress
from dffs.files.results import read_result
from dffs.i18n import _, sentences
from dffs.i18n.units import listed, moment
from dffs.model import Result
from dffs.model.dates import rebased_h
from dffs.replanning.balance import with_stock
from dffs.replanning.handover import followed_plan


def replan(
    result: options.ResultArgument,
    *,
    plan: Annotated[int, Option(help="The plan to start from, from 1 for the cheapest.")],
    orders: Annotated[Path, Option(help="The whole new order book; with --carry-on, the open orders.")],
    plant: Annotated[
        Path | None, Option(help="Today's plant: a folder of CSV files or one workbook.", show_default="the result's")
    ] = None,
    progress: Annotated[
        Path | None,
        Option(
            help="What really happened: a table of order, product, step and quantity, or the plan's workbook, ticked."
        ),
    ] = None,
    progress_column: Annotated[
        list[str] | None, Option(metavar="HEADER=FIELD", help="What a column of the progress holds.")
    ] = None,
    stock: options.StockOptions,
    now: Annotated[
        str | None,
        Option(
            metavar="WHEN",
            help="Keep all work begun before this: an hour of the result, a time like '2027-01-12 08:00', or 'now'.",
            show_default="0, or the result's own",
        ),
    ] = None,
    lock_trucks: Annotated[
        str,
        Option(metavar="1,4", help="Trucks that keep their type, stops and factories: by position, or by label as T7."),
    ] = "",
    keep_assignments: Annotated[
        bool, Option("--keep-assignments", help="Keep each job's factory, and orders that shared a truck together.")
    ] = False,
    carry_on: Annotated[
        bool, Option("--carry-on", help="Leave delivered orders behind, and count the available hours from --now.")
    ] = False,
    gentle: Annotated[
        bool, Option("--gentle", help="Change as little as possible, and say what a free search would save.")
    ] = False,
    algorithm: Annotated[str, Option(help="Only hybrid can start from a plan.")] = search.DEFAULT_ALGORITHM,
    search_options: options.SearchOptions,
    out: options.ResultOption = Path("replan.json"),
    reading: options.ReadingOptions,
) -> None:
    """Plan today's orders and plant, starting from one of a result's plans."""
    if algorithm != search.DEFAULT_ALGORITHM:
        raise InputError([Fault(_("Only hybrid can start from a plan."), _("Leave out --algorithm."), value=algorithm)])
    keywords = search_options.keywords(algorithm)
    earlier = read_result(result)
    locked = _truck_numbers(
        lock_trucks, earlier.plans[plan - 1].roster.labels if 0 < plan <= len(earlier.plans) else ()
    )
    now_h = None if now is None else _hour(now, earlier)
    choices = reading.order_choices()
    today = None if plant is None else load_plant(plant, reading.plant_choices())
    if today is None:
        _tell_of_own_plant(earlier)
    changes = replanning.Changes((), today, now_h, locked, keep_assignments, carry_on)
    if stock.stock:
        counted = load_stock(today or earlier.problem.plant, stock, reading)  # It also remembers the warehouses.
        changes = replace(changes, plant=counted, stock=counted.stock)
    followed = followed_plan(earlier, plan, changes)
    if progress:
        columns = options.pairs("--progress-column", progress_column)
        file_choices = Choices(columns, encoding=reading.encoding, decimal=reading.decimal)
        file_choices = answered(file_choices, today or earlier.problem.plant, PROGRESS)
        reported = read_progress(progress, earlier, followed.plan, followed.now_h, file_choices)
        tell(*reported.notices)
        changes = replace(changes, progress=reported.value)
    # The book may still list goods that no factory makes, and that have left the stock since the earlier plan.
    known = changes.plant or earlier.problem.plant
    known = with_stock(known, known.on_hand | earlier.problem.plant.on_hand)
    book = read_orders(orders, known, choices, may_be_empty=changes.has_reports)
    tell(*book.notices)
    changes = replace(changes, orders=book.value)
    tell(*replanning.hand_over(earlier, plan, changes).notices)
    check_out(out, orders, result, plant, progress, stock.stock)
    solving = partial(
        replanning.replan,
        earlier,
        plan,
        **vars(changes),
        gentle=gentle,
        parent=result.name,
        **keywords,
    )
    search_and_save(solving, algorithm, out)


def _tell_of_own_plant(earlier: Result) -> None:
    tell(_("No --plant was given, so the result’s own plant is used."))
    if (
        (start := earlier.problem.plant.settings.plan_start)
        and earlier.origin
        and earlier.origin.hours_from_h is not None
    ):
        tell(_("Times given as hours count from its start, {time}.", time=moment(0, start)))


def _hour(text: str, earlier: Result) -> float:
    """Convert the text of --now to hours from the start of the earlier result."""
    try:
        return float(text)
    except ValueError:
        start, cause = earlier.problem.plant.settings.plan_start, _("{option} cannot read this.", option="--now")
    if start is None:
        raise InputError([Fault(cause, _("The plan has no start date, so give a number of hours."), value=text)])
    try:
        time = datetime.now() if text.strip().lower() == "now" else datetime.fromisoformat(text.strip())
    except ValueError:
        remedy = _("Give a number of hours, a time like 2027-01-12 08:00, or “now”.")
        raise InputError([Fault(cause, remedy, value=text)]) from None
    return rebased_h(0.0, time.replace(second=0, microsecond=0), start)


def _truck_numbers(text: str, labels: tuple[int, ...]) -> tuple[int, ...]:
    """Return the positions that --lock-trucks names, and tell the user of those whose trucks have another label."""
    by_label = {f"T{label}": number for number, label in enumerate(labels, start=1)}
    try:
        items = filter(None, map(str.strip, text.upper().replace("，", ",").split(",")))
        numbers = tuple(by_label.get(item) or int(item) for item in items)
    except ValueError:
        cause = _("{option} cannot read this.", option="--lock-trucks")
        remedy = sentences(
            _("Write truck numbers with commas between them, such as 1,4."),
            _("Or give labels: {labels}.", labels=listed(by_label)) if labels else "",
        )
        raise InputError([Fault(cause, remedy, value=text)]) from None
    for number, label in enumerate(labels, start=1):
        if number in numbers and label != number:
            tell(_("Truck {label}, at position {number} in the result, is locked.", label=label, number=number))
    return numbers
