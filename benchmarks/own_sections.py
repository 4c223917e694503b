"""The sections of the page that are measured on the project's own cases. Each yields its paragraphs and tables."""

import math
import time
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import chain, cycle, islice
from statistics import mean

from msgspec.structs import replace

import dffs
from benchmarks.cases import TEN_CASES, best_known, front_of, load_case, score
from benchmarks.cases.weeks import with_delays
from benchmarks.isolation import isolated
from benchmarks.page import how_many, seeds_of, shown, table
from benchmarks.rehearsal import MOST_DEVIATIONS, noise, peer_figures
from benchmarks.running import Scope
from dffs.advice.baseline import greedy_baseline
from dffs.advice.delays import Likely, likely_figures
from dffs.search import core_count
from dffs.search.rehearsal import DAYS

WEEK_S, LARGE_S, PROOF_S, PAPER_S = 30, 40, 30, 5
REHEARSED_PLANS = 60

STOCK_COST = 2_512_000
LIKELY_COST, LIKELY_LATE, MOST_LIKELY_LATE, LEAST_PLANS, GREENEST_KG = 2_548_000, 5, 10, 15, 10_900
HYPERVOLUME_RATIO = 0.97
LARGE_MB = 1000
"""These are the targets. The page says how many runs meet each."""


def sample(scope: Scope) -> Iterator[str]:
    problem, seconds, proof_s = load_case("sample"), scope.seconds(WEEK_S), scope.seconds(PROOF_S)
    result = _solved(scope, "sample", problem, 1, seconds)
    plans = {"Nearest factory": greedy_baseline(problem), "Cheapest": result.plans[0], "Greenest": result.plans[-1]}
    (baseline, cheapest, greenest), fixed = plans.values(), _least_production_cost(problem)
    likely = {name: likely_figures(problem, [plan])[0] for name, plan in plans.items()}
    yield (
        f"The sample week as shipped: {len(problem.orders)} orders, seed 1, {seconds:g} s. Costs are in"
        f" {problem.plant.settings.currency}. Making every unit where it is cheapest would cost {fixed:,.0f}, so"
        f" {fixed / cheapest.cost:.1%} of the cheapest plan's cost is production that no plan can change."
        + ("" if cheapest.production_co2_kg else " The CO₂ is the trucks' alone.")
    )
    yield table(
        [
            {
                "Plan": name,
                "Within the limits": _yes(plan.feasible),
                "Cost": f"{plan.cost:,.0f}",
                "Cost that a plan can change": f"{plan.cost - fixed:,.0f}",
                "Of that, the price of lateness": f"{plan.cost_parts.lateness:,.0f}",
                "CO₂ (kg)": f"{plan.co2_kg:,.0f}",
                "Late orders": len(plan.late_h),
                "Likely late orders": f"{likely[name].late_orders:.1f}",
            }
            for name, plan in plans.items()
        ]
    )
    yield "What the same two plans save against planning by the nearest factory. A negative saving is a loss."
    yield table(
        [
            {
                "Plan": name,
                "Cost saved": shown(baseline.cost - plan.cost, ",.0f"),
                "Share of all cost": shown(1 - plan.cost / baseline.cost, ".1%"),
                "Share of the cost that a plan can change": shown(
                    (baseline.cost - plan.cost) / (baseline.cost - fixed), ".1%"
                ),
                "CO₂ saved": shown(1 - plan.co2_kg / baseline.co2_kg, ".1%"),
                "Fewer late orders": shown(len(baseline.late_h) - len(plan.late_h), "d"),
            }
            for name, plan in (("Cheapest", cheapest), ("Greenest", greenest))
        ]
    )
    if not result.feasible:
        yield "No plan was within the limits, so there is no gap to prove."
        return
    small = load_case(TEN_CASES[0])  # The proof's kernels are compiled on this, outside its time.
    dffs.bound(dffs.solve(dffs.Problem(small.orders[:3], small.plant), evaluations=100))
    bounds = dffs.bound(result, time_limit_s=proof_s)
    cost_gap, co2_gap = (math.ceil(1000 * bound.gap) / 1000 for bound in (bounds[0], bounds[-1]))  # To stay true.
    yield (
        f"After {proof_s:g} s of [proof](bounds.md), in which {how_many(bound.converged for bound in bounds)} bounds"
        f" ran to their end, no plan can cost more than {cost_gap:.1%} below the cheapest. That is"
        f" {cost_gap * cheapest.cost / (cheapest.cost - fixed):.0%} of the cost that a plan can change. No plan can"
        f" emit more than {co2_gap:.1%} below the greenest."
    )


def stock(scope: Scope) -> Iterator[str]:
    seeds, seconds, problem = scope.seeds(), scope.seconds(WEEK_S), load_case("stock")
    results = [_solved(scope, "stock", problem, seed, seconds) for seed in seeds]
    yield f"The case `stock`: the sample week on straight roads and without delays, {seeds_of(seeds)}, {seconds:g} s."
    yield table([_ends(seed, result) for seed, result in zip(seeds, results, strict=True)])
    met = how_many(result.feasible and result.plans[0].cost < STOCK_COST for result in results)
    yield f"The target is a cheapest plan under {STOCK_COST:,}. It is met in {met} runs."


def delays(scope: Scope) -> Iterator[str]:
    seeds, seconds, problem = scope.seeds(), scope.seconds(WEEK_S), load_case("delays")
    rows, checks = [], []
    for seed in seeds:
        result = _solved(scope, "delays", problem, seed, seconds)
        likely = likely_figures(problem, result.plans)
        rows.append(_ends(seed, result) | _likely(likely))
        targets = {
            f"At most {LIKELY_LATE} likely late orders in the cheapest plan": likely[0].late_orders <= LIKELY_LATE,
            f"A likely cost of at most {LIKELY_COST:,} for the cheapest plan": likely[0].cost <= LIKELY_COST,
            f"At most {MOST_LIKELY_LATE} likely late orders in every plan": all(
                each.late_orders <= MOST_LIKELY_LATE for each in likely
            ),
            f"At least {LEAST_PLANS} plans": len(result.plans) >= LEAST_PLANS,
            f"At most {GREENEST_KG:,} kg of CO₂ in the greenest plan": result.plans[-1].co2_kg <= GREENEST_KG,
        }
        checks.append({target: met and result.feasible for target, met in targets.items()})
    yield (
        f"The case `delays`: the week without stock, with variations of 0.1 on the floor and 0.15 on the road,"
        f" {seeds_of(seeds)}, {seconds:g} s. Likely figures are means over {DAYS} rehearsals by dffs."
    )
    yield table(rows)
    yield "The same runs against their targets."
    yield table([{"Target": name, "Runs that meet it": how_many(run[name] for run in checks)} for name in checks[0]])


def front(scope: Scope) -> Iterator[str]:
    seeds, seconds, problem = scope.seeds(), scope.seconds(WEEK_S), load_case("week")
    results = [_solved(scope, "week", problem, seed, seconds, protect_due_dates=0) for seed in seeds]
    ratios = [score(front_of(result), best_known("week"))["hv_ratio"] for result in results]
    yield (
        f"The case `week`: no stock, no delays and `protect_due_dates` = 0, {seeds_of(seeds)}, {seconds:g} s. The"
        " reference is a front that dffs itself found in 20 million evaluations."
    )
    rows = zip(seeds, results, ratios, strict=True)
    yield table([_ends(seed, result) | {"Hypervolume ratio": f"{ratio:.3f}"} for seed, result, ratio in rows])
    met = how_many(ratio >= HYPERVOLUME_RATIO for ratio in ratios)
    yield f"The mean ratio is {mean(ratios):.3f}. The target of {HYPERVOLUME_RATIO} is met in {met} runs."


def large(scope: Scope) -> Iterator[str]:
    seeds, seconds = scope.seeds(), scope.seconds(LARGE_S)
    runs = [isolated(_large_run, scope, seed, seconds) for seed in seeds]
    yield (
        f"The case `large_week`: 1,500 orders with the week's rules and variations, on four times the machines,"
        f" {seeds_of(seeds)}, {seconds:g} s. The memory is that of the whole process."
    )
    yield table([row | {"Peak memory (MB)": f"{peak_mb:,.0f}"} for (row, _feasible), peak_mb in runs])
    met = how_many(feasible and peak_mb < LARGE_MB for (_row, feasible), peak_mb in runs)
    yield f"The target is a plan within the limits, in under {LARGE_MB:,} MB. It is met in {met} runs."


def _large_run(scope: Scope, seed: int, seconds: float) -> tuple[dict[str, object], bool]:
    problem = with_delays(load_case("large_week"))
    result = _solved(scope, "large_week", problem, seed, seconds)
    return _ends(seed, result) | _likely(likely_figures(problem, result.plans)), result.feasible


def rehearsal(scope: Scope) -> Iterator[str]:
    evaluations, runs = (2000, 2) if scope.smoke else (100_000, 400)
    problem = load_case("delays")
    result = dffs.solve(problem, evaluations=evaluations)
    started = time.process_time()
    likely_figures(problem, list(islice(cycle(result.plans), REHEARSED_PLANS)))
    yield (
        f"Rehearsing {REHEARSED_PLANS} plans of the case `delays`, {DAYS} times each, takes"
        f" {time.process_time() - started:.1f} s of processor time. The plans come from a short search, of"
        f" {evaluations:,} evaluations with seed 1, and are repeated if it finds fewer."
    )
    if not scope.simulation:
        yield "They were not compared with an independent simulation, as none was given."
        return
    ends = replace(result, plans=(result.plans[0], result.plans[-1]))
    ours, theirs = likely_figures(problem, ends.plans), peer_figures(scope.simulation, ends, runs)
    rows, agreed, labels = [], [], ("Likely late orders", "Likely late hours", "Likely cost")
    for name, plan, *figures in zip(("Cheapest", "Greenest"), ends.plans, ours, theirs, strict=True):
        for label, own, peer, error in zip(labels, *figures, noise(problem, plan, runs), strict=True):
            rows.append(
                {"Plan": name, "Figure": label, "dffs": f"{own:,.1f}", "Simulation": f"{peer:,.1f} ± {error:,.1f}"}
            )
            agreed.append(abs(own - peer) <= MOST_DEVIATIONS * error * (1 + runs / DAYS) ** 0.5)
    yield (
        f"That search's two ends, beside {runs} runs of a simulation that shares no code with dffs, with the standard"
        f" error of its mean. {how_many(agreed)} figures agree to within {MOST_DEVIATIONS} standard errors of their"
        " difference."
    )
    yield table(rows)


def paper(scope: Scope) -> Iterator[str]:
    seconds, problems, rows = scope.seconds(PAPER_S), {case: load_case(case) for case in TEN_CASES}, []
    for algorithm, title in ("hybrid", "Hybrid"), ("cmopso", "CMOPSO"):
        results = {case: dffs.solve(each, algorithm=algorithm, time_limit_s=seconds) for case, each in problems.items()}
        scores = [score(front_of(result), best_known(case)) for case, result in results.items()]
        cost, co2 = (mean(each[ratio] for each in scores) - 1 for ratio in ("cost_ratio", "co2_ratio"))
        rows.append(
            {
                "Algorithm": title,
                "Runs within the limits": how_many(result.feasible for result in results.values()),
                "Hypervolume ratio, mean": f"{mean(each['hv_ratio'] for each in scores):.3f}",
                "Hypervolume ratio, worst case": f"{min(each['hv_ratio'] for each in scores):.3f}",
                "Least cost, over the best known": shown(cost, "+.2%"),
                "Least CO₂, over the best known": shown(co2, "+.1%"),
            }
        )
    yield f"Means over the ten cases of 100 to 150 orders, seed 1, {seconds:g} s for each algorithm on each."
    yield table(rows)


def checker(scope: Scope) -> Iterator[str]:
    from benchmarks import refereed  # It imports the tests' random problems, which no other section needs.

    count, evaluations = (4, 200) if scope.smoke else (150, 1500)
    rows = []
    with ProcessPoolExecutor(core_count()) as pool:
        for day, name in (False, "Without"), (True, "With"):
            tried = pool.map(partial(refereed.try_seed, scope.checker, evaluations, day), range(count))
            verdicts = Counter(verdict for _step, verdict, _reason in chain.from_iterable(tried))
            rows.append({"Stock, own trucks and holidays": name} | {each: verdicts[each] for each in refereed.VERDICTS})
    yield (
        f"The verdicts on the results of {count} random problems a row, with seeds from 0 and {evaluations:,}"
        " evaluations a search. The five algorithms take turns, and every third problem is re-planned too."
    )
    yield table(rows)


def _solved(
    scope: Scope, case: str, problem: dffs.Problem, seed: int, seconds: float, **parameters: float
) -> dffs.Result:
    """Search with hybrid, and save the result so that it can be checked afterwards."""
    result = dffs.solve(problem, seed=seed, time_limit_s=seconds, parameters=parameters)
    dffs.write_result(result, scope.folder / f"{case}_{seed}.json")
    return result


def _ends(seed: int, result: dffs.Result) -> dict[str, object]:
    return {
        "Seed": seed,
        "Within the limits": _yes(result.feasible),
        "Plans": len(result.plans),
        "Least cost": f"{result.plans[0].cost:,.0f}",
        "Least CO₂ (kg)": f"{result.plans[-1].co2_kg:,.0f}",
        "Late orders, cheapest plan": len(result.plans[0].late_h),
    }


def _likely(likely: list[Likely]) -> dict[str, object]:
    return {
        "Likely late orders, cheapest plan": f"{likely[0].late_orders:.1f}",
        "Likely late orders, worst plan": f"{max(each.late_orders for each in likely):.1f}",
        "Likely cost, cheapest plan": f"{likely[0].cost:,.0f}",
    }


def _least_production_cost(problem: dffs.Problem) -> float:
    """Return the cost of every unit at the factory where it is cheapest. Units from stock are costed as if made."""
    routings = problem.plant.routings
    return sum(lot.quantity * min(r.unit_cost for r in routings if r.product == lot.product) for lot in problem.lots)


def _yes(flag: bool) -> str:
    return "yes" if flag else "no"
