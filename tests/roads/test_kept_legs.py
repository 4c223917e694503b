import pickle
import shutil

import pytest
from msgspec.structs import replace

from dffs import Problem
from dffs.exports import plan_report, plan_workbook
from dffs.faults import InputError
from dffs.files.results import decode_result, encode_result
from dffs.model import Origin, Plan, cost_plan
from dffs.roads import carry_legs, legs, without_kept_legs
from tests.roads.examples import company, planned, site

CUSTOMERS = "Shenzhen", "Shaoguan", "Zhanjiang", "Haikou"


def lose_the_roads(monkeypatch, data_folder):
    shutil.rmtree(data_folder, ignore_errors=True)
    monkeypatch.setattr(legs, "router", lambda _source: pytest.fail("a stored result must measure nothing"))


@pytest.mark.parametrize("roads", ["network", "server"])
def test_a_result_opens_the_same_without_its_roads(roads, server, monkeypatch, data_folder):
    result = planned(company(*CUSTOMERS, roads=roads))
    stored = encode_result(result)
    direct = [result.problem.leg(f.site, site("Haikou")) for f in result.problem.plant.factories]
    lose_the_roads(monkeypatch, data_folder)
    opened = decode_result(stored)
    assert opened == result
    assert [opened.problem.leg(f.site, site("Haikou")) for f in opened.problem.plant.factories] == direct
    assert decode_result(encode_result(opened)).problem.plant.kept_legs.legs == opened.problem.plant.kept_legs.legs


@pytest.mark.parametrize("today", ["server", "network", "straight"])
def test_a_replan_keeps_the_legs_of_the_plan_before_it(today, server, monkeypatch, data_folder):
    earlier = planned(company(*CUSTOMERS, roads="server"))
    origin = Origin("", 1, earlier.problem.orders, Plan(earlier.plans[0].jobs, earlier.plans[0].trucks))
    origin = origin if today == "server" else replace(origin, plant=earlier.problem.plant)
    stored = encode_result(replace(planned(company("Shenzhen", roads=today)), origin=origin))
    lose_the_roads(monkeypatch, data_folder)
    opened = decode_result(stored)
    before = Problem(opened.origin.orders, opened.origin.plant or opened.problem.plant)
    assert cost_plan(before, opened.origin.plan) == earlier.plans[0]


def test_legs_that_are_no_longer_needed_are_left_behind():
    plant = decode_result(encode_result(planned(company(*CUSTOMERS)))).problem.plant
    later = decode_result(encode_result(planned(replace(company("Shenzhen"), plant=plant))))
    assert len(later.problem.plant.kept_legs.places) == 3


def test_kept_legs_reach_a_replan_but_not_a_new_plan_or_another_source():
    problem = decode_result(encode_result(planned(company(*CUSTOMERS)))).problem
    assert carry_legs(problem.plant, company().plant).kept_legs.legs == problem.plant.kept_legs.legs != ()
    assert carry_legs(problem.plant, company(roads="server").plant).kept_legs.legs == ()
    assert without_kept_legs(problem).plant.kept_legs.legs == ()


def test_a_new_leg_needs_the_server_and_says_so(server, monkeypatch):
    problem = decode_result(encode_result(planned(company(*CUSTOMERS, roads="server")))).problem
    monkeypatch.delenv("DFFS_ROUTING_SERVER")
    with pytest.raises(InputError, match="no routing server was given"):
        [problem.leg(site(a), site(b)) for a in CUSTOMERS for b in CUSTOMERS]


def test_a_stored_result_is_exported_and_drawn_with_no_server(server, monkeypatch):
    opened = decode_result(encode_result(planned(company(*CUSTOMERS, roads="server"))))
    monkeypatch.delenv("DFFS_ROUTING_SERVER")
    assert "The rule of thumb is left out" in plan_report(opened, 1)
    assert plan_workbook(opened, 1).startswith(b"PK")


def test_a_copy_of_a_problem_measures_the_same_legs_for_itself():
    problem, ends = company(*CUSTOMERS, roads="network"), (site("Shenzhen"), site("Shaoguan"))
    leg = problem.leg(*ends)
    for copy in replace(problem), pickle.loads(pickle.dumps(problem)):
        assert (copy, copy.leg(*ends)) == (problem, leg)
        assert copy.roads is not problem.roads
