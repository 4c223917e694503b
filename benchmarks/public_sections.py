"""The sections of the page that are measured on other people's cases. Each yields its paragraphs and tables."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from statistics import mean

from benchmarks.measuring import Figures, Trial, on_deadline, on_depots, on_routes, on_shop
from benchmarks.page import how_many, listed, seeds_of, shown, table
from benchmarks.running import Scope

DEPOTS_S, DEADLINE_S, ROUTING_S, SHOP_S = 15, 15, 10, 10
DEPOTS_GAP = 0.01
"""The target for the mean gap."""
LEVEL_GAP = 0.0005
"""Two methods whose gaps differ by less than this are called level."""

ROUTING_SUITES = {
    "cvrp": ("One truck type", "X-n303-k21"),
    "mixed_fleet": ("Mixed fleet", "X209-FSMFD"),
    "windows": ("Time windows", "R201"),
    "second_trips": ("Second trips", "R201R0.25"),
}
SHOP_SUITES = {
    "flowshop": ("Makespan, parallel machines", "243"),
    "distributed": ("Makespan, several factories", "249"),
    "tardiness": ("Total tardiness", "183"),
}
"""Each suite's folder, with its title and the instance that the default run takes."""
USUAL_DEADLINE_CASES = "i1-600-2", "i2-300-1", "i6-300-2"


def depots(scope: Scope) -> Iterator[str]:
    seeds, peer_seeds, seconds = scope.seeds(3), scope.seeds(), scope.seconds(DEPOTS_S)
    runs = {
        file.stem: (_runs(on_depots, file, seeds, seconds), _runs(on_depots, file, peer_seeds, seconds, "pyvrp"))
        for file in sorted((scope.public / "depots").glob("*.txt"))
    }
    yield (
        f"Cordeau's instances {listed(runs)}, in which each depot has its own trucks, {seconds:g} s. dffs has"
        f" {seeds_of(seeds)}, and PyVRP {seeds_of(peer_seeds)}."
    )
    yield table([_beside_pyvrp(name, *pair) for name, pair in runs.items()])
    ours, theirs = (list(side) for side in zip(*runs.values(), strict=True))
    gap, feasible = mean(map(_gap, ours)), all(run["feasible"] for each in ours for run in each)
    yield (
        f"The mean gap is {shown(gap, '.2%')} for dffs and {shown(mean(map(_gap, theirs)), '.2%')} for PyVRP. The"
        f" target of {DEPOTS_GAP:.0%} is {'met' if feasible and gap <= DEPOTS_GAP else 'missed'}. {_standings(runs)}"
    )


def routing(scope: Scope) -> Iterator[str]:
    seeds, seconds, rows, runs = scope.seeds(), scope.seconds(ROUTING_S), [], {}
    for title, file in _instances(scope, ROUTING_SUITES, ".vrp"):
        runs[file.stem] = _runs(on_routes, file, seeds, seconds), _runs(on_routes, file, seeds, seconds, "pyvrp")
        rows.append({"Kind": title} | _beside_pyvrp(file.stem, *runs[file.stem]))
    yield f"{_extent(scope)} of four kinds of routing, {seeds_of(seeds)}, {seconds:g} s for each method."
    yield table(rows)
    yield _standings(runs)


def make_and_deliver(scope: Scope) -> Iterator[str]:
    from benchmarks import public

    seeds, seconds, rows, on_time = scope.seeds(), scope.seconds(DEADLINE_S), [], []
    cases = public.make_and_deliver_cases(scope.public / "make_and_deliver")
    taken = {name: case for name, case in cases.items() if scope.full or name.startswith(USUAL_DEADLINE_CASES)}
    for name, case in sorted(taken.items()):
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
        f"Geismar's cases, {len(taken) // 2} of the {len(cases) // 2} at hand, {seeds_of(seeds)}, {seconds:g} s. The"
        f" deadline is {public.DEADLINE_ALLOWANCE - 1:.1%} over the best-known last return."
    )
    yield table(rows)
    yield f"The target is that nothing is late. It is met in {how_many(on_time)} runs."


def shops(scope: Scope) -> Iterator[str]:
    from benchmarks import public

    seeds, seconds, rows = scope.seeds(), scope.seconds(SHOP_S), []
    for title, file in _instances(scope, SHOP_SUITES, ".txt"):
        runs, allowance = _runs(on_shop, file, seeds, seconds), public.ALLOWANCE.get(file.parent.name)
        rows.append(
            {
                "Kind": title,
                "Instance": file.stem,
                "Jobs × stages × factories": runs[0]["size"],
                "Hours allowed, over the best known": shown(allowance and allowance - 1, ".0%"),
                "Runs that fit": how_many(run["feasible"] for run in runs) if allowance else "–",
                "Gap": shown(_gap(runs), ".1%"),
            }
        )
    yield f"{_extent(scope)} of three kinds of flow shop, {seeds_of(seeds)}, {seconds:g} s at most."
    yield table(rows)


def _instances(scope: Scope, suites: dict[str, tuple[str, str]], suffix: str) -> Iterator[tuple[str, Path]]:
    for suite, (title, usual) in suites.items():
        folder = scope.public / suite
        for file in sorted(folder.glob(f"*{suffix}")) if scope.full else [folder / f"{usual}{suffix}"]:
            yield title, file


def _extent(scope: Scope) -> str:
    return "Every instance at hand" if scope.full else "One instance each"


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


def _standings(runs: dict[str, tuple[list[Figures], list[Figures]]]) -> str:
    """Say on which instances each method is ahead: by its share of valid runs, and then by its gap."""
    groups = defaultdict(list)
    for name, (ours, theirs) in runs.items():
        lead = mean(run["feasible"] for run in ours) - mean(run["feasible"] for run in theirs)
        if not lead and abs(_gap(theirs) - _gap(ours)) >= LEVEL_GAP:
            lead = _gap(theirs) - _gap(ours)
        groups["They are level" if not lead else "dffs is ahead" if lead > 0 else "PyVRP is ahead"].append(name)
    return " ".join(f"{verdict} on {listed(names)}." for verdict, names in sorted(groups.items()))
