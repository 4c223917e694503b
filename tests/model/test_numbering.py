from dffs.model import Delivery, Plan, Truck, match_trucks, numbered_like


def plan(*loads):
    return Plan((), tuple(Truck("T", ("F",), tuple(Delivery(order, (order,)) for order in load)) for load in loads))


def test_a_truck_is_the_one_that_it_shares_most_orders_with():
    assert match_trucks(plan("abc", "de"), plan("x", "cde", "ab")) == {2: 2, 3: 1}


def test_trucks_keep_their_numbers_and_new_ones_follow():
    assert numbered_like(plan("abc", "de"), plan("x", "cde", "ab")) == plan("ab", "cde", "x")


def test_in_a_smaller_fleet_only_the_last_truck_changes_number():
    assert numbered_like(plan("a", "b", "c", "d"), plan("b", "c", "d")) == plan("d", "b", "c")
