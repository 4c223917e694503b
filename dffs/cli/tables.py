"""The commands that turn one file into another without searching: check, generate, export and distances."""

import re
import sys
from datetime import date, datetime
from pathlib import Path
from typing import Annotated

from typer import Option

from dffs import api
from dffs.advice import marks
from dffs.cli import options
from dffs.cli.inputs import load_plant, load_problem, tell, tell_findings
from dffs.cli.searching import check_out
from dffs.faults import Fault, InputError
from dffs.files.atomic import write_atomically
from dffs.files.distance_export import distances_csv
from dffs.files.generating import generate_orders
from dffs.files.orders.schema import MAX_ORDERS
from dffs.files.results import read_result
from dffs.files.writing import orders_csv, orders_workbook
from dffs.i18n import _
from dffs.roads import road_notices, roads_of


def check(
    orders: options.OrdersArgument,
    *,
    plant: options.PlantOption = None,
    stock: options.StockOptions,
    reading: options.ReadingOptions,
) -> None:
    """Print the orders as understood, as clean UTF-8 CSV. Notices go to standard error."""
    problem = load_problem(orders, plant, reading, stock)
    tell_findings(problem)
    sys.stdout.buffer.write(orders_csv(problem.orders, state_system=bool(reading.coordinates)).encode())


def generate(
    orders: Annotated[int, Option(min=1, max=MAX_ORDERS, help="How many orders to make up.")],
    out: Annotated[Path, Option(help="The file to write: .csv or .xlsx.")],
    plant: options.PlantOption = None,
    seed: options.SeedOption = 1,
) -> None:
    """Make up an illustrative order book by the paper's recipe."""
    book = generate_orders(load_plant(plant), orders, seed)
    check_out(out, plant)
    write_atomically(
        out, orders_workbook(book) if out.suffix.lower() == ".xlsx" else orders_csv(book).encode("utf-8-sig")
    )
    print(_("Saved to {file}.", file=out))


def export(
    result: options.ResultArgument,
    out: Annotated[Path, Option(help="A workbook (.xlsx) or a self-contained report (.html).")],
    plan: Annotated[
        int | None, Option(help="Which plan, from 1 for the cheapest.", show_default="recommended, or else balanced")
    ] = None,
    day: Annotated[str | None, Option(help="Only this day: a date like 2027-01-11, today, or a number from 1.")] = None,
    factory: Annotated[str | None, Option(help="Only this factory, by id or name.")] = None,
    truck: Annotated[int | None, Option(help="Only this truck, by the number on its sheet.")] = None,
) -> None:
    """Write one plan's papers for the floor and the drivers."""
    saved = read_result(result)
    number = marks(saved).suggested if plan is None else plan
    api.export(saved, number, out, day=None if day is None else _day(day), factory=factory, truck=truck)
    print(_("Plan {number} of {count} is saved to {file}.", number=number, count=len(saved.plans), file=out))


def _day(text: str) -> date | int:
    if text.casefold() in ("today", "今天"):
        return date.today()
    if re.fullmatch("[0-9]{1,4}", text):
        return int(text)
    try:
        return datetime.strptime(re.sub("[/.年月]", "-", text.removesuffix("日")), "%Y-%m-%d").date()
    except ValueError:
        remedy = _("Give a date like 2027-01-11, today, or the day’s number, from 1.")
        raise InputError([Fault(_("There is no day {day}.", day=text), remedy)]) from None


def distances(
    orders: options.OrdersArgument,
    *,
    out: Annotated[Path, Option(help="The CSV file to write: from, to, km and, where they are known, hours.")],
    plant: options.PlantOption = None,
    reading: options.ReadingOptions,
) -> None:
    """Write the distances table that a solve would use."""
    problem = load_problem(orders, plant, reading, options.StockOptions())
    check_out(out, orders, plant)
    roads_of(problem).measure()
    table = distances_csv(problem)
    tell(*road_notices(problem), *table.notices)
    write_atomically(out, table.value)
    print(_("Saved to {file}.", file=out))
