"""A class at work against gunicorn on loopback: the page's own requests, at the page's own pace."""

import random
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from http.client import HTTPException

import numpy as np

from app.scenario import edited, from_preset
from engine.fishery.fitting import example_series
from tests.support.visitor import Visitor

# Model, preset, tab, and the parameter that is moved.
FIRST_SCREEN = [("competition", "anchovy", "explore", "q")]
MIXED = [
    *FIRST_SCREEN,
    ("saturating", "limit-cycle", "explore", "c"),
    ("juvenile-adult", "chaos", "explore", "a"),
    ("cobb-douglas-scaled", "two-cycles", "explore", "B"),
    ("gordon-schaefer", None, "manage", "c"),
    ("competition", "anchovy", "tipping", "q"),
]


@dataclass
class Tally:
    """A change is timed from when the user makes it, so waiting for an earlier request counts."""

    changes: list = field(default_factory=list)
    errors: list = field(default_factory=list)
    answers: dict = field(default_factory=dict)
    polls: int = 0
    busy: int = 0

    def percentile(self, share):
        return 1000 * np.percentile(self.changes, share)

    def attempt(self, request, *args):
        try:
            reply = request(*args)
        except (OSError, HTTPException) as error:
            self.errors.append(repr(error))
            return
        self.busy += any(job["state"] == "busy" for job in reply["jobs"].values())
        self.errors += [job for job in reply["jobs"].values() if job["state"] in ("failed", "refused")]
        self.errors += filter(None, (reply["problem"], reply["rejected"]))


def work_in_class(server, users, seconds, lessons=FIRST_SCREEN):
    """Each user moves a slider once a second, to a value that nobody has had, and polls in between."""
    tally, together = Tally(), threading.Barrier(users, timeout=120)

    def work(number):
        source, preset, tab, name = lessons[number % len(lessons)]
        scenario = edited(from_preset(source, preset), {"tab": tab})
        page, chance = Visitor(server, scenario), random.Random()
        page.ask()
        together.wait()
        due = time.monotonic() + chance.random()
        end = due + seconds
        while due < end:
            time.sleep(max(0, due - time.monotonic()))
            value = scenario.parameters[name] * 1.5 ** chance.uniform(-1, 1)
            tally.attempt(page.slide, f"parameters.{name}", value)
            tally.changes.append(time.monotonic() - due)
            due += max(1, int(tally.changes[-1]))  # of the changes made meanwhile, only the latest is sent
            while (pause := (page.reply["poll"] or 1e9) / 1000) < due - time.monotonic():
                time.sleep(pause)
                tally.attempt(page.poll)
                tally.polls += 1

    with ThreadPoolExecutor(users) as threads:
        list(threads.map(work, range(users)))
    return tally


def new_advice():
    """A scenario and its local values. Like those of the next two, they are in no cache."""
    depleted = {"starts": [{"x": random.uniform(2000, 4000), "E": 2100}], "manage.goal.kind": "rebuild"}
    return edited(from_preset("gordon-schaefer"), {"tab": "manage", **depleted}), {}


def new_fit():
    series = example_series()
    rows = zip(series.years, series.catch, series.indices[0], strict=False)
    table = "".join(f"{year},{catch},{index * random.uniform(0.95, 1.05)}\n" for year, catch, index in rows)
    return edited(from_preset("gordon-schaefer"), {"tab": "data"}), {
        "data": {"pasted": f"year,catch,cpue\n{table}"}
    }


def new_map():
    scenario = from_preset("competition", "anchovy")
    price = scenario.parameters["p"] * random.uniform(1, 1.1)
    return edited(scenario, {"tab": "map", "options.fine": True, "parameters.p": price}), {}


@contextmanager
def kept_busy(server, *questions):
    """A page for each, which asks anew as soon as it is answered. Their tally has the time of each answer."""
    tally, over = Tally(), threading.Event()

    def keep_asking(question):
        page = Visitor(server)
        while not over.is_set():
            (scenario, local), asked = question(), time.monotonic()
            page.held = scenario.to_json()
            tally.attempt(partial(page.ask, local=local))
            while page.reply.get("poll") and not over.wait(page.reply["poll"] / 1000):
                tally.attempt(partial(page.poll, local=local))
            if not over.wait(0.25):
                tally.answers.setdefault(question.__name__, []).append(time.monotonic() - asked)
        page.ask({"path": "tab", "value": "learn"})

    with ThreadPoolExecutor(max(len(questions), 1)) as threads:
        running = threads.map(keep_asking, questions)
        try:
            yield tally
        finally:
            over.set()
        list(running)


def megabytes(processes):
    """Memory that processes share is split between them, where the system can tell."""
    sizes = [process.memory_full_info() for process in processes]
    return sum(getattr(size, "pss", size.rss) for size in sizes) / 1e6
