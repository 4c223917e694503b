"""Distances, driving times and route shapes from an OSRM server.

The server's address comes from whoever starts dffs, and never from a file, so that an upload cannot direct requests.
"""

import json
import math
import os
import re
import socket
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from http import HTTPStatus
from http.client import HTTPConnection, HTTPException, HTTPMessage, HTTPSConnection
from itertools import product
from typing import Any

import numpy as np
import urllib3
from urllib3.exceptions import HTTPError

from dffs.faults import Fault, InputError
from dffs.i18n import _
from dffs.roads.cache import read_cached, write_cached
from dffs.roads.progress import ProgressCallback, report
from dffs.roads.routers import NO_ROAD, SERVER_VARIABLE, SNAP_KM, LegMatrix
from dffs.roads.sphere import Floats, Ints, great_circle_km

WAIT_VARIABLE = "DFFS_ROUTING_WAIT_S"
DEFAULT_WAIT_S = 30.0
CONNECT_S = 5.0
SHAPES_S = 5.0
"""The most seconds that one map spends on fetching shapes. The next map finds those in the cache, and fetches more."""
PAGE = 100
"""The most origins or destinations in one request, which is OSRM's default limit. A refused request is halved."""
FRESH_S = 7 * 24 * 3600
MOST_BYTES = 20_000_000
STEPS_A_DEGREE = 100_000
TRIES = 4
"""How often a request is made while the server says that it gets too many."""
ROUNDING = 100
"""OSRM's rounding can make a very short leg negative, by fewer metres or seconds than this."""

Answer = dict[str, Any]


class OsrmRouter:
    """The `Router` that asks OSRM."""

    def __init__(self) -> None:
        self._address, self._wait_s = _address(), _wait_s()
        self._near_road: dict[bytes, bool] = {}

    def matrix(self, positions: Floats) -> LegMatrix:
        return self._paged(positions, positions, report)

    def spokes(self, hubs: Floats, positions: Floats) -> tuple[LegMatrix, LegMatrix]:
        return self._paged(hubs, positions, lambda _done: None), self._paged(positions, hubs, lambda _done: None)

    def shapes(self, legs: Floats) -> list[Floats | None]:
        """Return the shapes that can be had in time. A map must draw without the server, so a failure is no error."""
        keys = [self._key("way", leg) for leg in legs]
        shapes, deadline = [read_cached(key) for key in keys], time.monotonic() + SHAPES_S
        with suppress(InputError):
            for number, leg in enumerate(legs):
                if shapes[number] is None and (left_s := deadline - time.monotonic()) > 0:
                    shapes[number] = shape = self._shape(leg, left_s)
                    if shape is not None:
                        write_cached(keys[number], shape)
        return [None if shape is None else shape / STEPS_A_DEGREE for shape in shapes]

    def _shape(self, leg: Floats, wait_s: float) -> Ints | None:
        answer = self._ask("route", leg, "overview=simplified&geometries=geojson", ("NoRoute", "NoSegment"), wait_s)
        if answer["code"] != "Ok":
            return None
        with self._parsing():
            points = np.array(answer["routes"][0]["geometry"]["coordinates"], float)
            return np.round(points[:, [1, 0]] * STEPS_A_DEGREE).astype(np.int32)

    def _paged(self, origins: Floats, destinations: Floats, on_progress: ProgressCallback) -> LegMatrix:
        """Fetch a matrix in blocks that the server accepts, taking recent blocks from the cache."""
        legs = np.empty((2, len(origins), len(destinations)), np.int32)
        pages = list(product(*([slice(n, n + PAGE) for n in range(0, side, PAGE)] for side in legs.shape[1:])))
        for done, (rows, columns) in enumerate(pages, start=1):
            ends = origins[rows], destinations[columns]
            key = self._key(f"table {len(ends[0])}", np.concatenate(ends))
            if (page := read_cached(key, FRESH_S)) is None or _is_impossible(page, *ends):
                if _is_impossible(page := self._page(*ends), *ends):
                    raise self._impossible()
                if (page != NO_ROAD).all():  # A gap is asked for again, since the server's map may have been mended.
                    write_cached(key, page)
            legs[:, rows, columns] = page
            on_progress(done / len(pages))
        return LegMatrix(*legs)

    def _page(self, origins: Floats, destinations: Floats) -> Ints:
        """Fetch one block as [(metres, ticks), origin, destination], with NO_ROAD where the server has no route.

        A block that is too big for the server is halved. One place far from any road makes OSRM refuse the whole block,
        so it is then asked for again without such places.
        """
        page = np.full((2, len(origins), len(destinations)), NO_ROAD, np.int32)
        if not page.size:
            return page
        both = np.concatenate([origins, destinations])
        numbers = [str(number) for number in range(len(both))]
        query = f"sources={';'.join(numbers[: len(origins)])}&destinations={';'.join(numbers[len(origins) :])}"
        answer = self._ask("table", both, f"{query}&annotations=distance,duration", ("TooBig", "NoSegment", "NoTable"))
        if answer["code"] == "Ok":
            with self._parsing():
                found = np.array([answer["distances"], answer["durations"]], float).reshape(page.shape)
            if (found < -ROUNDING).any():
                raise self._impossible()
            found = np.round(found.clip(min=0) * [[[1]], [[10]]])
            return np.where((found < 2**31).all(axis=0), found, NO_ROAD).astype(np.int32)  # Null is NaN: no route.
        if answer["code"] == "TooBig":
            if len(both) == 2:
                raise self._refusal(answer)
            if len(origins) > len(destinations):
                return np.concatenate([self._page(half, destinations) for half in np.array_split(origins, 2)], 1)
            return np.concatenate([self._page(origins, half) for half in np.array_split(destinations, 2)], 2)
        rows, columns = (np.flatnonzero(list(map(self._is_near_road, side))) for side in (origins, destinations))
        if len(rows) + len(columns) < len(both):
            page[:, rows[:, None], columns] = self._page(origins[rows], destinations[columns])
        return page

    def _is_near_road(self, position: Floats) -> bool:
        if (key := position.tobytes()) not in self._near_road:
            self._near_road[key] = self._ask("nearest", position[None], "number=1", ("NoSegment",))["code"] == "Ok"
        return self._near_road[key]

    def _ask(
        self, service: str, positions: Floats, query: str, expected: tuple[str, ...], wait_s: float | None = None
    ) -> Answer:
        """Call an OSRM service and return its answer. Raise InputError unless its code is Ok or one of `expected`.

        Each place is given a snapping radius, since without one OSRM moves it to the nearest road at any distance.
        """
        places = ";".join(f"{longitude:.6f},{latitude:.6f}" for latitude, longitude in positions)
        radiuses = ";".join([str(SNAP_KM * 1000)] * len(positions))
        url = f"{self._address}/{service}/v1/driving/{places}?{query}&radiuses={radiuses}&generate_hints=false"
        wait_s = wait_s or self._wait_s
        deadline = time.monotonic() + wait_s
        for tries_left in reversed(range(TRIES)):
            status, headers, body = self._get(url, deadline, wait_s)
            pause_s = int(text) if (text := headers.get("Retry-After", "")[:9]).isdecimal() else 1
            if status != HTTPStatus.TOO_MANY_REQUESTS or not tries_left or time.monotonic() + pause_s >= deadline:
                break
            time.sleep(pause_s)
        self._check_status(status, headers)
        with self._parsing(f"HTTP {status}"):
            answer = json.loads(body)
            if answer["code"] in ("Ok", *expected):
                return answer
        raise self._refusal(answer)

    def _get(self, url: str, deadline: float, wait_s: float) -> tuple[int, HTTPMessage, bytes]:
        """Return a response's status, headers and body. Its size is limited, and no redirect is followed.

        A socket's timeout starts again with every byte, so a timer cuts the connection at the `deadline`.
        """
        parts = urllib3.util.parse_url(url)
        kind = HTTPSConnection if parts.scheme == "https" else HTTPConnection
        connection = kind(parts.netloc or "", timeout=min(wait_s, CONNECT_S))
        is_late = threading.Event()
        try:
            connection.connect()
            with _cut_at(deadline, connection.sock, is_late):
                connection.request("GET", parts.request_uri, headers={"User-Agent": "dffs"})
                with connection.getresponse() as response:
                    reply = response.status, response.headers, response.read(MOST_BYTES)
            if not is_late.is_set():
                return reply
        except (HTTPException, OSError) as error:
            if not is_late.is_set():
                remedy = _("Start it and try again, or set roads to network.")
                raise self._error(_("The routing server cannot be reached."), remedy) from error
        finally:
            connection.close()
        cause = _("The routing server did not answer within {seconds:g} s.", seconds=wait_s)
        raise self._error(cause, _("Try again, or give it longer with {variable}.", variable=WAIT_VARIABLE))

    def _check_status(self, status: int, headers: HTTPMessage) -> None:
        """Raise InputError for a status that comes from a web server in front of OSRM, which has only 200 and 400."""
        if status == HTTPStatus.TOO_MANY_REQUESTS:
            cause = _("The routing server is getting too many requests (HTTP {status}).", status=status)
            remedy = _("Try again later. The legs that have arrived are kept.")
        elif HTTPStatus.MULTIPLE_CHOICES <= status < HTTPStatus.BAD_REQUEST:
            address = re.split(r"/(?:table|route|nearest)/v1/|\?", headers.get("Location", ""))[0][:200] or "?"
            cause = _("The routing server has moved to {address} (HTTP {status}).", address=address, status=status)
            remedy = _("dffs follows no redirect. If you trust that address, start dffs with it.")
        elif status in (HTTPStatus.UNAUTHORIZED, HTTPStatus.FORBIDDEN, HTTPStatus.PROXY_AUTHENTICATION_REQUIRED):
            cause = _("The routing server does not let dffs in (HTTP {status}).", status=status)
            remedy = _("Ask whoever runs it, or set roads to network.")
        elif status >= HTTPStatus.INTERNAL_SERVER_ERROR:
            cause = _("The routing server has failed (HTTP {status}).", status=status)
            remedy = _("Try again later. The legs that have arrived are kept.")
        else:
            return
        raise self._error(cause, remedy)

    @contextmanager
    def _parsing(self, detail: str = "JSON") -> Iterator[None]:
        """Turn any failure to parse the server's answer into an InputError."""
        try:
            yield
        except (ValueError, LookupError, TypeError, RecursionError) as error:
            cause = _("The routing server's answer is not that of OSRM ({detail}).", detail=detail)
            raise self._error(cause, _("Check its address, or set roads to network.")) from error

    def _refusal(self, answer: Answer) -> InputError:
        detail = f"{answer['code']}: {answer.get('message', '')}"[:200]
        cause = _("The routing server refused the question ({detail}).", detail=detail)
        return self._error(cause, _("Check its address, or set roads to network."))

    def _impossible(self) -> InputError:
        cause = _("The routing server gives distances or times of zero or less between places that lie apart.")
        return self._error(cause, _("Check its map and its profile, or set roads to network."))

    def _error(self, cause: str, remedy: str) -> InputError:
        return InputError([Fault(cause, remedy, self._address)])

    def _key(self, kind: str, positions: Floats) -> bytes:
        return f"{self._address} {kind} ".encode() + positions.tobytes()


@contextmanager
def _cut_at(deadline: float, line: socket.socket, was_cut: threading.Event) -> Iterator[None]:
    """Shut a socket down if the block is still running at a moment of `time.monotonic`, which ends any wait on it."""

    def cut() -> None:
        was_cut.set()
        with suppress(OSError):
            line.shutdown(socket.SHUT_RDWR)

    left_s = min(max(deadline - time.monotonic(), 0), threading.TIMEOUT_MAX - CONNECT_S)
    line.settimeout(left_s + CONNECT_S)
    timer = threading.Timer(left_s, cut)
    timer.daemon = True
    timer.start()
    try:
        yield
    finally:
        timer.cancel()


def _is_impossible(page: Ints, origins: Floats, destinations: Floats) -> bool:
    """Tell whether a block has legs of no length or no time that moving their ends onto a road cannot explain."""
    straight_km = np.array([great_circle_km(origin, destinations) for origin in origins])
    is_nil = (page == 0).any(axis=0)
    apart = (straight_km > 1) & (page[0] != NO_ROAD)
    return bool((is_nil & (straight_km > 2 * SNAP_KM)).any() or (apart.any() and is_nil[apart].all()))


def _address() -> str:
    address = os.environ.get(SERVER_VARIABLE, "").strip().rstrip("/")
    remedy = _(
        "Start dffs with --routing-server or {variable} set to an address like http://127.0.0.1:5000, "
        "or set roads to network.",
        variable=SERVER_VARIABLE,
    )
    if not address:
        raise InputError([Fault(_("The setting roads is server, but no routing server was given."), remedy)])
    with suppress(HTTPError):
        url = urllib3.util.parse_url(address)
        if url.scheme in ("http", "https") and url.host and not (url.auth or url.query or url.fragment):
            return address
    raise InputError([Fault(_("The routing server's address cannot be used."), remedy)])


def _wait_s() -> float:
    text = os.environ.get(WAIT_VARIABLE) or str(DEFAULT_WAIT_S)
    with suppress(ValueError):
        if 0 < float(text) < math.inf:
            return float(text)
    cause = _("{name} cannot be {value}.", name=WAIT_VARIABLE, value=text)
    raise InputError([Fault(cause, _("Give a number above zero."))])
