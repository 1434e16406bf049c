"""`python -m tests.benchmarks.soak [MINUTES [USERS]]`: a class, beside fits, advice and two maps."""

import statistics
import sys

from tests.benchmarks.classroom import (
    MIXED,
    kept_busy,
    megabytes,
    new_advice,
    new_fit,
    new_map,
    work_in_class,
)
from tests.support.programs import Server

_HEADINGS = (
    "Minute",
    "All processes (MB)",
    "Web workers (MB)",
    "Changes",
    "Median (ms)",
    "p95 (ms)",
    "Busy",
    "Errors",
)


def main(minutes=10, users=60):
    heavy = (new_map, new_map, new_fit, new_advice)
    print(f"| {' | '.join(_HEADINGS)} |\n{'|---' * len(_HEADINGS)}|")
    with Server({"BIONOMIC_WARM": "1"}) as server, kept_busy(server, *heavy) as beside:
        work_in_class(server, len(MIXED), 5, MIXED)  # so that each model is prepared
        workers = server.web_workers()
        for minute in range(1, minutes + 1):
            tally = work_in_class(server, users - len(heavy), 60, MIXED)
            errors, beside.errors = tally.errors + beside.errors, []
            sizes = megabytes(server.family()), megabytes(server.web_workers())
            waits = tally.percentile(50), tally.percentile(95)
            figures = minute, *sizes, len(tally.changes), *waits, tally.busy, len(errors)
            print("| " + " | ".join(f"{figure:.0f}" for figure in figures) + " |", *errors[:1], flush=True)
        print(f"\nWeb workers replaced: {len(set(workers) - set(server.web_workers()))}")
    for name, times in beside.answers.items():
        print(f"{name}: {len(times)} answered, in a median of {statistics.median(times):.1f} s")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
