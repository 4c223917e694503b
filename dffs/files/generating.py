"""Random order books for trials and studies, drawn as in the paper's experiment."""

import random

from dffs.files.places.towns import Town, all_towns, largest
from dffs.model import Order, OrderLine, Plant, Site

PRODUCTS_AN_ORDER = (1, 2)
UNITS_A_LINE = (50, 120)
REACH_KM = 450
"""How far from the nearest factory a customer's town may be."""
TOWNS = 80
"""How many of the largest towns within reach the customers are drawn from."""
SCATTER_DEGREES = 0.03
"""How far a customer may lie from its town's centre, in latitude and in longitude. This is about 3 km."""


def generate_orders(plant: Plant, count: int, seed: int) -> tuple[Order, ...]:
    """Return `count` orders from customers in the towns round the plant. The same seed gives the same orders.

    Each order has one or two of the products that have a routing, with 50 to 120 units a line.
    """
    draw = random.Random(seed)
    made = {routing.product for routing in plant.routings}
    products = [product.id for product in plant.products if product.id in made]
    towns = _customer_towns(plant)

    def scatter(degrees: float, limit: float) -> float:
        return round(max(-limit, min(limit, degrees + draw.uniform(-SCATTER_DEGREES, SCATTER_DEGREES))), 4)

    def order(number: int) -> Order:
        town = draw.choice(towns)
        wanted = sorted(draw.sample(products, min(draw.randint(*PRODUCTS_AN_ORDER), len(products))))
        lines = tuple(OrderLine(product, draw.randint(*UNITS_A_LINE)) for product in wanted)
        position = scatter(town.latitude, 90), scatter(town.longitude, 180)
        return Order(f"SO-{number:04}", f"{town.name} depot {number}", *position, lines)

    return tuple(map(order, range(1, count + 1)))


def _customer_towns(plant: Plant) -> list[Town]:
    """Return the largest towns within reach of a factory, or the five nearest if there are none."""

    def km(town: Town) -> float:
        site = Site(town.name, town.latitude, town.longitude)
        return min(site.great_circle_km(factory.site) for factory in plant.factories)

    return largest((town for town in all_towns() if km(town) <= REACH_KM), TOWNS) or sorted(all_towns(), key=km)[:5]
