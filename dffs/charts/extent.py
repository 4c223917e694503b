"""How much of a very large plan is shown at once. An ordinary plan is always shown whole."""

from collections.abc import Collection
from itertools import pairwise

from dffs.i18n import ngettext
from dffs.model import CostedPlan, Machine, Plant
from dffs.model.hours import Span

MOST_IDLE_MACHINES = 10
MOST_BARS = 5_000
"""A browser draws this many in a few seconds, and stalls at ten times as many."""
MOST_VEHICLES = 300


def shown_machines(plant: Plant, factory: str, busy: Collection[tuple[str, int, int]]) -> list[tuple[int, Machine]]:
    """Return the machines to show for a factory, each with its stage counted from 0.

    A stage with more than `MOST_IDLE_MACHINES` idle machines shows only the first of them. `busy` holds the factory,
    stage and number of each machine that has work.
    """
    shown = []
    for index, stage in enumerate(plant.floor[factory]):
        idle = [machine.number for machine in stage.machines if (factory, index, machine.number) not in busy]
        hidden = set(idle[1:] if len(idle) > MOST_IDLE_MACHINES else ())
        shown += [(index, machine) for machine in stage.machines if machine.number not in hidden]
    return shown


def hidden_machines_note(plant: Plant, factory: str, shown: int) -> str:
    hidden = sum(plant.factory[factory].machines) - shown
    return ngettext("{n:,} more machine has no work", "{n:,} more machines have no work", hidden) if hidden else ""


def chart_periods(plan: CostedPlan, factories: Collection[str] | None = None) -> list[Span]:
    """Split the production time of all or some factories into periods of about `MOST_BARS` operations at most."""
    jobs = (job for job in plan.jobs if not factories or job.factory in factories)
    starts_h = sorted(step.start_h for job in jobs for step in job.operations if step.end_h > step.start_h)
    return list(pairwise([*sorted({0.0, *starts_h[MOST_BARS::MOST_BARS]}), plan.finish_h]))
