"""What the floor and the drivers call stages, machines, vehicles and the things that they do."""

import re
from string import ascii_uppercase

from dffs.i18n import _
from dffs.i18n.units import factory_name, listed
from dffs.model import Activity, CostedPlan, Plant, Stop
from dffs.model.queues import Pause
from dffs.model.vehicles import Turn, turns


def stage_label(plant: Plant, stage: int) -> str:
    """Name a stage by its index, which counts from 0. The settings may give it a name for its number."""
    names = [name.strip() for name in re.split("[;；,，、]", plant.settings.stage_names)]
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


def pause_label(pause: Pause) -> str:
    return listed(dict.fromkeys(stop.reason or _("Downtime") for stop in pause.downtime)) or _("Outside shifts")


def turn_label(turn: Turn) -> str:
    """Name a vehicle by letters, as a spreadsheet names its columns, so that it is not taken for a truck's number."""
    letters, rest = "", turn.vehicle + 1
    while rest:
        rest, letter = divmod(rest - 1, len(ascii_uppercase))
        letters = ascii_uppercase[letter] + letters
    return _("Vehicle {name}, trip {turn} of {trips}", name=letters, turn=turn.position + 1, trips=len(turn.trips))


def truck_labels(plan: CostedPlan) -> dict[int, str]:
    """Name each truck by its number, its type and, if that makes other trips too, its vehicle."""
    shared = {number: f" · {turn_label(turn)}" for number, turn in turns(plan).items()}
    return {
        number: f"{_('Truck {number}', number=number)} · {truck.truck_type}{shared.get(number, '')}"
        for number, truck in enumerate(plan.trucks, start=1)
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
    if activity.doing != "waiting":
        return doing_labels()[activity.doing]
    closed = _("Wait for the gate") if activity.order else _("Wait for the dock")
    wait = {"goods": _("Wait for goods"), "early": _("Wait: too early")}.get(activity.waits_for, closed)
    if activity.counts_as == "rest":
        return _("{wait} (counts as a rest)", wait=wait)
    return _("{wait} (counts as a break)", wait=wait) if activity.counts_as else wait
