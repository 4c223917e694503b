"""A company whose floor does not quite follow its plans, with a ledger of its goods that owes nothing to dffs."""

import random
from collections import Counter
from datetime import timedelta

from msgspec.structs import replace

from dffs import Problem, ProgressRow, Stock
from dffs.model import Factory, Order, OrderLine, Plant, Product, Routing, Settings, TruckType
from dffs.model.dates import on_same_dates
from tests.problems import MONDAY

SHIFTS = ("", "06:00-22:00")
CUSTOMERS = {"East": (23.0, 115.0), "North": (26.0, 113.0), "Port": (22.4, 113.4), "West": (23.4, 110.5)}
PLANT = Plant(
    factories=(
        Factory("F1", "River", 23.0, 113.0, (1, 2), 120, 500, 0.1, (20, 0), SHIFTS, "06:00-20:00", 30),
        Factory("F2", "Hill", 23.2, 114.0, (1, 1), 120, 500, 0.1, (0, 10), SHIFTS),
    ),
    products=(Product("roll", "Roll", 10, 0.1), Product("box", "Box", 20, 0.2), Product("wipe", "Wipe", 5, 0.05)),
    routings=(
        Routing("F1", "roll", 50, (2, 5)),
        Routing("F1", "box", 80, (3, 6)),
        Routing("F2", "roll", 50, (3, 4)),
        Routing("F2", "wipe", 30, (0, 4)),
    ),
    truck_types=(
        TruckType("own", 1, 4000, 40, 20, 1, 0, 0.3, 0.6, 50, turnaround_h=1, factory="F1", return_trip=True),
        TruckType("hired", None, 4000, 40, 400, 3, 0, 0.3, 0.6, 50),
    ),
    settings=Settings(max_load_std=1, late_cost_per_h=20, plan_start=MONDAY, unload_minutes=30),
    stock=(Stock("F1", "roll", 150), Stock("F2", "box", 90), Stock("F2", "wipe", 40)),
)


class Floor:
    """Carries plans out, with mishaps, and keeps its own account of every unit.

    Attributes:
        ordered: The units of each (order, product), for the orders that were not cancelled.
        shipped: The units of each that have left.
        finished: The finished goods by (factory, product).
        half_made: The units between the two stages, by (order, product, factory).
        made_for: The finished units that were made for an (order, product), as long as no count has fallen short.
        made, corrected: The units of each product that were finished, and that counts added.
        finishing: When the running operations of cancelled orders end, with their (factory, product) and units.
        mishaps: How often each kind of mishap has happened.
    """

    def __init__(self, seed):
        self.draw, self.orders, self.finishing = random.Random(seed), {}, []
        self.ordered, self.shipped, self.half_made, self.made_for = Counter(), Counter(), Counter(), Counter()
        self.finished, self.made, self.corrected, self.mishaps = Counter(PLANT.on_hand), Counter(), Counter(), Counter()
        self.lagging = Counter()

    def first_problem(self):
        self.take_orders(0)
        return Problem(tuple(self.orders.values()), PLANT)

    def take_orders(self, day):
        for n in range(3):
            products = self.draw.sample(list(PLANT.product), self.draw.choice([1, 1, 2]))
            lines = tuple(OrderLine(product, self.draw.randint(20, 90)) for product in products)
            lines = (OrderLine("box", 200),) if self.draw.random() < 0.06 else lines  # It fits no truck.
            customer, due_h = self.draw.choice(list(CUSTOMERS)), 24 * day + self.draw.randint(30, 70)
            order = self.orders[f"{day}.{n}"] = Order(f"{day}.{n}", customer, *CUSTOMERS[customer], lines, due_h)
            self.ordered.update({(order.id, line.product): line.quantity for line in lines})

    def book(self, result):
        """Return the open orders on a result's clock. A partly shipped one is listed whole, or with its remainder."""
        book = []
        for order in self.orders.values():
            rest = (
                replace(line, quantity=line.quantity - self.shipped[order.id, line.product]) for line in order.lines
            )
            rest = tuple(line for line in rest if line.quantity)
            if rest or (self.lagging[order.id] and self.draw.random() < 0.2):
                book.append(replace(order, lines=rest) if rest and self.draw.random() < 0.5 else order)
        self.lagging.clear()
        return on_same_dates(tuple(book), MONDAY, result.problem.plant.settings.plan_start)

    def work(self, result, until, *, mishaps=True):
        """Carry a plan out until a time. Return that as an hour of the plan, the rows to report, and any count."""
        plan, start = result.plans[0], result.problem.plant.settings.plan_start
        self.since_h, self.now_h = result.origin.now_h if result.origin else 0, (until - start) / timedelta(hours=1)
        self.chance = 1 if mishaps else 0
        counting, self.rows, self.running = self.happens("count", 0.2), [], []
        for _end, key, units in (entry for entry in self.finishing if entry[0] <= until):
            self.finish(key, units)
        self.finishing = [entry for entry in self.finishing if entry[0] > until]
        ready = {job.job: self.make(job, report_running=counting) for job in plan.jobs}
        jobs = {job.job: job for job in plan.jobs}
        for truck in plan.trucks:
            due = [
                jobs[job] for d in truck.deliveries for job in d.jobs if self.since_h <= plan.loaded_h[job] < self.now_h
            ]
            is_new = all(plan.loaded_h[job] >= self.since_h for d in truck.deliveries for job in d.jobs)
            stays = due and is_new and self.happens("stayed", 0.15)
            loaded = 0
            for job in sorted(due, key=lambda job: truck.pickups.index(job.factory)):
                stays = stays or (
                    is_new and not loaded and job.factory != truck.pickups[0]
                )  # It had nothing to start with.
                loaded += self.load(job, 0 if stays else ready[job.job])
        self.cancel(start)
        return self.now_h, tuple(self.rows), self.count() if counting else None

    def happens(self, mishap, chance):
        happened = self.draw.random() < chance * self.chance
        self.mishaps[mishap] += happened
        return happened

    def make(self, job, *, report_running):
        """Work on a job, report what departs from the plan, and return the units that it has ready to load."""
        key, ready, is_late = (job.order, job.product, job.factory), job.from_stock, False
        fed = job.to_make  # The units that reach the second stage.
        for stage, operation in enumerate(job.operations):
            planned, is_done = job.units_at(stage), operation.end_h <= self.now_h + 1e-6
            if operation.end_h == operation.start_h or operation.start_h >= self.now_h:
                continue
            if operation.end_h <= self.since_h + 1e-6:
                ready += planned * stage
                continue
            is_first = stage == 0 or not PLANT.routing[job.factory, job.product].minutes[0]
            units = min(planned, fed)
            assert is_first or units <= self.half_made[key], f"{job.job} is to work on goods that are not there"
            slips = self.happens("late", 0.12)
            if not (is_done or slips or is_late or report_running):
                self.running.append((job, stage, operation.end_h))
                continue
            if slips or not is_done:
                units, is_late = self.draw.choice([0, self.draw.randint(0, units)]), True
            if is_late:
                self.rows.append(ProgressRow(job.order, job.product, stage + 1, units, job.job))
            fed -= planned - units
            self.half_made[key] += units * (stage == 0) - units * (not is_first)
            if stage == 1:
                self.finish((job.factory, job.product), units)
                self.made_for[job.order, job.product] += units
                ready += units
        return ready

    def finish(self, key, units):
        self.finished[key] += units
        self.made[key[1]] += units

    def load(self, job, ready):
        units = self.draw.randint(0, ready) if ready and self.happens("short", 0.12) else ready
        if units < job.quantity:
            self.rows.append(ProgressRow(job.order, job.product, "shipped", units, job.job))
        self.finished[job.factory, job.product] -= units
        self.shipped[job.order, job.product] += units
        self.lagging[job.order] += units
        assert self.finished[job.factory, job.product] >= 0, f"{job.job} is to load goods that are not there"
        assert self.shipped[job.order, job.product] <= self.ordered[job.order, job.product], f"{job.job} goes twice"
        return units

    def cancel(self, start):
        """Cancel an order of which nothing has left. An operation that is running goes on."""
        unshipped = [name for name in self.orders if not any(self.shipped[name, p] for p in PLANT.product)]
        if unshipped and self.happens("cancelled", 0.35):
            order = self.orders.pop(self.draw.choice(unshipped))
            for line in order.lines:
                del self.ordered[order.id, line.product]
            for job, stage, end_h in self.running:
                if job.order == order.id and stage == 1:
                    self.finishing.append((start + timedelta(hours=end_h), (job.factory, job.product), job.units_at(1)))

    def count(self):
        """Find some goods missing, or some more, and return all that there are."""
        key = self.draw.choice([(f, p) for f in PLANT.factory for p in PLANT.product])
        change = max(self.draw.choice([-60, -15, 20]), -self.finished[key])
        self.finished[key] += change
        self.corrected[key[1]] += change
        if change < 0:
            self.made_for = Counter({line: units for line, units in self.made_for.items() if line[1] != key[1]})
        return tuple(Stock(*key, units) for key, units in self.finished.items() if units)

    def check(self, result):
        """Check a new plan against the ledger: it ships just what is open, and repeats no work."""
        plan, now_h = result.plans[0], result.origin.now_h
        closing = Counter({(row.factory, row.product): row.closing for row in result.origin.balance})
        assert +closing == +self.finished
        for product in PLANT.product:
            first, left = (sum(units[f, product] for f in PLANT.factory) for units in (PLANT.on_hand, closing))
            shipped = sum(units for (_order, name), units in self.shipped.items() if name == product)
            assert first + self.made[product] + self.corrected[product] == shipped + left

        to_ship, to_finish, from_half_made = Counter(), Counter(), Counter()
        for job in plan.jobs:
            line, (first, last) = (job.order, job.product), job.operations
            to_ship[line] += job.quantity * (plan.loaded_h[job.job] >= now_h)
            to_begin, units = (
                job.units_at(n) * (o.end_h > max(now_h + 1e-6, o.start_h)) for n, o in enumerate((first, last))
            )
            to_finish[line] += units
            if PLANT.work_h(job.factory, job.product, job.to_make)[0]:
                from_half_made[*line, job.factory] += units - to_begin
        assert +to_ship == self.ordered - self.shipped
        assert all(to_finish[line] <= units - self.made_for[line] for line, units in self.ordered.items())
        assert +from_half_made == +Counter({key: n for key, n in self.half_made.items() if key[:2] in self.ordered})
