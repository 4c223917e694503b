"""What a breakdown leaves undone, on a line that makes A, B, C and D, each 60 units in two hours."""

import random

import pytest

from dffs.model import Downtime
from dffs.model.progress import ProgressRow
from dffs.replanning.checklist import Checklist, PlannerReport
from dffs.ui.current import ChosenPlan
from dffs.ui.morning.held_up import held_up_units
from tests.advice.examples import baseline_result
from tests.problems import random_day
from tests.replanning.days import line_of_four

NOTHING_SAID = PlannerReport()


def held_up(result, stop, now_h, report=NOTHING_SAID):
    checklist = Checklist(result, 1, now_h, (), report)
    units = held_up_units(ChosenPlan("", "", result, 1), checklist, report, [stop], now_h)
    assert Checklist(result, 1, now_h, (), checklist.corrected(units)).faults == ()
    return {step.row.order: done for step, done in units.items()}


@pytest.mark.parametrize(
    ("gap_h", "down_h", "now_h", "expected"),
    [
        (0, (3, 9), 7, {"B": 30, "C": 0, "D": 0}),
        (0, (1, 3), 7, {"C": 30, "D": 0}),
        (2, (1, 3), 9, {}),
        (0, (7, 9), 7, {}),
    ],
    ids=["still down", "mended, and behind", "caught up while idle", "down from now on"],
)
def test_lost_hours_delay_the_rest_of_a_machines_list(gap_h, down_h, now_h, expected):
    assert held_up(line_of_four(gap_h=gap_h), Downtime("F", 1, 1, *down_h), now_h) == expected


def test_what_the_floor_and_the_planner_have_reported_stands():
    report = PlannerReport((ProgressRow("C", "P", 1, 60, "C/P"),), (ProgressRow("B", "P", 1, 10, "B/P"),))
    assert held_up(line_of_four(), Downtime("F", 1, 1, 3, 9), 7, report) == {"D": 0}


@pytest.mark.parametrize("seed", range(6))
def test_a_whole_factorys_stop_gives_a_report_that_can_be_true(seed):
    result, draw = baseline_result(random_day(seed, orders=6)), random.Random(seed)
    job = max(result.plans[0].jobs, key=lambda job: job.to_make)
    now_h = job.finish_h
    for _stop in range(5):
        held_up(result, Downtime(job.factory, None, None, *sorted(draw.uniform(0, now_h) for _end in "ab")), now_h)
    assert held_up(result, Downtime(job.factory, None, None, 0, now_h), now_h)[job.order] == 0
