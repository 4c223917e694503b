"""Random order books by the paper's recipe, for trials and studies."""

import random

from dffs.files.places.towns import Town, all_towns, largest
from dffs.model import Order, OrderLine, Plant, Site

PRODUCTS_AN_ORDER = (1, 2)
UNITS_A_LINE = (50, 120)
REACH_KM = 450
"""How far from the nearest factory a customer's town may be."""
TOWNS = 80
SCATTER_DEGREES = 0.03


def generate_orders(plant: Plant, count: int, seed: int) -> tuple[Order, ...]:
    """Return orders of one or two products and 50 to 120 units a line, from depots near the towns round the plant."""
    draw = random.Random(seed)
    made = {routing.product for routing in plant.routings}
    products = [product.id for product in plant.products if product.id in made]
    towns = _market(plant)

    def scatter(degrees: float, limit: float) -> float:
        return round(max(-limit, min(limit, degrees + draw.uniform(-SCATTER_DEGREES, SCATTER_DEGREES))), 4)

    def order(number: int) -> Order:
        town = draw.choice(towns)
        wanted = sorted(draw.sample(products, min(draw.randint(*PRODUCTS_AN_ORDER), len(products))))
        lines = tuple(OrderLine(product, draw.randint(*UNITS_A_LINE)) for product in wanted)
        position = scatter(town.latitude, 90), scatter(town.longitude, 180)
        return Order(f"SO-{number:04}", f"{town.name} depot {number}", *position, lines)

    return tuple(map(order, range(1, count + 1)))


def _market(plant: Plant) -> list[Town]:
    """Return the largest towns within reach, or the nearest few if the plant is remote."""

    def km(town: Town) -> float:
        site = Site(town.name, town.latitude, town.longitude)
        return min(site.great_circle_km(factory.site) for factory in plant.factories)

    return largest((town for town in all_towns() if km(town) <= REACH_KM), TOWNS) or sorted(all_towns(), key=km)[:5]
