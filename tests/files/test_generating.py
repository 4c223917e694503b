from msgspec.structs import replace

from dffs.files.generating import generate_orders
from dffs.files.writing import orders_csv
from tests.files.making import PLANT, read


def test_orders_follow_the_papers_recipe_and_read_back_without_a_notice():
    orders = generate_orders(PLANT, 150, seed=1)
    assert (len(orders), {len(order.lines) for order in orders}) == (150, {1, 2})
    assert all(50 <= line.quantity <= 120 for order in orders for line in order.lines)
    reading = read(orders_csv(orders))
    assert (reading.value, reading.notices) == (orders, ())


def test_the_seed_decides():
    assert generate_orders(PLANT, 9, seed=1) == generate_orders(PLANT, 9, seed=1) != generate_orders(PLANT, 9, seed=2)


def test_a_remote_plant_with_one_product():
    plant = replace(PLANT, factories=(replace(PLANT.factories[0], latitude=-80),), routings=PLANT.routings[:1])
    assert {line.product for order in generate_orders(plant, 9, seed=1) for line in order.lines} == {"P01"}
