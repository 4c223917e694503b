"""The handover from a plan that did not come true, on a Monday that is worked out by hand.

A's 120 rolls run 0–3 and 3–9, and B's 60 boxes 3.5–5.5 and 5.5–8.5. One truck is out with both from 10 until 48.5.
"""

import pytest
from msgspec.structs import replace

from dffs import InputError, Problem, ProgressRow, Stock
from dffs.exports.comparisons import change_list
from dffs.i18n import speaking
from dffs.model import (
    Changeover,
    Delivery,
    Job,
    Operation,
    OrderLine,
    Plan,
    Result,
    SettledJob,
    Truck,
    check_rules,
    cost_plan,
)
from dffs.model.frozen import commitments, earlier_problem
from dffs.model.progress import IncomingStock, StockBalance
from dffs.replanning import Changes, hand_over
from tests.advice.examples import SEARCH, changed
from tests.company import company_plant
from tests.problems import MONDAY
from tests.replanning.days import mended
from tests.replanning.reports import book_questions, expected_progress
from tests.replanning.test_second_day import WEEK, monday, new_order

A, B = WEEK.orders


def morning(now_h, *rows, orders=WEEK.orders, result=None, **changes):
    progress = tuple(ProgressRow(*row) for row in rows)
    changes = Changes(tuple(orders), now_h=now_h, progress=progress, **{"carry_on": True} | changes)
    handover = hand_over(result or monday(), 1, changes)
    check_rules(earlier_problem(handover.problem, handover.origin), handover.origin.plan)
    return handover


def kept(handover):
    return commitments(handover.problem, handover.origin)


def with_quantity(order, quantity):
    return replace(order, lines=(replace(order.lines[0], quantity=quantity),))


def lots(handover):
    return {lot.job: lot.quantity for lot in handover.problem.lots}


def stocked_monday(rolls=50):
    """Thirty of A's rolls come from stock, and any more stay free."""
    problem = Problem(
        WEEK.orders, replace(WEEK.plant, stock=(Stock("F1", "roll", rolls),)), (), (SettledJob("A/roll", "F1", 30),)
    )
    plan = monday().plans[0]
    job = replace(plan.jobs[0], from_stock=30, operations=(Operation(1, 0, 2.5), Operation(1, 2.5, 7.25)))
    plan = Plan((job, plan.jobs[1]), plan.trucks)
    check_rules(problem, plan)
    return Result(problem, (cost_plan(problem, plan),), SEARCH)


def test_what_should_have_happened_is_listed_by_truck_and_by_machine():
    by_truck, by_machine = expected_progress(monday(), 1, 4)
    assert by_truck == {}
    assert {
        key: [(step.row.order, step.row.quantity, step.running) for step in steps] for key, steps in by_machine.items()
    } == {
        ("F1", 0, 1): [("A", 120, False), ("B", 60, True)],
        ("F1", 1, 1): [("A", 120, True)],
    }
    loaded = expected_progress(monday(), 1, 11).by_truck[1]
    assert [step.row for step in loaded] == [
        ProgressRow("B", "box", "shipped", 60, "B/box"),
        ProgressRow("A", "roll", "shipped", 120, "A/roll"),
    ]
    assert loaded[0].with_quantity(0) == ProgressRow("B", "box", "shipped", 0, "B/box")


@pytest.mark.parametrize("now_h", [4, 9.5, 11, 30])
def test_a_day_that_went_as_planned_keeps_what_a_plain_carry_on_keeps(now_h):
    plain = hand_over(monday(), 1, Changes(WEEK.orders, now_h=now_h, carry_on=True))
    by_truck, by_machine = expected_progress(monday(), 1, now_h)
    ticked = [step.row for steps in (*by_truck.values(), *by_machine.values()) for step in steps if not step.running]
    for rows in (), ticked:
        reported = hand_over(monday(), 1, Changes(WEEK.orders, now_h=now_h, carry_on=True, progress=tuple(rows)))
        assert reported.problem.orders == plain.problem.orders
        assert kept(reported) == kept(plain)


def test_work_that_was_not_done_is_planned_again_from_the_stage_that_it_reached():
    handover = morning(9.5, ("A", "roll", 1, 100), ("A", "roll", 2, 40))
    assert handover.problem.settled["A/roll"] == SettledJob("A/roll", "F1", from_stock=40, passed=(60, 0))
    assert handover.problem.plant.on_hand == {("F1", "roll"): 40}
    assert set(kept(handover).begun) == {"B/box"}
    assert "from the stage reached: A" in handover.notices[0]


def test_a_job_that_never_began_is_free_to_go_anywhere():
    handover = morning(9.5, ("A", "", 1, 0))
    assert handover.problem.settled_jobs == ()
    assert "A/roll" not in kept(handover).factory


def test_what_passed_a_step_has_passed_the_earlier_ones():
    handover = morning(1, ("B", "box", 2, 25))
    assert handover.problem.settled["B/box"] == SettledJob("B/box", "F1", from_stock=25)


def test_a_running_operation_goes_on_unless_its_job_has_changed():
    assert kept(morning(4, ("A", "roll", 1, None))).begun["A/roll"] == monday().plans[0].jobs[0].operations
    # One of its five open hours has passed, and so have a fifth of its 120 rolls.
    handover = morning(4, orders=(with_quantity(A, 150), B))
    assert handover.problem.settled["A/roll"] == SettledJob("A/roll", "F1", from_stock=24, passed=(96, 0))


def test_a_truck_of_which_nothing_was_shipped_did_not_leave():
    handover = morning(60, ("A", "", "shipped", 0), ("B", "", "shipped", 0))
    assert (kept(handover).sealed, handover.origin.stayed_trucks) == ((), (1,))
    assert kept(handover).begun == {job.job: job.operations for job in monday().plans[0].jobs}
    assert handover.balance == (StockBalance("F1", "box", 0, 60, 0), StockBalance("F1", "roll", 0, 120, 0))


@pytest.mark.parametrize("listed", [120, 50])
def test_a_short_shipment_leaves_the_rest_open_whether_the_book_lists_it_or_the_whole(listed):
    short, book = ("A", "roll", "shipped", 70), (with_quantity(A, listed),)
    on_the_road = morning(20, short, orders=book)
    assert lots(on_the_road) == {"A/roll": 70, "A/roll/2": 50, "B/box": 60}
    assert on_the_road.problem.settled["A/roll/2"] == SettledJob("A/roll/2", "F1", from_stock=50)
    assert kept(on_the_road).sealed[0].truck.deliveries == monday().plans[0].trucks[0].deliveries

    delivered = morning(60, short, orders=book)
    assert (lots(delivered), delivered.problem.plant.on_hand) == ({"A/roll": 50}, {("F1", "roll"): 50})
    assert "Order A was shipped in part, and stays open for Roll × 50." in delivered.notices


def test_a_book_that_lists_a_remainder_is_taken_to_show_a_short_shipment_unless_a_row_denies_it():
    book = (with_quantity(A, 50),)
    assert lots(morning(60, orders=book)) == {"A/roll": 50}
    assert lots(morning(60, ("A", "", "shipped", None), orders=book)) == {}
    with pytest.raises(InputError, match="If it was shipped short, report that in the progress"):
        hand_over(monday(), 1, Changes(book, now_h=60, carry_on=True))


def test_a_line_that_was_left_at_the_dock_leaves_its_truck():
    handover = morning(11, ("B", "box", "shipped", 0))
    assert [delivery.order for delivery in kept(handover).sealed[0].truck.deliveries] == ["A"]
    assert handover.problem.settled["B/box"].from_stock == 60


def test_a_cancelled_order_is_not_driven_anywhere_and_its_goods_are_stock():
    handover = morning(9.5, orders=(B, replace(new_order("C"), lines=(OrderLine("roll", 10),))))
    assert list(handover.problem.order) == ["B", "C"]
    assert handover.problem.free_stock == {("F1", "roll"): 120}
    assert handover.balance[1] == StockBalance("F1", "roll", 0, 120, 0, free=120)


def test_a_cancelled_orders_running_operation_keeps_its_machine_and_its_goods_come_later():
    handover = morning(4, orders=(B,))
    assert handover.origin.incoming == (IncomingStock("F1", "roll", 120, 9),)
    assert not handover.problem.plant.stock
    assert kept(handover).machines["F1", 1, 1] == ("roll", 9)
    assert handover.problem.plant.floor["F1"][1].machines[0].calendar.open_h(4, 9) == 0


def test_a_cancelled_orders_half_made_goods_go_no_further():
    handover = morning(4, orders=(A,))
    assert (handover.origin.incoming, kept(handover).machines["F1", 0, 1]) == ((), ("box", 5.5))
    assert "Half-made goods that are no longer wanted are left out: B." in handover.notices


def test_a_reduced_order_leaves_its_surplus_as_stock():
    handover = morning(9.5, orders=(with_quantity(A, 100), B))
    assert (handover.problem.settled["A/roll"].from_stock, handover.problem.free_stock) == (100, {("F1", "roll"): 20})


def test_goods_that_were_shipped_early_are_not_planned_again():
    one = morning(9.5, ("B", "", "shipped", None), orders=(A,))
    assert (lots(one), kept(one).sealed) == ({"A/roll": 120}, ())
    both = morning(9.5, ("A", "", "shipped", None), ("B", "", "shipped", None), orders=())
    assert kept(both).sealed[0].truck.start_h == pytest.approx(both.origin.now_h - 1 / 60)


@pytest.mark.parametrize(
    ("now_h", "counted", "settled", "free"),
    [
        (9.5, 150, SettledJob("A/roll", "F1", 30), 30),  # All 120 of A's are among them.
        (9.5, 100, SettledJob("A/roll", "F1", 100), 0),  # Twenty must be made again.
        (11, 25, SettledJob("A/roll", "F1", 30), 25),  # A's are on the truck, and not among them.
        (1, 10, SettledJob("A/roll", "F1", 10, passed=(60, 0)), 0),  # It was to take 30, and has begun on the rest.
    ],
)
def test_a_count_replaces_the_sum(now_h, counted, settled, free):
    count = Stock("F1", "roll", counted), Stock("F1", "box", 60)
    handover = morning(now_h, result=stocked_monday(), stock=count)
    assert (handover.problem.settled["A/roll"], handover.problem.free_stock["F1", "roll"]) == (settled, free)
    assert handover.balance[1].closing == counted


def test_without_reports_stock_is_carried_forward_and_begun_jobs_keep_their_share():
    result = stocked_monday()
    begun = hand_over(result, 1, Changes(WEEK.orders, now_h=1))
    assert (begun.problem.settled_jobs, begun.problem.free_stock) == (result.problem.settled_jobs, {("F1", "roll"): 20})
    stale = replace(WEEK.plant, stock=(Stock("F1", "roll", 77),))
    later = hand_over(result, 1, Changes((new_order("C"),), stale, now_h=60, carry_on=True))
    assert later.problem.plant.on_hand == {("F1", "roll"): 20}
    assert later.balance[1] == StockBalance("F1", "roll", opening=50, made=90, shipped=120, free=20)
    assert any("stock table is not used" in notice for notice in later.notices)
    with pytest.raises(InputError, match="River has 5 of Roll in stock, but begun jobs and sealed trucks take 30"):
        hand_over(result, 1, Changes(WEEK.orders, replace(WEEK.plant, stock=(Stock("F1", "roll", 5),)), now_h=1))


def test_each_disagreement_with_the_book_is_a_question_whose_answers_are_rows():
    def ask(now_h, *orders):
        return book_questions(monday(), 1, Changes(orders, now_h=now_h, progress=()))

    def outcomes(now_h, *orders):
        (question,) = ask(now_h, *orders)
        changes = {a.kind: Changes(orders, now_h=now_h, carry_on=True, progress=a.rows) for a in question.answers}
        assert all(book_questions(monday(), 1, answered) == () for answered in changes.values())
        handovers = {kind: hand_over(monday(), 1, answered) for kind, answered in changes.items()}
        return question.kind, [(kind, lots(h).get("A/roll", 0), h.balance[1].closing) for kind, h in handovers.items()]

    assert ask(60) == ask(9.5, A, B) == ()
    assert outcomes(60, A) == ("open", [("lagging", 0, 0), ("stayed", 120, 120), ("short", 0, 0)])
    assert outcomes(60, with_quantity(A, 50)) == (
        "partly_open",
        [("short", 50, 50), ("lagging", 0, 0), ("stayed", 50, 120)],
    )
    assert outcomes(9.5, B) == ("gone", [("cancelled", 0, 120), ("early", 0, 0)])


@pytest.mark.parametrize(
    ("rows", "said"),
    [
        ([("A", "roll", 1, 40), ("A", "roll", 2, 60)], "row 3: Of Roll for order A, 60 passed Stage 2. But row 2 says"),
        ([("A", "", "shipped", None), ("A", "roll", 2, 0)], "row 2: Of Roll for order A, all were shipped. But row 3"),
        ([("A", "roll", 1, 40), ("A", "roll", 1, 50)], "row 3.*Keep one of them"),
        ([("A", "roll", 1, 130)], "row 2.*The plan has only 120 there"),
        ([("A", "", 1, 5)], "row 2.*no product"),
        ([("A", "box", 1, 5)], "row 2.*no box for order A"),
        ([("Z", "", 1, 0)], "row 2.*Order Z is not in the plan"),
        ([("A", "roll", 3, 0)], "row 2.*no step “3”"),
    ],
)
def test_rows_that_cannot_be_true_are_refused_with_their_place(rows, said):
    placed = [(*row, "", "done.csv", "", number) for number, row in enumerate(rows, start=2)]
    with pytest.raises(InputError, match=f"done.csv, {said}"):
        morning(11, *placed)
    with speaking("zh"), pytest.raises(InputError, match=r"订单|步骤"):
        morning(11, *placed)


def test_a_truck_that_stayed_is_told_from_another_with_the_same_order():
    problem = changed(WEEK, orders=[with_quantity(B, 60)], trucks={"payload_kg": 700})
    problem = replace(problem, kept_loads=(("B", ((OrderLine("box", 30),),) * 2),))
    jobs = (
        Job("B/box", "B", "box", 30, "F1", (Operation(1, 2, 3), Operation(2, 3, 4))),
        Job("B/box/2", "B", "box", 30, "F1", (Operation(1, 3, 4), Operation(2, 4, 5))),
    )
    trucks = tuple(Truck("van", ("F1",), (Delivery("B", (job.job,)),)) for job in jobs)
    result = Result(problem, (cost_plan(problem, Plan(jobs, trucks)),), SEARCH)
    handover = morning(8, ("B", "box", "shipped", 0, "B/box"), orders=problem.orders, result=result)
    assert [handover.origin.roster.label(truck.number) for truck in kept(handover).sealed] == [2]
    assert handover.origin.stayed_trucks == (1,)


def test_jobs_that_ran_stay_valid_when_the_job_that_bridged_their_changeover_did_not():
    plant = company_plant(MONDAY, max_load_std=1)
    (dark, grey, white), factory = list(plant.product)[:3], plant.factories[0].id
    plant = replace(plant, changeovers=(Changeover(None, 1, dark, white, 600),))
    orders = tuple(replace(new_order(p), lines=(OrderLine(p, 40),)) for p in (dark, grey, white))
    jobs = tuple(
        Job(f"{o.id}/{o.id}", o.id, o.id, 40, factory, (Operation(1, n, n + 1),)) for n, o in enumerate(orders)
    )
    trucks = tuple(Truck(plant.truck_types[0].id, (factory,), (Delivery(j.order, (j.job,)),), 30) for j in jobs)
    problem = Problem(orders, plant)
    result = Result(problem, (cost_plan(problem, Plan(jobs, trucks)),), SEARCH)
    for row in (grey, "", 1, 0), (grey, "", "shipped", None):
        handover = morning(2.5, row, orders=orders, result=result)
        assert [job.job in kept(handover).begun for job in jobs[::2]] == [False, True]
        assert handover.problem.settled[jobs[0].job] == SettledJob(jobs[0].job, factory, passed=(40,))


def test_a_count_of_something_unknown_is_refused_and_stock_that_loses_its_product_is_named():
    with pytest.raises(InputError, match="cannot have 5 of rol in F1"):
        morning(4, stock=(Stock("F1", "rol", 5),))
    today = replace(WEEK.plant, products=WEEK.plant.products[1:], routings=WEEK.plant.routings[1:2])
    assert "left out: F1 roll." in morning(60, orders=(), result=stocked_monday(), plant=today).notices[1]


def test_a_short_shipment_that_shows_a_day_after_its_order_was_left_behind_reopens_it():
    def next_day(result, now_h, *orders, progress=()):
        return mended(result, Changes(orders, now_h=now_h, carry_on=True, progress=progress))

    rest, other = with_quantity(A, 50), new_order("C")
    tuesday = next_day(monday(), 60, A, other)
    assert {order.id for order in tuesday.origin.delivered} == {"A", "B"}
    reopened = morning(1, orders=(rest, other), result=tuesday)
    assert reopened.problem.settled["A/roll"] == SettledJob("A/roll", "F1", from_stock=50)
    assert reopened.balance[-1] == StockBalance("F1", "roll", opening=0, made=0, shipped=-50)
    # Once the planner has said that the ERP lags, the same listing is not taken for a short shipment again.
    vouched = next_day(tuesday, 1, rest, other, progress=(ProgressRow("A", "", "shipped", None),))
    assert "A" not in morning(2, orders=(rest, other), result=vouched).problem.order


def test_a_truck_between_pickups_still_fetches_the_rest_unless_it_would_have_passed_it():
    orders = (
        A,
        B,
        replace(A, id="C", lines=(OrderLine("roll", 15),)),
        replace(A, id="D", lines=(OrderLine("roll", 9),)),
    )
    third = replace(WEEK.plant.factories[1], id="F3", name="Shore")
    plant = replace(WEEK.plant, factories=(*WEEK.plant.factories, third), stock=(Stock("F3", "roll", 9),))
    problem, first = Problem(orders, plant), monday().plans[0]
    made = Job("C/roll", "C", "roll", 15, "F2", (Operation(1, 19.5, 19.75), Operation(1, 19.75, 20)))
    stocked = Job("D/roll", "D", "roll", 9, "F3", (Operation(1, 0, 0),) * 2, from_stock=9)
    deliveries = (*first.trucks[0].deliveries, Delivery("C", ("C/roll",)), Delivery("D", ("D/roll",)))
    plan = Plan((*first.jobs, made, stocked), (Truck("van", ("F1", "F2", "F3"), deliveries, 10),))
    result = Result(problem, (cost_plan(problem, plan),), SEARCH)
    assert kept(morning(18, orders=orders, result=result)).sealed[0].truck.pickups == ("F1", "F2", "F3")
    without_c = morning(18, orders=(A, B, orders[3]), result=result)
    assert (kept(without_c).sealed[0].truck.pickups, without_c.problem.free_stock) == (("F1",), {("F3", "roll"): 9})


def test_an_order_that_could_only_leave_in_part_is_not_also_said_to_be_shipped():
    notices = morning(60, ("A", "roll", 2, 70)).notices
    assert any("open for Roll × 50. If that part did not leave" in notice for notice in notices)
    assert any("which the plan has shipped: B." in notice for notice in notices)


def test_the_remainder_of_a_short_shipment_is_not_listed_as_a_new_order():
    changes = Changes((A, new_order("C")), now_h=60, carry_on=True, progress=(ProgressRow("A", "roll", "shipped", 70),))
    sales = change_list(mended(monday(), changes), 1).sales
    assert [tuple(row[:2]) for row in sales.rows] == [("A", "Remainder to ship"), ("C", "Added")]


def test_the_foreman_is_not_told_to_drop_a_cancelled_order_s_running_operation():
    def told(now_h):
        foreman = change_list(mended(monday(), Changes((B,), now_h=now_h, carry_on=True, progress=())), 1).foreman
        return [row[4] for row in foreman.rows if row[2] == "A"]

    assert told(1) == ["Runs to its end", "Dropped"]
    assert told(4) == ["Runs to its end"]
