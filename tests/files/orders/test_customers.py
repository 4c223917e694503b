import msgspec
import pytest
from msgspec.structs import replace

from dffs import read_problem
from dffs.faults import InputError
from dffs.files.orders.schema import ORDERS
from dffs.files.reading import Upload, check_orders, find_order_table, read_plant
from dffs.files.writing import orders_csv, plant_workbook, write_plant_folder
from dffs.model import Customer
from dffs.workspace.typed import TypedTable
from tests.files.making import DATED_PLANT, faults, read

DEPOT = Customer("东区仓", 23.2, 113.4, "东区路 1 号", "值班室", "020-0000", "Mo-Fr 08:00-17:00", 45.0)
SHOP = Customer("Suzhou shop", 33.63, 116.98, written_as=("苏州", "31.3, 120.6"))
PLANT = replace(DATED_PLANT, customers=(DEPOT, SHOP))


def order(place_columns, row):
    reading = read(f"order,product,quantity,customer{place_columns}\nA,P01,5,{row}\n", PLANT)
    return reading.value[0], " ".join(map(str, reading.notices))


def position(found):
    return found.latitude, found.longitude


def with_table(folder, table):
    write_plant_folder(DATED_PLANT, folder)
    (folder / "customers.csv").write_text(table, encoding="utf-8")
    return folder


def test_an_order_needs_only_the_name():
    found, notices = order("", " 东区 仓")
    assert (position(found), found.address, found.contact, found.phone) == (
        (23.2, 113.4),
        "东区路 1 号",
        "值班室",
        "020-0000",
    )
    assert (found.receiving_hours, found.unload_minutes) == ("Mo-Fr 08:00-17:00", 45)
    assert "customers table" in notices


def test_the_orders_own_details_count_first():
    found, _notices = order(",phone,unload_minutes", "东区仓,139,0")
    assert (found.phone, found.unload_minutes, found.contact) == ("139", 0, "值班室")


@pytest.mark.parametrize(
    ("columns", "row", "customer"),
    [
        (",town", "东区仓,广州", DEPOT),
        (",town", "东区仓,Nowhere at all", DEPOT),
        (",town", "Suzhou shop,苏州", SHOP),
        (",latitude,longitude", "Suzhou shop,31.3,120.6", SHOP),
    ],
)
def test_a_rough_or_corrected_place_gives_way_to_the_kept_one(columns, row, customer):
    found, notices = order(columns, row)
    assert position(found) == position(customer)
    assert "placed as the customers table says" in notices


@pytest.mark.parametrize(("columns", "place"), [(",town", "长沙"), (",latitude,longitude", "23.21,113.41")])
def test_an_order_that_goes_elsewhere_takes_nothing_from_the_table(columns, place):
    found, notices = order(columns, f"东区仓,{place}")
    assert position(found) != position(DEPOT)
    assert (found.address, found.receiving_hours) == ("", "")
    assert "elsewhere" in notices


def test_an_unknown_name_is_told_once_with_the_nearest():
    (fault,) = faults("order,customer,product,quantity\nA,东区仓库,P01,5\nB,东区仓库,P01,5\nC,东区仓,P01,5\n", PLANT)
    assert (fault.row, fault.column, "东区仓" in fault.remedy) == (2, "customer", True)


def test_without_customers_a_place_is_asked_for_as_ever():
    assert [fault.column for fault in faults("order,customer,product,quantity\nA,x,P01,5\n")] == [
        "latitude",
        "longitude",
    ]


def test_the_table_reads_back_the_same(tmp_path):
    write_plant_folder(PLANT, tmp_path)
    assert read_plant(tmp_path).value == read_plant(Upload("plant.xlsx", plant_workbook(PLANT))).value == PLANT


@pytest.mark.filterwarnings("ignore::dffs.InputNotice")
def test_the_library_reads_a_chinese_table_and_orders_by_name(tmp_path):
    plant = with_table(
        tmp_path / "plant", "客户名称,地址,联系人,收货时间\n桂林百货,广西桂林市,仓库,周一至周五 8:00-17:00\n"
    )
    (tmp_path / "orders.csv").write_text("订单号,客户,产品,数量\nA,桂林百货,P01,5\n", encoding="utf-8")
    (found,) = read_problem(tmp_path / "orders.csv", plant).orders
    assert (round(found.latitude), found.contact, found.receiving_hours) == (25, "仓库", "Mo-Fr 08:00-17:00")


def test_every_fault_of_the_table_is_told(tmp_path):
    table = "customer,latitude,longitude,receiving_hours\nA,23,113,\na,23,113,\nB,,,\nC,23,113,sometimes\nD,95,200,\n"
    with pytest.raises(InputError) as caught:
        read_plant(with_table(tmp_path, table))
    assert [fault.row for fault in caught.value.faults] == [3, 4, 5, 6]


def test_an_order_beside_the_kept_place_keeps_the_terms():
    found, _notices = order(",latitude,longitude", "东区仓,23.2003,113.4003")
    assert (position(found), found.receiving_hours, found.unload_minutes) == (
        (23.2003, 113.4003),
        "Mo-Fr 08:00-17:00",
        45,
    )


def test_terms_that_are_not_taken_are_named():
    assert "does not take the kept terms: Contact, Phone, Receiving hours" in order(",town", "东区仓,长沙")[1]


def chain(kept_address, *addresses):
    mart = Customer("Mart", 22.84, 113.25, kept_address, "Li")
    rows = "".join(f"{n},Mart,{address},P01,5\n" for n, address in enumerate(addresses))
    return read(f"order,customer,address,product,quantity\n{rows}", replace(PLANT, customers=(mart,)))


@pytest.mark.parametrize("kept_address", ["广东省佛山市顺德区工业路5号", ""])
def test_a_chains_shops_go_to_their_own_districts(kept_address):
    reading = chain(
        kept_address, "佛山市顺德区工业路5号", "广东省广州市番禺区市桥路9号", "广东省广州市海珠区工业大道1号"
    )
    assert [found.contact for found in reading.value] == ["Li", "", ""]
    assert len(set(map(position, reading.value))) == 3
    assert [notice.row for notice in reading.notices if "elsewhere" in notice.cause] == [3, 4]


def test_another_street_of_the_same_district_is_told_of():
    reading = chain("广东省佛山市顺德区工业路5号", "顺德区工业路5号A座", "佛山市顺德区新桂路9号")
    assert [notice.row for notice in reading.notices if "not the address" in notice.cause] == [3]


def test_an_order_may_give_the_customers_code(tmp_path):
    plant = read_plant(with_table(tmp_path, "客户编码,客户名称,纬度,经度,联系人\nC001,甲,24,113,王\n")).value
    for columns, cells in ("客户编码", "c001"), ("客户编码,客户名称", "C001,甲有限公司"), ("客户", "甲"):
        (found,) = read(f"订单号,产品,数量,{columns}\nA,P01,5,{cells}\n", plant).value
        assert (found.customer, position(found), found.contact) == ("甲", (24, 113), "王")
    assert read_plant(Upload("plant.xlsx", plant_workbook(plant, explained=True))).value == plant


@pytest.mark.parametrize("hours", ["Mo-Sa 08:00-18:00; Sa 07:00-12:00", "14:00-14:00"])
def test_doubtful_clean_hours_that_were_stored_keep_their_meaning(tmp_path, hours):
    plant = replace(PLANT, customers=(replace(DEPOT, receiving_hours=hours),))
    plant = replace(plant, settings=replace(plant.settings, receiving_hours=hours))
    write_plant_folder(plant, tmp_path)
    reading = read_plant(tmp_path)
    assert (reading.value, any(notice.value == hours for notice in reading.notices)) == (plant, True)
    orders = read("order,customer,product,quantity\nA,东区仓,P01,5\n", plant).value
    assert read(orders_csv(orders), plant).value == orders
    assert faults(orders_csv(orders), PLANT)[0].value == hours
    typed = TypedTable.of(find_order_table(Upload("orders", orders_csv(orders).encode())))
    stored = {field: value for field, value in msgspec.to_builtins(typed).items() if field != "strict_hours"}
    assert check_orders(msgspec.convert(stored, TypedTable).table(ORDERS), PLANT).value == orders


@pytest.mark.parametrize("hours", ["Mo-Fr 08:00-18:00; Fr-Sa 08:00-12:00", "Mo-Fr,We 08:00-12:00"])
def test_clean_hours_that_name_a_day_twice_add_up(hours):
    assert order(",receiving_hours", f'东区仓,"{hours}"')[0].receiving_hours == hours
