from dataclasses import replace

import pytest

from dffs.model.progress import SHIPPED, ProgressRow
from dffs.replanning.checklist import Checklist, PlannerReport, orders_still_open
from tests.advice.examples import baseline_result
from tests.problems import random_problem, tiny_problem

LATER_H = 5000.0


@pytest.fixture(scope="module")
def tiny():
    return baseline_result(tiny_problem())


def checklist(result, report=PlannerReport(), book=(), now_h=LATER_H):  # noqa: B008
    return Checklist(result, 1, now_h, book, report)


def steps_of(groups):
    return [step for steps in groups.values() for step in steps]


@pytest.mark.parametrize("seed", range(4))
def test_all_is_ticked_at_first_and_the_unchanged_book_raises_no_question(seed):
    result = baseline_result(random_problem(seed))
    now_h = result.plans[0].finish_h / 2
    first = checklist(result, book=orders_still_open(result, 1, now_h, PlannerReport()), now_h=now_h)
    steps = [*steps_of(first.expected.by_machine), *steps_of(first.expected.by_truck)]
    assert (first.questions, first.rows, {first.units_done(step) for step in steps}) == ((), (), {None})
    for step in steps:
        unticked = checklist(result, first.corrected({step: 0}), now_h=now_h)
        assert (unticked.units_done(step), unticked.corrected({step: None})) == (0, PlannerReport())


def test_what_was_not_made_was_not_shipped(tiny):
    first = checklist(tiny)
    made = steps_of(first.expected.by_machine)[0]
    (shipped,) = (step for step in steps_of(first.expected.by_truck) if step.row.job == made.row.job)
    second = checklist(tiny, first.corrected({made: 1}))
    assert [second.units_done(shipped), second.follows_from_others(shipped)] == [1, True]
    assert not second.follows_from_others(made)


def test_correcting_one_line_keeps_the_rest_of_an_answer(tiny):
    order = next(order for order in tiny.problem.orders if len(order.lines) > 1)
    assert [question.order for question in checklist(tiny, book=[order]).unanswered] == [order.id]
    stayed = checklist(tiny, PlannerReport(answers={order.id: "stayed"}), [order])
    one, other, *_more = (step for step in steps_of(stayed.expected.by_truck) if step.row.order == order.id)
    corrected = checklist(tiny, stayed.corrected({one: 1}), [order])
    assert (corrected.units_done(one), corrected.units_done(other), corrected.questions) == (1, 0, ())


def test_a_file_overrules_corrections_and_its_contradictions_are_faults(tiny):
    first = checklist(tiny)
    made = steps_of(first.expected.by_machine)[0]
    whole_order = ProgressRow(made.row.order, "", made.row.step, 0)
    assert first.corrected({made: 1}).with_file([whole_order]).corrections == ()
    both = PlannerReport().with_file([whole_order, replace(whole_order, step=SHIPPED, quantity=None)])
    assert checklist(tiny, both).faults


def test_a_correction_of_a_step_that_is_not_due_does_not_count(tiny):
    first = checklist(tiny)
    report = first.corrected(dict.fromkeys(steps_of(first.expected.by_truck), 0))
    assert checklist(tiny, report).rows
    assert checklist(tiny, report, now_h=0).rows == ()
