from datetime import datetime

import pytest

from dffs.exports import comparisons, deliveries, production
from dffs.exports.drivers import DriverSheets
from dffs.i18n import speaking
from tests.advice.examples import AWKWARD, baseline_result, shuttle_result, week_result
from tests.exports.test_workbook import opened, rows
from tests.problems import random_week


def lines(sheet):
    return [row[0] for row in rows(sheet) if len(row) == 1]


def test_the_drivers_day_by_the_clock():
    result = week_result()
    route = DriverSheets(result.problem, result.plans[0]).route(1)
    assert [row[:5] for row in route.texts()] == [
        ["1", "Pickup", "River", "11 Jan 16:00", "11 Jan 16:30"],
        ["", "Break", "On the way, for 20 min", "11 Jan 20:30", "11 Jan 20:50"],
        ["", "Wait for the gate (counts as a rest)", "East", "11 Jan 21:50", "12 Jan 08:00"],
        ["2", "Delivery", "East", "12 Jan 08:00", "12 Jan 08:30"],
        ["", "Break", "On the way, for 20 min", "12 Jan 12:30", "12 Jan 12:50"],
        ["", "Rest", "On the way, for 10.0 h", "12 Jan 16:50", "13 Jan 02:50"],
        ["", "Wait: too early (counts as a break)", "North", "13 Jan 03:20", "13 Jan 06:00"],
        ["3", "Delivery", "North", "13 Jan 06:00", "13 Jan 06:30"],
    ]


def test_the_driver_gets_the_address_as_typed_and_the_hours_in_words():
    typed = {"address": "=12 Mill Road", "contact": "Goods in", "phone": "0750 000", "note": "Gate 2\n" + AWKWARD[1]}
    said = lines(opened(week_result(**typed))["Truck sheets"])
    assert (
        "Address: =12 Mill Road · Contact: Goods in · Phone: 0750 000\n"
        "Receiving hours: Monday to Friday 08:00–17:00 · Due: 12 Jan 06:00\n"
        "Note: Gate 2\n<b>x</b>"
    ) in said
    assert "Position: 26.0000, 113.0000 · Not before: 13 Jan 06:00" in said


def test_a_second_trip_names_its_vehicle_and_the_trips_around_it():
    book = opened(shuttle_result())
    assert (
        "Vehicle A, trip 2 of 3 · back from its trip as truck 1 at 2 Mar 15:20"
        " · goes out again as truck 3 at 2 Mar 23:20"
    ) in lines(book["Truck sheets"])
    assert [row[2] for row in rows(book["Trucks"])[2:]] == [f"Vehicle A, trip {n} of 3" for n in (1, 2, 3)]


def test_the_work_list_says_when_work_pauses_and_why():
    said = lines(opened(week_result())["Work lists"])
    assert said[:6] == [
        "River · Stage 1, machine 1",
        "Down: 11 Jan 07:00–08:00 Felt change",
        "Pauses: 11 Jan 07:00–08:00 Felt change",
        "River · Stage 2 · Rewinder",
        "Shifts: Monday to Friday 08:00–12:00, 13:00–17:00",
        "Pauses: 11 Jan 12:00–13:00 Outside shifts",
    ]


def test_changeovers_and_productions_co2_stand_with_the_figures():
    result = week_result()
    figures = dict(comparisons.figures_table(result.problem.plant, {"Plan": result.plans[0]}).rows)
    assert [figures[name] for name in ("CO₂", "Truck CO₂", "Production CO₂")] == ["564 kg", "324 kg", "240 kg"]
    assert [text for name, text in figures.items() if name.startswith("Changeover")] == ["1", "0.5 h", "50"]
    assert figures["Last delivery"] == "13 Jan 06:00"
    assert rows(opened(result)["CO2 per order"])[-1][-3:] == pytest.approx([324, 240, 564])


def test_a_deadline_at_midnight_stays_on_its_day():
    result = week_result(due_h=18)
    assert "2027-01-11 24:00" in deliveries.orders_table(result.problem, result.plans[0]).styled().to_html()
    due = opened(result)["Orders"]["F4"]
    assert (due.value, due.number_format) == (datetime(2027, 1, 11), 'yyyy-mm-dd "24:00"')


@pytest.mark.parametrize("seed", range(12))
def test_nothing_of_a_week_is_left_out(seed):
    result = baseline_result(random_week(seed))
    problem, plan = result.problem, result.plans[0]
    sheets = DriverSheets(problem, plan)
    handed_over = 0
    for number, trip in enumerate(plan.trips, start=1):
        route = [dict(zip(sheets.route(number).header, row, strict=True)) for row in sheets.route(number).rows]
        handed_over += sum(row["Quantity"] or 0 for row in route)
        assert sum(row["Leg (km)"] or 0 for row in route) == pytest.approx(trip.km)
        assert [row["Begins"] for row in route] == sorted(row["Begins"] for row in route)
        pauses = [step.doing.title() for step in trip.activities if step.doing in ("break", "rest")]
        purposes = [row["Purpose"].replace("Stay the night", "Rest") for row in route]
        assert [purpose for purpose in purposes if purpose in ("Break", "Rest")] == pauses
    assert handed_over == sum(job.quantity for job in plan.jobs)
    work = production.work_table(problem, plan)
    columns = dict(zip(work.header, zip(*work.rows, strict=True), strict=True))
    assert sum(filter(None, columns.get("Changeover first (min)", ()))) == pytest.approx(60 * plan.changeovers.hours)
    with speaking("zh"):
        for build in production.work_table, deliveries.trucks_table, deliveries.late_table, deliveries.co2_table:
            header = build(problem, plan).header
            assert len(set(header)) == len(header)
