import random
import time
from contextlib import suppress

import numpy as np
import pytest

from dffs.faults import InputError
from dffs.files.results import decode_result, encode_result
from dffs.model import Distance, Leg, Site
from dffs.roads import osrm, plan_detours, reporting_progress, road_notices, roads_of, with_kept_legs
from tests.roads.examples import PLACES, company, metres, planned, serving, site


def crowd(count):
    draw = random.Random(1)
    places = {f"C{n}": (round(draw.uniform(21, 25), 4), round(draw.uniform(109, 115), 4)) for n in range(count)}
    return company(*places, roads="server", places=PLACES | places)


def assert_as_served(problem):
    sites = roads_of(problem).sites
    for a in sites[::7]:
        assert [problem.leg(a, b).km for b in sites] == [metres(a, b) / 1000 for b in sites]


def test_the_server_gives_km_and_hours_each_way(server):
    problem, there = company("Shenzhen", "Shaoguan", roads="server"), (site("Shenzhen"), site("Shaoguan"))
    assert problem.leg(*there) == Leg(metres(*there) / 1000, metres(*there) / 36_000)
    assert problem.leg(*there[::-1]).km < problem.leg(*there).km


def test_a_large_table_is_paged_and_then_comes_from_the_cache(server):
    steps = []
    with reporting_progress(steps.append):
        roads_of(problem := crowd(110)).measure()
    assert steps == [0.25, 0.5, 0.75, 1]
    assert_as_served(problem)
    roads_of(crowd(110)).measure()
    assert len(server.asked) == 4


def test_a_server_with_a_lower_limit_is_asked_for_less(server):
    server.most_cells = 50
    roads_of(problem := crowd(15)).measure()
    assert_as_served(problem)


def test_pages_that_arrived_before_a_failure_are_not_asked_for_again(server):
    def fail_after_two(done):
        server.misbehave = (lambda request: request.send(500, b"")) if done >= 0.5 else None

    with pytest.raises(InputError, match="HTTP 500"), reporting_progress(fail_after_two):
        roads_of(crowd(110)).measure()
    server.misbehave, server.asked = None, []
    roads_of(crowd(110)).measure()
    assert len(server.asked) == 2


def test_every_place_without_a_route_is_named_and_no_other(server):
    with pytest.raises(InputError, match=r"no route to or from: Dalian, Taichung\. "):
        roads_of(company("Dalian", "Shenzhen", "Taichung", "Shaoguan", roads="server")).measure()


def test_the_planners_rows_stand_in_for_missing_routes(server):
    rows = [Distance(name, "Taichung", 900) for name in ("F1", "F2", "Shenzhen")]
    roads_of(problem := company("Shenzhen", "Taichung", roads="server", distances=rows)).measure()
    assert problem.leg(site("Taichung"), site("Shenzhen")) == Leg(900)


def test_a_complete_table_needs_no_server(monkeypatch):
    monkeypatch.delenv("DFFS_ROUTING_SERVER", raising=False)
    rows = [Distance("F1", "F2", 1), Distance("F1", "Haikou", 2), Distance("F2", "Haikou", 3)]
    roads = roads_of(company("Haikou", roads="server", distances=rows))
    roads.measure()
    assert roads.direct_km(site("Haikou")).tolist() == [2, 3, 0]


def drip_headers(request):
    with suppress(OSError):
        request.wfile.write(b"HTTP/1.1 200 OK\r\nX-Slow: ")
        for _byte in range(600):
            request.wfile.write(b"x")
            time.sleep(0.05)


def drip(request):
    request.send(200, b"", **{"Content-Length": 1000})
    with suppress(OSError):
        for _byte in range(600):
            request.wfile.write(b" ")
            time.sleep(0.05)


@pytest.mark.parametrize(
    ("misbehave", "told"),
    [
        (lambda _request: time.sleep(30), "did not answer within 0.3 s"),
        (drip, "did not answer within 0.3 s"),
        (drip_headers, "did not answer within 0.3 s"),
        (lambda request: request.send(429, b"", **{"Retry-After": 3600}), "too many requests"),
        (lambda request: request.send(403, b"<html>"), "does not let dffs in"),
        (lambda request: request.send(503, b"<html>"), "has failed"),
        (lambda _request: None, "cannot be reached"),
        (lambda request: request.send(200, b"<html>"), r"not that of OSRM \(HTTP 200\)"),
        (lambda request: request.send(302, b"", Location="/elsewhere"), "HTTP 302"),
        (lambda request: request.send(200, b'{"code": "Ok", "distances": [[1]]}'), "not that of OSRM"),
        (lambda request: request.send(400, b'{"code": "InvalidUrl", "message": "No"}'), "InvalidUrl: No"),
        (lambda request: request.send(400, b'{"code": "TooBig"}'), "TooBig"),
    ],
)
def test_a_misbehaving_server_gives_a_clear_error(server, monkeypatch, misbehave, told):
    monkeypatch.setenv("DFFS_ROUTING_WAIT_S", "0.3" if "0.3" in told else "10")
    server.misbehave = misbehave
    with pytest.raises(InputError, match=f"^{server.address}: .*{told}"):
        roads_of(company("Haikou", roads="server")).measure()


@pytest.mark.parametrize(
    ("address", "told"), [("", "no routing server was given"), ("ftp://127.0.0.1", "cannot be used"), ("::", "be used")]
)
def test_there_is_no_default_address(monkeypatch, address, told):
    monkeypatch.setenv("DFFS_ROUTING_SERVER", address)
    with pytest.raises(InputError, match=told):
        roads_of(company("Haikou", roads="server")).measure()


def test_shapes_outlive_the_server_and_a_missing_one_is_no_error(monkeypatch):
    legs = np.array([[PLACES["Jiangmen"], PLACES["Haikou"]], [PLACES["Haikou"], PLACES["Jiangmen"]]])
    monkeypatch.setattr(osrm, "SHAPES_S", 60)
    with serving() as server:
        monkeypatch.setenv("DFFS_ROUTING_SERVER", server.address)
        (way,) = osrm.OsrmRouter().shapes(legs[:1])
        assert way.tolist() == [[22.58, 113.08], [20.03, 113.08], [20.03, 110.33]]
        server.misbehave = lambda _request: None
        again, missing = osrm.OsrmRouter().shapes(legs)
    assert (again.tolist(), missing) == (way.tolist(), None)


def table_of(figure):
    """Return a server's behaviour in which a leg is `figure(origin, destination)` metres long."""

    def behave(request):
        def answer(_service, sites, query):
            ends = ([sites[int(n)] for n in query[side]] for side in ("sources", "destinations"))
            origins, destinations = ends
            rows = [[figure(a, b) for b in destinations] for a in origins]
            return {"code": "Ok", "distances": rows, "durations": [[m and m / 10 for m in row] for row in rows]}

        request.answer = answer
        request.behave()

    return behave


@pytest.mark.parametrize("figure", [lambda a, b: 0, lambda a, b: -1, lambda a, b: -metres(a, b)])
def test_a_table_of_nothing_is_refused_and_not_cached(server, figure):
    server.misbehave = table_of(figure)
    with pytest.raises(InputError, match="zero or less"):
        roads_of(company("Haikou", roads="server")).measure()
    server.misbehave = None
    assert_as_served(company("Haikou", roads="server"))


def test_a_busy_server_is_asked_again(server):
    def busy_once(request):
        server.misbehave = None
        request.send(429, b"", **{"Retry-After": 0})

    server.misbehave = busy_once
    assert_as_served(company("Haikou", roads="server"))


def test_a_redirect_is_not_followed(server):
    with serving() as other:
        server.misbehave = lambda request: request.send(301, b"", Location=other.address + request.path)
        with pytest.raises(InputError, match=rf"has moved to {other.address} \(HTTP 301\)"):
            roads_of(company("Haikou", roads="server")).measure()
        assert other.asked == []


@pytest.mark.parametrize(("other", "both_ways"), [("Next door", False), ("Next door", True), ("Shaoguan", True)])
def test_a_missing_leg_between_two_customers_is_estimated_and_told(server, other, both_ways):
    places = PLACES | {"Next door": (22.56, 114.07)}
    here, there = Site("Shenzhen", *places["Shenzhen"]), Site(other, *places[other])
    gaps = [(here.position, there.position), (there.position, here.position)][: 1 + both_ways]
    server.misbehave = table_of(lambda a, b: None if (a.position, b.position) in gaps else metres(a, b))
    roads_of(problem := company("Shenzhen", other, roads="server", places=places)).measure()
    by_factory = metres(here, site("Jiangmen")) + metres(site("Jiangmen"), there)
    straight = 1000 * here.great_circle_km(there) * problem.plant.settings.road_factor
    wanted = by_factory if other == "Shaoguan" else straight if both_ways else metres(there, here)
    assert problem.leg(here, there) == pytest.approx((wanted / 1000, wanted / 36_000), rel=1e-3)
    assert f"Shenzhen → {other}" in road_notices(problem)[-1].cause
    saved = decode_result(encode_result(with_kept_legs(planned(problem))))
    assert f"Shenzhen → {other}" in plan_detours(saved.problem, saved.plans)[-1].cause
