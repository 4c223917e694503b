import pytest

from dffs.advice import compare_plans, greedy_baseline
from dffs.exports import comparisons, deliveries, production
from dffs.i18n import speaking
from tests.advice.examples import START, front_of, random_result, tiny_result


@pytest.mark.slow
@pytest.mark.parametrize("language", ["en", "zh"])
@pytest.mark.parametrize("plan_start", [None, START])
def test_every_table_makes_a_data_frame(language, plan_start):
    result = random_result(5, 40, plan_start=plan_start)
    problem, plant, plan = result.problem, result.problem.plant, result.plans[0]
    of_plan = (
        production.work_table,
        deliveries.trucks_table,
        deliveries.orders_table,
        deliveries.late_table,
        deliveries.co2_table,
    )
    with speaking(language):
        for table in (
            *(build(problem, plan) for build in of_plan),
            comparisons.front_table(result),
            production.loads_table(plant, plan),
            deliveries.stops_table(problem, plan, 1),
            comparisons.figures_table(plant, {"a": plan, "b": plan}),
            comparisons.changes_table(plant, compare_plans(random_result(5, 10).plans[0], plan)),
        ):
            assert len(set(table.header)) == len(table.columns)
            assert table.styled().data.shape == (len(table.rows), len(table.columns))
            assert table.texts()[0][0] in table.styled().to_html()


def test_values_stay_exact_and_texts_have_separators():
    table = comparisons.front_table(front_of((10_000.25, 5000), (10_100.25, 4000)))
    assert table.header[2:4] == ["Cost (CNY)", "CO₂ (kg)"]
    assert table.rows[1][2:7] == [10_100.25, 4000, 100, 1000, 100]
    assert table.texts()[0][2:7] == ["10,000", "5,000", "0", "0", ""]


def test_two_plans_side_by_side_get_their_difference():
    result = tiny_result()
    table = comparisons.figures_table(
        result.problem.plant, {"Rule": greedy_baseline(result.problem), "Hand": result.plans[0]}
    )
    assert table.header == ["Figure", "Rule", "Hand", "Difference"]
    assert table.rows[1] == ["Production cost", "7,800", "6,900", "−900"]


def test_a_trucks_legs_add_up():
    result = tiny_result()
    table = deliveries.stops_table(result.problem, result.plans[0], 1)
    assert [row[table.header.index("CO₂ (kg)")] for row in table.rows] == pytest.approx([0, 39, 45, 105])
