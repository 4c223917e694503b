import ast
import importlib.util
import os
import sys
import time
from pathlib import Path

import grimp
import pytest

import dffs
from dffs.search.jit import cache as kernel_cache

SOURCE = """
from dffs.model import SLACK
from dffs.search.jit.decorators import kernel

@kernel
def padded(x):
    return x + SLACK
"""


@pytest.fixture
def root(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    return tmp_path / "cache" / "dffs-kernels"


@pytest.fixture
def install(root, tmp_path_factory, monkeypatch):
    """Import a kernel from a new folder, call it, and return its answer and whether it had to be compiled."""

    def run(source=SOURCE):
        path = tmp_path_factory.mktemp("install") / "toy.py"
        path.write_text(source)
        spec = importlib.util.spec_from_file_location("toy", path)
        module = importlib.util.module_from_spec(spec)
        monkeypatch.setitem(sys.modules, "toy", module)
        kernel_cache._read_module.cache_clear()
        spec.loader.exec_module(module)
        return round(module.padded(1.0), 3), bool(module.padded.stats.cache_misses)

    return run


def test_installs_of_the_same_sources_share_one_compilation(install):
    assert [install(), install()] == [(1, True), (1, False)]


def test_a_changed_source_or_constant_is_compiled_and_the_old_version_is_kept(install, monkeypatch):
    install()
    assert install(SOURCE.replace("x +", "2 * x +")) == (2, True)
    assert install() == (1, False)
    monkeypatch.setattr("dffs.model.SLACK", 5.0)
    assert install() == (6, True)


def test_docstrings_comments_and_layout_cause_no_compilation(install):
    install()
    reworded = SOURCE.replace("    return x + SLACK", '    """Pad it."""\n\n    return (x+SLACK)  # a little')
    assert install(f'"""A toy."""\n{reworded}') == (1, False)


@pytest.mark.parametrize("damage", [lambda data: b"", lambda data: data[:-9], lambda data: data[:500] + data[:499:-1]])
def test_a_damaged_file_is_compiled_again(install, root, damage):
    install()
    [path] = root.glob("*/padded-*")
    path.write_bytes(damage(path.read_bytes()))
    assert [install(), install()] == [(1, True), (1, False)]


def test_a_cache_that_cannot_be_written_gives_way_to_the_data_folder(install, root):
    root.parent.write_text("not a folder")
    assert [install(), install()] == [(1, True), (1, False)]


def test_kernels_run_where_nothing_can_be_written(install, root, data_folder):
    for path in root.parent, data_folder:
        path.write_text("not a folder")
    assert [install(), install()] == [(1, True), (1, True)]


def test_only_digests_long_unused_are_pruned(install, root):
    install()
    [used] = root.iterdir()
    recent, old, foreign = root / ("a" * 16), root / ("b" * 16), root / "notes"
    for folder, days in (used, 90), (recent, 5), (old, 90), (foreign, 90):
        folder.mkdir(exist_ok=True)
        os.utime(folder, (time.time() - days * 86400,) * 2)
    install()
    install(SOURCE + "VERSION = 2")
    assert [folder.exists() for folder in (used, recent, old, foreign)] == [True, True, False, True]


def test_a_digest_covers_every_search_module_that_is_imported_and_no_other():
    graph = grimp.build_graph("dffs", cache_dir=None)
    modules = [name for name in graph.find_descendants("dffs.search") if name in sys.modules]
    for module in modules:
        used = {name for name in graph.find_upstream_modules(module) if name.startswith("dffs.search.")}
        assert set(kernel_cache.sources_of(module)) == (used | {module}) - {kernel_cache.__name__}
    assert "dffs.search.compiled_model.evaluation" in modules


def test_modules_with_kernels_import_from_dffs_only_in_the_form_that_the_digest_follows():
    modules = Path(dffs.__file__).parent.rglob("*.py")
    compiled = [path for path in modules if "jit.decorators" in path.read_text("utf-8")]
    for path in compiled:
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Import):
                assert not any(alias.name.startswith("dffs") for alias in node.names), path
            elif isinstance(node, ast.ImportFrom):
                assert (node.level, node.col_offset) == (0, 0), path
    assert compiled
