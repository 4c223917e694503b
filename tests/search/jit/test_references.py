import gc
from typing import NamedTuple

import numpy as np
import pytest

from dffs.search.jit.datatypes import record
from dffs.search.jit.decorators import inline, kernel, step

ROW = record("count", "weight")


class Inner(NamedTuple):
    on: bool
    off: bool
    rows: np.ndarray
    last: bool


class Outer(NamedTuple):
    first: bool
    inner: Inner
    whole: int
    real: float
    grid: np.ndarray


@pytest.fixture(autouse=True, scope="module")
def own_cache(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("NUMBA_CACHE_DIR", str(tmp_path_factory.mktemp("cache")))
        yield


@step
def counted(inner):
    inner.rows[1].count += 1
    return inner.rows[1].count * inner.rows[1].weight


@inline
def flags(outer):
    return outer.first, outer.inner.on, outer.inner.off, outer.inner.last, counted(outer.inner)


@kernel
def read(outer):
    return flags(outer), outer.whole, outer.real, outer.grid[1, 2], outer.grid.shape


def example(grid):
    return Outer(False, Inner(True, False, np.array([(0, 0.0), (2, 1.5)], ROW), True), -7, 0.25, grid)


@pytest.mark.parametrize("grid", [np.arange(6.0).reshape(2, 3), np.arange(24).reshape(4, 6).T[::2]])
def test_steps_read_every_field_of_nested_tuples(grid):
    assert read(example(grid)) == ((False, True, False, True, 4.5), -7, 0.25, grid[1, 2], grid.shape)


def test_steps_write_to_the_arrays_of_the_tuple_itself():
    fields = example(np.zeros((2, 3)))
    fields.grid[1, 2] = 9
    assert read(fields)[3] == 9
    assert fields.inner.rows["count"][1] == 3


def test_a_step_is_not_inlined_just_because_its_caller_is():
    read(example(np.zeros((2, 3))))
    inlined = [
        {"alwaysinline" in str(compiled.library._final_module) for compiled in function.overloads.values()}
        for function in (flags, counted)
    ]
    assert inlined == [{True}, {False}]
    assert gc.isenabled()
