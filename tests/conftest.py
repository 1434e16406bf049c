import gc
import os
from pathlib import Path

import pytest

from tests.support.chromium import chromium
from tests.support.programs import SUITE_SETTINGS, Server

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # as in the product
_BROWSER_TESTS = Path(__file__).parent / "browser"


def pytest_sessionstart():
    """Once, before any worker starts, so that compiling uses up no test's budget."""
    from app.serving.solvers import Compilation

    Compilation().run()


def pytest_collection_finish():
    gc.freeze()  # the collector spent a fifteenth of the time walking the libraries and the list of tests


@pytest.fixture(scope="session")
def common_cache(tmp_path_factory, worker_id):
    """Empty as the run begins, and shared by its processes."""
    own = tmp_path_factory.getbasetemp()
    return (own if worker_id == "master" else own.parent) / "cache"


@pytest.fixture(scope="session", autouse=True)
def private_settings(tmp_path_factory, common_cache):
    """Tests neither read the user's settings nor touch the user's cache."""
    with pytest.MonkeyPatch.context() as patch:
        for name in [name for name in os.environ if name.startswith("BIONOMIC_")]:
            patch.delenv(name)
        folders = {"BIONOMIC_CACHE_DIR": common_cache, "BIONOMIC_RUN_DIR": tmp_path_factory.mktemp("run")}
        for name, value in (SUITE_SETTINGS | folders).items():
            patch.setenv(name, str(value))
        yield


@pytest.fixture(scope="session")
def browser():
    with chromium() as launched:
        yield launched


@pytest.fixture(scope="session")
def server(common_cache):
    """The real dashboard, shared by the tests that do it no harm."""
    with Server({"BIONOMIC_CACHE_DIR": common_cache, "BIONOMIC_WEB_WORKERS": "1"}) as started:
        yield started


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    report = yield
    if os.environ.get("CI") and report.skipped and item.path.is_relative_to(_BROWSER_TESTS):
        report.outcome, report.longrepr = "failed", f"Browser tests may not skip in CI: {report.longrepr}"
    return report
