import json
import os

import pytest

from dffs import InputError, read_result, solve, write_result
from dffs.files.results import decode_result, encode_result
from tests.problems import TINY, random_problem


@pytest.fixture(scope="module")
def result():
    return solve(random_problem(5), evaluations=3000)


def test_a_result_opens_by_itself_and_whole(result, tmp_path):
    write_result(result, tmp_path / "result.json")
    assert read_result(tmp_path / "result.json") == result


def test_the_file_has_the_keys_of_the_contract(result):
    example, written = json.loads((TINY / "result.json").read_text()), json.loads(encode_result(result))
    assert (written["format"], example["format"]) == (3, 1)
    for part in (
        (lambda p: p),
        (lambda p: p["jobs"][0]),
        (lambda p: p["jobs"][0]["operations"][0]),
        (lambda p: p["trucks"][0]),
    ):
        assert part(example["plans"][0]).keys() <= part(written["plans"][0]).keys()


@pytest.mark.parametrize(
    "damage",
    [
        lambda stored: stored.pop("problem"),
        lambda stored: stored["plans"].clear(),
        lambda stored: stored["plans"][0]["jobs"].pop(),
        lambda stored: stored["plans"][0]["jobs"][0].update(factory="nowhere"),
        lambda stored: stored["problem"]["plant"]["products"].clear(),
        lambda stored: stored["problem"]["plant"]["truck_types"][0].update(speed_kmh=0),
    ],
)
def test_a_damaged_result_is_refused_by_name(result, damage):
    stored = json.loads(encode_result(result))
    damage(stored)
    with pytest.raises(InputError, match=r"run\.json.*damaged"):
        decode_result(json.dumps(stored).encode(), "run.json")


@pytest.mark.parametrize("data", [b"", b"[]", b'{"format": 1, "pl', b"\xff\xfe\x00"])
def test_other_files_are_refused(data):
    with pytest.raises(InputError, match="not a dffs result"):
        decode_result(data)


def test_a_newer_format_asks_for_an_upgrade():
    with pytest.raises(InputError, match=r"format 4.*Upgrade"):
        decode_result(b'{"format": 4}')


def test_a_full_disk_leaves_the_earlier_file(result, tmp_path, monkeypatch):
    def full(_descriptor):
        raise OSError(28, "No space left on device")

    (tmp_path / "result.json").write_text("earlier")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(OSError, match="No space"):
        write_result(result, tmp_path / "result.json")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["earlier"]
