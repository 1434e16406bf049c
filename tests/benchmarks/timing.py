"""What every benchmark shares."""

import time
from typing import NamedTuple


class Row(NamedTuple):
    """One line of the report, already worded."""

    what: str
    measured: str
    target: str


class Timed(NamedTuple):
    seconds: float
    cpu_seconds: float  # of all this process's threads
    result: object


def timed(work):
    started, used = time.perf_counter(), time.process_time()
    result = work()
    return Timed(time.perf_counter() - started, time.process_time() - used, result)


def best_time(work, repeats=5):
    """The shortest of several runs in seconds, after one run that warms caches."""
    work()
    return min(timed(work).seconds for _ in range(repeats))
