import json
from itertools import pairwise

import pytest
from msgspec.structs import replace

from dffs import InputError, replan
from dffs.exports.deliveries import orders_table, trucks_table
from dffs.exports.production import work_table
from dffs.files.results import decode_result, encode_result
from dffs.i18n.names import truck_labels
from dffs.model import TruckType
from dffs.model.vehicles import free_again_h
from dffs.replanning import Changes, parent_plan, try_move
from tests.advice.examples import baseline_result, changed
from tests.problems import random_week
from tests.replanning.days import line_of_four, mended


def labels(plan):
    return {
        d.order: label for truck, label in zip(plan.trucks, plan.roster.labels, strict=True) for d in truck.deliveries
    }


def second_day():
    """A has been delivered, D is cancelled and E is new."""
    first = line_of_four()
    a, b, c, _d = first.problem.orders
    return mended(first, Changes((b, c, replace(a, id="E")), now_h=2.5, carry_on=True))


def test_trips_keep_their_labels_and_a_label_is_never_given_again():
    second = second_day()
    assert labels(second.plans[0]) == {"B": 2, "C": 3, "E": 5}
    b, c, e = second.problem.orders
    third = mended(second, Changes((b, c), now_h=3))
    fourth = replan(third, 1, (b, c, replace(e, id="F")), evaluations=200, threads=1)
    assert labels(fourth.plans[0]) == {"B": 2, "C": 3, "F": 6}


def test_tables_and_messages_name_trucks_by_label_and_locks_take_positions():
    result = second_day()
    problem, plan = result.problem, result.plans[0]
    for table in trucks_table(problem, plan), orders_table(problem, plan), work_table(problem, plan):
        assert [row[table.header.index("Truck")] for row in table.rows] == [2, 3, 5]
    assert truck_labels(plan)[3] == "Truck 5 · van"
    with pytest.raises(InputError, match="Truck 5 is locked"):
        mended(result, Changes(problem.orders[:2], lock_trucks=(3,)))


def test_an_order_moved_by_hand_takes_the_label_of_its_new_truck():
    result = second_day()
    roomy = changed(result.problem, trucks={"payload_kg": 5000})
    assert labels(try_move(roomy, result.plans[0], "C", truck=3)) == {"B": 2, "C": 5, "E": 5}
    assert labels(try_move(roomy, result.plans[0], "C", truck=4)) == {"B": 2, "C": 6, "E": 5}


def test_labels_are_stored_and_a_result_without_them_opens_with_its_numbers():
    result = second_day()
    opened = decode_result(encode_result(result))
    assert (opened.plans, parent_plan(opened).roster.labels) == (result.plans, (2, 3, 4))
    stored = json.loads(encode_result(result))
    stored["plans"][0]["roster"]["labels"] = [2, 2, 5]
    with pytest.raises(InputError, match="roster"):
        decode_result(json.dumps(stored).encode())
    del stored["plans"][0]["roster"], stored["origin"]["roster"]
    assert decode_result(json.dumps(stored).encode()).plans[0].roster.labels == (1, 2, 3)


@pytest.mark.parametrize("seed", range(4))
def test_over_days_a_vehicle_keeps_its_type_and_is_never_in_two_places(seed):
    week = changed(random_week(seed, orders=12), factories={"available_h": 1e3, "warehouse_m3": 1e4}, max_load_std=1)
    own = TruckType("own", 3, 9000, 45, 10, 1, 0, 0.4, 0.6, 60, turnaround_h=1, return_trip=True)
    kinds = (
        own,
        replace(own, id="pool", count=None, payload_kg=4000),
        replace(own, id="hired", count=None, fixed_cost=900, turnaround_h=None),
    )
    week = replace(week, plant=replace(week.plant, truck_types=kinds))
    result, types, driven = baseline_result(replace(week, orders=week.orders[:6])), {}, {}
    for day, new in enumerate(week.orders[6::2]):
        plan, origin = result.plans[0], result.origin
        now_h = max(sorted(trip.end_h for trip in plan.trips)[0] + 2, origin.now_h + 1 if origin else 0)
        driven |= {
            plan.roster.label(n): plan.roster.vehicle(n) for n, t in enumerate(plan.trips, 1) if t.start_h < now_h
        }
        result = mended(result, Changes((*result.problem.orders, new), now_h=now_h, carry_on=True))
        roster, after = result.plans[0].roster, result.plans[0]
        assert {v.name for v in plan.roster.fleet} <= {v.name for v in roster.fleet}, day
        assert all(types.setdefault(v.name, v.truck_type) == v.truck_type for v in roster.fleet)
        assert all(driven.get(label, name) == name for label, name in zip(roster.labels, roster.vehicles, strict=True))
        for vehicle in roster.fleet:
            trips = sorted(
                (after.trips[n - 1].start_h, n) for n, v in enumerate(roster.vehicles, 1) if v == vehicle.name
            )
            assert {after.trucks[n - 1].truck_type for _, n in trips} <= {vehicle.truck_type}
            assert all(free_again_h(week.plant, after, a[1]) <= b[0] + 1e-6 for a, b in pairwise(trips))
    assert types
