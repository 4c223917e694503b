import threading
from functools import partial

import pytest
from msgspec.structs import replace

from dffs.faults import Fault, InputError
from dffs.i18n import _, speaking
from dffs.roads.progress import report
from dffs.search import Progress, solve
from dffs.workspace import jobs
from dffs.workspace.jobs import SearchJob, find_job
from dffs.workspace.store import RunStore, run_store
from tests.browser.driving import wait_until
from tests.results import sample_problem


def until_stopped(result, *, stop, on_progress):
    on_progress(Progress(0.1, 1, 0.1, (), lambda: result))
    stop.wait()
    return result


def start(search, name="run"):
    return SearchJob(run_store(), name, "hybrid", search)


def ended(job):
    wait_until(lambda: job.stage == "ended")
    return job


def test_a_finished_search_is_saved_by_itself(result):
    job = ended(start(partial(solve, result.problem, evaluations=result.search.evaluation_limit)))
    assert find_job(job.id) is job
    assert run_store().card(job.id).status == "finished"
    assert RunStore(run_store().folder).result(job.id).plans == job.result.plans == result.plans


def test_stop_keeps_the_best_so_far():
    job = start(partial(solve, sample_problem(), time_limit_s=3600))
    wait_until(lambda: job.progress and job.progress.front)
    cheapest = job.progress.front[0][0]
    job.stop.set()
    assert ended(job).result.plans[0].cost <= cheapest + 1e-6
    assert run_store().card(job.id).status == "stopped"


def test_each_new_state_of_a_search_is_saved_while_it_runs(result, monkeypatch):
    monkeypatch.setattr(jobs, "SAVE_EVERY_S", 0.05)
    first, go_on = replace(result, plans=result.plans[:1]), threading.Event()

    def search(*, stop, on_progress):
        on_progress(Progress(0.1, 1, 0.1, (), lambda: first))
        go_on.wait()
        return until_stopped(result, stop=stop, on_progress=on_progress)

    job, disk = start(search), RunStore(run_store().folder)
    wait_until(lambda: disk.has_result(job.id) and disk.result(job.id) == first)
    go_on.set()
    wait_until(lambda: disk.result(job.id) == result)
    assert (job.stage, disk.card(job.id).status, disk.was_cut_short(job.id)) == ("searching", "running", False)
    job.stop.set()
    ended(job)


def test_runs_past_the_limit_wait_their_turn(result, monkeypatch):
    monkeypatch.setenv("DFFS_MAX_RUNS", "2")
    first, second, third, fourth, fifth = everyone = [start(partial(until_stopped, result)) for _n in range(5)]
    wait_until(lambda: first.progress and second.progress)
    assert [job.queue_position for job in everyone] == [0, 0, 1, 2, 3]

    fourth.stop.set()
    assert ended(fourth).result is None
    assert not run_store().has(fourth.id)
    first.stop.set()
    wait_until(lambda: third.progress)
    assert (fifth.stage, fifth.queue_position) == ("queued", 1)
    for job in everyone:
        job.stop.set()
        ended(job)


@pytest.mark.parametrize("setting", ["", "0", "-1", "many"])
def test_a_senseless_limit_gives_the_default(setting, monkeypatch):
    monkeypatch.setenv("DFFS_MAX_RUNS", setting)
    assert jobs.max_runs() == 4


def test_a_refusal_comes_in_the_language_of_the_tab_that_asked():
    def refuse(**_options):
        raise InputError([Fault(_("Start it again."))])

    with speaking("zh"):
        job = start(refuse)
    assert ended(job).faults == (Fault("请重新开始运算。"),)
    assert run_store().listing() == ([], {})


def test_a_crash_is_logged_and_leaves_the_plans_saved_so_far(result, data_folder):
    def crash(*, stop, on_progress):
        on_progress(Progress(0.1, 1, 0.1, (), lambda: result))
        stop.wait()
        raise ZeroDivisionError("inner workings")

    job = start(crash)
    wait_until(lambda: run_store().has_result(job.id))
    job.stop.set()
    (fault,) = ended(job).faults
    assert "inner workings" not in str(fault)
    assert "ZeroDivisionError: inner workings" in (data_folder / "errors.log").read_text()
    assert run_store().result(job.id) == result


def test_a_job_shows_the_measuring_of_roads_and_can_be_cancelled_in_it():
    def measuring(*, stop, on_progress):
        report(0.5)
        stop.wait()
        report(0.6)
        pytest.fail("the measuring went on")

    job = start(measuring)
    wait_until(lambda: (job.stage, job.measured) == ("measuring", 0.5))
    job.stop.set()
    assert (ended(job).result, job.faults, run_store().listing()[0]) == (None, (), [])
