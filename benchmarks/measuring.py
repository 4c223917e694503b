"""One run of `compare`, and its figures. A peer is imported only for its own runs, to add to nobody else's memory."""

from collections import Counter
from pathlib import Path
from threading import Event
from typing import Any, NamedTuple

from benchmarks.cases import front_of, load_case
from dffs.files.results import write_result
from dffs.model import SLACK, CostedPlan, Plant, Problem, Result
from dffs.search import Progress, prepare, solve

Figures = dict[str, Any]

HYBRIDS: dict[str, dict[str, float]] = {"hybrid": {}, "compact-off": {"compact": 0}, "no-swarm": {"c1": 0, "c2": 0}}
"""The parameters of each method that is hybrid."""
RUN_IN_H = 3
"""What a compact schedule is allowed beyond its busiest stage's work, to fill and empty the other stages."""


class Trial(NamedTuple):
    """`file` is a public case's. `keep` is where to save the result."""

    case: str
    method: str
    seed: int
    seconds: float
    file: Path | None = None
    keep: Path | None = None


def compile_kernels(method: str) -> None:
    """Fill the cache of kernels, so that compiling is no part of any run's memory."""
    if method == "two-step":
        from benchmarks.peers_two_step import prepare_two_step

        prepare_two_step()
    elif method in (*HYBRIDS, "nsga2", "cmopso"):
        prepare("hybrid" if method in HYBRIDS else "cmopso")


def on_front(trial: Trial) -> Figures:
    problem = load_case(trial.case)
    if trial.method == "two-step":
        from benchmarks.peers_two_step import two_step

        plans, taken_s = two_step(problem, trial.seed, trial.seconds)
        return {"front": [(plan.cost, plan.co2_kg) for plan in plans if plan.feasible], "taken_s": taken_s}
    if trial.method == "nsga2":
        from benchmarks.peers_nsga2 import nsga2

        result = nsga2(problem, trial.seed, trial.seconds)
        return {"front": front_of(result), "taken_s": result.search.seconds}
    result, first_s = _search(trial, problem)
    return {
        "front": front_of(result),
        "taken_s": result.search.seconds,
        "first_s": first_s,
        "stretch": max(_stretch(problem.plant, plan) for plan in result.plans),
        "late_h": sum(result.plans[0].late_h.values()),
        "changeovers": result.plans[0].changeovers.count,
    }


def on_routes(trial: Trial) -> Figures:
    import vrplib

    from benchmarks import public

    best = {"best": public.best_routing_cost(trial.file)}
    if trial.method == "pyvrp":
        from benchmarks.peers_pyvrp import solve_instance

        return best | solve_instance(trial.file, trial.seed, trial.seconds)
    plan = _search(trial, public.routing_problem(trial.file))[0].plans[0]
    # The depot's closing time, and Solomon's fleet, are no limits of the dffs problem, so they are checked here.
    instance = vrplib.read_instance(trial.file, compute_edge_weights=False)
    late = bool(plan.late_h)
    if "time_window" in instance:
        late |= max(trip.end_h for trip in plan.trips) > float(instance["time_window"][0, 1]) / 60 + SLACK
    over_fleet = any(excess.limit == "count" for excess in plan.excesses)
    over_fleet |= len(set(plan.vehicles)) > instance.get("vehicles", len(plan.trips))
    feasible, value = plan.feasible and not late and not over_fleet, sum(trip.cost for trip in plan.trips)
    return best | {"value": value, "feasible": feasible, "late": late, "over_fleet": over_fleet}


def on_depots(trial: Trial) -> Figures:
    from benchmarks import public

    known = {"best": public.best_listed(trial.file), "late": False}
    if trial.method == "pyvrp":
        from benchmarks.peers_pyvrp import solve_instance

        return known | solve_instance(trial.file, trial.seed, trial.seconds)
    plan = _search(trial, public.depots_problem(trial.file))[0].plans[0]
    over_fleet = any(excess.limit == "count" for excess in plan.excesses)
    return known | {"value": plan.cost, "feasible": plan.feasible, "over_fleet": over_fleet}


def on_deadline(trial: Trial) -> Figures:
    """The value is the truck's last return, in minutes. A plan that is not late has met the deadline."""
    from benchmarks import public

    case = public.make_and_deliver_cases(trial.file.parent)[trial.case]
    plan = _search(trial, public.make_and_deliver_problem(case))[0].plans[0]
    figures = {"best": case.best_minutes, "value": 60 * max(trip.end_h for trip in plan.trips)}
    return figures | {"feasible": plan.feasible, "late": bool(plan.late_h), "over_fleet": len(set(plan.vehicles)) > 1}


def on_shop(trial: Trial) -> Figures:
    """With due times the value is the tardiness. Otherwise it is the makespan, and the first feasible plan ends it."""
    from benchmarks import public

    shop, best = public.read_shop(trial.file), public.best_listed(trial.file)
    known = {"best": best, "size": f"{len(shop.minutes)} × {len(shop.machines)} × {shop.factories}"}
    limit_minutes = None if shop.due_minutes else public.ALLOWANCE[trial.file.parent.name] * best
    if trial.method == "pyjobshop":
        from benchmarks.peers_pyjobshop import solve_shop

        return known | solve_shop(shop, limit_minutes, trial.seed, trial.seconds)
    result, first_s = _search(trial, public.shop_problem(trial.file), until_feasible=limit_minutes is not None)
    value = result.plans[0].cost if shop.due_minutes else 60 * min(plan.finish_h for plan in result.plans)
    return known | {"value": value, "feasible": result.feasible, "first_s": first_s}


def _search(trial: Trial, problem: Problem, until_feasible: bool = False) -> tuple[Result, float | None]:
    """Return the result, and the seconds until the search first reported a feasible plan."""
    found, times_s = Event(), []

    def watch(progress: Progress) -> None:
        if progress.front:
            times_s.append(progress.seconds)
            found.set()

    result = solve(
        problem,
        algorithm="hybrid" if trial.method in HYBRIDS else trial.method,
        parameters=HYBRIDS.get(trial.method),
        seed=trial.seed,
        time_limit_s=trial.seconds,
        stop=found if until_feasible else None,
        on_progress=watch,
    )
    if trial.keep:
        write_result(result, trial.keep)
    return result, min(times_s, default=result.search.seconds) if result.feasible else None


def _stretch(plant: Plant, plan: CostedPlan) -> float:
    """Return the most by which a factory's finish is a multiple of its busiest stage's hours a machine, and run-in."""
    worst = 0.0
    for factory in plant.factories:
        hours, finish_h = Counter(), 0.0
        for job in plan.jobs:
            if job.factory == factory.id:
                finish_h = max(finish_h, job.operations[-1].end_h)
                for stage, operation in enumerate(job.operations):
                    hours[stage] += (operation.end_h - operation.start_h) / factory.machines[stage]
        worst = max(worst, finish_h / (max(hours.values(), default=0) + RUN_IN_H))
    return worst
