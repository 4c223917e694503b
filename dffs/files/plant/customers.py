"""The customers table: the place, contact and receiving terms of customers, so that orders need only name them.

`dffs.files.orders.customers` applies the table to an order book.
"""

from dataclasses import replace
from typing import Any

from dffs.files.parse.text import fold
from dffs.files.places.columns import PLACE_COLUMNS
from dffs.files.places.locating import PlaceReader
from dffs.files.places.plausibility import check_positions
from dffs.files.plant.definition import PlantTable, Use
from dffs.files.plant.references import PartialPlant, listed_ids
from dffs.files.table.cell_reader import CellReader
from dffs.files.table.rows import Rows
from dffs.files.table.schema import Column, Schema
from dffs.i18n import N_, _
from dffs.model import Customer, Plant
from dffs.model.fields import LONGEST_H

SEPARATOR = "|"
"""Separates the texts in a `written_as` cell."""
CUSTOMER_ALIASES = (
    "customer name, client, client name, ship to, ship to name, consignee, 客户名称, 客户, 客户名, "
    "客户简称, 客戶名稱, 客戶, 收货单位, 购货单位, 收货方, 往来单位, 门店, customer id, customer code, "
    "customer no, 客户编码, 客户编号, 客户代码"
)
RECEIVING_HOURS_ALIASES = (
    "receiving hours, receiving time, receiving window, opening hours, open hours, business hours, delivery hours, "
    "delivery window, time window, 收货时段, 收货时间段, 可收货时间, 收货窗口, 收货时间窗, 收货时间, 营业时间, 时间窗, "
    "送货时段, 收貨時間"
)
UNLOADING_ALIASES = (
    "unload, unloading, unload time, unloading time, service, service time, 卸货时长, 卸货用时, 卸货耗时, 卸货时间, "
    "卸车时间, 卸货, 卸貨時間"
)
STOP_ALIASES = "stop time, time a stop, time per stop, 每站停留, 每站停留时间, 停留时间, 停靠时间"
_TEXTS = ("address", "contact", "phone", "written_as", "account_code")
FOR_THE_DRIVER_HELP = N_("Printed on the driver's sheet.")
CODE_COLUMN = Column(
    "account_code",
    N_("Account code"),
    "account no, account number, 客户账号",
    required=False,
    help=N_("The customer's code in the ERP. An order may give it in place of the name."),
)
"""A header such as "Customer code" gives this field if another column has the name, and otherwise gives the name."""

CUSTOMERS = Schema(
    "customers",
    N_("Customers"),
    aliases="customer, clients, 客户, 客户资料, 客户档案, 客户信息",
    anchors=("customer",),
    key=("customer",),
    columns=(
        Column("customer", N_("Customer"), f"{CUSTOMER_ALIASES}, name, 名称", help=N_("As the orders call it.")),
        replace(CODE_COLUMN, aliases=f"{CODE_COLUMN.aliases}, code, 编码, 代码"),
        *PLACE_COLUMNS,
        Column(
            "contact",
            N_("Contact"),
            "contact name, contact person, recipient, attention, attn, 收货人, 收件人, 联系人, 聯絡人, 聯繫人, "
            "客户联系人",
            required=False,
            help=FOR_THE_DRIVER_HELP,
        ),
        Column(
            "phone",
            N_("Phone"),
            "phone no, phone number, telephone, tel, contact phone, contact number, mobile, mobile phone, "
            "联系电话, 联系人电话, 收货人电话, 电话, 电话号码, 手机, 手机号, 手机号码, 联系方式, 客户电话, "
            "電話, 聯絡電話",
            required=False,
            pooled=True,
            help=FOR_THE_DRIVER_HELP,
        ),
        Column(
            "receiving_hours",
            N_("Receiving hours"),
            RECEIVING_HOURS_ALIASES,
            required=False,
            weekly=True,
            help=N_("When goods are accepted, such as “Mo-Fr 08:00-18:00”. Empty takes the plant's usual hours."),
        ),
        Column(
            "unload_minutes",
            N_("Unloading (min)"),
            UNLOADING_ALIASES,
            unit="min",
            usual=(1, 360),
            most=60 * LONGEST_H,
            required=False,
            help=N_("How long one order takes to unload. Empty takes the plant's usual time."),
        ),
        Column(
            "stop_minutes",
            N_("Time a stop (min)"),
            STOP_ALIASES,
            unit="min",
            usual=(1, 360),
            most=60 * LONGEST_H,
            required=False,
            help=N_("Parking and papers, once a call however many orders. Empty takes the plant's usual time."),
        ),
        Column(
            "truck_types",
            N_("Truck types allowed"),
            "allowed truck types, allowed trucks, 可进车型, 允许车型, 限定车型, 车型限制",
            required=False,
            help=N_("The only truck types that may call, separated by semicolons. Empty allows all."),
        ),
        Column(
            "written_as",
            N_("Written in orders as"),
            "written in orders as, 订单中的写法",
            required=False,
            help=N_("Places in order files that mean this row's place, separated by |. dffs fills this in."),
        ),
    ),
    shipped_to=("latitude", "longitude", "town", "address", "county", "province", "country", "contact", "phone"),
)


def _read(reader: CellReader, known: PartialPlant) -> tuple[Customer, ...]:
    """Return the customers. Orders match them in any case and spacing, so no two names may differ only in those."""
    places, records = PlaceReader(reader), reader.table.records
    located = [(record, place) for record in records if (place := places.read(record))]
    usable = check_positions(places, known.plant, located) if located and known.plant.factories else {}
    rows: dict[str, int] = {}
    customers = []
    for record in records:
        name = reader.text(record, "customer")
        if name and (first := rows.setdefault(fold(name), record.row)) != record.row:
            reader.fault(
                record, "customer", _("Row {row} already has this.", row=first), _("Keep one of the two rows.")
            )
        texts = {f: reader.text(record, f, required=False) or "" for f in _TEXTS}
        written_as = tuple(filter(None, map(str.strip, texts.pop("written_as").split(SEPARATOR))))
        terms: dict[str, Any] = {
            "receiving_hours": reader.weekly_hours(record, "receiving_hours", known.plant.settings.plan_start),
            "unload_minutes": reader.optional(record, "unload_minutes"),
            "stop_minutes": reader.optional(record, "stop_minutes"),
            "truck_types": listed_ids(reader, record, "truck_types", known.truck_types),
            **texts,
        }
        if name and (place := usable.get(record.row)):
            customers.append(
                Customer(name, *place.position, approximate=place.approximate, written_as=written_as, **terms)
            )
    return tuple(customers)


def _write(plant: Plant) -> Rows:
    plain = (
        "latitude",
        "longitude",
        "address",
        "contact",
        "phone",
        "receiving_hours",
        "unload_minutes",
        "stop_minutes",
    )

    def row(customer: Customer) -> list[object]:
        return [
            customer.name,
            *(getattr(customer, field) for field in plain),
            ";".join(customer.truck_types),
            "yes" if customer.approximate else None,
            f" {SEPARATOR} ".join(customer.written_as),
            customer.account_code,
        ]

    return [
        ["customer", *plain, "truck_types", "approximate", "written_as", "account_code"],
        *map(row, plant.customers),
    ]


def _template() -> Rows:
    return [
        ["customer", "town", "address", "contact", "phone", "receiving_hours", "latitude", "longitude"],
        [_("Example customer"), _("Guangzhou"), *[None] * 6],
    ]


TABLE = PlantTable(
    CUSTOMERS,
    field="customers",
    hint=N_("Orders need only the name of a customer that is here. To move one, type its town or coordinates."),
    read=_read,
    write=_write,
    use=Use.COMMON,
    omit_if_blank=("unload_minutes", "stop_minutes", "truck_types", "approximate", "written_as", "account_code"),
    template=_template,
    references={"truck_type": ("truck_types",)},
    affects_plans=False,
)
