"""`dffs study`, which runs each algorithm on each order book with several seeds and compares the results."""

from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from rich.cells import cell_len
from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeRemainingColumn
from typer import Argument, Option

from dffs.cli.inputs import load_orders, load_plant, tell
from dffs.cli.options import PlantOption
from dffs.faults import Fault, InputError
from dffs.i18n import _
from dffs.model import Problem
from dffs.roads import MeasuredProblem
from dffs.search import core_count
from dffs.search.paper import METHODS

if TYPE_CHECKING:
    from dffs.study.folder import Study

LOGGED_STEPS = 20


def study(
    orders: Annotated[list[Path], Argument(metavar="ORDERS...", help="The cases: one order book a file.")],
    out: Annotated[Path, Option("--out", help="The folder for runs, tables and plots. Give it again to resume.")],
    plant: PlantOption = None,
    algorithms: Annotated[
        list[str] | None,
        Option(
            "--algorithm",
            metavar="NAME[:PARAMETER=VALUE,...]",
            help="Repeat it for each one to compare. Beside the paper's algorithms, hybrid gets equal time.",
            show_default="cmopso, cmopso-tg, cmopso-ig and nmpso",
        ),
    ] = None,
    runs: Annotated[int, Option("--runs", help="Runs of each algorithm on each case.")] = 20,
    evaluations: Annotated[int | None, Option("--evaluations", help="Plans a run tries.", show_default="60000")] = None,
    time_limit_s: Annotated[float | None, Option("--time-limit", help="Seconds a run, in place of that.")] = None,
    seed: Annotated[int, Option("--seed", help="The first run's seed. The others count on from it.")] = 1,
    workers: Annotated[
        int | None, Option("--workers", "--threads", min=1, help="Runs at a time.", show_default="all cores")
    ] = None,
    scheduler: Annotated[
        str | None, Option("--scheduler", metavar="ADDRESS", help="A Dask scheduler to send the runs to.")
    ] = None,
) -> None:
    """Compare algorithms over many runs, as the paper does."""
    from dffs.study.cluster import cluster
    from dffs.study.design import design_study
    from dffs.study.runner import run_study
    from dffs.study.workers import processes

    design = design_study(
        _load_cases(orders, plant),
        algorithms or METHODS,
        runs=runs,
        first_seed=seed,
        evaluations=evaluations,
        time_limit_s=time_limit_s,
    )
    pool = processes(min(workers or core_count(), design.size)) if scheduler is None else cluster(scheduler)
    try:
        with pool as started, _progress(design.size) as advance:
            finished = run_study(design, out, started, advance)
    except KeyboardInterrupt:
        tell(_("The finished runs are saved. Run the same command to go on."))
        raise
    _conclude(finished)
    tell(_("The tables and plots.html are in {folder}.", folder=out))


def _conclude(finished: "Study") -> None:
    """Save a finished study's tables and plots, and print its summary."""
    from dffs.charts.study import study_files
    from dffs.study import report
    from dffs.study.statistics import tabulate

    design, tables = finished.design, tabulate(finished)
    finished.save(study_files(design, tables))
    print(report.describe(design), "", *_aligned(report.overview(design, tables)), "", sep="\n")
    print(report.overview_key(design), report.verdict(design, tables), sep="\n")


def _load_cases(paths: list[Path], plant_path: Path | None) -> dict[str, Problem]:
    """Read the order books by case name, and report the faults of all files together.

    A case is named after its file, or after its whole path if two files have the same name.
    """

    plant, stems = load_plant(plant_path), Counter(path.stem for path in paths)
    cases: dict[str, Problem] = {}
    faults = []
    for path in paths:
        name = path.stem if stems[path.stem] == 1 else path.as_posix()
        if name in cases:
            faults.append(Fault(_("{name} is listed twice.", name=name), _("List it once.")))
        try:
            cases[name] = MeasuredProblem(load_orders(path, plant), plant)
        except InputError as error:
            faults += error.faults
    if faults:
        raise InputError(faults)
    return cases


@contextmanager
def _progress(total: int) -> Iterator[Callable[[int], None]]:
    """Yield a callback for the count of finished runs. It draws a bar in a terminal, and prints lines into a log."""

    console, begun = Console(stderr=True), False
    columns = BarColumn(), MofNCompleteColumn(), TimeRemainingColumn()
    with Progress(*columns, console=console, disable=not console.is_terminal, speed_estimate_period=300) as bar:
        task = bar.add_task("", total=total)

        def advance(done: int) -> None:
            nonlocal begun
            if begun:
                bar.update(task, completed=done)
            else:
                bar.reset(task, completed=done)  # Runs from before must not count towards the speed.
            milestone = done % max(total // LOGGED_STEPS, 1) == 0 or done == total
            if not begun or (milestone and not console.is_terminal):
                tell(_("{done:,} of {total:,} runs are finished.", done=done, total=total))
            begun = True

        yield advance


def _aligned(columns: dict[str, list[str]]) -> list[str]:
    """Return a table's lines, padded into columns. Rich's tables would truncate the figures in a narrow terminal."""

    rows = [list(columns), *zip(*columns.values(), strict=True)]
    widths = [max(map(cell_len, column)) for column in zip(*rows, strict=True)]
    lines = []
    for name, *figures in rows:
        cells = [" " * (width - cell_len(cell)) + cell for cell, width in zip(figures, widths[1:], strict=True)]
        lines.append("  ".join([name + " " * (widths[0] - cell_len(name)), *cells]))
    return lines
