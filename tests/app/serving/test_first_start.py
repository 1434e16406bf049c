"""The dashboard opens before the last kernel is compiled, and what needs it waits."""

import os
import shutil
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import psutil
import requests
from filelock import FileLock
from numba.core.caching import UserProvidedCacheLocator

from app.scenario import edited, from_preset
from engine.precompile.inventory import folder_of, kernels
from tests.support.programs import ROOT, eventually, is_running
from tests.support.sample_site import Site
from tests.support.visitor import Visitor, job_endings

LATE = "engine.dynamics.attractors.capture.find_targets"
_FIRST = """
from engine.precompile.inventory import kernels
from engine.precompile.warm_up import FIRST
[calculate() for calculate in FIRST]
print(*(name for name, kernel in kernels().items() if kernel.signatures))
"""


def copy_kernels(folder, names):
    """Returns the lock that holds up whoever compiles the late one there."""
    places = {}
    for name, kernel in kernels().items():
        source = Path(kernel.py_func.__code__.co_filename)
        places[name] = folder / UserProvidedCacheLocator.get_suitable_cache_subpath(source)
        places[name].mkdir(exist_ok=True)
        for path in folder_of(kernel).glob(f"{name}-*.nb[ic]") if name in names else ():
            shutil.copy(path, places[name])
    return FileLock(places[LATE] / f"{LATE}.lock")


def compilers(site):
    found = []
    for member in site.family():
        with suppress(psutil.Error):
            found += [member] if "precompile" in " ".join(member.cmdline()) else []
    return found


_REQUESTS = """
from app.scenario import TAB_IDS, edited, from_preset
from app.server import create_app
from app.serving.solvers import remainder
from engine.jit import compiled_elsewhere

web, remainder.done = create_app().server.test_client(), 0.5
compiled_elsewhere.set()
for source in ("gordon-schaefer", "competition", "juvenile-adult", "hopf"):
    for tab in TAB_IDS:
        scenario = edited(from_preset(source), {"tab": tab})
        reply = web.post("/_view", json={"client": "a", "scenario": scenario.to_json()}).json
        assert reply["problem"] is None, (source, tab, reply["problem"])
        if tab == "explore":
            assert reply["jobs"]["solvers"]["fraction"] == 0.5 and reply["poll"]
            assert {"figure:portrait", "figure:series", "put:equilibria"} <= set(reply["parts"]), source
"""


def test_with_only_the_first_kernels_explore_has_its_plots_and_no_tab_fails(tmp_path):
    first = subprocess.run([sys.executable, "-c", _FIRST], cwd=ROOT, stdout=subprocess.PIPE, text=True)
    assert first.returncode == 0 and LATE not in first.stdout
    copy_kernels(tmp_path, first.stdout.split())
    env = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    subprocess.run([sys.executable, "-c", _REQUESTS], cwd=ROOT, env=env, check=True)


def test_explore_works_while_a_tab_with_a_job_shows_the_progress(tmp_path):
    hold = copy_kernels(tmp_path, set(kernels()) - {LATE})
    with hold, Site({"NUMBA_CACHE_DIR": tmp_path}) as site:
        page = Visitor(site, from_preset("gordon-schaefer"))
        assert page.slide("parameters.c", 1240)["problem"] is None
        assert "once the solvers are compiled" in page.text("verdict-text")
        assert "3,100" in page.text("equilibria") and "figure:series" in page.parts

        page = Visitor(site, edited(from_preset("gordon-schaefer"), {"tab": "tipping"}))
        jobs = page.ask()["jobs"].values()
        assert jobs and page.reply["poll"]
        assert all("Compiling" in job["text"] and 0.9 < job["fraction"] < 1 for job in jobs)
        assert "Refresh" in requests.get(f"{site.url}teacher/open-access").headers
        assert job_endings("equilibrium_diagram", site) == [] and "(measure) starts" not in site.log

        # What compiles ends with its web worker, and another takes over.
        first = eventually(lambda: compilers(site))
        first[0].parent().kill()
        eventually(lambda: not any(is_running(member.pid) for member in first))
        hold.release()
        page.turn_to(site)
        eventually(lambda: "All solvers are compiled" in site.log, seconds=240)
        assert list(tmp_path.rglob(f"{LATE}-*.nbc"))
        eventually(lambda: page.ask() and job_endings("equilibrium_diagram", site), seconds=240, interval=0.5)
        assert set(job_endings("equilibrium_diagram", site)) == {"done"}
