"""`dffs bound`, which proves lower bounds on the cost and CO2 of a saved result's problem."""

import csv
import sys
from typing import Annotated

from rich.console import Console
from typer import Exit, Option

from dffs import api
from dffs.advice import diagnose
from dffs.advice.proof import proof_sentences
from dffs.cli import options
from dffs.cli.inputs import tell
from dffs.cli.progress import stop_on_signals
from dffs.cli.searching import NO_FEASIBLE_PLAN
from dffs.files.results import read_result
from dffs.i18n import _
from dffs.model.bound import BOUND_TIME_LIMIT_S


def bound(
    result: options.ResultArgument,
    time_limit: Annotated[float, Option(help="The most seconds to spend.")] = BOUND_TIME_LIMIT_S,
    threads: options.ThreadsOption = None,
) -> None:
    """Prove how far a result can be from the best, as CSV: weight_cost, weight_co2, bound, best."""
    saved = read_result(result)
    with stop_on_signals() as stop, Console(stderr=True).status(_("Working out how much better a plan could be…")):
        bounds = api.bound(saved, time_limit_s=time_limit, threads=threads, stop=stop)
    table = csv.writer(sys.stdout, lineterminator="\n")
    table.writerow(["weight_cost", "weight_co2", "bound", "best"])
    table.writerows([f"{row.weight_cost:g}", f"{row.weight_co2:g}", row.bound, row.best] for row in bounds)
    if not saved.feasible:
        tell(_("This result has no feasible plan, so the column “best” is blank."), *diagnose(saved))
        raise Exit(NO_FEASIBLE_PLAN)
    tell(*proof_sentences(saved, bounds))
