"""Times in whole tables: conventions that only a column shows, shifts, downtime and holidays."""

from datetime import date

import pytest

from dffs.faults import InputError
from dffs.files.reading import Upload, read_plant
from dffs.files.writing import plant_workbook
from dffs.model import Holiday
from tests.files.making import HEADER, fault, read, text, told
from tests.files.plant.test_week import WEEK, changed, plant_with, table


def orders(header, *cells):
    rows = ([f"A{n}", "North", 24, 113, "roll", 5, f'"{cell}"'] for n, cell in enumerate(cells))
    return text([[*HEADER, header], *rows])


def refusal(**tables):
    with pytest.raises(InputError) as caught:
        plant_with(**tables)
    (only,) = caught.value.faults
    return only


def test_midnight_is_a_date_only_in_a_column_without_other_times():
    dates = read(orders("Delivery date", "2027-01-15 00:00:00", "2027-01-15", "待定"), WEEK)
    assert [order.due_h for order in dates.value] == [114, 114, None] and "Every time in this column" in told(dates)
    times = read(orders("Delivery date", "2027-01-15 00:00:00", "2027-01-15 17:00"), WEEK)
    assert [order.due_h for order in times.value] == [90, 107] and "beginning of that day" in told(times)


@pytest.mark.parametrize("header", ["收货时间", "交期", "earliest_h"])
def test_a_slot_gives_both_times(header):
    (order,) = read(orders(header, "2027-01-15 14:00-16:00"), WEEK).value
    assert (order.earliest_h, order.due_h) == (104, 106)


def test_durations_under_a_vague_header_are_read():
    assert [o.unload_minutes for o in read(orders("卸货时间", "半小时", "1:30", "30m"), WEEK).value] == [30, 90, 30]
    assert read(orders("卸货时间", "14:00"), WEEK).value[0].unload_minutes is None


def test_a_time_for_each_case_is_only_for_routings():
    assert "for each" in fault(orders("卸货时长", "2分钟/箱"), WEEK).cause
    assert "for each" in fault(orders("卸货时长(分钟/箱)", 2), WEEK).cause
    assert plant_with(routings=changed("routings", minutes_1="2分钟/箱")).value.routings[0].minutes[0] == 2


def test_an_appointment_is_not_the_whole_day():
    assert "appointment" in fault(orders("receiving_hours", "14:00-14:00"), WEEK).cause
    assert (
        plant_with(factories=changed("factories", shifts_1="14:00-14:00")).value.factories[0].shifts[0] == "14:00-14:00"
    )


def test_unusual_figures_are_doubted():
    notices = told(plant_with(trucks=changed("trucks", break_after_h=240, break_minutes=0.75)))
    assert "240 h, though 1 to 12 is usual" in notices and "0.75 min, though" in notices
    assert "900 min, though" in told(plant_with(settings=table("settings") + "stop_minutes,15 h"))


def test_an_endless_changeover_is_refused_but_never_is_not():
    row = "stage,from,to,minutes\n1,roll,box,{}\n"
    assert "ten years" in refusal(changeovers=row.format(999_999_999_999)).cause
    assert "ten years" in refusal(factories=changed("factories", changeover_minutes_1=1e12)).cause
    never = plant_with(changeovers=row.format(9999))
    assert never.value.changeovers[0].minutes == 9999 and "usual" not in told(never)


def test_several_orders_at_one_gate_point_to_the_time_a_stop():
    assert "stop_minutes" in told(read(orders("unload_minutes", 60, 60), WEEK))
    assert "stop_minutes" not in told(read(orders("unload_minutes", 10, 10), WEEK))


@pytest.mark.parametrize(
    ("headers", "cells", "shifts"),
    [
        ("Shift 1,Shift 2", "06:00-14:00,14:00-22:00", ("06:00-22:00",) * 2),
        ("班次1,班次2,班次3", "6-14,14-22,22-6", ("06:00-06:00",) * 2),
        ("早班,晚班", "6:00-14:30,14:00-22:00", ("06:00-22:00",) * 2),
        ("班次1,班次2", "6-22,8-17", ("06:00-22:00", "08:00-17:00")),
        ("shifts_1,shifts_2", "6-14,14-22", ("06:00-14:00", "14:00-22:00")),
        ("shifts_1", "Mo-Tu 00:00-23:59", ("Mo-Tu 00:00-24:00", "")),
    ],
)
def test_shifts_of_the_day_are_told_from_stages(headers, cells, shifts):
    header = "factory,latitude,longitude,machines_1,machines_2,available_h,warehouse_m3,storage_cost_per_m3_h"
    data = f"{header},{headers}\nF1,23,113,1,2,100,500,0,{cells}\nF2,24,113,1,1,100,500,0\n"
    assert [factory.shifts for factory in plant_with(factories=data).value.factories] == [shifts, ()]


@pytest.mark.parametrize(
    ("cells", "hours"),
    [
        ("2027-01-13,8:00,12:00", (50, 54)),
        ("2027-01-13,8,12", (50, 54)),
        ("2027-01-13 00:00:00,上午8点,下午2点", (50, 56)),
        ("1月13日,22:00,06:00", (64, 72)),
        ("1月13日,22:00-06:00,", (64, 72)),
        ("1月13日至14日,,", (42, 90)),
        (",2027-01-13 8:00,12:00", (50, 54)),
        (",2027-01-13 8:00-12:00,", (50, 54)),
        (",2027-01-13 00:00,2027-01-14 00:00", (42, 66)),
        (",2027-01-13 00:00,2027-01-13 00:00", (42, 66)),
        ("2027-01-02,50,54", (50, 54)),
    ],
)
def test_downtime_as_a_date_with_two_times(cells, hours):
    (stop,) = plant_with(downtime=f"工厂,日期,开始时间,结束时间\nF1,{cells}\n").value.downtime
    assert (stop.from_h, stop.to_h) == hours


@pytest.mark.parametrize("cells", ["1月13日至14日,8:00,12:00", "1月13日,8:00,", "1月13日,1,5", ",2027-01-13,待定"])
def test_unclear_downtime_is_refused(cells):
    assert refusal(downtime=f"工厂,日期,开始时间,结束时间\nF1,{cells}\n").row == 2


@pytest.mark.parametrize(
    "data",
    [
        "日期,补班\n2月5日至7日,\n2月20日（周六）,补周五的班",
        "日期,补班\n2月5日至7日,\n2月20日,周五\n注：以公司通知为准",
        "date,works_as\nFeb 5-7,\n20 Feb 2027,Friday",
        "from,to,worked as\n2027-02-05,2027-02-07,\n2027-02-20,,as Fri",
        "日期,休/班,按周几上班\n2月5日、6日、2月7日,休,\n2027/2/20,班,星期五\n2027/2/22,班,",
        "日期,天数,是否上班,补班\n20270205,3天,否,\n20270220,1,是,补2月12日的班",
        "date,is holiday,works_as\n2.5-2.7 ,yes,\n2/20/2027 0:00,no,按周五上班",
    ],
)
def test_holidays_as_planners_list_them(data):
    expected = (*(Holiday(date(2027, 2, day)) for day in (5, 6, 7)), Holiday(date(2027, 2, 20), "", "Fr"))
    assert plant_with(holidays=data).value.holidays == expected


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        ("日期,休/班\n2月20日,班", "which weekday"),
        ("日期,名称\n2月20日,春节补班", "which weekday"),
        ("日期,补班\n2月20日,是", "which weekday"),
        ("日期,调休\n2月5日,2月20日", "not a day of the week"),
        ("日期,休/班,补班\n2月20日,休,周五", "both"),
        ("日期,休/班\n2月20日,半天", "neither"),
        ("日期,名称\n2月4日下午,除夕", "whole days"),
        ("日期,名称\n2月13日至5日,春节", "does not end after"),
        ("日期,天数\n2月5日至13日,8", "does not fit"),
        ("from,to\n2027-02-05,2072-02-13", "over a year"),
        ("date,works_as\n2月5日至13日,\n2月6日,Mo", "Row 2 already"),
    ],
)
def test_an_unclear_holiday_is_refused(data, cause):
    assert cause in refusal(holidays=data).cause


def test_holidays_read_back_the_same():
    plant = plant_with(holidays="日期,名称,休/班,补班\n2月6日,春节调休,休,\n2月20日,补班,班,周五").value
    assert (
        len(plant.holidays) == 2
        and read_plant(Upload("plant.xlsx", plant_workbook(plant, explained=True))).value == plant
    )
