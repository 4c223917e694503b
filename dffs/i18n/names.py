"""What the floor and the drivers call stages, machines, trips, vehicles and the things that they do."""

from collections.abc import Iterable

from dffs.i18n import _
from dffs.i18n.units import factory_name, listed
from dffs.model import Activity, CostedPlan, Issue, Machine, Plant, Result, Stop
from dffs.model.dates import days_off
from dffs.model.queues import Pause
from dffs.model.vehicles import turns


def plan_name(result: Result, number: int) -> str:
    """Name a plan of a result, counted from 1: by its date and version if it was issued, and otherwise as a draft."""
    if result.issue and result.issue.plan_number == number:
        return issue_name(result.issue)
    return _("Draft (plan {number})", number=number)


def issue_name(issue: Issue) -> str:
    return _("Plan of {date}, version {version}", date=issue.date.isoformat(), version=issue.version)


def stage_label(plant: Plant, stage: int) -> str:
    """Name a stage by its index, which counts from 0. The settings may give it a name for its number."""
    names = plant.settings.stage_name_list
    if stage >= len(names) or not (name := names[stage]):
        return _("Stage {number}", number=stage + 1)
    return name if names.count(name) == 1 else f"{name} ({stage + 1})"


def machine_label(plant: Plant, factory: str, stage: int, machine: int) -> str:
    """Name a machine, counted from 1, with its stage. It keeps its number if it has no name of its own."""
    names = [other.name for other in plant.floor[factory][stage].machines]
    name, home = names[machine - 1], stage_label(plant, stage)
    if not name:
        return _("{stage}, machine {machine}", stage=home, machine=machine)
    return f"{home} · {name}" if names.count(name) == 1 else f"{home} · {name} ({machine})"


def holiday_names(plant: Plant, from_h: float, to_h: float) -> list[str]:
    """Name the holidays that fall in a stretch of time."""
    return list(dict.fromkeys(days.name or _("Holiday") for days in days_off(plant, from_h, to_h)))


def pause_label(plant: Plant, machine: Machine, pause: Pause) -> str:
    """Say why a machine is closed. One without shifts works on holidays too."""
    holidays = holiday_names(plant, pause.start_h, pause.end_h) if machine.calendar.week else []
    reasons = [*(stop.reason or _("Downtime") for stop in pause.downtime), *holidays]
    return listed(dict.fromkeys(reasons)) or _("Outside shifts")


def truck_label(plan: CostedPlan, number: int) -> int:
    """Return the lasting label of the truck at a position, from 1. Users are shown this, and never the position."""
    return plan.roster.label(number)


def truck_name(plan: CostedPlan, number: int) -> str:
    """Name the truck at a position, from 1, by its label."""
    return _("Truck {number}", number=truck_label(plan, number))


def listed_trucks(plan: CostedPlan, numbers: Iterable[int], most: int | None = None) -> str:
    """List the labels of the trucks at some positions, in rising order."""
    return listed(sorted(truck_label(plan, number) for number in numbers), most)


def vehicle_labels(plan: CostedPlan) -> dict[int, str]:
    """Name the vehicle of each truck whose vehicle has a name, by position. One with several trips says which it is."""
    named = {n: _("Vehicle {name}", name=name) for n, name in enumerate(plan.roster.vehicles, start=1) if name}
    return named | {
        n: _("Vehicle {name}, trip {turn} of {trips}", name=turn.vehicle, turn=turn.position + 1, trips=len(turn.trips))
        for n, turn in turns(plan).items()
    }


def truck_labels(plan: CostedPlan) -> dict[int, str]:
    """Describe each truck by its label, its type and its vehicle. The keys are positions, in order of label."""
    vehicles = vehicle_labels(plan)
    return {
        n: " · ".join(filter(None, (truck_name(plan, n), plan.trucks[n - 1].truck_type, vehicles.get(n))))
        for n in sorted(range(1, len(plan.trucks) + 1), key=plan.roster.label)
    }


def place_name(plant: Plant, stop: Stop) -> str:
    return stop.site.name if stop.kind == "delivery" else factory_name(plant, stop.site.name)


def doing_labels() -> dict[str, str]:
    return {
        "loading": _("Loading"),
        "driving": _("Driving"),
        "break": _("Break"),
        "rest": _("Rest"),
        "waiting": _("Waiting"),
        "unloading": _("Unloading"),
    }


def activity_label(activity: Activity) -> str:
    """Say what a driver does, what a wait is for, and whether it is the break or the rest as well."""
    if activity.doing == "unloading" and not activity.order:
        return _("Time at the stop")
    if activity.doing != "waiting":
        return doing_labels()[activity.doing]
    closed = _("Wait for the gate") if activity.order else _("Wait for the dock")
    wait = {"goods": _("Wait for goods"), "early": _("Wait: too early")}.get(activity.waits_for, closed)
    if activity.counts_as == "rest":
        return _("{wait} (counts as a rest)", wait=wait)
    return _("{wait} (counts as a break)", wait=wait) if activity.counts_as else wait
