"""The sections of the page that are measured on other people's cases. Each yields its paragraphs and tables."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from statistics import mean

from benchmarks.measuring import Figures, Trial, on_deadline, on_depots, on_routes, on_shop
from benchmarks.page import how_many, listed, seeds_of, shown, table
from benchmarks.running import Scope

DEPOTS_S, DEADLINE_S, ROUTING_S, SHOP_S = 15, 15, 10, 10
PEER_SEEDS = (1,)
"""PyVRP has fewer seeds than dffs, so that the whole page is measured within an hour."""
DEPOTS_GAP = 0.01
"""The target for the mean gap."""
LEVEL_GAP = 0.0005
"""Two methods whose gaps differ by less than this are called level."""

ROUTING_SUITES = {
    "cvrp": "One truck type",
    "mixed_fleet": "Mixed fleet",
    "windows": "Time windows",
    "second_trips": "Second trips",
}
SHOP_SUITES = {
    "flowshop": "Makespan, parallel machines",
    "distributed": "Makespan, several factories",
    "tardiness": "Total tardiness",
}
"""Each suite's folder, with its title."""
RunsOfBoth = dict[str, tuple[list[Figures], list[Figures]]]
"""The runs of dffs and of PyVRP on each instance."""


def depots(scope: Scope) -> Iterator[str]:
    seconds, runs = scope.seconds(DEPOTS_S), _of_both(scope, on_depots, "depots/*.txt", DEPOTS_S)
    yield f"Cordeau's instances, in which each depot has its own trucks, {seconds:g} s. {_seeds_of_both(scope)}"
    yield table([_beside_pyvrp(name, *pair) for name, pair in runs.items()])
    ours = [run for each, _theirs in runs.values() for run in each]
    met = all(run["feasible"] for run in ours) and _gap(ours) <= DEPOTS_GAP
    yield f"{_standings(runs)} The target, a mean gap of at most {DEPOTS_GAP:.0%}, is {'met' if met else 'missed'}."


def routing(scope: Scope) -> Iterator[str]:
    suites = {title: _of_both(scope, on_routes, f"{name}/*.vrp", ROUTING_S) for name, title in ROUTING_SUITES.items()}
    yield f"Four kinds of routing, {scope.seconds(ROUTING_S):g} s. {_seeds_of_both(scope)}"
    yield table(
        [{"Kind": title} | _beside_pyvrp(name, *pair) for title, runs in suites.items() for name, pair in runs.items()]
    )
    yield from (f"**{title}.** {_standings(runs)}" for title, runs in suites.items())


def make_and_deliver(scope: Scope) -> Iterator[str]:
    from benchmarks import public

    seeds, seconds, rows, on_time = scope.seeds(), scope.seconds(DEADLINE_S), [], []
    cases = public.make_and_deliver_cases(scope.public / "make_and_deliver")
    for name, case in sorted(cases.items()):
        runs = [on_deadline(Trial(name, "hybrid", seed, seconds, case.file)) for seed in seeds]
        met = [run["feasible"] and not run["late"] and not run["over_fleet"] for run in runs]
        on_time += met
        rows.append(
            {
                "Instance": case.file.stem,
                "Payload": case.payload_kg,
                "Units a minute": case.units_per_minute,
                "Kilometres": "paid" if case.cost_per_km else "free",
                "Last return, over the best known": shown(_gap(runs), ".2%"),
                "Runs with nothing late": how_many(met),
            }
        )
    yield (
        f"{len(cases) // 2} of Geismar's cases, {seeds_of(seeds)}, {seconds:g} s. The deadline is"
        f" {public.DEADLINE_ALLOWANCE - 1:.1%} over the best-known last return."
    )
    yield table(rows)
    yield f"The target is that nothing is late. It is met in {how_many(on_time)} runs."


def shops(scope: Scope) -> Iterator[str]:
    from benchmarks import public

    seeds, seconds, rows = scope.seeds(), scope.seconds(SHOP_S), []
    for file in (file for suite in SHOP_SUITES for file in _instances(scope, f"{suite}/*.txt")):
        runs, allowance = _runs(on_shop, file, seeds, seconds), public.ALLOWANCE.get(file.parent.name)
        rows.append(
            {
                "Kind": SHOP_SUITES[file.parent.name],
                "Instance": file.stem,
                "Jobs × stages × factories": runs[0]["size"],
                "Hours allowed, over the best known": shown(allowance and allowance - 1, ".0%"),
                "Runs that fit": how_many(run["feasible"] for run in runs) if allowance else "–",
                "Gap": shown(_gap(runs), ".1%"),
            }
        )
    yield f"Three kinds of flow shop, {seeds_of(seeds)}, {seconds:g} s at most."
    yield table(rows)


def _instances(scope: Scope, pattern: str) -> list[Path]:
    """Return the public files that match, shorter names first, so that 35 comes before 187."""
    return sorted(scope.public.glob(pattern), key=lambda file: (len(file.stem), file.stem))


def _of_both(scope: Scope, measure: Callable[[Trial], Figures], pattern: str, usual_s: float) -> RunsOfBoth:
    seconds = scope.seconds(usual_s)
    return {
        file.stem: (_runs(measure, file, scope.seeds(), seconds), _runs(measure, file, PEER_SEEDS, seconds, "pyvrp"))
        for file in _instances(scope, pattern)
    }


def _seeds_of_both(scope: Scope) -> str:
    return f"dffs has {seeds_of(scope.seeds())}, and PyVRP {seeds_of(PEER_SEEDS)}."


def _runs(
    measure: Callable[[Trial], Figures], file: Path, seeds: Sequence[int], seconds: float, method: str = "hybrid"
) -> list[Figures]:
    return [measure(Trial(file.stem, method, seed, seconds, file)) for seed in seeds]


def _gap(runs: list[Figures]) -> float:
    """Return the mean gap to the best-known value. A difference that is only a rounding comes out as plain zero."""
    return round(mean(run["value"] / run["best"] - 1 for run in runs), 4) + 0.0


def _beside_pyvrp(name: str, ours: list[Figures], theirs: list[Figures]) -> dict[str, object]:
    row = {"Instance": name, "Best known": f"{ours[0]['best']:,.1f}"}
    for method, runs in ("dffs", ours), ("PyVRP", theirs):
        row[f"Gap, {method}"] = shown(_gap(runs), ".2%")
        row[f"Valid runs, {method}"] = how_many(run["feasible"] for run in runs)
    return row


def _standings(runs: RunsOfBoth) -> str:
    """Give both mean gaps, and say where each method is ahead: by its share of valid runs, and then by its gap."""
    gaps = [shown(mean(map(_gap, side)), ".2%") for side in zip(*runs.values(), strict=True)]
    groups = defaultdict(list)
    for name, (ours, theirs) in runs.items():
        lead = mean(run["feasible"] for run in ours) - mean(run["feasible"] for run in theirs)
        if not lead and abs(_gap(theirs) - _gap(ours)) >= LEVEL_GAP:
            lead = _gap(theirs) - _gap(ours)
        groups["They are level" if not lead else "dffs is ahead" if lead > 0 else "PyVRP is ahead"].append(name)
    verdicts = (f"{verdict} on {listed(names)}." for verdict, names in sorted(groups.items()))
    return f"The mean gap is {gaps[0]} for dffs and {gaps[1]} for PyVRP. {' '.join(verdicts)}"
