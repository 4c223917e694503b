"""Plant tables as planners type them: stages by name, lists of days, and the last minute of a day."""

import pytest

from dffs.faults import InputError
from dffs.files.reading import Upload, read_orders, read_plant

TABLES = {
    "factories": "factory,latitude,longitude,Papermaking machines,包装机台数,available_h,warehouse_m3,"
    "storage_cost_per_m3_h\nF1,23,113,1,3,500,500,0\nF2,24,113,1,3,500,500,0",
    "products": "product,weight_kg,volume_m3\nroll,10,0.01",
    "routings": "factory,product,unit_cost,包装 minutes,Minutes (Papermaking)\nF1,roll,5,2,1",
    "trucks": "truck_type,payload_kg,volume_m3,fixed_cost,cost_per_km,cost_per_tonne_km,co2_empty_kg_per_km,"
    "co2_full_kg_per_km,speed_kmh\nvan,3000,20,100,2,0,0.3,0.6,50",
    "settings": "setting,value\nplan_start,2027-01-11 06:00\nstage_names,Papermaking; 包装",
}


def plant(**tables):
    return read_plant([Upload(f"{name}.csv", text.encode()) for name, text in (TABLES | tables).items()])


def test_headers_may_call_a_stage_by_its_name():
    read = plant().value
    assert (read.factories[0].machines, read.routings[0].minutes) == ((1, 3), (1, 2))
    with pytest.raises(InputError):
        plant(settings="setting,value\nstage_names,Pulping; Cutting")


def test_a_named_stage_keeps_its_unit():
    routings = "factory,product,unit_cost,包装 minutes (s),Papermaking minutes\nF1,roll,5,30,1"
    assert plant(routings=routings).value.routings[0].minutes == (1, 0.5)


def test_downtime_on_a_date_until_2359_lasts_until_midnight():
    (stop,) = plant(downtime="factory,日期,开始时间,结束时间\nF1,1月13日,8:00,23:59").value.downtime
    assert (stop.from_h, stop.to_h) == (50, 66)


def test_a_list_of_days_may_share_its_last_word():
    read = plant(holidays="date,状态\n2月5、6、7日,放假\n2月8日,正常上班").value
    assert [holiday.date.day for holiday in read.holidays] == [5, 6, 7]


@pytest.mark.parametrize(
    ("header", "cell", "is_warned"),
    [
        ("name", "除夕下午半天", True),
        ("factory", "F1", True),
        ("hours", "8:00-12:00", True),
        ("name", "端午节", False),
        ("Created", "2026-12-01 09:30", False),
    ],
)
def test_a_holiday_that_seems_narrower_than_it_is_gets_a_notice(header, cell, is_warned):
    notices = plant(holidays=f"date,{header}\n2027-02-05,{cell}").notices
    assert any("for every factory" in notice.cause for notice in notices) == is_warned


def test_the_notice_of_an_approximate_position_quotes_the_customer():
    (customer,) = plant(customers="customer,address\nMart,湖南省株洲市工业路1号").value.customers
    kept = f"customer,latitude,longitude,approximate\nMart,{customer.latitude},{customer.longitude},yes"
    assert [notice.value for notice in plant(customers=kept).notices if "approximate" in notice.cause] == ["Mart"]


def test_a_shop_in_the_county_at_its_prefectures_centre_is_not_merged_with_the_kept_one():
    kept = plant(customers="customer,address,unload_minutes\nMart,广东省佛山市顺德区工业路5号,90").value
    book = "order,customer,address,product,quantity\nA,Mart,佛山市南海区桂城路1号,roll,5"
    (order,) = read_orders(Upload("orders.csv", book.encode()), kept).value
    assert (round(order.latitude, 1), order.unload_minutes) == (23.0, None)
