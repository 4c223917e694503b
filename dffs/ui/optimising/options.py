"""A tab's search options, and the form that edits them.

The number fields do not use Streamlit's `min_value` and `max_value`. Outside those, a field shows what was typed but
returns its previous value, and a run would silently use that. The values are checked here instead.
"""

from collections.abc import Callable
from typing import Any, Literal

import streamlit as st
from msgspec import Struct
from msgspec.structs import replace

from dffs.faults import Fault, InputError
from dffs.i18n import N_, _, sentences
from dffs.model import MOVED_BY_HAND, Search
from dffs.search import ALGORITHMS, DEFAULT_ALGORITHM, Parameter
from dffs.ui import state
from dffs.ui.text import plain

SECONDS = Parameter(
    "time_limit_s",
    N_("Seconds"),
    N_("How long to search. Large order books gain from longer."),
    30,
    1,
    86_400,
    whole=True,
)
EVALUATIONS = Parameter("evaluations", N_("Evaluations"), N_("How many plans to try."), 60_000, 1, 10**9, whole=True)
SEED = Parameter(
    "seed",
    N_("Seed"),
    N_("Another seed makes other random choices, and so finds slightly different plans."),
    1,
    0,
    2**53 - 1,  # A browser holds no larger whole number exactly.
    whole=True,
)
BALANCE = Parameter(
    "max_load_std",
    N_("Load std limit"),
    N_("How unevenly the factories may be loaded: the standard deviation of their load rates. 0 is even."),
    0.2,
    0,
    1000,
)
FILL = Parameter(
    "fill_limit", N_("Fill limit (%)"), N_("The share of a truck's payload and volume that may be used."), 90, 1, 100
)
BUDGETS = {"time": N_("Time"), "evaluations": N_("Evaluations")}


class Options(Struct, frozen=True):
    """What the form holds for one algorithm. Both limits are remembered; `budget` says which one counts."""

    algorithm: str
    budget: Literal["time", "evaluations"]
    time_limit_s: float
    evaluations: int
    seed: int
    parameters: dict[str, float]

    def keywords(self) -> dict[str, Any]:
        """Return the keyword arguments for `solve` or `replan`, or raise InputError if a value is out of range."""
        if faults := self.faults():
            raise InputError(faults)
        limit = {"time_limit_s": self.time_limit_s} if self.budget == "time" else {"evaluations": self.evaluations}
        return {"seed": self.seed, "parameters": self.parameters, **limit}

    def faults(self) -> list[Fault]:
        budget = (SECONDS, self.time_limit_s) if self.budget == "time" else (EVALUATIONS, self.evaluations)
        tuning = [(p, self.parameters.get(p.name, p.default)) for p in ALGORITHMS[self.algorithm].parameters]
        return _faults([budget, (SEED, self.seed), *tuning])


def options(algorithm: str | None = None) -> Options:
    """Return the tab's options for an algorithm, by default for the chosen one."""
    name = algorithm or state.recall("algorithm", str, DEFAULT_ALGORITHM)
    name = name if name in ALGORITHMS else DEFAULT_ALGORITHM
    return state.recall(f"options.{name}", Options, default_options(name))


def default_options(name: str) -> Options:
    method = ALGORITHMS[name]
    return Options(
        algorithm=name,
        budget="evaluations" if method.default_time_limit_s is None else "time",
        time_limit_s=method.default_time_limit_s or SECONDS.default,
        evaluations=method.default_evaluations or int(EVALUATIONS.default),
        seed=int(SEED.default),
        parameters={parameter.name: parameter.default for parameter in method.parameters},
    )


def set_options(new: Options) -> None:
    state.remember("algorithm", new.algorithm)
    state.remember(f"options.{new.algorithm}", new)


def options_of(search: Search) -> Options:
    """Return the options that repeat an earlier search, as nearly as the form can hold them."""
    usual = default_options(search.algorithm)
    tuning = ALGORITHMS[search.algorithm].parameters
    return Options(
        search.algorithm,
        "evaluations" if search.time_limit_s is None else "time",
        round(SECONDS.nearest(search.time_limit_s or usual.time_limit_s)),
        int(EVALUATIONS.nearest(search.evaluation_limit or usual.evaluations)),
        int(SEED.nearest(search.seed)),
        {p.name: p.nearest(search.parameters.get(p.name, p.default)) for p in tuning},
    )


def adopt_options(search: Search) -> None:
    """Fill the form with an earlier search's options, unless no algorithm made it (a move by hand)."""
    if search.algorithm in ALGORITHMS:
        set_options(options_of(search))


def form_faults() -> list[Fault]:
    """Return a fault for each field of the form whose value a run cannot use."""
    return options().faults() + _faults(
        [(limit, typed) for limit in (BALANCE, FILL) if (typed := _refused(limit)) is not None]
    )


def algorithm_label(name: str) -> str:
    if name == MOVED_BY_HAND:
        return _("Moved by hand")
    return _(ALGORITHMS[name].label) if name in ALGORITHMS else name


def algorithm_field() -> Options:
    """Draw the choice of algorithm, and return its options."""
    chosen = options()
    labels = {name: _(method.label) for name, method in ALGORITHMS.items()}
    st.selectbox(
        _("Algorithm"),
        list(labels),
        format_func=labels.__getitem__,
        **state.bind("algorithm", chosen.algorithm, lambda name: state.remember("algorithm", name)),
    )
    st.caption(_(ALGORITHMS[chosen.algorithm].help))
    return chosen


def budget_fields(chosen: Options) -> None:
    """Draw the budget and the seed."""

    def changing(name: str) -> Callable[[object], None]:
        return lambda new: _change(chosen.algorithm, **{name: new})

    kind, amount, seed = st.columns(3)
    labels = {name: _(label) for name, label in BUDGETS.items()}
    kind.selectbox(
        _("Budget"),
        list(labels),
        format_func=labels.__getitem__,
        help=_("A time limit is easier to plan for. A number of evaluations gives the same plans every time."),
        **state.bind("budget", chosen.budget, changing("budget")),
    )
    budget = (amount, SECONDS, 5) if chosen.budget == "time" else (amount, EVALUATIONS, 10_000)
    for column, parameter, step in budget, (seed, SEED, 1):
        with column:
            _number_field(parameter, parameter.name, getattr(chosen, parameter.name), step, changing(parameter.name))


def limit_fields() -> None:
    """Draw the two limits that planners vary most. They change this tab's plant, not the kept one."""
    balance, fill = st.columns(2)
    with balance:
        _limit_field(BALANCE, step=0.01, scale=1)
    with fill:
        _limit_field(FILL, step=5, scale=100)


def _limit_field(limit: Parameter, step: float, scale: float) -> None:
    """Draw the field for a plant setting, shown times `scale`. An invalid value stays in the form, not the plant."""

    def change(new: float) -> None:
        state.remember(f"refused.{limit.name}", None if limit.allows(new) else new)
        if limit.allows(new):
            plant = state.plant()
            state.set_plant(replace(plant, settings=replace(plant.settings, **{limit.name: round(new / scale, 9)})))

    typed, held = _refused(limit), round(getattr(state.plant().settings, limit.name) * scale, 9)
    _number_field(limit, limit.name, held if typed is None else typed, step, change)


def _refused(limit: Parameter) -> float | None:
    """Return the invalid value that was typed for a limit, or None if the last one was valid."""
    return state.recall(f"refused.{limit.name}", float | None, None)


def parameter_fields(chosen: Options) -> None:
    """Draw an algorithm's own parameters, with the rarely used ones folded away."""
    parameters = ALGORITHMS[chosen.algorithm].parameters
    _parameter_grid(chosen, [parameter for parameter in parameters if not parameter.advanced])
    with st.expander(_("More settings")):
        _parameter_grid(chosen, [parameter for parameter in parameters if parameter.advanced])
        usual = default_options(chosen.algorithm)
        st.button(_("Restore the defaults"), on_click=set_options, args=(usual,), disabled=chosen == usual)


def _parameter_grid(chosen: Options, parameters: list[Parameter]) -> None:
    for first in range(0, len(parameters), 2):
        for column, parameter in zip(st.columns(2), parameters[first : first + 2], strict=False):
            with column:
                _parameter_field(chosen, parameter)


def _parameter_field(chosen: Options, parameter: Parameter) -> None:
    def change(value: float) -> None:
        _change(chosen.algorithm, parameters=options(chosen.algorithm).parameters | {parameter.name: value})

    value = chosen.parameters.get(parameter.name, parameter.default)
    key, step = f"{chosen.algorithm}.{parameter.name}", 1 if parameter.whole or parameter.high > 10 else 0.1
    if parameter.is_switch:
        widget = state.bind(key, bool(value), lambda ticked: change(float(ticked)))
        st.checkbox(_(parameter.label), help=_(parameter.help), **widget)
    else:
        _number_field(parameter, key, value, step, change)


def _number_field(parameter: Parameter, key: str, value: float, step: float, change: Callable[[float], None]) -> None:
    number: Any = int if parameter.whole else float
    st.number_input(
        _(parameter.label),
        step=number(step),
        format="%d" if parameter.whole else "%g",
        help=sentences(_(parameter.help), parameter.remedy()),
        **state.bind(key, number(value), change),
    )
    if not parameter.allows(value):
        st.caption(f":red[{plain(parameter.remedy())}]")


def _faults(values: list[tuple[Parameter, float]]) -> list[Fault]:
    return [
        Fault(_("{name} cannot be {value}.", name=_(parameter.label), value=f"{value:.16g}"), parameter.remedy())
        for parameter, value in values
        if not parameter.allows(value)
    ]


def _change(algorithm: str, **fields: Any) -> None:
    state.remember(f"options.{algorithm}", replace(options(algorithm), **fields))
