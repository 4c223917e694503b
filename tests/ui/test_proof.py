import re

import pytest
from msgspec.structs import replace

import dffs
from dffs.charts import front_chart
from dffs.workspace.proofs import find_proof
from dffs.workspace.store import run_store
from tests.bounds.test_front import tiny_result
from tests.ui.visiting import address, finish, said, visit_orders, visit_run, widget


@pytest.mark.slow
def test_a_proof_follows_a_run_by_itself(monkeypatch):
    result = tiny_result()
    monkeypatch.setattr("dffs.ui.optimising.launch.solve", lambda *_problem, **_options: result)
    app = visit_orders("optimise", result.problem)
    widget(app.button, "Start the run").click().run()
    finish(app)
    assert find_proof(run_id := address(app, "run")).ended.wait(120)
    assert len(run_store().bounds(run_id, result)) == 7


@pytest.mark.slow
def test_a_saved_run_is_offered_a_proof_which_can_be_stopped_and_started_again():
    app = visit_run("trade_off", tiny_result())
    widget(app.button, "Could a longer run").click().run()
    proof = find_proof(address(app, "run"))
    assert "Working out how much better" in said(app.caption) or proof.bounds
    proof.stop.set()
    assert proof.ended.wait(120)
    widget(app.run().button, "Work it out for longer" if proof.bounds else "Could a longer run").click().run()
    assert find_proof(address(app, "run")).ended.wait(120)
    assert "Further search could save at most" in said(app.run().markdown)
    assert "The gap may lie in the proof" in said(app.caption)


def test_the_shading_lies_under_every_bound_and_is_left_out_when_far_away():
    result = tiny_result()
    lines = [dffs.Bound(1, price, bound, None, True) for price, bound in ((0, 7900), (10, 9800), (20, 11650))]
    [shape] = front_chart(result, 1, [*lines, dffs.Bound(0, 1, 180, None, True)]).layout.shapes
    outline = [tuple(map(float, point.split(","))) for point in re.findall(r"[-\d.]+,[-\d.]+", shape.path)]
    assert {(180, 8050), (185, 7950), (190, 7900)} <= set(outline)
    assert all(x <= 180 or any(y + line.weight_co2 * x <= line.bound for line in lines) for x, y in outline)
    far = [dffs.Bound(1, 0, 10, None, True), dffs.Bound(0, 1, 1, None, True)]
    other = replace(result.plans[0], cost=8100, co2_kg=180)
    assert not front_chart(replace(result, plans=(*result.plans, other)), 1, far).layout.shapes
