"""Spreading a kernel's rows over threads. Kernels release the GIL, and threads are safe beside a fork."""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

from engine.budget import Budget

_THREADS = min(4, os.cpu_count() or 1)


def in_chunks(work: Callable[[slice], object], count: int, size: int, budget: Budget | None = None) -> bool:
    """Call `work` on slices that cover `count` rows. False if the budget ended with some left out."""
    starts = iter(range(0, count, size))

    def run() -> bool:
        for start in starts:
            if budget is not None and budget.spent:
                return False
            work(slice(start, min(start + size, count)))
        return True

    helpers = min(_THREADS, -(-count // size)) - 1
    if helpers < 1:
        return run()
    with ThreadPoolExecutor(helpers) as threads:
        others = [threads.submit(run) for _ in range(helpers)]
        return all([run(), *(other.result() for other in others)])
