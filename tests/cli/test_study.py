import csv
import subprocess
import sys
from pathlib import Path

import pytest

from tests.problems import TINY

ROOT = Path(__file__).parents[2]


def start(*arguments):
    command = [sys.executable, "-m", "dffs", "study", "--plant", TINY / "plant", *arguments]
    return subprocess.Popen(command, cwd=ROOT, stdout=subprocess.PIPE, stderr=subprocess.PIPE, encoding="utf-8")


@pytest.mark.slow
def test_a_killed_study_leaves_no_worker_behind_and_goes_on_to_its_tables(tmp_path):
    arguments = TINY / "orders.csv", "--runs", "3", "--evaluations", "10000", "--workers", "2", "--out", tmp_path
    first = start(*arguments)
    next(line for line in first.stderr if line.startswith("2 of 12"))
    first.kill()
    first.communicate(timeout=60)  # The pipes close only once the workers have gone too.
    before = {path: path.stat().st_mtime_ns for path in tmp_path.glob("runs/*.json")}

    second = start(*arguments)
    output, messages = second.communicate()
    assert second.returncode == 0, messages
    assert messages.startswith(f"{len(before)} of 12 runs are finished.")
    assert {path: path.stat().st_mtime_ns for path in before} == before
    with (tmp_path / "hypervolume.csv").open(encoding="utf-8-sig") as file:
        rows = [(row["case"], row["algorithm"], row["runs"]) for row in csv.DictReader(file)]
    assert rows == [("orders", name, "3") for name in ("cmopso", "cmopso-tg", "cmopso-ig", "nmpso")]
    assert "CMOPSO-TG" in output
    assert (tmp_path / "plots.html").exists()


@pytest.mark.slow
def test_every_unusable_file_is_named_and_nothing_is_written(tmp_path):
    process = start(tmp_path / "a.csv", TINY / "orders.csv", tmp_path / "b.csv", "--out", tmp_path / "study")
    _output, messages = process.communicate()
    assert process.returncode == 2
    assert "a.csv" in messages and "b.csv" in messages and "Traceback" not in messages
    assert not (tmp_path / "study").exists()
