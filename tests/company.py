"""A small company that is not the sample: two factories, six products and 24 dated orders. It is illustrative."""

from datetime import date, datetime, time, timedelta

from msgspec.structs import replace

from dffs.files.plant.factories import STARTING_LIMITS
from dffs.files.plant.settings import STARTING_SETTINGS
from dffs.files.plant.trucks import STARTING_TRUCK_TYPES
from dffs.model import Factory, Plant, Product, Routing

FACTORIES = {"南宁厂": ("南宁", 22.82, 108.32), "柳州厂": ("柳州", 24.32, 109.41)}
PRODUCTS = {
    "JZ-01": "卷纸",
    "JZ-02": "无芯卷纸",
    "CZ-01": "抽纸",
    "SP-01": "手帕纸",
    "CF-01": "厨房纸",
    "SJ-01": "湿巾",
}
TOWNS = ["桂林", "梧州", "北海", "钦州", "玉林", "百色", "河池", "贵港"]
HEADER = "单据编号,客户名称,收货城市,存货编码,存货名称,数量,交货日期,联系电话"


def orders_file(today=None, numbers=range(24), towns=True):
    """Return an order export. Each town has one customer, and orders are due two to four days after `today`."""
    rows = [HEADER.split(",")]
    for n in numbers:
        town, due = TOWNS[n % 8], (today or date.today()) + timedelta(days=2 + n % 3)
        for product in [*PRODUCTS, *PRODUCTS][n % 6 :][: 1 + n % 2]:
            goods = [product, PRODUCTS[product], 60 + 10 * (n % 7)]
            rows.append([f"XS{n + 1:03}", f"{town}百货", town, *goods, due, f"0770-000000{n % 8}"])
    kept = range(8) if towns else (0, 1, 3, 4, 5, 6)
    return "".join(",".join(str(row[column]) for column in kept) + "\n" for row in rows).encode("gbk")


def company_plant(start=None, **settings):
    """Return the plant with the starting trucks, and a week of round-the-clock hours from tomorrow at eight."""
    start = start or datetime.combine(date.today() + timedelta(days=1), time(8))
    limits = (STARTING_LIMITS | {"available_h": 168.0}).values()
    return Plant(
        tuple(Factory(name, name, *place[1:], (2,), *limits, (0.0,)) for name, place in FACTORIES.items()),
        tuple(Product(product, name, 10, 0.08) for product, name in PRODUCTS.items()),
        tuple(Routing(factory, product, 0, (1.5,)) for factory in FACTORIES for product in PRODUCTS),
        STARTING_TRUCK_TYPES,
        replace(STARTING_SETTINGS, plan_start=start, **settings),
    )
