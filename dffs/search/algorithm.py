"""How an algorithm describes itself to the solver, the command line and the Optimise page."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from dffs.faults import Fault, InputError
from dffs.i18n import _
from dffs.search.run import Run


@dataclass(frozen=True)
class Parameter:
    """A number that tunes an algorithm.

    Attributes:
        name: Its key in `solve`'s `parameters`, and after `--set` on the command line.
        label: Its English name on the Optimise page. Like `help`, it is translated when it is shown.
        low: The least value allowed, as `high` is the greatest.
        whole: Whether only whole numbers are allowed. A whole number from 0 to 1 is shown as a switch.
        advanced: Whether the page folds it away among the advanced settings.
    """

    name: str
    label: str
    help: str
    default: float
    low: float
    high: float
    whole: bool = False
    advanced: bool = False

    @property
    def is_switch(self) -> bool:
        return self.whole and (self.low, self.high) == (0, 1)

    def show(self, value: float) -> str:
        """Return a value as the user reads it."""
        return (_("Yes") if value else _("No")) if self.is_switch else f"{value:,g}"

    def allows(self, value: float) -> bool:
        return self.low <= value <= self.high and (not self.whole or value == int(value))

    def nearest(self, value: float) -> float:
        return min(max(value, self.low), self.high)

    def remedy(self) -> str:
        """Return the sentence that tells the user which values are allowed."""
        if self.whole:
            return _("Give a whole number from {low:,.0f} to {high:,.0f}.", low=self.low, high=self.high)
        return _("Give a number from {low:g} to {high:g}.", low=self.low, high=self.high)


@dataclass(frozen=True)
class Algorithm:
    """A search method, with its description for users.

    Attributes:
        search: Works until its run is over. It must call `Run.report` at least once, however small the budget.
        default_time_limit_s: The budget if the caller gives none. Either this or `default_evaluations` is set.
    """

    name: str
    label: str
    help: str
    parameters: tuple[Parameter, ...]
    search: Callable[[Run], None]
    default_time_limit_s: float | None = None
    default_evaluations: int | None = None

    def complete(self, given: Mapping[str, float]) -> dict[str, float]:
        """Return a value for every parameter, or raise InputError for each given one that cannot be used."""
        known = {parameter.name: parameter for parameter in self.parameters}
        faults = []
        for name, value in given.items():
            if name not in known:
                cause = _("{algorithm} has no parameter {name}.", algorithm=self.name, name=name)
                faults.append(Fault(cause, _("Choose from: {names}.", names=", ".join(known))))
            elif not known[name].allows(value):
                faults.append(Fault(_("{name} cannot be {value}.", name=name, value=value), known[name].remedy()))
        if faults:
            raise InputError(faults)
        return {name: float(given.get(name, parameter.default)) for name, parameter in known.items()}
