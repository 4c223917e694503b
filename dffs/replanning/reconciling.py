"""What stays of a plan that did not come true, given the planner's progress reports, a stock count and today's book.

It takes three steps.

1. Trucks. One that has left keeps what it really loaded, and one of which nothing was shipped is free again.
2. Orders. What is still wanted of each is cut into loads: the earlier ones if they still add up, or else new ones.
3. Goods. A job that has gone as planned and is still wanted *stands*, with its operations. Any other is planned again,
   and `earmarking` holds for it the goods that it had finished or half made. What no order wants becomes free stock.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from itertools import chain
from typing import TypeVar

from msgspec.structs import replace

from dffs.faults import Fault, InputError, too_many_loads
from dffs.i18n import _, sentences
from dffs.model import (
    Delivery,
    Job,
    Operation,
    Order,
    OrderLine,
    Origin,
    Plan,
    Plant,
    Trip,
    Truck,
    cargo,
    drive,
    earliest_start_h,
)
from dffs.model.frozen import begun_operations, last_runs, started_trucks
from dffs.model.problem import JobNamer, KeptLoads
from dffs.model.progress import ProgressRow
from dffs.model.splitting import Goods, TooManyLoadsError, travels_whole
from dffs.model.trips import loading_times
from dffs.replanning.balance import StockLedger
from dffs.replanning.carrying import (
    Remains,
    as_delivered,
    as_dispatched,
    as_shipped,
    is_over,
    named,
    quantities,
    reused_ids,
)
from dffs.replanning.changes import Changes
from dffs.replanning.earmarking import Earmarks
from dffs.replanning.progress import FollowedPlan, JobProgress, Load
from dffs.replanning.questions import OrderAccount, goods_in_words, open_questions, orders_answered
from dffs.roads import MeasuredProblem

Value = TypeVar("Value")

JUST_LEFT_H = 1 / 60
"""A truck that is reported to have left ahead of its time is taken to have started this long before the re-plan."""


def remains_as_reported(followed: FollowedPlan, changes: Changes, today: Plant) -> Remains:
    """Return what stays of a plan, and what must be planned again, by the reports in `changes`.

    Raises:
        InputError: A report contradicts the plan or another report, or a delivered order's id has another customer.
    """
    return _Reconciler(followed, changes, today).remains()


class _Reconciler:
    """The steps of one reconciliation. Until `_origin` renames them, jobs have their ids in the plan being followed.

    Attributes:
        trucks: The trucks that stay in the origin's plan, by their numbers in the plan being followed.
        on_road: The jobs of those that have left, as they really carry them or are about to fetch them.
        waiting: The jobs of those that have not left.
        new_id: The id that each of these jobs has in the origin's plan. Ids number an order's loads without gaps.
        open_loads: The loads of each order that is still to be planned, starting with those on the road.
    """

    def __init__(self, followed: FollowedPlan, changes: Changes, today: Plant) -> None:
        self.followed, self.changes, self.today = followed, changes, today
        self.book, rows = {order.id: order for order in changes.orders}, changes.progress or ()
        self.known = {order.id: order for order in followed.last.delivered} | followed.problem.order
        self.assumed = {question.order: question.answers[0] for question in open_questions(followed, self.book, rows)}
        assumed_rows: list[ProgressRow] = [row for a in self.assumed.values() if a.kind == "short" for row in a.rows]
        self.progress = followed.progress([*rows, *assumed_rows])
        self.accounts = {order: OrderAccount(followed, self.progress, order, self.book) for order in followed.loads}
        self.ledger = StockLedger(followed, self.progress, changes.stock)
        trucks = followed.plan.trucks
        self.locked = {
            job for n in changes.lock_trucks for delivery in trucks[n - 1].deliveries for job in delivery.jobs
        }
        self.earmarks = Earmarks(followed, self.ledger, self.locked)
        self.trucks: dict[int, Truck] = {}
        self.on_road: dict[str, Job] = {}
        self.waiting: dict[str, Job] = {}
        self.new_id: dict[str, str] = {}
        self.open_loads: dict[str, list[Goods]] = {}
        self._name_earlier, self._name_new = JobNamer(), JobNamer()

    def remains(self) -> Remains:
        followed, plan = self.followed, self.followed.plan
        for number, (truck, trip) in enumerate(zip(plan.trucks, plan.trips, strict=True), start=1):
            self._keep_truck(number, truck, trip)
        sent = {job.order for job in self.on_road.values()}
        shipped = (self.known[order] for order, account in self.accounts.items() if account.gone and order not in sent)
        if faults := list(reused_ids(self.book, shipped)):
            raise InputError(faults)
        for account in self.accounts.values():
            self._reopen(account)
        self.earmarks.share_out()

        listed = []
        for order in self.changes.orders:
            if order.id not in self.accounts:
                listed.append(order)
            elif order.id in self.open_loads:
                was = self.known[order.id]
                listed.append(
                    self._as_open(as_dispatched(order, was, plan, followed.now_h) if order.id in sent else order)
                )
        carried = tuple(self._as_open(self.known[order]) for order in self.open_loads if order not in self.book)
        origin = self._origin(carried)
        return Remains(
            origin,
            tuple(self.trucks),
            tuple(listed),
            carried,
            self.earmarks.stock,
            tuple(self.earmarks.held),
            tuple(self._notices(origin)),
            _kept_loads(self.open_loads),
            tuple(self.earmarks.downtime),
        )

    def _keep_truck(self, number: int, truck: Truck, trip: Trip) -> None:
        """Keep a truck as it really left, or as it still waits. Leave it behind if it is over or has no cargo left.

        A truck has left if it was due to and some of its cargo was shipped, or ahead of time if all its jobs were. Any
        other goods that are shipped early have gone some other way, and are left behind.
        """
        carried = [self.progress[job.job] for job in cargo(truck, self.followed.jobs)]
        shipped, now_h = [progress.shipped for progress in carried], self.followed.now_h
        has_left = any(shipped) if trip.start_h < now_h else all(shipped) and now_h > 0
        if has_left:
            self._keep_on_road(number, truck, trip, carried)
            return
        jobs = {progress.job.job: progress.job for progress in carried if progress.unshipped}
        if kept := self._lightened(truck, jobs):
            start_h = truck.start_h if kept == truck else max(trip.start_h, earliest_start_h(kept, jobs))
            self.trucks[number] = replace(kept, start_h=start_h)
            self.waiting |= jobs

    def _keep_on_road(self, number: int, truck: Truck, trip: Trip, carried: list[JobProgress]) -> None:
        """Keep a truck that has left, unless it is over. It starts at the first pickup where it loaded anything."""
        followed, now_h = self.followed, self.followed.now_h
        loaded = [progress for progress in carried if progress.shipped]
        factories = {progress.job.factory for progress in loaded}
        start_h = next(stop.arrival_h for stop in trip.stops if stop.site.name in factories)
        start_h = start_h if start_h < now_h else max(now_h - JUST_LEFT_H, 0.0)
        on_time = start_h == trip.start_h
        jobs = {progress.job.job: self._as_loaded(progress, start_h, on_time=on_time) for progress in loaded}
        ahead = [progress for progress in carried if on_time and not progress.shipped and self._is_fetched(progress)]
        jobs |= {progress.job.job: progress.job for progress in ahead}
        while kept := self._lightened(replace(truck, start_h=start_h), jobs):
            driven = drive(followed.problem, kept, jobs)
            # With less to load before, the truck may be past a later pickup by now. Its goods there were not shipped.
            loaded_h = loading_times(followed.problem.plant, driven, jobs.values())
            if missed := next((progress for progress in ahead if loaded_h[progress.job.job] < now_h), None):
                ahead.remove(missed)
                del jobs[missed.job.job]
                self.earmarks.release(missed)
                continue
            if ahead or not (self.changes.carry_on and is_over(self.today, kept, driven, now_h)):
                self.trucks[number] = kept
                self.on_road |= jobs
            return

    def _lightened(self, truck: Truck, jobs: Mapping[str, Job]) -> Truck | None:
        """Return a truck with only some of its jobs, or None if it would have none, or none at its own factory."""
        deliveries = (Delivery(d.order, tuple(job for job in d.jobs if job in jobs)) for d in truck.deliveries)
        factories = {job.factory for job in jobs.values()}
        pickups = tuple(factory for factory in truck.pickups if factory in factories)
        if not pickups or self.followed.problem.plant.truck_type[truck.truck_type].factory not in (None, pickups[0]):
            return None
        return replace(truck, pickups=pickups, deliveries=tuple(delivery for delivery in deliveries if delivery.jobs))

    def _as_loaded(self, progress: JobProgress, start_h: float, *, on_time: bool) -> Job:
        """Return a job as its truck carries it. Unless it went just as planned, its goods are taken as stock."""
        job, followed = progress.job, self.followed
        if on_time and progress.on_course and not progress.unshipped and job.finish_h < followed.now_h:
            return job
        ready_h = min(job.finish_h, start_h)
        operations = (Operation(1, ready_h, ready_h),) * len(job.operations)
        return Job(job.job, job.order, job.product, progress.shipped, job.factory, operations, progress.shipped)

    def _is_fetched(self, progress: JobProgress) -> bool:
        """Tell whether a truck that has left still calls for a job at a later pickup, and if so reserve its goods."""
        job, account = progress.job, self.accounts[progress.job.order]
        is_ahead = not self.followed.is_loaded(job, self.followed.now_h)
        is_wanted = account.is_being_fetched(job) or account.wanted == account.whole - account.gone
        return is_ahead and is_wanted and progress.on_course and self.earmarks.reserve(progress)

    def _reopen(self, account: OrderAccount) -> None:
        """Cut what is still wanted of an order into loads, and claim the goods that there are for them."""
        order, progress = account.order, self.progress
        road = _among(account.loads, self.on_road)
        ahead = [job for load in road for job in load if not progress[job.job].shipped]
        fetched = (job for job in account.jobs if account.is_being_fetched(job))
        wanted = account.wanted + quantities(fetched) - quantities(ahead)
        unshipped = {
            job.job: progress[job.job] for job in account.jobs if progress[job.job].unshipped and job not in ahead
        }
        # The loads that still have a truck come first, so that they have the same ids in the origin and the problem.
        rest = sorted(_among(account.loads, unshipped), key=lambda load: load[0].job.job not in self.waiting)
        for job in chain(*road, *_among(account.loads, self.waiting)):
            self.new_id[job.job] = self._name_earlier(order, job.product)
        for job in chain(*road):
            self.earmarks.keep(self._name_new(order, job.product), job, stands=self.followed.jobs[job.job] == job)

        pieces = [piece for load in rest for piece in load]
        cut: list[Goods] = [tuple((piece.job.product, piece.unshipped) for piece in load) for load in rest]
        listing = self.book.get(order) or self.known[order]
        keeps_loads = _units(cut) == wanted and self._may_keep(listing, cut, pieces)
        cut = cut if keeps_loads else self._cut_anew(listing, wanted)
        lots = [(self._name_new(order, product), product, quantity) for load in cut for product, quantity in load]
        if keeps_loads:
            own = {job: piece for (job, *_goods), piece in zip(lots, pieces, strict=True)}
        else:
            own = {self.new_id[piece.job.job]: piece for piece in pieces if piece.job.job in self.waiting}
        self.earmarks.claim(lots, pieces, own, self.new_id, one_to_one=keeps_loads)
        if loads := [*map(_goods, road), *cut]:
            self.open_loads[order] = loads

    def _may_keep(self, order: Order, cut: list[Goods], pieces: list[JobProgress]) -> bool:
        """Tell whether an order's earlier loads can stay as they are cut.

        Each must still fit a truck. Several that would all fit one truck are merged instead, unless a product's goods
        lie in two factories, an operation is running or a truck is locked.
        """
        plant, goods = self.today, tuple(_units(cut).items())
        if any(product not in plant.product for product, _quantity in goods):
            return True  # The checks of the problem refuse it.
        fleet = MeasuredProblem((), plant).fleet_for(order)
        if not all(travels_whole(plant, load, fleet) for load in cut):
            return False
        scattered = len({(piece.job.product, piece.job.factory) for piece in pieces}) > len(goods)
        is_bound = any(piece.running is not None or piece.job.job in self.locked for piece in pieces)
        return len(cut) <= 1 or scattered or is_bound or not travels_whole(plant, goods, fleet)

    def _cut_anew(self, order: Order, wanted: Counter[str]) -> list[Goods]:
        """Return the loads into which today's fleet splits some of an order."""
        if not wanted:
            return []
        if any(product not in self.today.product for product in wanted):
            return [tuple(wanted.items())]
        try:
            shipments = MeasuredProblem((_with_quantities(order, wanted),), self.today).shipments
        except TooManyLoadsError as error:
            raise InputError([Fault(*too_many_loads(error))]) from None
        return [tuple((lot.product, lot.quantity) for lot in shipment.lots) for shipment in shipments]

    def _as_open(self, order: Order) -> Order:
        """Return an order with the quantities that the new problem has for it: on the road, or still to be shipped."""
        return _with_quantities(order, _units(self.open_loads[order.id]))

    def _earlier_plan(self) -> Plan:
        """Return what stays of the plan being followed, with its jobs under their new ids."""
        kept, new_id, trucks = self.on_road | self.waiting, self.new_id, []
        for truck in self.trucks.values():
            deliveries = (Delivery(d.order, tuple(new_id[job] for job in d.jobs)) for d in truck.deliveries)
            trucks.append(replace(truck, deliveries=tuple(deliveries)))
        return Plan(
            tuple(replace(kept[job], job=new_id[job]) for job in self.followed.jobs if job in kept), tuple(trucks)
        )

    def _origin(self, carried: tuple[Order, ...]) -> Origin:
        followed, last, now_h, new_id = self.followed, self.followed.last, self.followed.now_h, self.new_id
        plan, loads = self._earlier_plan(), dict[str, list[Goods]]()
        for order, account in self.accounts.items():
            loads[order] = [*map(_goods, _among(account.loads, self.on_road) + _among(account.loads, self.waiting))]
        first_jobs = (truck.deliveries[0].jobs[0] for truck in self.trucks.values())
        left = {number for number, job in enumerate(first_jobs, start=1) if job in self.on_road}
        # An order delivered on an earlier day is remembered while the book lists it, so that it is not made again.
        remembered = {*self.open_loads, *self.book, *followed.problem.order} if self.changes.carry_on else {*loads}
        behind = {order: self._left_behind(account) for order, account in self.accounts.items() if order in remembered}
        delivered = (
            _with_quantities(as_delivered(self.known[order]), quantities(chain(*past)))
            for order, past in behind.items()
            if past and order not in self.open_loads
        )
        confirmed = {*last.confirmed, *orders_answered(self.changes.progress or ())} & self.book.keys()
        restarted = (job for name, job in self.waiting.items() if name not in self.earmarks.standing)
        return Origin(
            parent="",
            plan_number=0,
            orders=tuple(_with_quantities(o, _units(loads[o.id])) for o in followed.problem.orders if loads[o.id]),
            plan=plan,
            now_h=now_h,
            last_runs=tuple(last_runs(self.earmarks.past_work(self.progress), last.last_runs).values()),
            delivered=tuple(delivered),
            carried=tuple(order.id for order in carried),
            kept_loads=_kept_loads(loads),
            restarted_jobs=tuple(new_id[job.job] for job in restarted if begun_operations(job, now_h)),
            stayed_trucks=tuple(number for number in started_trucks(plan, now_h) if number not in left),
            aboard=tuple(new_id[name] for name in self.on_road if self.progress[name].shipped),
            shipped=as_shipped(load for past in behind.values() for load in past),
            confirmed=tuple(sorted(confirmed)),
            incoming=(*self.ledger.incoming, *self.earmarks.incoming),
            balance=self.ledger.rows(),
            stock_carried=True,
        )

    def _left_behind(self, account: OrderAccount) -> list[Load]:
        """Return what was shipped of each of an order's loads that is not on the road."""
        shipped = ((job, self.progress[job.job].shipped) for job in account.jobs if job.job not in self.on_road)
        return _among(account.loads, {job.job: replace(job, quantity=units) for job, units in shipped if units})

    def _notices(self, origin: Origin) -> Iterator[str]:
        followed, accounts, plant = self.followed, self.accounts.items(), self.followed.problem.plant
        numbers = list(self.trucks)
        if delivered := [order.id for order in origin.delivered if order.id in followed.problem.order]:
            yield _("Delivered, and left behind: {orders}.", orders=named(sorted(delivered)))
        if stayed := [followed.plan.roster.label(numbers[number - 1]) for number in origin.stayed_trucks]:
            yield _("These trucks have not left, and are planned again: {trucks}.", trucks=named(sorted(stayed)))
        late = {p.job.order for p in self.progress.values() if not p.on_course and p.unshipped} & self.open_loads.keys()
        if late:
            yield _(
                "Not made as planned, so planned again from the stage reached: {orders}.", orders=named(sorted(late))
            )
        lagging = {order for order, answer in self.assumed.items() if answer.kind == "lagging"}
        for order, account in accounts:
            if account.wanted and any(self._is_short(load) for load in account.loads):
                goods = goods_in_words(self.today, account.wanted)
                short = _("Order {order} was shipped in part, and stays open for {goods}.", order=order, goods=goods)
                why = _("That is what the book lists. If it was shipped in full, report that in the progress.")
                if order in lagging:
                    lagging.remove(order)
                    yield sentences(short, _("If that part did not leave, report that in the progress."))
                else:
                    yield sentences(short, why if order in self.assumed and self.assumed[order].kind == "short" else "")
            elif account.gone and account.wanted and not account.is_explained:
                goods = goods_in_words(self.today, account.wanted)
                yield _(
                    "Order {order} has changed since it was shipped: {goods} is taken as open.",
                    order=order,
                    goods=goods,
                )
        if lagging := lagging | {order for order, account in accounts if account.listed and not account.wanted}:
            yield sentences(
                _("The book still lists these, which the plan has shipped: {orders}.", orders=named(sorted(lagging))),
                _("They are not made again. If one did not leave, report that in the progress."),
            )
        if cancelled := [order for order, a in accounts if not a.listed and a.whole - a.gone]:
            yield _("No longer in the book, and so cancelled: {orders}.", orders=named(sorted(cancelled)))
        yield from self.earmarks.notices(plant)

    def _is_short(self, load: Load) -> bool:
        """Tell whether some of a load was shipped and some was not, and will not be fetched either."""
        missing = (j for j in load if self.progress[j.job].unshipped and self.on_road.get(j.job) != j)
        return any(self.progress[job.job].shipped for job in load) and any(missing)


def _among(loads: Iterable[Load], by_job: Mapping[str, Value]) -> list[tuple[Value, ...]]:
    """Return, load by load, what a mapping holds for their jobs. A load of which it holds nothing is left out."""
    return [found for load in loads if (found := tuple(by_job[job.job] for job in load if job.job in by_job))]


def _goods(load: Load) -> Goods:
    return tuple((job.product, job.quantity) for job in load)


def _units(loads: Iterable[Goods]) -> Counter[str]:
    return quantities(OrderLine(*goods) for load in loads for goods in load)


def _with_quantities(order: Order, units: Mapping[str, int]) -> Order:
    """Return an order with other quantities. Its lines keep their sequence and their pins."""
    lines = {line.product: line for line in order.lines}
    lines |= {product: OrderLine(product, 1) for product in units if product not in lines}
    return replace(order, lines=tuple(replace(x, quantity=units[p]) for p, x in lines.items() if p in units))


def _kept_loads(loads: Mapping[str, list[Goods]]) -> KeptLoads:
    """Return the loads of those orders that have more than one."""
    split = ((order, cut) for order, cut in loads.items() if len(cut) > 1)
    return tuple((order, tuple(tuple(OrderLine(*goods) for goods in load) for load in cut)) for order, cut in split)
