"""What a released version stored must open whole. The files under `data/format-*` are never rewritten."""

import json
import shutil
from pathlib import Path

import msgspec
import pytest

import dffs
from dffs.study.folder import open_study
from dffs.workspace.counts import kept_counts
from dffs.workspace.drafts import kept_plant, load_draft
from dffs.workspace.issues import current_issue, register
from dffs.workspace.store import run_store

DATA = Path(__file__).parent / "data"
FORMATS = sorted(folder.name for folder in DATA.glob("format-*"))


@pytest.fixture
def stored(data_folder):
    """Make the files of one format the data folder."""
    return lambda name: shutil.copytree(DATA / name, data_folder)


def lost(old, new, path=""):
    """Return the paths of the values in the JSON `old` that `new` lacks or has changed. It may have further keys."""
    if isinstance(old, dict) and isinstance(new, dict):
        return [gone for key in old.keys() - {"format"} for gone in lost(old[key], new.get(key), f"{path}/{key}")]
    if isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        return [gone for n, pair in enumerate(zip(old, new, strict=True)) for gone in lost(*pair, f"{path}/{n}")]
    return [] if new == (pytest.approx(old) if isinstance(old, float) else old) else [path]


def as_json(value):
    return json.loads(msgspec.json.encode(value))


@pytest.mark.parametrize("path", sorted(DATA.glob("format-*/**/result.json")), ids=lambda path: path.parent.name)
def test_a_result_that_is_opened_and_saved_again_loses_nothing(path, tmp_path):
    dffs.write_result(dffs.read_result(path), tmp_path / "again.json")
    assert lost(json.loads(path.read_bytes()), json.loads((tmp_path / "again.json").read_bytes())) == []


@pytest.mark.parametrize("name", FORMATS)
def test_the_kept_plant_opens_whole(name, stored):
    written = json.loads((stored(name) / "plant.json").read_bytes())["plant"]
    assert [factory.machines for factory in kept_plant().factories] == [(3, 8), (2, 6), (2, 5)]
    assert lost(written, as_json(kept_plant())) == []


@pytest.mark.parametrize("name", FORMATS)
def test_a_study_opens_with_its_runs(name, stored):
    study = open_study(stored(name) / "study")
    assert study.finished
    assert list(study.outcomes) == [("monday", "cmopso", 1)]


def test_saved_runs_of_format_1_keep_their_choice_and_parent(stored):
    stored("format-1")
    (rush, monday), unreadable = run_store().listing()
    assert (monday.name, monday.plan_number, rush.name, unreadable) == ("周一 Monday", 2, "Rush order", {})
    origin = run_store().result(rush.id).origin
    assert (origin.parent, origin.plan_number, origin.now_h, origin.locked_trucks) == (monday.id, 2, 1, (1,))
    assert kept_plant() == run_store().result(rush.id).problem.plant


def test_saved_runs_of_format_2_keep_their_choice_bounds_and_customers(stored):
    folder = stored("format-2")
    (tuesday, monday), unreadable = run_store().listing()
    assert (monday.name, monday.plan_number, tuesday.summary.parent, unreadable) == ("周一 Monday", 2, monday.id, {})
    bounds = run_store().bounds(monday.id, run_store().result(monday.id))
    assert lost(json.loads((folder / "runs" / monday.id / "bounds.json").read_bytes())["bounds"], as_json(bounds)) == []
    assert [customer.address for customer in kept_plant().customers] == ["工业路1号"] * 10


def test_a_carried_on_re_plan_of_format_2_can_be_carried_on_again(stored):
    stored("format-2")
    tuesday = run_store().result(run_store().listing()[0][0].id)
    assert (len(tuesday.origin.delivered), len(tuesday.origin.carried), len(tuesday.origin.last_runs)) == (2, 5, 5)
    now_h = tuesday.origin.now_h + 1
    later = dffs.replan(tuesday, 1, tuesday.problem.orders, now_h=now_h, carry_on=True, evaluations=2000)
    assert later.feasible
    assert {order.id for order in (*later.problem.orders, *later.origin.delivered)} == set(tuesday.problem.order)


def test_the_issued_plans_and_stock_counts_of_format_3_open_whole(stored):
    folder = stored("format-3")
    assert lost(json.loads((folder / "issues.json").read_bytes())["entries"], as_json(register())) == []
    assert lost(json.loads((folder / "stock-counts.json").read_bytes())["counts"], as_json(kept_counts())) == []


def test_an_issued_plan_of_format_3_with_half_made_goods_can_be_carried_on(stored):
    stored("format-3")
    issued = run_store().result(current_issue().run_id)
    assert [job.passed for job in issued.problem.settled_jobs if job.passed] == [(74, 0)]
    now_h = issued.origin.now_h + 1
    later = dffs.replan(issued, 1, issued.problem.orders, now_h=now_h, carry_on=True, progress=(), evaluations=2000)
    assert later.feasible
    assert {order.id for order in (*later.problem.orders, *later.origin.delivered)} == set(issued.problem.order)


@pytest.mark.parametrize("name", FORMATS[1:])
def test_a_draft_opens_with_its_table_as_typed(name, stored):
    (path,) = stored(name).glob("drafts/*.json")
    assert lost(json.loads(path.read_bytes()), as_json(load_draft(path.stem))) == []
