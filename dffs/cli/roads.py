"""`dffs distances`, and the progress of measuring roads in any command."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

from rich.console import Console
from rich.progress import Progress
from typer import Option

from dffs.cli import options
from dffs.cli.inputs import load_problem, pairs, tell
from dffs.cli.searching import check_out
from dffs.files.atomic import write_atomically
from dffs.files.distance_export import distances_csv
from dffs.files.reading import Choices
from dffs.i18n import _
from dffs.roads import reporting_progress, road_notices, roads_of


def distances(
    orders: options.OrdersArgument,
    out: Annotated[Path, Option(help="The CSV file to write: from, to, km and, where they are known, hours.")],
    plant: options.PlantOption = None,
    sheet: options.SheetOption = None,
    column: options.ColumnsOption = None,
    day_first: options.DayFirstOption = None,
    encoding: options.EncodingOption = None,
    decimal: options.DecimalOption = None,
    coordinates: options.CoordinatesOption = None,
    plant_coordinates: options.PlantCoordinatesOption = None,
    swapped: options.SwappedOption = None,
) -> None:
    """Write the distances table that a solve would use."""
    choices = Choices(pairs("--column", column), day_first, sheet, encoding, decimal, coordinates, swapped)
    problem = load_problem(orders, plant, choices, plant_coordinates)
    check_out(out, orders)
    roads_of(problem).measure()
    table = distances_csv(problem)
    tell(*road_notices(problem), *table.notices)
    write_atomically(out, table.value)
    print(_("Saved to {file}.", file=out))


@contextmanager
def watched_measuring() -> Iterator[None]:
    """Show a bar whenever a table of legs is being measured."""
    bar = Progress(console=Console(stderr=True), refresh_per_second=4)
    task = bar.add_task("", total=1)

    def show(done: float) -> None:
        bar.update(task, completed=done, description=_("Measuring the roads…"))
        if done < 1:
            bar.start()
        elif bar.live.is_started:
            bar.stop()

    try:
        with reporting_progress(show):
            yield
    finally:
        if bar.live.is_started:
            bar.stop()
