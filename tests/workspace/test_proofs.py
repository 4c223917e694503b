import threading

import pytest
from msgspec.structs import replace

import dffs.bounds
from dffs.workspace import proofs
from dffs.workspace.proofs import ProofJob, find_proof
from dffs.workspace.store import RunStore, run_store
from tests.bounds.test_front import tiny_result
from tests.workspace.test_jobs import ended, start


@pytest.fixture(autouse=True)
def no_pause(monkeypatch):
    monkeypatch.setattr(proofs, "PAUSE_S", 0.1)


def proved(run_id, result):
    proof = ProofJob(run_store(), run_id, lambda: result)
    assert proof.ended.wait(120)
    return proof


def test_bounds_are_saved_with_their_run_and_serve_no_other_plans():
    result = tiny_result()
    run_id = run_store().add_result("run", result)
    bounds = proved(run_id, result).bounds
    assert len(bounds) == 7 and find_proof(run_id).bounds == bounds
    assert RunStore(run_store().folder).bounds(run_id, result) == bounds
    assert run_store().bounds(run_id, replace(result, plans=(replace(result.plans[0], cost=1),))) == ()
    (run_store().folder / run_id / "bounds.json").write_text("{")
    assert run_store().bounds(run_id, result) == ()


def test_a_proof_gives_way_to_a_search_and_starts_again_after_it(monkeypatch):
    result, began, real, calls = tiny_result(), threading.Event(), dffs.bounds.bound_front, []

    def watched(*arguments):
        calls.append(proofs.any_searching())
        began.set()
        while len(calls) == 1 and not arguments[-1].is_set():
            threading.Event().wait(0.01)
        return real(*arguments)

    monkeypatch.setattr(dffs.bounds, "bound_front", watched)
    proof = ProofJob(run_store(), run_store().add_result("run", result), lambda: result)
    assert began.wait(120)
    job = start(lambda stop, on_progress: stop.wait() and result)
    assert not proof.ended.wait(0.5)
    job.stop.set()
    ended(job)
    assert proof.ended.wait(120)
    assert calls == [False, False] and all(bound.converged for bound in proof.bounds)


def test_stopping_keeps_what_is_proved_and_never_weakens_an_earlier_proof(monkeypatch):
    result, real = tiny_result(), dffs.bounds.bound_front
    first, second = (run_store().add_result(name, result) for name in "ab")
    full = proved(second, result).bounds
    monkeypatch.setattr(dffs.bounds, "bound_front", lambda *given: given[-1].stop.set() or real(*given))
    assert 0 < proved(first, result).bounds[0].bound < full[0].bound
    assert proved(second, result).bounds == full


def test_a_run_deleted_meanwhile_stays_deleted_and_its_proof_ends(monkeypatch):
    result, real = tiny_result(), dffs.bounds.bound_front
    run_id = run_store().add_result("run", result)
    monkeypatch.setattr(dffs.bounds, "bound_front", lambda *given: run_store().delete(run_id) or real(*given))
    assert not any(bound.converged for bound in proved(run_id, result).bounds)
    assert not run_store().has(run_id)


def test_a_fault_in_the_proof_is_told_and_harms_no_run(monkeypatch):
    result = tiny_result()
    run_id = run_store().add_result("run", result)
    monkeypatch.setattr(dffs.bounds, "bound_front", lambda *_given: 1 / 0)
    assert "report error" in proved(run_id, result).faults[0].remedy
    assert run_store().card(run_id).status == "finished"
