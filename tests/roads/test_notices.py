import pytest

from dffs import Problem
from dffs.i18n import speaking
from dffs.model import Distance, Order, OrderLine
from dffs.roads import plan_detours, road_notices
from tests.problems import tiny_problem
from tests.roads.examples import PLACES, company, planned

TOWNS = "Shenzhen", "Shaoguan", "Zhanjiang"
TRUE_KM = 125, 300, 370


def told(problem):
    return [str(notice) for notice in road_notices(problem)]


def table(*rows, customers=TOWNS, places=PLACES):
    return company(*customers, roads="straight", distances=[Distance(*row) for row in rows], places=places)


def scaled(times):
    return [("F1", town, km * times) for town, km in zip(TOWNS, TRUE_KM, strict=True)]


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        (scaled(1000), "in metres, as its legs are about 1,000 times the straight line: F1 – Shenzhen (125,000 km"),
        (scaled(1000)[:1], "in metres"),
        (scaled(0.621), "may be in miles"),
        (scaled(0.001), "far shorter than the straight line"),
        ([*scaled(1)[:2], ("F1", "Zhanjiang", 370_000)], "many times longer than the straight line: F1 – Zhanjiang"),
        ([*scaled(1)[:2], ("Zhanjiang", "F1", 37)], "far shorter than the straight line: Zhanjiang – F1"),
        (
            [*scaled(1)[1:], ("F1", "Shenzhen", 0)],
            "0 km between places that are apart: F1 – Shenzhen (0 km against",
        ),
        ([("F1", "Shenzhen Ltd", 125)], "No row of the distances table matches a customer"),
        ([("F1", "F2", 430), ("Works", "Shenzhen", 125)], "No row of the distances table matches a customer"),
        ([*scaled(1)[1:], ("F1", "Shen Zhen", 125), ("F1", "F2", 430)], "fits: Shenzhen. It names places that are not"),
        ([("Shenzhen", "Shenzhen", 125)], "from a place to itself: Shenzhen"),
        ([("F1", "Shenzhen", 125, 110)], "slower than 5 or faster than 130 km/h: F1 – Shenzhen"),
        ([("F1", "Shenzhen", 125, 0)], "slower than 5 or faster than 130 km/h: F1 – Shenzhen"),
    ],
)
def test_a_doubtful_table_gets_one_notice(rows, words):
    (notice,) = told(table(*rows))
    assert words in notice
    with speaking("zh"):
        assert "距离表" in told(table(*rows))[0]


def test_many_bad_rows_are_told_once():
    places = {f"C{n}": (24 + n / 100, 113) for n in range(300)}
    (notice,) = told(table(*(("F1", name, 0) for name in places), customers=places, places=PLACES | places))
    assert "and 292 more" in notice


def test_one_name_at_two_places_is_told_only_if_the_table_serves_it():
    def marts(*rows):
        orders = [Order(f"O{n}", "Mart", *at, (OrderLine("roll", 1),)) for n, at in enumerate([(24, 113), (29, 116)])]
        return told(Problem(tuple(orders), table(*rows).plant))

    (notice,) = marts(("F1", "Mart", 140))
    assert "Mart (631 km)" in notice
    assert marts(("F1", "F2", 430)) == []


@pytest.mark.parametrize(
    "problem",
    [
        tiny_problem(),
        table(*scaled(1)),
        table(("F1", "Shenzhen", 125, 2.5), ("Shenzhen", "Shenzhen", 0)),
        table(("F1", "F2", 430)),
        table(*scaled(1), ("F1", "F2", 430), ("F1", "Last week's customer", 80)),
        table(*scaled(1000), ("Shenzhen", "Shaoguan", 0), places=dict.fromkeys(PLACES, (23, 114))),
        table(*scaled(1), places=PLACES | dict.fromkeys(TOWNS, (0, 0))),
    ],
    ids=["made up", "true", "partial", "factories only", "more than today's", "dummy positions", "no positions"],
)
def test_a_sound_table_passes_in_silence(problem):
    assert told(problem) == []


def test_islands_wilderness_and_ferries_are_named():
    cut_off, ferried = told(company("Weizhou", "Shenzhen", "Taichung", "Qiangtang", "Haikou"))
    assert "straight line × 1.3: Weizhou, Taichung, Qiangtang." in cut_off
    assert "by ferry, whose fare and wait are not counted: Haikou." in ferried
    assert told(company(*TOWNS)) == []


def test_a_factory_off_the_network_is_named_and_not_its_customers():
    (notice,) = told(company(*TOWNS, factories=("Weizhou", "Guigang")))
    assert ": Weizhou." in notice


def test_the_planners_rows_settle_an_island():
    assert told(company("Weizhou", distances=[Distance(f, "Weizhou", 400) for f in ("F1", "F2")])) == []


def test_a_long_way_round_is_pointed_out_before_and_after_the_search():
    (before,) = told(company("Dalian", factories=("Yantai", "Yantai")))[:1]
    assert before.startswith("From Yantai (F1) to Dalian is 1,")
    result = planned(company("Dalian", "Yantai", factories=("Baoding", "Baoding")))
    (after,) = plan_detours(result.problem, result.plans)
    assert "Yantai to Dalian" in str(after) and "162 km in a straight line" in str(after)


def test_a_missing_server_is_told_before_the_search(monkeypatch):
    monkeypatch.delenv("DFFS_ROUTING_SERVER", raising=False)
    (notice,) = told(company("Haikou", roads="server"))
    assert "no routing server was given" in notice
