"""Faults as the user sees them. The server is real, and so is the harm done to it."""

from contextlib import ExitStack, suppress

import psutil
import pytest

from app.scenario import edited
from tests.support.dashboard import dashboard
from tests.support.known_map import check_map, new_map
from tests.support.programs import eventually, held_still
from tests.support.sample_site import Site
from tests.support.visitor import job_endings, jobs_under_way


@pytest.fixture(scope="module")
def site():
    with Site() as started:
        yield started


@pytest.fixture(scope="module")
def page(browser, site):
    with dashboard(browser, site) as opened:
        yield opened.open(query="?model=gordon-schaefer&tab=learn")


def start_map(page, site, scenario):
    """Returns as the job starts. By the time the page shows its progress, it may be over."""
    before = site.log.count("(region_map) starts")
    page.page.evaluate("scenario => bionomic.act('replace', scenario)", scenario.to_json())
    eventually(lambda: site.log.count("(region_map) starts") > before)


def kill(processes):
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            process.kill()


def check_page(page, scenario):
    page.settle()
    assert page.scenario == scenario
    assert page.page.locator(".notice, .job, .plot.stale").count() == 0
    page.page.locator("#plot-map .menu > button").click()
    with page.page.expect_download() as download:
        page.page.get_by_role("button", name="CSV").click()
    check_map(download.value.path().read_bytes(), scenario)


@pytest.mark.sweep
def test_a_job_process_that_is_killed_twice_leaves_a_retry(page, site):
    start_map(page, site, scenario := new_map())

    def lost_twice():
        kill(site.job_processes() if jobs_under_way("region_map", site) else [])
        return job_endings("region_map", site).count("lost") >= 2

    eventually(lost_twice)
    page.page.locator("[data-job=map]").filter(has_text="interrupted").wait_for()
    assert page.page.locator("#plot-map.stale").count() == 1
    while (retries := page.settle().page.get_by_role("button", name="Try again")).count():
        retries.first.click()  # the curves may have been interrupted too
    check_page(page, scenario)


@pytest.mark.sweep
def test_every_web_worker_is_killed_during_a_job(page, site):
    start_map(page, site, scenario := new_map())
    orphans = site.job_processes()
    kill(site.web_workers())
    check_page(page, scenario)
    assert not any(each.is_running() and each.status() != psutil.STATUS_ZOMBIE for each in orphans)


def test_the_server_is_restarted_during_a_job_and_an_edit_made_meanwhile_is_kept(page, site):
    start_map(page, site, scenario := new_map())
    assert site.stop() == 0
    page.page.wait_for_selector("#plot-map")
    capacity = round(3 * scenario.parameters["K"])
    box = page.field("parameters.K").get_by_role("textbox")
    box.fill(str(capacity))
    box.press("Enter")
    page.settle("offline")
    assert "not answering" in page.page.locator(".notice").inner_text()
    assert page.page.locator(".plot:not(.stale)").count() == 0
    site.start()
    check_page(page, edited(scenario, {"parameters.K": capacity}))


@pytest.mark.sweep
def test_the_job_of_a_user_who_closes_the_page_is_stopped(browser, site):
    slow = new_map()
    with ExitStack() as held:
        with dashboard(browser, site) as visitor:
            start_map(visitor.open(query="?model=gordon-schaefer&tab=learn"), site, slow)
            # So that it cannot end before the server notices that nobody is waiting.
            held.enter_context(held_still(site.job_processes()))
        eventually(lambda: "Nobody is waiting" in site.log)
    eventually(lambda: "cancelled" in job_endings("region_map", site))
