"""A Numba whose internals differ from what dffs assumes must end in a message, and never in wrong plans."""

import sys
from typing import NamedTuple

import numpy as np
import pytest
from numba.core import itanium_mangler, types
from numba.core.datamodel import default_manager, models

from dffs import InputError, cli
from dffs.i18n import speaking
from dffs.search import prepare
from dffs.search.jit import references
from dffs.search.jit.decorators import kernel
from tests.problems import TINY


class Inner(NamedTuple):
    values: np.ndarray


class Outer(NamedTuple):
    flag: bool
    inner: Inner


@pytest.fixture
def change_array_layout(monkeypatch):
    """Return a function that makes Numba's data model of arrays another, by changing its list of members."""

    def change(rearrange):
        lookup = default_manager.lookup

        def changed_lookup(kind):
            model = lookup(kind)
            if isinstance(kind, types.Array):
                members = list(zip(model._fields, model._members, strict=True))
                return models.StructModel(default_manager, kind, rearrange(members))
            return model

        monkeypatch.setattr(references, "_address_classes", {})
        monkeypatch.setattr(references.cpu_target.target_context, "data_model_manager", Manager(changed_lookup))

    return change


class Manager(NamedTuple):
    lookup: object


@pytest.mark.parametrize(
    "rearrange",
    [
        lambda members: members[::-1],
        lambda members: [*members, ("flags", types.intp)],
        lambda members: [(name, types.complex128 if name == "nitems" else kind) for name, kind in members],
    ],
    ids=["another order", "another field", "a wider field"],
)
def test_another_array_layout_is_refused(change_array_layout, rearrange):
    fields = Outer(True, Inner(np.zeros(3)))
    change_array_layout(list)
    references.by_address(fields)
    change_array_layout(rearrange)
    with pytest.raises(InputError, match=r"installed Numba .* stores arrays .* Install dffs again"):
        references.by_address(fields)


def test_another_way_of_naming_symbols_is_refused_and_nothing_is_cached(monkeypatch, tmp_path):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(itanium_mangler, "mangle_abi_tag", lambda tag: "")

    def double(number):
        return 2 * number

    with speaking("zh"), pytest.raises(InputError, match=r"Numba .*函数"):
        kernel(double)(1.0)
    assert [path.name for path in tmp_path.glob("*/*/*")] == ["double.lock"]


def test_the_command_line_shows_the_refusal_without_a_traceback(change_array_layout, monkeypatch, capsys, tmp_path):
    prepare()
    change_array_layout(lambda members: members[::-1])
    files = TINY / "orders.csv", "--plant", TINY / "plant", "--out", tmp_path / "result.json"
    monkeypatch.setattr(sys, "argv", ["dffs", "solve", *map(str, files), "--evaluations", "100"])
    with pytest.raises(SystemExit) as ending:
        cli.main()
    told = " ".join(capsys.readouterr().err.split())
    assert (ending.value.code, "stores arrays" in told, "Traceback" in told) == (2, True, False)
