"""Random reports about random plans, and what must hold of the handover that follows."""

from collections import Counter

from msgspec.structs import replace

from dffs import InputError, ProgressRow, Stock
from dffs.replanning import Changes, hand_over
from dffs.replanning.handover import followed_plan
from dffs.replanning.questions import open_questions


def expected_progress(result, plan_number, now_h):
    return followed_plan(result, plan_number, Changes((), now_h=now_h)).expected()


def book_questions(result, plan_number, changes):
    book = {order.id: order for order in changes.orders}
    return tuple(open_questions(followed_plan(result, plan_number, changes), book, changes.progress or ()))


def random_reports(result, draw):
    """Return changes with rows about any step, due or not, a changed book, answered questions and perhaps a count."""
    plan, plant, since_h = result.plans[0], result.problem.plant, result.origin.now_h if result.origin else 0
    moments = [trip.start_h + 0.1 for trip in plan.trips] + [job.finish_h - 0.05 for job in plan.jobs]
    now_h = draw.choice([hour for hour in (*moments, since_h + 5, since_h + 24) if hour > since_h])
    book = []
    for order in (*result.problem.orders, *(result.origin.delivered if result.origin else ())):
        resized = tuple(replace(line, quantity=max(line.quantity + draw.choice([-9, 25]), 1)) for line in order.lines)
        book += draw.choice(
            [[order]] * 6 + [[], [replace(order, lines=resized)], [replace(order, lines=order.lines[:1])]]
        )
    book += [replace(order, id=f"{order.id} {now_h:.2f}") for order in book[:2]]
    count = tuple(
        Stock(f, p, draw.randint(1, 150)) for f in plant.factory for p in plant.product if draw.random() < 0.5
    )
    changes = Changes(tuple(book), None, now_h, (), False, draw.random() < 0.8, (), draw.choice([None, None, count]))
    followed, rows = followed_plan(result, 1, changes), ()
    for job in draw.sample(plan.jobs, len(plan.jobs) // 3):
        step = draw.choice([*range(1, plant.stages + 1), "shipped", "shipped"])
        quantity = draw.choice([0, None, draw.randint(0, job.quantity)])
        row = ProgressRow(job.order, job.product, step, quantity, draw.choice(["", job.job]))
        try:
            followed.progress(rows := (*rows, row))
        except InputError:
            rows = rows[:-1]
    for question in book_questions(result, 1, Changes(**vars(changes) | {"progress": rows})):
        answered = (*rows, *draw.choice(question.answers).rows)
        try:
            followed.progress(answered)
            rows = answered if draw.random() < 0.7 else rows
        except InputError:  # Goods that have not been made cannot have been shipped early.
            pass
    return Changes(**vars(changes) | {"progress": rows})


def assert_it_can_be_handed_on(result):
    """A re-plan at the same hour with nothing new finds the same problem, and the goods that the last one left."""
    closing = +Counter({(row.factory, row.product): row.closing for row in result.origin.balance})
    for progress in (None, ()) if result.problem.orders else ((),):
        handover = hand_over(result, 1, Changes(result.problem.orders, progress=progress))
        if progress is None:
            assert _deliveries(handover.problem) == _deliveries(result.problem)
            assert handover.problem.plant.on_hand == result.problem.plant.on_hand
        else:
            assert +Counter({(row.factory, row.product): row.opening for row in handover.balance}) == closing
            assert not any(row.made or row.shipped for row in handover.balance)


def _deliveries(problem):
    return {frozenset((lot.job, lot.quantity) for lot in shipment.lots) for shipment in problem.shipments}
