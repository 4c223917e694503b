"""`dffs solve`, and what `dffs replan` shares with it: running a search, saving its result and printing a summary."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import Annotated

from typer import Exit, Option

from dffs.advice import compare_plans, diagnose, marks
from dffs.advice.choosing import suggestion_sentence
from dffs.advice.delays import likely_figures, likely_sentence, orders_at_risk, risk_sentences
from dffs.advice.standing import standing_trucks
from dffs.cli import options
from dffs.cli.inputs import load_problem, tell, tell_findings
from dffs.cli.progress import watched_search
from dffs.faults import Fault, InputError
from dffs.files.atomic import require_writable, write_atomically
from dffs.files.results import encode_result
from dffs.i18n import _, ngettext, sentences
from dffs.i18n.units import kg, listed, money
from dffs.model import Result
from dffs.paths import data_folder
from dffs.replanning import gentleness_sentence, parent_plan
from dffs.roads import plan_detours, road_notices
from dffs.search import DEFAULT_ALGORITHM, solver
from dffs.workspace.jobs import SearchFunction

NO_FEASIBLE_PLAN = 3


def solve(
    orders: options.OrdersArgument,
    *,
    plant: options.PlantOption = None,
    stock: options.StockOptions,
    algorithm: Annotated[str, Option(help="hybrid, cmopso, cmopso-tg, cmopso-ig or nmpso.")] = DEFAULT_ALGORITHM,
    search_options: options.SearchOptions,
    out: options.ResultOption = Path("result.json"),
    reading: options.ReadingOptions,
) -> None:
    """Search for the front of cost against CO2. Ctrl+C stops early and keeps the best so far."""
    keywords = search_options.keywords(algorithm)
    problem = load_problem(orders, plant, reading, stock)
    check_out(out, orders, plant, stock.stock)
    tell_findings(problem)
    solving = partial(solver.solve, problem, algorithm=algorithm, **keywords)
    search_and_save(solving, algorithm, out)


def check_out(out: Path, *inputs: Path | None) -> None:
    """Raise InputError if `out` cannot be written or is one of the inputs. Call this before a long search."""
    if out.is_dir() or (out.exists() and any(out.samefile(path) for path in inputs if path)):
        raise InputError(
            [Fault(_("The result cannot replace a folder or an input file."), _("Give --out another name."), str(out))]
        )
    require_writable(out)


def search_and_save(search: SearchFunction, algorithm: str, out: Path) -> None:
    """Run a search with a progress bar, save its result and print a summary.

    If `out` cannot be written, the result goes to a fallback folder or to standard output, and InputError says where.
    """
    failure: OSError | None = None
    with watched_search(algorithm) as (stop, on_progress):
        result = search(stop=stop, on_progress=on_progress)
        data = encode_result(result)
        try:  # Still inside the block, where a signal cannot cut the writing short.
            write_atomically(out, data)
        except OSError as error:
            failure, fallback = error, _save_elsewhere(data, out)
    if failure:
        if fallback:
            remedy = _("The search is not lost: its result is saved to {file}.", file=fallback)
        else:
            print(data.decode(), flush=True)
            remedy = _("No other folder could take it either, so it is printed to standard output.")
        cause = _("The result cannot be written here: {reason}.", reason=failure.strerror)
        raise InputError([Fault(cause, remedy, str(out))])
    _sum_up(result, out)


def _save_elsewhere(data: bytes, out: Path) -> Path | None:
    """Write the result to the first fallback folder that takes it. Return its path, or None if none does."""
    name = f"{out.stem[:40]}-{datetime.now():%Y%m%d-%H%M%S}-{os.getpid()}.json"
    for folder in _fallback_folders(out):
        with suppress(OSError):
            write_atomically(folder / name, data)
            return (folder / name).absolute()
    return None


def _fallback_folders(out: Path) -> Iterator[Path]:
    """Yield the folders to try for a result that could not be written to `out`.

    Its own folder will do if the file is merely open in another program. The others may be on other disks.
    """
    if out.is_file():
        yield out.parent
    yield data_folder() / "rescued"
    yield Path()
    with suppress(OSError):
        yield Path(tempfile.gettempdir())


def _sum_up(result: Result, out: Path) -> None:
    unchecked = road_notices(result.problem) if result.origin else []  # `solve` has printed them already.
    tell(*dict.fromkeys([*unchecked, *plan_detours(result.problem, result.plans)]))
    if not result.feasible:
        print(_("No feasible plan was found. The least infeasible one is saved to {file}.", file=out))
        tell(*diagnose(result))
        raise Exit(NO_FEASIBLE_PLAN)
    print(ngettext("{n} plan is saved to {file}.", "{n} plans are saved to {file}.", len(result.plans), file=out))
    currency, marked = result.problem.plant.settings.currency, marks(result)
    for number in sorted({marked.cheapest, marked.suggested, marked.greenest}):
        plan = result.plans[number - 1]
        print(
            _(
                "Plan {number} ({marks}): cost {cost}, CO₂ {co2}, trucks {trucks}, load std {std:.3f}",
                number=number,
                marks=", ".join(marked.of(number)),
                cost=money(plan.cost, currency),
                co2=kg(plan.co2_kg),
                trucks=len(plan.trucks),
                std=plan.load_std,
            )
        )
        for likely in likely_figures(result.problem, [plan], result.origin):
            print("  " + likely_sentence(plan, likely, currency))
        if number == marked.suggested:
            risks = risk_sentences(orders_at_risk(result.problem, plan, result.origin))
            for warning in *risks, *standing_trucks(result.problem, plan, result.origin):
                print("  " + warning)
        if result.origin:
            print("  " + compare_plans(parent_plan(result), plan, result.origin).summary(currency))
        if moved := [f"T{label} = {n}" for n, label in enumerate(plan.roster.labels, start=1) if label != n]:
            print("  " + _("Trucks whose label is not their position in the result: {trucks}.", trucks=listed(moved)))
    if sentence := gentleness_sentence(result):
        print(sentence)
    if len(result.plans) > 1:
        tell(sentences(suggestion_sentence(result), "" if marked.priced else _("Its setting is carbon_price.")))
