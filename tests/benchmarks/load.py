"""Response times under a class's load. The users are simulated on the same cores as the server."""

import re
import time
from concurrent.futures import ThreadPoolExecutor

from app.scenario import edited, from_preset
from tests.benchmarks.classroom import (
    FIRST_SCREEN,
    MIXED,
    kept_busy,
    megabytes,
    new_map,
    work_in_class,
)
from tests.benchmarks.timing import Row
from tests.support.programs import Server, eventually
from tests.support.visitor import Visitor, job_endings

_SECONDS = 15
_TARGET = "p95 under 250 ms, no error"
_CASES = (
    (30, 0, FIRST_SCREEN, _TARGET),
    (30, 2, FIRST_SCREEN, _TARGET),
    (30, 2, MIXED, _TARGET),
    (60, 2, MIXED, _TARGET),
    (100, 0, FIRST_SCREEN, ""),
)


def _class_row(server, users, maps, lessons, target):
    with kept_busy(server, *[new_map] * maps) as mapping:
        tally = work_in_class(server, users, _SECONDS, lessons)
    what = f"{users} users, each moving a slider once a second"
    what += ", on five models and three tabs" if lessons is MIXED else ""
    what += ", while two heavy maps compute" if maps else ""
    measured = (
        f"median {tally.percentile(50):.0f} ms, p95 {tally.percentile(95):.0f} ms; "
        f"{len(tally.changes)} changes and {tally.polls} polls, "
        f"{len(tally.errors + mapping.errors)} errors, {tally.busy} busy answers"
    )
    return Row(what, measured, target)


def _shared_row(server):
    def seconds_for(users):
        changes = {"tab": "map", "options.fine": True, "parameters.B": 1 + users / 1000}
        scenario, started = edited(from_preset("saturating-scaled"), changes), time.monotonic()
        pages = [Visitor(server, scenario) for _ in range(users)]
        with ThreadPoolExecutor(users) as threads:
            list(threads.map(lambda page: page.settle(pause=0.25), pages))
        assert all(page.parts["figure:map"] == pages[0].parts["figure:map"] for page in pages)
        return time.monotonic() - started

    alone = seconds_for(1)
    before = len(job_endings("region_map", server))
    together = seconds_for(30)
    runs = len(job_endings("region_map", server)) - before
    measured = f"{runs} computation; {together:.1f} s, against {alone:.1f} s for one user"
    return Row("30 users ask for the same heavy map", measured, "1 computation")


def _memory_rows(server):
    def largest(processes):
        return f"{max(process.memory_info().rss for process in processes) / 1e6:.0f} MB resident"

    return [
        Row("The largest web worker afterwards", largest(server.web_workers()), "500 MB"),
        Row("The largest job process", largest(server.job_processes()), "500 MB"),
        Row("All processes, counting shared memory once", f"{megabytes(server.family()):.0f} MB", "2000 MB"),
    ]


def _warm_row(server):
    """Also leaves the server at rest, as it is once it has run for a while."""
    eventually(lambda: "maps are ready" in server.log, seconds=900, interval=1)
    times = " s, ".join(re.findall(r"are ready, (\d+) s", server.log))
    return Row(
        "After a first start: the presets' first views, diagrams and maps are cached in", f"{times} s", ""
    )


def run():
    with Server({"BIONOMIC_LOG_LEVEL": "debug", "BIONOMIC_WARM": "1"}) as server:
        yield _warm_row(server)
        yield _shared_row(server)
        for case in _CASES:
            yield _class_row(server, *case)
        yield from _memory_rows(server)
