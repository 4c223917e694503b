"""One run on a public case, and its figures. vrplib and PyVRP are imported late, as only these runs need them."""

from pathlib import Path
from threading import Event
from typing import Any, NamedTuple

from dffs.model import SLACK, Problem, Result
from dffs.search import Progress, solve

Figures = dict[str, Any]


class Trial(NamedTuple):
    """`method` is "hybrid", or "pyvrp" for a routing case."""

    case: str
    method: str
    seed: int
    seconds: float
    file: Path


def on_routes(trial: Trial) -> Figures:
    import vrplib

    from benchmarks import public

    best = {"best": public.best_routing_cost(trial.file)}
    if trial.method == "pyvrp":
        from benchmarks.peers_pyvrp import solve_instance

        return best | solve_instance(trial.file, trial.seed, trial.seconds)
    plan = _search(trial, public.routing_problem(trial.file)).plans[0]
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
    plan = _search(trial, public.depots_problem(trial.file)).plans[0]
    over_fleet = any(excess.limit == "count" for excess in plan.excesses)
    return known | {"value": plan.cost, "feasible": plan.feasible, "over_fleet": over_fleet}


def on_deadline(trial: Trial) -> Figures:
    """The value is the truck's last return, in minutes. A plan that is not late has met the deadline."""
    from benchmarks import public

    case = public.make_and_deliver_cases(trial.file.parent)[trial.case]
    plan = _search(trial, public.make_and_deliver_problem(case)).plans[0]
    figures = {"best": case.best_minutes, "value": 60 * max(trip.end_h for trip in plan.trips)}
    return figures | {"feasible": plan.feasible, "late": bool(plan.late_h), "over_fleet": len(set(plan.vehicles)) > 1}


def on_shop(trial: Trial) -> Figures:
    """With due times the value is the tardiness. Otherwise it is the makespan, and the first feasible plan ends it."""
    from benchmarks import public

    shop, best = public.read_shop(trial.file), public.best_listed(trial.file)
    known = {"best": best, "size": f"{len(shop.minutes)} × {len(shop.machines)} × {shop.factories}"}
    result = _search(trial, public.shop_problem(trial.file), until_feasible=not shop.due_minutes)
    value = result.plans[0].cost if shop.due_minutes else 60 * min(plan.finish_h for plan in result.plans)
    return known | {"value": value, "feasible": result.feasible}


def _search(trial: Trial, problem: Problem, until_feasible: bool = False) -> Result:
    found = Event()

    def watch(progress: Progress) -> None:
        if progress.front and until_feasible:
            found.set()

    return solve(problem, seed=trial.seed, time_limit_s=trial.seconds, stop=found, on_progress=watch)
