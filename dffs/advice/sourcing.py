"""The greedy baseline's choice of factories: the nearest that can serve an order, and that a truck can collect from."""

from collections import Counter

from dffs.model import BrokenRuleError, Lot, Problem, Shipment, TruckType
from dffs.model.stock import pack_into_stock, unmakeable_lots


class Sourcing:
    """Chooses the factory of every job.

    A truck that belongs to a factory must load something there. So a shipment that only such trucks may carry gets a
    job at the nearest of their factories. If none of them can serve it, it shares a truck with a shipment that one can.

    Attributes:
        factory: Each job's factory, by the job's id.
        shared_loads: The shipments that must share a truck, in a list for each truck.
        unshared: All the other shipments, in the problem's order.
    """

    def __init__(self, problem: Problem) -> None:
        self._problem, self._plant = problem, problem.plant
        self._stock = Counter(problem.free_stock)
        self.factory: dict[str, str] = {}
        self.shared_loads: list[list[Shipment]] = []
        self._shared_types: list[TruckType] = []
        self._sharing: set[Shipment] = set()
        for product, lots in unmakeable_lots(problem).items():
            if (packed := pack_into_stock(problem, lots)) is None:
                raise BrokenRuleError(f"the stock of {product} does not cover the jobs that cannot be made")
            for lot in lots:
                self._assign(lot, packed[lot.job])

        homes = {shipment: {kind.factory for kind in self._carriers(shipment)} for shipment in problem.shipments}
        # The most constrained choose first, before others have taken the stock or the partners that they need.
        for shipment in sorted(homes, key=lambda s: (None in homes[s], bool(self._anchors(s, homes[s])))):
            if shipment not in self._sharing and not self._source(shipment, homes[shipment]):
                self._share(shipment)
        self.unshared = [shipment for shipment in problem.shipments if shipment not in self._sharing]

    def _carriers(self, shipment: Shipment) -> list[TruckType]:
        kinds = self._problem.fleet_for(self._problem.order[shipment.order])
        return [kind for kind in kinds if self._plant.fits(kind, shipment.weight_kg, shipment.volume_m3)]

    def _options(self, lot: Lot) -> list[str]:
        """Return the factories that can make a job, or still hold all of it."""
        held = (
            f for f in lot.stock_only if self._stock[f, lot.product] >= lot.quantity or f == self.factory.get(lot.job)
        )
        return [*lot.factories, *held]

    def _anchors(self, shipment: Shipment, homes: set[str | None]) -> list[tuple[Lot, str]]:
        """Return each job of a shipment with each of the trucks' factories that can serve it."""
        return [(lot, factory) for lot in shipment.lots for factory in self._options(lot) if factory in homes]

    def _source(self, shipment: Shipment, homes: set[str | None]) -> bool:
        """Choose a shipment's factories, so that a truck from one of `homes` can load there, and tell if one can.

        None among the homes stands for a truck that starts anywhere. The shipment comes from the nearest factory that
        can serve all of it, or else each job from its nearest.
        """
        customer = self._problem.order[shipment.order].site

        def away_km(factory: str) -> float:
            return self._problem.leg(self._plant.factory[factory].site, customer).km

        options = {lot: self._options(lot) for lot in shipment.lots}
        whole = [f for f in options[shipment.lots[0]] if all(f in able for able in options.values())]
        whole = [factory for factory in whole if homes & {None, factory}]
        chosen = {lot: min(whole or able, key=away_km) for lot, able in options.items()}
        if not homes & {None, *chosen.values()} and (anchors := self._anchors(shipment, homes)):
            chosen.update([min(anchors, key=lambda anchor: away_km(anchor[1]))])
        for lot, factory in chosen.items():
            self._assign(lot, factory)
        return bool(homes & {None, *chosen.values()})

    def _assign(self, lot: Lot, factory: str) -> None:
        """Give a job its factory, and reserve its stock there if it cannot be made there."""
        if (before := self.factory.get(lot.job)) in lot.stock_only:
            self._stock[before, lot.product] += lot.quantity
        if factory in lot.stock_only:
            self._stock[factory, lot.product] -= lot.quantity
        self.factory[lot.job] = factory

    def _share(self, shipment: Shipment) -> None:
        """Put a shipment on a shared truck that has room, or else on a new one with the nearest possible partner."""
        problem, carriers = self._problem, self._carriers(shipment)
        self._sharing.add(shipment)

        def has_room(kind: TruckType, load: list[Shipment]) -> bool:
            both = [*load, shipment]
            return self._plant.fits(kind, sum(s.weight_kg for s in both), sum(s.volume_m3 for s in both))

        for kind, load in zip(self._shared_types, self.shared_loads, strict=True):
            if kind in carriers and has_room(kind, load):
                load.append(shipment)
                return
        partners = [
            (other, kind)
            for other in problem.shipments
            for kind in carriers
            if other not in self._sharing and problem.order[other.order].admits(kind.id)
            if has_room(kind, [other]) and self._anchors(other, {kind.factory})
        ]
        if not partners:
            raise BrokenRuleError(f"the rule of thumb finds no truck for {shipment.order}")
        site = problem.order[shipment.order].site
        partner, kind = min(partners, key=lambda pair: problem.leg(problem.order[pair[0].order].site, site).km)
        self._source(partner, {kind.factory})
        self._sharing.add(partner)
        self.shared_loads.append([partner, shipment])
        self._shared_types.append(kind)
