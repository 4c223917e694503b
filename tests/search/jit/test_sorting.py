import numpy as np
import pytest

from dffs.search.jit.sorting import bucket_sort, sort_by
from tests.search.steps import callable_step


@pytest.mark.parametrize("count", [0, 1, 2, 7, 200])
def test_both_sorts_agree_with_numpy_and_the_bucket_sort_keeps_ties_in_order(count):
    draw = np.random.default_rng(count)
    keys, items = draw.integers(0, 20, 300) ** 3 / 7, draw.permutation(300)[:count]
    expected, ranked = items[np.argsort(keys[items], kind="stable")], np.empty_like(items)
    callable_step(bucket_sort)(items, keys, ranked, np.empty(2 * count + 2, np.int64))
    callable_step(sort_by)(items, keys)
    assert ranked.tolist() == expected.tolist()
    assert (keys[items].tolist(), sorted(items)) == (keys[expected].tolist(), sorted(expected))
