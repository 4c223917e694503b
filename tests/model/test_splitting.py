import pytest
from msgspec.structs import replace

from dffs import InputError, Problem, solve
from dffs.model import Factory, Order, OrderLine, Plant, Product, Routing, Settings, TruckType
from tests.files.making import fault, one_line, read, told

BIG = TruckType("big", 9000, 30_000, 400, 300, 3, 0.2, 0.5, 0.9, 60)
VAN = TruckType("van", None, 500, 6, 50, 1, 0.2, 0.1, 0.2, 60)
"""They hold 2,700 and 45 units."""


def plant(*fleet, **settings):
    factory, product = Factory("F", "F", 23, 113, (1,), 1e6, 1e6, 0, (0,)), Product("P01", "P01", 10, 0.1)
    return Plant((factory,), (product,), (Routing("F", "P01", 1, (0.1,)),), fleet, Settings(**settings))


def problem(fleet, *quantities, **settings):
    orders = (Order(f"O{n}", "", 25, 113, (OrderLine("P01", units),)) for n, units in enumerate(quantities))
    return Problem(tuple(orders), plant(*fleet, **settings))


def loads(*arguments, **settings):
    found = problem(*arguments, **settings)
    return [[lot.quantity for lot in found.lots if lot.order == order.id] for order in found.orders]


def test_an_order_is_cut_for_the_large_trucks_if_there_are_enough():
    assert loads([VAN, BIG], 3000) == [[2700, 300]]


def test_a_type_with_a_count_of_zero_carries_nothing():
    assert loads([VAN, replace(BIG, count=0)], 100) == loads([VAN], 100) == [[45, 45, 10]]


def test_orders_share_out_the_counted_trucks():
    first, second, whole = loads([VAN, replace(BIG, count=2)], 2745, 2745, 2000)
    assert (first, second, whole) == ([2700, 45], [45] * 61, [2000])


def test_small_orders_do_not_use_up_a_counted_fleet():
    assert loads([replace(VAN, count=5), replace(BIG, count=3)], 3000, *[10] * 100)[0] == [2700, 300]


def test_a_cut_that_needs_two_counted_types_together():
    assert loads([replace(VAN, count=10), replace(BIG, count=1)], 3000) == [[45] * 66 + [30]]


def test_a_fleet_that_is_too_small_anyway_gets_the_fewest_loads():
    assert loads([replace(VAN, count=1), replace(BIG, count=1)], 6000) == [[2700, 2700, 600]]


def test_a_truck_that_comes_back_does_not_run_out():
    assert loads([VAN, replace(BIG, count=1, turnaround_h=1)], 6000, return_trip=True) == [[2700, 2700, 600]]


def test_an_order_is_not_cut_for_a_truck_that_cannot_reach_it():
    fleet = [VAN, replace(BIG, max_km=300)]
    assert [len(loads(fleet, 3000, return_trip=back)[0]) for back in (False, True)] == [2, 67]


def test_the_limit_counts_the_loads_as_they_are_cut():
    assert "into 1,852 loads" in told(read(one_line(quantity=5_000_000), plant(VAN, BIG)))
    found = fault(one_line(quantity=5_000_000), plant(VAN, replace(BIG, count=9)))
    assert (found.row, found.column, "limit of 20,000" in found.cause) == (2, "quantity", True)


def test_a_problem_built_in_code_is_refused_at_the_same_limit():
    with pytest.raises(InputError, match=r"limit of 20,000 truckloads\. Order O1"):
        solve(problem([VAN, BIG], 5, 10**15), evaluations=10)
