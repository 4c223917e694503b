"""A Numba that names its symbols differently must end in a message, and never in wrongly optimised code."""

import sys

import pytest
from numba.core import itanium_mangler

from dffs import InputError, cli
from dffs.i18n import speaking
from dffs.search import solver
from dffs.search.jit.decorators import kernel
from tests.problems import TINY


@pytest.fixture(autouse=True)
def other_symbol_names(monkeypatch, tmp_path):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setattr(itanium_mangler, "mangle_abi_tag", lambda tag: "")


def double(number):
    return 2 * number


def test_compilation_stops_in_the_users_language_and_caches_nothing(tmp_path):
    with speaking("zh"), pytest.raises(InputError, match="优化器无法在已安装的 Numba"):
        kernel(double)(1.0)
    assert [path.name for path in tmp_path.glob("cache/*/*/*")] == ["double.lock"]


def test_the_command_line_shows_the_message_without_a_traceback(monkeypatch, capsys, tmp_path):
    monkeypatch.setattr(solver, "_run", lambda *_: kernel(double)(1.0))  # The real kernels may be compiled already.
    files = TINY / "orders.csv", "--plant", TINY / "plant", "--out", tmp_path / "result.json"
    monkeypatch.setattr(sys, "argv", ["dffs", "solve", *map(str, files)])
    with pytest.raises(SystemExit) as ending:
        cli.main()
    told = " ".join(capsys.readouterr().err.split())
    assert (ending.value.code, "Install dffs again" in told, "Traceback" in told) == (2, True, False)
