"""What ordinary delays are expected to do to one trip, quickly enough to be asked in every move of a search.

The expectation is a weighted sum over a few *scenarios*. In each, the trip is timed again with buffers on its goods and
on its driving. Independent delays partly cancel, so a buffer grows with the root of the time that has been at risk.
Buffers only set prices: no plan's times contain them. `dffs.search.rehearsal` simulates the delays themselves.
"""

import numpy as np

from dffs.model import SLACK
from dffs.search.compiled_model.arrays import ProblemArrays
from dffs.search.compiled_model.calendars import work_forwards
from dffs.search.compiled_model.trips import time_calls
from dffs.search.jit.datatypes import NONE, Records
from dffs.search.jit.decorators import inline, step


@inline
def has_delays(problem: ProblemArrays) -> bool:
    return len(problem.delays.scenarios) > 1


@inline
def floor_buffer_h(problem: ProblemArrays, scenario: Records, finish_h: float) -> float:
    """Return by how many hours of work a scenario delays goods that are to be finished at an hour."""
    return scenario.floor * np.sqrt(max(finish_h - problem.now_h, 0.0))


@inline
def slowest_driving_h(problem: ProblemArrays, hours: float) -> float:
    """Return a leg's driving time in the slowest scenario, if no other leg shares its buffer."""
    return hours * (1 + problem.delays.scenarios[0].road)


@step
def time_scenario(
    problem: ProblemArrays, scenario: Records, kind: Records, calls: Records, start_h: float
) -> tuple[float, float, float, float]:
    """Do what `time_trip` does, with a scenario's buffers. Goods that slip past a shift's end wait for the next."""
    delays = problem.delays
    for call in calls[: len(calls) if scenario.floor > 0 else 0]:
        if call.factory != NONE:
            buffer_h = floor_buffer_h(problem, scenario, call.ready_h)
            call.slow_ready_h = work_forwards(delays.calendars, delays.shifts[call.factory], call.ready_h, buffer_h)[1]
    return time_calls(problem.calendars, kind, calls, start_h, scenario.road, scenario.floor > 0)


@inline
def time_slowest(
    problem: ProblemArrays, kind: Records, calls: Records, start_h: float
) -> tuple[float, float, float, float]:
    """Time a trip in the slowest scenario. Without delays, that is as printed."""
    return time_scenario(problem, problem.delays.scenarios[0], kind, calls, start_h)


@step
def expected_trip(
    problem: ProblemArrays, kind: Records, calls: Records, start_h: float, from_h: float
) -> tuple[float, float, float, float, float, float]:
    """Return a trip's expected end, paid hours, hours late, and cost of holding its goods from `from_h` on.

    The last two figures are the longest waiting and the nearest breakpoint in any scenario, as in `time_trip`. A truck
    whose first goods are delayed starts later, so that delay is neither paid for nor held.
    """
    mean_end_h = paid_h = mean_late_h = holding = most_waited_h = 0.0
    late_h = nearest_h = np.inf
    for scenario in problem.delays.scenarios:
        if scenario.share == 0 and late_h <= SLACK:
            continue  # It counts only for lateness, and a slower one had none.
        end_h, late_h, waited_h, breakpoint_h = time_scenario(problem, scenario, kind, calls, start_h)
        slip_h = calls[0].served_h - start_h if scenario.floor > 0 else 0.0
        mean_end_h += scenario.share * end_h
        paid_h += scenario.share * (end_h - start_h - slip_h)
        mean_late_h += scenario.late_share * late_h
        for call in calls:
            holding += scenario.share * call.hold_per_h * (call.served_h - slip_h - from_h)
        most_waited_h, nearest_h = max(most_waited_h, waited_h - slip_h), min(nearest_h, breakpoint_h)
    return mean_end_h, paid_h, mean_late_h, holding, most_waited_h, nearest_h
