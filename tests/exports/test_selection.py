"""Printing one day, one factory or one truck, and what every printed page says."""

import io
from datetime import date
from functools import cache
from itertools import pairwise

import openpyxl
import pytest
from msgspec.structs import replace

import dffs
from dffs.exports import plan_workbook
from dffs.exports.selection import Selection, plan_days
from dffs.faults import InputError
from dffs.model import Issue, Order, OrderLine, Origin, Plan
from tests.advice.examples import START, as_replan, baseline_result, changed, day_result, random_result, tiny_result
from tests.exports.test_day import entries
from tests.exports.test_workbook import rows
from tests.problems import random_week, tiny_problem
from tests.replanning.test_identities import second_day


@cache
def week():
    return baseline_result(random_week(3, 20))


def part(result, **selection):
    return openpyxl.load_workbook(io.BytesIO(plan_workbook(result, 1, **selection)))


def steps(selection):
    return {(key, slot.job.job) for key, queue in selection.work.items() for slot in queue}


def test_the_days_and_the_factories_each_add_up_to_the_plan():
    result, whole = week(), Selection(week(), 1)
    days = [Selection(result, 1, day=day) for day in plan_days(result, 1)]
    factories = [Selection(result, 1, factory=factory) for factory in result.problem.plant.factory]
    assert len(days) > 1
    for parts in days, factories:
        assert set().union(*map(steps, parts)) == steps(whole)
        assert {number for selection in parts for number in selection.trucks} == set(whole.trucks)
    assert all(steps(selection) < steps(whole) for selection in days[1:])


def test_a_day_has_only_the_work_that_is_really_done_on_it():
    result = day_result()
    monday, tuesday, wednesday = plan_days(result, 1)
    assert part(result, day=monday).sheetnames == ["Work lists"]
    assert part(result, day=wednesday).sheetnames == ["Work lists", "Trucks", "Truck sheets"]
    assert [row["step"] for row in entries(part(result, day=3, factory="river")["Work lists"])] == [2]
    with pytest.raises(InputError, match=f"nothing to make or to load for: {tuesday}.*work: {monday}, {wednesday}"):
        part(result, day=tuesday)


def test_todays_list_leaves_out_what_is_done_and_the_whole_plan_enters_it():
    result = as_replan(day_result(), now_h=3)
    assert [row["step"] for row in entries(part(result, day=1)["Work lists"])] == [2]
    assert [row["Done"] for row in entries(part(result)["Work lists"])] == [120, None]
    early = replace(result, origin=replace(result.origin, aboard=tuple(job.job for job in result.plans[0].jobs)))
    assert (Selection(result, 1, day=3).trucks, Selection(early, 1, day=3).trucks) == ([1], [])
    gone = as_replan(day_result(), now_h=56)
    assert Selection(gone, 1, day=3).is_empty
    assert part(gone, day=3, truck=1).sheetnames == ["Truck sheets"]


def test_a_part_of_a_replan_starts_with_its_changes():
    assert part(second_day(), day=1).sheetnames[0] == "Changes"


def test_a_factorys_papers_list_the_changes_of_only_the_trips_that_load_there():
    first = week()
    plan = first.plans[0]
    everything_new = Origin("", 1, (), Plan((), ()))
    for factory in {truck.pickups[0] for truck in plan.trucks}:
        sheet = part(replace(first, origin=everything_new), factory=factory)["Changes"]
        listed = {row[0] for row in rows(sheet) if "New trip" in row}
        assert listed == {number for number, truck in enumerate(plan.trucks, start=1) if factory in truck.pickups}
        assert len(listed) < len(plan.trucks)


def test_a_truck_is_asked_for_by_its_label():
    result = random_result(1, 30)
    plan = result.plans[0]
    roster = replace(plan.roster, labels=tuple(100 + label for label in plan.roster.labels))
    result = replace(result, plans=(replace(plan, roster=roster),))
    sheet = part(result, truck=102)["Truck sheets"]
    assert rows(sheet)[0][0].startswith("Truck 102 ")
    assert {row["Order"] for row in entries(sheet)} == {delivery.order for delivery in plan.trucks[1].deliveries}


@pytest.mark.parametrize(
    ("name", "selection", "fault"),
    [
        ("a.xlsx", {"truck": 2}, "no truck 2"),
        ("a.xlsx", {"factory": "Lake"}, "River, Hill"),
        ("a.xlsx", {"day": date(2027, 1, 11)}, "no start date"),
        ("a.xlsx", {"day": 0}, "no day 0"),
        ("a.xlsx", {"day": 9}, "a day with work: Day 1"),
        ("a.html", {"day": 1}, "whole plan"),
    ],
)
def test_what_the_plan_does_not_have_is_refused(name, selection, fault, tmp_path):
    with pytest.raises(InputError, match=fault):
        dffs.export(tiny_result(), 1, tmp_path / name, **selection)
    assert not list(tmp_path.iterdir())


def test_every_page_names_its_machine_or_truck_its_columns_and_the_plan():
    orders = [Order(f"O{n}", "East", 23, 115, (OrderLine("box", 1, "F2"),)) for n in range(80)]
    result = baseline_result(changed(tiny_problem(), orders=orders, factories={"machines": (1, 1)}, plan_start=START))
    assert "Draft (plan 1) · 2026-03-02 08:00" in part(result, day=1)["Trucks"].oddFooter.left.text
    book = part(replace(result, issue=Issue(date(2026, 3, 2), 2, 1)))
    assert all("Plan of 2026-03-02, version 2" in sheet.oddFooter.left.text for sheet in book)
    for sheet, name in (book["Work lists"], ", machine 1"), (book["Truck sheets"], "Truck "):
        lines, tops = list(sheet.values), [0, *(gap.id for gap in sheet.row_breaks.brk), sheet.max_row]
        assert any("(continued)" in lines[top][0] for top in tops[:-1])
        for top, bottom in pairwise(tops):
            assert name in lines[top][0]
            first_figure = next((n for n in range(top, bottom) if isinstance(lines[n][0], int)), None)
            assert first_figure is None or "Quantity" in lines[first_figure - 1]
            assert sum(sheet.row_dimensions[n + 1].height for n in range(top, bottom)) < 1100
