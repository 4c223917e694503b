"""What each phase of hybrid is worth: what is lost on generated cases when it alone is switched off.

    python -m benchmarks.ablation

The page's section `phases` has the experiments that take minutes. This command prints the one on weeks of full size at
the default budget, which takes 40 minutes on two cores. Some phases pay only there, so run it before deleting one.

Every variant of an experiment solves the same cases, with the same seeds and number of evaluations. A phase is switched
off by replacing one of hybrid's constants or methods, in a worker process.
"""

import random
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor
from contextlib import AbstractContextManager, nullcontext
from functools import partial
from typing import NamedTuple
from unittest.mock import patch

import moocore
import numpy as np

from benchmarks.cases import front_of, score
from benchmarks.cases.weeks import generated_week, with_delays
from benchmarks.page import shown, table
from benchmarks.running import Scope
from dffs import Problem, Result, solve
from dffs.advice.delays import likely_figures
from dffs.model import Factory, Order, OrderLine, Plant, Product, Routing, Settings, TruckType
from dffs.search import core_count
from dffs.search.hybrid.scheduling import scheduler
from dffs.search.hybrid.swarm import particle, polishing, punctuality, tuning
from dffs.search.hybrid.swarm.archive import ParetoArchive

FIRST_SEED = 101
Figures = dict[str, list[float]]
"""By its column's name, a figure of each variant's result on one case."""


class Experiment(NamedTuple):
    """Some phases, and the cases on which they are switched off. `figures` is given the results of one case."""

    cases: str  # in words, after their number
    count: int
    generate: Callable[[int], Problem]
    evaluations: int
    parameters: Mapping[str, float]
    figures: Callable[[Sequence[Result]], Figures]
    switches: Mapping[str, AbstractContextManager]


def _front_figures(results: Sequence[Result]) -> Figures:
    """The reference of the hypervolume ratio is the front of all the variants together."""
    fronts = [front_of(result) for result in results]
    best = moocore.filter_dominated(np.array([point for front in fronts for point in front]))
    return {"Hypervolume ratio": [score(front, best)["hv_ratio"] for front in fronts], "Plans": list(map(len, fronts))}


def _delay_figures(results: Sequence[Result]) -> Figures:
    likely = [likely_figures(result.problem, result.plans) for result in results]
    return {
        "Likely late orders, cheapest plan": [front[0].late_orders for front in likely],
        "Likely late orders, mean plan": [np.mean([plan.late_orders for plan in front]) for front in likely],
        "Likely cost, cheapest plan (%)": [100 * front[0].cost / likely[0][0].cost for front in likely],
    }


def _shop_figures(results: Sequence[Result]) -> Figures:
    return {"Makespan (%)": [100 * result.plans[0].finish_h / results[0].plans[0].finish_h for result in results]}


def _tight_shop(seed: int, jobs: int = 40, stages: int = 6) -> Problem:
    """Return a flow shop whose hours are 5% over its busiest stage's work, which hardly any schedule can keep."""
    draw, names = random.Random(seed), [f"J{job}" for job in range(jobs)]
    machines = tuple(draw.randint(1, 3) for _ in range(stages))
    minutes = {name: tuple(count * draw.randint(1, 99) for count in machines) for name in names}
    available_h = 1.05 * max(np.sum(list(minutes.values()), axis=0) / machines).item() / 60
    plant = Plant(
        factories=(Factory("F", "F", 23, 113, machines, available_h, jobs, 0, (0,) * stages),),
        products=tuple(Product(name, name, 1, 0.01) for name in names),
        routings=tuple(Routing("F", name, 0, row) for name, row in minutes.items()),
        truck_types=(TruckType("T", None, 2 * jobs, jobs, 0, 0, 0, 0, 0, 60),),
        settings=Settings(),
    )
    return Problem(tuple(Order(name, name, 23, 113, (OrderLine(name, 1),)) for name in names), plant)


def _prospects_are_the_archive(polisher: polishing.FrontPolisher, _candidates: object) -> None:
    polisher._prospects = ParetoArchive()
    polisher._prospects.offer(polisher._archive.members)


constants, WHOLE_FRONT, AS_PRINTED = partial(patch.multiple, tuning), {"protect_due_dates": 0}, ((0.0, 1.0, 1.0),)
LEARNING = {"Learning between particles (`c1` = `c2` = 0)": constants(CROSSOVER_CHANCE=0, RECOMBINATION_SHARE=0)}
EXPERIMENTS = {
    "weeks": Experiment(
        "generated weeks of 80 orders, without delays and with due dates unprotected",
        12,
        partial(generated_week, count=80),
        220_000,
        WHOLE_FRONT,
        _front_figures,
        {
            **LEARNING,
            "The price of expediting": constants(FIRST_EXPEDITING=1e-4, MAX_EXPEDITING=1e-4),
            "Adapting the look-ahead of dispatching": patch.object(scheduler, "LOOK_AHEAD_FACTOR", 1.0),
            "The priority search": constants(PRIORITY_SEARCH_SHARE=0),
            "The elite plans, with the priority search": constants(ELITE_SHARE=0),
        },
    ),
    "delays": Experiment(
        "such weeks, with variations of 0.1 and 0.15 and with due dates protected",
        12,
        lambda seed: with_delays(generated_week(seed, 80)),
        220_000,
        {},
        _delay_figures,
        {
            "The scenarios of delays": constants(SCHEDULING_SCENARIOS=AS_PRINTED, ROUTING_SCENARIOS=AS_PRINTED),
            "Searching lateness at twice its price": constants(DELAYED_LATE_FACTOR=1.0),
            "Each particle's rising value on lateness": constants(MAX_LATE_MULTIPLIER=tuning.MIN_LATE_MULTIPLIER),
            "Routing's learning of late orders": constants(QUEUE_SHARE=0),
            "Rehearsing the plans to return": patch.object(punctuality, "ArrayRehearser", lambda *_, **__: None),
        },
    ),
    "shops": Experiment(
        "generated flow shops of 40 jobs and 6 stages, with too few hours",
        12,
        _tight_shop,
        150_000,
        {},
        _shop_figures,
        {"Repairing the least infeasible plan": constants(REPAIR_CHANCE=0)},
    ),
    "full weeks": Experiment(
        "generated weeks of 240 orders, without delays and with due dates unprotected",
        8,
        partial(generated_week, count=240),
        4_300_000,
        WHOLE_FRONT,
        _front_figures,
        {
            **LEARNING,
            "Centring the carbon prices": constants(CENTRING_UNTIL=0),
            "Varying the carbon prices at random": constants(WEIGHT_JITTER=0),
            "Scheduling the runners-up": patch.object(particle, "SHORTLIST_SLOTS", 2),
            "Recombination": constants(RECOMBINATION_SHARE=0),
            "Refilling a thin front": constants(REFILL_BELOW=0),
            "The prospects": patch.object(polishing.FrontPolisher, "offer", _prospects_are_the_archive),
        },
    ),
}


def phases(scope: Scope) -> Iterator[str]:
    for name in "weeks", "delays", "shops":
        yield from _report(name, scope.smoke)


def _report(name: str, smoke: bool = False) -> Iterator[str]:
    experiment = EXPERIMENTS[name]
    count, evaluations = (2, 20_000) if smoke else (experiment.count, experiment.evaluations)
    with ProcessPoolExecutor(core_count()) as pool:
        cases = list(pool.map(partial(_measure, name, evaluations), range(FIRST_SEED, FIRST_SEED + count)))
    rows = [{"Switched off": phase} for phase in ("Nothing", *experiment.switches)]
    for column in cases[0]:
        usual, *others = np.transpose([figures[column] for figures in cases])
        form = ".3f" if column == "Hypervolume ratio" else ".2f"
        rows[0][column] = shown(usual.mean(), form)
        for row, changes in zip(rows[1:], others - usual, strict=True):
            row[column] = f"{shown(changes.mean(), f'+{form}')} ± {changes.std(ddof=1) / count**0.5:{form}}"
    yield f"Means over {count} {experiment.cases}, at {evaluations:,} evaluations."
    yield table(rows)


def _measure(name: str, evaluations: int, seed: int) -> Figures:
    """Return the figures of one case: those of hybrid as it is, and then of each variant."""
    experiment, results = EXPERIMENTS[name], []
    problem = experiment.generate(seed)
    for switch in nullcontext(), *experiment.switches.values():
        with switch:
            results.append(
                solve(problem, seed=seed, evaluations=evaluations, threads=1, parameters=experiment.parameters)
            )
    return experiment.figures(results)


if __name__ == "__main__":
    print(*_report("full weeks"), sep="\n\n")
