"""The dashboard opens before the last kernel is compiled, and jobs wait for it."""

import shutil
from contextlib import suppress
from pathlib import Path

import psutil
import requests
from filelock import FileLock
from numba.core.caching import UserProvidedCacheLocator

from app.scenario import edited, from_preset
from engine.precompile.inventory import folder_of, kernels
from tests.support.programs import eventually, is_running
from tests.support.sample_site import Site
from tests.support.visitor import Visitor, job_endings

LATE = "engine.fishery.fitting.kernels.smallest_capacities"


def without_one_kernel(folder):
    """Copies the others there. Returns the lock that holds up whoever compiles it."""
    places = {}
    for name, kernel in kernels().items():
        source = Path(kernel.py_func.__code__.co_filename)
        places[name] = folder / UserProvidedCacheLocator.get_suitable_cache_subpath(source)
        places[name].mkdir(exist_ok=True)
        for path in folder_of(kernel).glob(f"{name}-*.nb[ic]") if name != LATE else ():
            shutil.copy(path, places[name])
    return FileLock(places[LATE] / f"{LATE}.lock")


def compilers(site):
    found = []
    for member in site.family():
        with suppress(psutil.Error):
            found += [member] if "precompile" in " ".join(member.cmdline()) else []
    return found


def test_explore_works_while_a_tab_with_a_job_shows_the_progress(tmp_path):
    hold = without_one_kernel(tmp_path)
    with hold, Site({"NUMBA_CACHE_DIR": tmp_path}) as site:
        page = Visitor(site, from_preset("gordon-schaefer"))
        assert page.slide("parameters.c", 1240)["problem"] is None and "3,100 t" in page.text("verdict-text")
        assert any(name.startswith("figure:") for name in page.parts)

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
