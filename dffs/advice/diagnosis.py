"""Why a problem has no feasible plan, before a run and after it."""

from contextlib import suppress

from dffs.advice.due_checks import check_due_times
from dffs.advice.factory_checks import check_long_jobs, check_machine_hours, with_shifts_hint
from dffs.advice.findings import MOST_NAMED, Finding
from dffs.advice.fleet_checks import check_fleet, check_own_trucks, with_second_trips_hint
from dffs.advice.holidays import holidays_sentence
from dffs.faults import InputError
from dffs.i18n import _, sentences
from dffs.i18n.names import listed_trucks, machine_label
from dffs.i18n.units import cubic_metres, factory_name, hours, hours_until, km, number, round_up
from dffs.model import SLACK, CostedPlan, Excess, Origin, Plant, Problem, Result, machine_queues
from dffs.model.queues import MachineKey
from dffs.roads import road_notices


def precheck(problem: Problem, origin: Origin | None = None) -> tuple[Finding, ...]:
    """Return the problems that can be found without searching, with proofs of infeasibility first.

    The checks test necessary conditions only, so a problem with no findings may still have no feasible plan.
    """
    findings = [
        *check_machine_hours(problem),
        *check_long_jobs(problem, origin),
        *check_own_trucks(problem),
        *(Finding("roads", "distances", n.file, n.cause, n.remedy) for n in road_notices(problem)),
    ]
    with suppress(InputError):  # A routing server's failure is reported by `road_notices`, or later by the search.
        findings += check_fleet(problem)
        findings += check_due_times(problem, origin)
    return tuple(sorted(findings, key=lambda finding: (finding.kind != "impossible", not finding.proven)))


def diagnose(result: Result) -> tuple[Finding, ...]:
    """Explain a result that has no feasible plan. A feasible result has no findings.

    The proofs that none exists come first, or else a note that the search may only have missed one. Then comes each
    limit that the result's plan exceeds.
    """
    if result.feasible:
        return ()
    proofs = [finding for finding in precheck(result.problem, result.origin) if finding.kind == "impossible"]
    return (*(proofs or [_unsolved(result)]), *explain_excesses(result.problem.plant, result.plans[0]))


def explain_excesses(plant: Plant, plan: CostedPlan) -> tuple[Finding, ...]:
    """Name each limit that a plan breaks, the worst first, with the change that would admit the plan."""
    explainers = {
        "available_h": _overtime,
        "warehouse_m3": _overflow,
        "max_load_std": _imbalance,
        "count": _shortage,
        "max_km": _too_far,
    }
    return tuple(
        Finding("excess", excess.limit, *explainers[excess.limit](plant, plan, excess))
        for excess in sorted(plan.excesses, key=lambda excess: -excess.relative)
    )


def _unsolved(result: Result) -> Finding:
    """Say that the search found no feasible plan although none of the checks rules one out."""
    search = result.search
    spent = {"seconds": number(search.seconds, 1), "evaluations": number(search.evaluations)}
    if search.ending == "budget":
        cause = _("The search ran out of time after {seconds} s and {evaluations} evaluations.", **spent)
    else:
        cause = _("The search was cut short after {seconds} s and {evaluations} evaluations.", **spent)
    remedy = _("Search for longer, or ease the limits that the best plan breaks.")
    if search.algorithm != "hybrid":
        remedy = sentences(remedy, _("The hybrid algorithm finds feasible plans more often."))
    if (origin := result.origin) and (origin.now_h or origin.locked_trucks or origin.keep_assignments):
        remedy = sentences(remedy, _("Keeping less of the old plan also leaves more room."))
    return Finding("unsolved", "", "", sentences(cause, _("A feasible plan may still exist.")), remedy)


Explanation = tuple[str, str, str]
"""A finding's `place`, `cause` and `remedy`."""


def _overtime(plant: Plant, plan: CostedPlan, excess: Excess) -> Explanation:
    factory, start = excess.place, plant.settings.plan_start
    place, queues = factory_name(plant, factory), machine_queues(plant, (j for j in plan.jobs if j.factory == factory))

    def utilisation(key: MachineKey) -> float:
        open_h = plant.floor[factory][key[1]].machines[key[2] - 1].calendar.open_h
        busy_h = sum(slot.changeover_h + open_h(slot.operation.start_h, slot.operation.end_h) for slot in queues[key])
        return busy_h / (open_h(0, excess.value) or 1)

    cause = _(
        "{factory} finishes after {value}, which is {excess} past its available hours (available_h) of {limit}.",
        factory=place,
        value=hours_until(excess.value, start),
        excess=hours(excess.value - excess.allowed),
        limit=hours_until(excess.allowed, start),
    )
    cause = sentences(cause, holidays_sentence(plant, plant.factory[factory].shifts, 0, excess.value))
    enough = hours_until(round_up(excess.value, 1), start)
    if not queues:  # Goods that need no machine, planned after the factory's last hour.
        return place, cause, _("Raise it to {enough}.", enough=enough)
    busiest = machine_label(plant, *max(queues, key=utilisation))
    remedy = _("Raise it to {enough}, or add a machine like the busiest: {machine}.", enough=enough, machine=busiest)
    return place, cause, with_shifts_hint(plant, [factory], remedy)


def _overflow(plant: Plant, _plan: CostedPlan, excess: Excess) -> Explanation:
    place = factory_name(plant, excess.place)
    cause = _(
        "{factory} holds up to {value}, which is {excess} over its warehouse space (warehouse_m3) of {limit}.",
        factory=place,
        value=cubic_metres(excess.value),
        excess=cubic_metres(excess.value - excess.allowed),
        limit=cubic_metres(excess.allowed),
    )
    enough = cubic_metres(round_up(excess.value, 1))
    remedy = _("Raise it to {enough}, or add smaller trucks, which leave sooner.", enough=enough)
    dock = _("Goods also pile up while its dock is closed.") if plant.factory[excess.place].dock_hours else ""
    return place, cause, sentences(remedy, dock)


def _imbalance(plant: Plant, plan: CostedPlan, excess: Excess) -> Explanation:
    balanced = (factory for factory in plan.loads if any(plant.capacity_h[factory]))
    by_rate = [factory_name(plant, factory) for factory in sorted(balanced, key=lambda f: plan.loads[f].rate)]
    cause = _(
        "The load std is {value}, which is {excess} over its limit (max_load_std) of {limit}.",
        value=number(excess.value, 4),
        excess=number(excess.value - excess.allowed, 4),
        limit=number(excess.allowed, 4),
    )
    remedy = _(
        "Raise it to {enough}, or let {idlest} make more of what {busiest} makes.",
        enough=number(round_up(excess.value, 3), 3),
        idlest=by_rate[0],
        busiest=by_rate[-1],
    )
    return "", cause, remedy


def _shortage(plant: Plant, _plan: CostedPlan, excess: Excess) -> Explanation:
    cause = _(
        "Trucks of type {kind} in use: {value}, which is {excess} over its count of {limit}.",
        kind=excess.place,
        value=number(excess.value),
        excess=number(excess.value - excess.allowed),
        limit=number(excess.allowed),
    )
    remedy = _("Raise it to {enough}, or leave it blank for no limit.", enough=number(excess.value))
    if plant.truck_type[excess.place].turnaround_h is None:
        return excess.place, cause, with_second_trips_hint(plant, [plant.truck_type[excess.place]], remedy)
    at_once = _("That is with second trips, which start from the factory that a truck comes back to.")
    return excess.place, sentences(cause, at_once), remedy


def _too_far(_plant: Plant, plan: CostedPlan, excess: Excess) -> Explanation:
    trips = enumerate(zip(plan.trucks, plan.trips, strict=True), start=1)
    too_long = [
        n for n, (truck, trip) in trips if truck.truck_type == excess.place and trip.km > excess.allowed + SLACK
    ]
    cause = _(
        "A truck of type {kind} drives {value}, which is {excess} over its longest trip (max_km) of {limit}. Trucks"
        " that go too far: {trucks}.",
        kind=excess.place,
        value=km(excess.value),
        excess=km(round_up(excess.value - excess.allowed, 0)),
        limit=km(excess.allowed),
        trucks=listed_trucks(plan, too_long, MOST_NAMED),
    )
    enough = km(round_up(excess.value, 0))
    return excess.place, cause, _("Raise it to {enough}, or add a truck type that goes further.", enough=enough)
