import pytest
from msgspec.structs import replace

from dffs.faults import InputError
from dffs.files.reading import Choices, Upload, read_plant
from dffs.files.writing import orders_csv, orders_workbook, plant_workbook
from dffs.model import Distance
from tests.files.making import PLANT, fault, faults, one_line, read, text, told

FRANKFURT, BERLIN, MUNICH, HAMBURG = (50.1, 8.7), (52.5, 13.4), (48.14, 11.58), (53.55, 9.99)
BEIJING = {"WGS-84": (39.913596, 116.397756), "GCJ-02": (39.915, 116.404), "BD-09": (39.921337, 116.410369)}


def plant_at(*positions):
    moved = zip(PLANT.factories, (*positions, *positions, *positions), strict=False)
    return replace(PLANT, factories=tuple(replace(f, latitude=at[0], longitude=at[1]) for f, at in moved))


def book(header, *rows):
    lines = ([f"O{n}", "P01", 5, *(f'"{cell}"' for cell in row)] for n, row in enumerate(rows))
    return text([["order", "product", "quantity", header], *lines])


def at(*positions):
    return book("latitude,longitude", *positions)


def positions(reading):
    return [(order.latitude, order.longitude) for order in reading.value]


def test_an_address_places_an_order_and_is_kept_as_typed():
    (order,) = read(book("收货地址", ["湖南省株洲市炎陵县工业路1号"])).value
    assert (order.latitude, order.longitude) == pytest.approx((26.49, 113.77), abs=0.02)
    assert (order.address, order.approximate) == ("湖南省株洲市炎陵县工业路1号", False)


def test_the_columns_of_an_address_are_read_together():
    data = book(
        "省/自治区,国家,城市,区县,详细地址",
        ["广东", "中国", "坪山", "", ""],
        ["湖南省", "中国", "株洲市", "炎陵县", "工业路1号"],
        ["上海", "", "", "", "浦东新区世纪大道1号"],
    )
    assert [(round(lat), round(lon)) for lat, lon in positions(read(data))] == [(23, 114), (26, 114), (31, 122)]


def test_a_town_outside_its_state_is_refused():
    found = fault(book("city,state", ["Miami", "OK"], ["Columbus", "Ohio"]), plant_at((39.1, -94.6)))
    assert (found.row, found.cause) == (2, "This town is not in the gazetteer for OK.")
    assert "Miami, FL" in found.remedy


def test_a_region_that_could_not_be_checked_is_told_of():
    assert "“Bayern” is not a known region" in told(read(book("city,state", ["Munich", "Bayern"]), plant_at(BERLIN)))


def test_an_approximate_place_stays_so_in_our_files_until_it_is_corrected():
    reading = read(book("address", ["湖南省株洲市某某县工业路1号"]))
    assert reading.value[0].approximate
    assert "approximate: the centre of Zhuzhou" in told(reading)
    written = orders_csv(reading.value)
    assert read(written).value == read(orders_workbook(reading.value)).value == reading.value
    assert not read(written.replace(str(reading.value[0].latitude), "26.5")).value[0].approximate


def test_a_later_row_may_repeat_the_address_without_the_coordinates():
    data = "order,product,quantity,latitude,longitude,address\nA,P01,5,23.1,113.2,Gate 3\nA,P02,5,,,Gate 3\n"
    assert positions(read(data)) == [(23.1, 113.2)]


def test_an_address_need_not_be_found_when_every_distance_is_known():
    names = [*PLANT.factory, "O0"]
    plant = replace(PLANT, distances=tuple(Distance(a, b, 10) for a in names for b in names if a < b))
    assert "drawn at the first factory" in told(read(book("address", ["Gate 3"]), plant))


@pytest.mark.parametrize("far", [(45.75, 126.65), (47.35, 123.92), (-33.87, 151.21), (34.05, -118.24)])
def test_a_position_that_cannot_be_swapped_is_only_far(far):
    reading = read(at(far, (23.13, 113.26), (23.0, 113.1)))
    assert positions(reading)[0] == far
    assert "far from the rest" in told(reading) and "swapped" not in told(reading)


def test_a_real_town_that_would_be_nearer_if_swapped_is_only_remarked_on():
    al_hudaydah = (14.8, 42.95)  # Swapped, it is in the Adriatic.
    reading = read(at(al_hudaydah, (45.46, 9.19), (44.49, 11.34)), plant_at((43.77, 11.25)))
    assert [notice.row for notice in reading.notices] == [2]


def test_a_position_that_looks_swapped_is_asked_about_and_either_answer_settles_it():
    data, plant = at(MUNICH, BERLIN[::-1]), plant_at(FRANKFURT)
    assert [value for value, _label in fault(data, plant).answers] == [True, False]
    assert positions(read(data, plant, swapped=True)) == [MUNICH, BERLIN]
    assert positions(read(data, plant, swapped=False)) == [MUNICH, BERLIN[::-1]]


def test_a_position_off_the_earth_cannot_be_called_right():
    assert "swapped" in fault(at((113.26, 23.13)), swapped=False).cause


def test_swapped_positions_in_the_far_west_are_found():
    assert "columns look swapped" in fault(at((87.6, 43.8), (75.99, 39.47))).cause


def test_one_swapped_factory_among_others_is_told_of():
    notices = told(read(at(MUNICH, HAMBURG), plant_at(FRANKFURT, BERLIN[::-1], FRANKFURT)))
    assert "F2 (13.4, 52.5)" in notices and "look swapped" in notices and "F1" not in notices


@pytest.mark.parametrize("data", [at(MUNICH, HAMBURG), book("city", ["Munich"], ["Hamburg"])])
def test_right_orders_are_not_blamed_for_a_swapped_factory(data):
    found = fault(data, plant_at(FRANKFURT[::-1]))
    assert "factory F1 (8.7, 50.1)" in found.cause and found.row is None
    assert len(read(data, plant_at(FRANKFURT[::-1]), swapped=False).value) == 2


def test_swapped_orders_are_blamed_with_a_word_on_the_factory():
    cause = fault(at(MUNICH[::-1], HAMBURG[::-1]), plant_at(FRANKFURT)).cause
    assert "columns look swapped" in cause and "factory" in cause


@pytest.mark.parametrize(
    ("pairs", "expected"),
    [
        (["87.62,43.83", "113.26,23.13"], [(43.83, 87.62), (23.13, 113.26)]),
        (["87.62，43.83", "[75.99, 39.47]"], [(43.83, 87.62), (39.47, 75.99)]),
        (["43.83,87.62", "23.13 113.26"], [(43.83, 87.62), (23.13, 113.26)]),
    ],
)
def test_a_columns_pairs_are_all_read_in_one_order(pairs, expected):
    assert positions(read(book("坐标", *([pair] for pair in pairs)))) == expected


def test_a_pair_in_the_other_order_is_not_turned_unasked():
    assert fault(book("坐标", ["113.26,23.13"], ["23.02,113.12"], ["114.06,22.54"])).row == 3


@pytest.mark.parametrize("system", BEIJING)
def test_a_system_is_declared_by_choice_by_header_or_by_row(system):
    given = BEIJING[system]
    for reading in (
        read(at(given), coordinates=system.lower().replace("-", "")),
        read(book(f"纬度({system}),经度({system})", given)),
        read(book("latitude,longitude,坐标系", [*given, system])),
        read(book("坐标", [f"{given[1]},{given[0]}"]), coordinates=system),
    ):
        assert positions(reading)[0] == pytest.approx(BEIJING["WGS-84"], abs=2e-5)
        assert ("converted" in told(reading)) == (system != "WGS-84")


def test_towns_and_positions_far_from_china_are_not_converted():
    assert positions(read(book("city", ["广州"]), coordinates="bd09")) == positions(read(book("city", ["广州"])))
    assert positions(read(at(MUNICH), plant_at(FRANKFURT), coordinates="gcj02")) == [MUNICH]


def test_what_we_write_is_not_converted_again():
    orders = read(one_line(), coordinates="gcj02").value
    assert orders != read(one_line()).value
    for written in (orders_workbook(orders), orders_csv(orders, state_system=True)):
        assert read(written, coordinates="gcj02").value == orders
    assert read_plant(Upload("plant.xlsx", plant_workbook(PLANT)), Choices(coordinates="bd09")).value == PLANT


def test_an_unknown_system_is_refused():
    assert "coordinate system" in fault(one_line(), coordinates="utm").cause
    assert [found.row for found in faults(one_line(datum="Beijing 54"))] == [2]
    with pytest.raises(InputError):
        read_plant(Upload("plant.xlsx", plant_workbook(PLANT)), Choices(coordinates="utm"))
