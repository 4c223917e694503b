"""Problems at real places, and a stand-in for OSRM on loopback."""

import json
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs, urlsplit

from msgspec.structs import replace

from dffs import Problem
from dffs.advice import greedy_baseline
from dffs.model import Order, OrderLine, Result, Search, Site
from tests.problems import tiny_problem

PLACES = {
    "Jiangmen": (22.58, 113.08),
    "Guigang": (23.12, 109.59),
    "Shenzhen": (22.55, 114.06),
    "Shaoguan": (24.81, 113.59),
    "Zhanjiang": (21.27, 110.36),
    "Haikou": (20.03, 110.33),
    "Weizhou": (21.04, 109.11),
    "Taichung": (24.15, 120.67),
    "Baoding": (38.87, 115.46),
    "Yantai": (37.46, 121.44),
    "Dalian": (38.91, 121.61),
    "Qiangtang": (34.5, 86.0),
}


def site(name):
    return Site(name, *PLACES[name])


def company(*customers, roads="network", factories=("Jiangmen", "Guigang"), distances=(), places=PLACES):
    plant = tiny_problem().plant
    moved = [
        replace(factory, name=name, latitude=places[name][0], longitude=places[name][1], available_h=100)
        for factory, name in zip(plant.factories, factories, strict=True)
    ]
    settings = replace(plant.settings, roads=roads, return_trip=True)
    orders = tuple(Order(f"O{n}", name, *places[name], (OrderLine("roll", 30),)) for n, name in enumerate(customers))
    return Problem(orders, replace(plant, factories=tuple(moved), settings=settings, distances=tuple(distances)))


def planned(problem):
    """A result that needs no search."""
    return Result(problem, (greedy_baseline(problem),), Search("hybrid", {}, 1, None, 1, 1, 0.0, "budget", "0"))


class Osrm(BaseHTTPRequestHandler):
    """Roads are twice the straight line, a little more northwards, at 36 km/h. There are none north of 30°."""

    def do_GET(self):
        self.server.asked.append(self.path)
        if self.server.misbehave:
            self.server.misbehave(self)
        else:
            self.behave()

    def behave(self):
        url = urlsplit(self.path)
        service, places = url.path.split("/")[1], url.path.split("/")[-1].split(";")
        sites = [Site("", *map(float, place.split(",")[::-1])) for place in places]
        query = {key: value.split(";") for key, (value,) in parse_qs(url.query).items()}
        assert query["radiuses"] == ["5000"] * len(sites)
        answer = self.answer(service, sites, query)
        self.send(200 if answer["code"] == "Ok" else 400, json.dumps(answer).encode())

    def answer(self, service, sites, query):
        if any(place.latitude > 30 for place in sites):
            return {"code": "NoSegment"}
        if service == "route":
            a, b = sites
            corners = [[a.longitude, a.latitude], [a.longitude, b.latitude], [b.longitude, b.latitude]]
            return {"code": "Ok", "routes": [{"geometry": {"coordinates": corners}}]}
        if service == "nearest":
            return {"code": "Ok"}
        origins, destinations = ([sites[int(n)] for n in query[side]] for side in ("sources", "destinations"))
        if len(origins) * len(destinations) > self.server.most_cells:
            return {"code": "TooBig"}
        distances = [[metres(a, b) for b in destinations] for a in origins]
        return {"code": "Ok", "distances": distances, "durations": [[m and m / 10 for m in row] for row in distances]}

    def send(self, status, body, **headers):
        self.send_response(status)
        for name, value in ({"Content-Length": len(body)} | headers).items():
            self.send_header(name, str(value))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_arguments):
        pass


def metres(a, b):
    """Taiwan has roads, but none to the mainland."""
    if (a.longitude > 120) != (b.longitude > 120):
        return None
    return round(a.great_circle_km(b) * (2100 if b.latitude > a.latitude else 2000))


@contextmanager
def serving():
    with ThreadingHTTPServer(("127.0.0.1", 0), Osrm) as server:
        server.asked, server.misbehave, server.most_cells = [], None, 100 * 100
        server.address = f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()
