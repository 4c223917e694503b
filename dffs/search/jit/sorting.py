"""Sorting for kernels, which cannot use NumPy's sorts because those allocate memory."""

import numpy as np

from dffs.search.jit.datatypes import Floats, Ints
from dffs.search.jit.decorators import step


@step
def sort_by(items: Ints, keys: Floats) -> None:
    """Sort item numbers in place, by rising `keys[item]`. It is a Shell sort, so ties may change places."""
    gap = 1
    while gap < len(items) // 6:
        gap = 3 * gap + 1
    while gap > 0:
        for position in range(gap, len(items)):
            item, hole = items[position], position
            while hole >= gap and keys[items[hole - gap]] > keys[item]:
                items[hole] = items[hole - gap]
                hole -= gap
            items[hole] = item
        gap //= 3


@step
def bucket_sort(items: Ints, keys: Floats, ranked: Ints, buckets: Ints) -> None:
    """Write item numbers to `ranked` by rising `keys[item]`, keeping ties in their order.

    It takes linear time if the keys are well spread. They must be finite and not negative. `buckets` is working memory,
    of at least `2 * len(items) + 2` entries.
    """
    count, top = len(items), 1e-9
    for item in items:
        top = keys[item] if keys[item] > top else top
    scale = 2 * count / top
    buckets[: 2 * count + 2] = 0
    for item in items:
        buckets[np.uint32(scale * keys[item]) + 1] += 1
    total = 0
    for bucket in range(2 * count + 2):
        total += buckets[bucket]
        buckets[bucket] = total
    for item in items:
        slot = np.uint32(scale * keys[item])
        ranked[buckets[slot]] = item
        buckets[slot] += 1
    for position in range(1, count):
        item, hole = ranked[position], position
        while hole > 0 and keys[ranked[hole - 1]] > keys[item]:
            ranked[hole] = ranked[hole - 1]
            hole -= 1
        ranked[hole] = item
