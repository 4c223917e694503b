"""Running one measurement in a process of its own, so that its peak memory is its own."""

import multiprocessing
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor, wait
from contextlib import suppress
from typing import Any, TypeVar

import psutil

Answer = TypeVar("Answer")

SAMPLE_S = 0.1


def isolated(function: Callable[..., Answer], *arguments: Any) -> tuple[Answer, float]:
    """Return a function's answer, and the most MB that its process and that one's children were seen to hold."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        future = pool.submit(function, *arguments)
        worker, peak_bytes = psutil.Process(multiprocessing.active_children()[0].pid), 0
        while wait([future], SAMPLE_S).not_done:
            with suppress(psutil.NoSuchProcess):
                family = [worker, *worker.children(recursive=True)]
                peak_bytes = max(peak_bytes, sum(process.memory_info().rss for process in family))
        return future.result(), peak_bytes / 1e6
