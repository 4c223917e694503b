import json
import multiprocessing
import threading
from statistics import fmean

import pytest
from msgspec.structs import replace

from dffs.faults import InputError
from dffs.search import solve
from dffs.study.design import design_study, parse_contender
from dffs.study.folder import claim, open_study
from dffs.study.runner import run_study
from dffs.study.workers import Workers, processes, threads
from tests.problems import random_problem, tiny_problem
from tests.study.studies import results, run_in_threads, small_design


def trials_run(design, folder):
    sent = []
    with threads(1) as workers:
        study = run_study(design, folder, Workers(lambda trial: sent.append(trial) or workers.submit(trial)))
    assert study.finished
    return sent


def test_a_run_is_what_solve_gives(tmp_path):
    study = run_in_threads(small_design(["cmopso:c1=1"]), tmp_path)
    alone = solve(random_problem(5), algorithm="cmopso", seed=2, evaluations=300, parameters={"c1": 1})
    outcome = study.outcomes["mixed", "cmopso:c1=1", 2]
    assert outcome.front == tuple((plan.cost, plan.co2_kg) for plan in alone.plans if plan.feasible)
    assert (outcome.violation, outcome.evaluations) == (alone.plans[0].violation, 300)
    assert open_study(tmp_path).outcomes == study.outcomes


@pytest.mark.slow
def test_processes_give_the_same_results_and_end_with_the_study(tmp_path):
    of_other_tests = set(multiprocessing.active_children())
    with processes(2) as workers:
        study = run_study(small_design(), tmp_path / "processes", workers)
    assert results(study) == results(run_in_threads(small_design(), tmp_path / "threads"))
    assert set(multiprocessing.active_children()) <= of_other_tests


def test_a_stopped_study_resumes_without_repeating_a_run(tmp_path):
    design, stop = small_design(runs=3, evaluations=3000), threading.Event()
    stopped = run_in_threads(design, tmp_path, on_progress=lambda done: done >= 2 and stop.set(), stop=stop)
    assert 2 <= len(stopped.outcomes) < design.size

    later = {(trial.case.name, trial.contender.name, trial.seed) for trial in trials_run(design, tmp_path)}
    assert later.isdisjoint(stopped.outcomes)
    assert len(later) + len(stopped.outcomes) == design.size
    assert trials_run(design, tmp_path) == []


def test_a_study_grows_and_a_damaged_run_is_done_again(tmp_path):
    run_in_threads(small_design(["cmopso"]), tmp_path)
    next((tmp_path / "runs").iterdir()).write_bytes(b'{"format": 1, "case": "\xff')
    assert len(trials_run(small_design(["cmopso", "nmpso"], runs=3), tmp_path)) == 12 - 3


@pytest.mark.parametrize(
    ("other", "cause"),
    [
        (small_design(evaluations=400), "300 evaluations"),
        (small_design(evaluations=None, time_limit_s=1), "300 evaluations"),
        (small_design(cases={"mixed": random_problem(6)}), "mixed had other orders"),
        (replace(small_design(), version="99"), "a study by dffs"),
    ],
)
def test_a_folder_refuses_another_study_and_stays_as_it_was(tmp_path, other, cause):
    before = run_in_threads(small_design(runs=1), tmp_path)
    with pytest.raises(InputError, match=cause):
        run_in_threads(other, tmp_path)
    assert open_study(tmp_path) == before


def test_a_name_that_comes_back_with_other_orders_gets_none_of_the_old_runs(tmp_path):
    run_in_threads(small_design(), tmp_path)
    run_in_threads(small_design(cases={"tiny": tiny_problem()}), tmp_path)
    assert len(trials_run(small_design(cases={"mixed": random_problem(6)}), tmp_path)) == 4


def test_hybrid_gets_the_time_that_the_first_of_the_papers_algorithms_took(tmp_path):
    design = small_design(["hybrid", "cmopso", "nmpso"], cases={"tiny": tiny_problem()}, evaluations=3000)
    paced = [trial for trial in trials_run(design, tmp_path) if trial.contender.name == "hybrid"]
    outcomes = open_study(tmp_path).outcomes
    seconds = fmean(outcomes["tiny", "cmopso", seed].seconds for seed in (1, 2))
    assert [(trial.evaluations, trial.time_limit_s) for trial in paced] == [(None, max(seconds, 0.01))] * 2
    assert outcomes["tiny", "hybrid", 1].front


def test_one_study_at_a_time_has_a_folder(tmp_path):
    with claim(tmp_path, small_design()), pytest.raises(InputError, match="is running in this folder"):
        run_in_threads(small_design(), tmp_path)


def test_a_file_in_place_of_the_folder_is_explained(tmp_path):
    (tmp_path / "taken").touch()
    with pytest.raises(InputError, match="cannot be saved"):
        run_in_threads(small_design(), tmp_path / "taken")


@pytest.mark.parametrize(
    ("text", "cause"), [(None, "no study in this folder"), ("{", "damaged"), (json.dumps({"format": 4}), "newer dffs")]
)
def test_what_is_not_a_study_is_explained(tmp_path, text, cause):
    if text:
        (tmp_path / "study.json").write_text(text)
    with pytest.raises(InputError, match=cause):
        open_study(tmp_path)


def test_a_contender_is_named_by_what_differs_from_the_defaults():
    assert parse_contender("CMOPSO: c2=1.50, swarm_size=50, c1=2").name == "cmopso:swarm_size=50,c2=1.5"


def test_every_fault_of_a_design_is_listed():
    with pytest.raises(InputError) as raised:
        design_study(
            {"a": tiny_problem()}, ["pso", "nmpso:c1", "nmpso:c1=9", "cmopso", "cmopso"], runs=0, evaluations=0
        )
    causes = ["no algorithm pso", "cannot be read", "c1 cannot be 9", "listed twice", "runs cannot be 0", "Evaluations"]
    assert [cause in str(fault) for cause, fault in zip(causes, raised.value.faults, strict=True)] == [True] * 6
