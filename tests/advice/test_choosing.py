import pytest
from msgspec.structs import replace

from dffs.advice import Marks, by_budget, by_carbon_price, by_co2_cap, marks, trade_off_sentence
from dffs.advice.choosing import suggestion_sentence
from dffs.model.result import distinct_indices
from tests.advice.examples import changed, front_of, tiny_result

FRONT = front_of((10_000, 5000), (10_100, 4000), (10_400, 3400), (12_000, 3000))


def test_the_ends_and_the_best_balance_are_marked():
    assert marks(FRONT) == Marks(cheapest=1, greenest=4, suggested=3)
    assert [marks(FRONT).of(n) for n in (1, 2, 3, 4)] == [["Cheapest"], [], ["Balanced"], ["Greenest"]]


@pytest.mark.parametrize(("price", "held"), [(0, ["Recommended", "Cheapest"]), (150, ["Recommended"])])
def test_only_a_carbon_price_makes_a_recommendation(price, held):
    result = replace(FRONT, problem=changed(FRONT.problem, carbon_price=price))
    best = by_carbon_price(FRONT.plans, price)
    assert (marks(result).suggested, marks(result).of(best), marks(result).of(3)) == (best, held, [])
    assert (marks(result).opening, marks(FRONT).opening) == (best, 1)
    assert suggestion_sentence(result) == f"At your carbon price of {price} CNY a tonne, plan {best} is the best."
    assert "give your company’s carbon price" in suggestion_sentence(FRONT)


def test_an_end_of_the_front_is_not_called_balanced():
    assert marks(front_of((1, 2), (2, 1))).of(1) == ["Cheapest"]


@pytest.mark.parametrize(
    ("front", "places"),
    [
        ([(9000, 5000), (9000.2, 4999.9)], [0]),
        ([(9000, 5000), (9100, 4000), (9217, 3999.7)], [0, 1]),
        ([(9000, 5000), (9000.3, 4500), (9000.9, 4400), (9001.5, 4300)], [0, 2, 3]),
        ([(9000, 5000), (9010, 4999.4), (9020, 4998.8)], [0, 2]),
        ([(9000, 5000), (9001, 4999), (9002, 4998)], [0, 1, 2]),
        ([(90, 50), (90.5, 49.5), (91, 49)], [0, 1, 2]),
        ([], []),
    ],
)
def test_plans_that_differ_by_a_rounding_are_one(front, places):
    assert distinct_indices(front) == places


def test_a_single_plan_holds_every_mark():
    result = tiny_result()
    assert marks(result) == Marks(1, 1, 1)
    assert "both the cheapest and the greenest found: 8,007 and 189 kg" in trade_off_sentence(result, 1)


def test_the_sentence_prices_a_tonne():
    assert trade_off_sentence(FRONT, 3) == (
        "Plan 3 costs 400 CNY more than the cheapest (4.0%) and saves 1,600 kg of CO₂ (32.0%):"
        " 250 CNY for each tonne avoided."
    )
    assert trade_off_sentence(FRONT, 1).startswith("Plan 1 is the cheapest")
    assert "breaks a limit" in trade_off_sentence(tiny_result(max_load_std=0), 1)


@pytest.mark.parametrize(("price", "plan"), [(0, 1), (100, 1), (101, 2), (501, 3), (4001, 4)])
def test_a_higher_carbon_price_buys_a_greener_plan(price, plan):
    assert by_carbon_price(FRONT.plans, price) == plan


def test_a_cap_takes_the_cheapest_within_it_and_a_budget_the_greenest():
    assert [by_co2_cap(FRONT.plans, cap) for cap in (9000, 4000, 3999, 2999)] == [1, 2, 3, None]
    assert [by_budget(FRONT.plans, budget) for budget in (20_000, 10_400, 10_399, 9999)] == [4, 3, 2, None]
