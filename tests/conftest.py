import gc
import os
from pathlib import Path

import pytest

from tests.support.chromium import chromium
from tests.support.programs import NICENESS, Server

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # as in the product
_BROWSER_TESTS = Path(__file__).parent / "browser"


def pytest_sessionstart():
    """Once, before any worker starts, so that compiling uses up no test's budget."""
    from app.serving.solvers import Compilation

    Compilation().run()


def pytest_collection_finish():
    gc.freeze()  # the collector spent a fifteenth of the time walking the libraries and the list of tests


@pytest.fixture(scope="session", autouse=True)
def private_settings(tmp_path_factory):
    """Tests neither read the user's settings nor touch the user's cache."""
    with pytest.MonkeyPatch.context() as patch:
        for name in [name for name in os.environ if name.startswith("BIONOMIC_")]:
            patch.delenv(name)
        patch.setenv("BIONOMIC_CACHE_DIR", str(tmp_path_factory.mktemp("cache")))
        patch.setenv(NICENESS, "0")  # or the tests that run beside a job would starve it
        yield


@pytest.fixture(scope="session")
def browser():
    with chromium() as launched:
        yield launched


@pytest.fixture(scope="session")
def server():
    """The real dashboard, shared by the tests that do it no harm."""
    with Server() as started:
        yield started


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    report = yield
    if os.environ.get("CI") and report.skipped and item.path.is_relative_to(_BROWSER_TESTS):
        report.outcome, report.longrepr = "failed", f"Browser tests may not skip in CI: {report.longrepr}"
    return report
