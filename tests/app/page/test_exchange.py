"""The page's request: edits, refusals, and what is sent again."""

import gzip
from types import SimpleNamespace

import numpy as np
import pytest

from app.page import jobs
from app.scenario import edited, from_model_text, from_preset
from engine.runtime import JobStatus
from tests.support.own_models import model_file


def typed(path, text):
    return {"path": path, "field": path, "text": text, "name": "It"}


@pytest.mark.parametrize(
    ("path", "text", "cause"),
    [
        ("parameters.r", "", "needs a value"),
        ("parameters.r", "-1", "above 0"),
        ("parameters.r", "nan", "finite"),
        ("parameters.r", "1e999", "finite"),
        ("parameters.r", "fast", "must be a number"),
        ("starts.0.x", "-5", "below zero"),
        ("horizon", "1e9", "at most"),
        ("threshold", "0", "above 0%"),
        ("axes.x.low", "1e9", "lower to a higher"),
        ("starts.7.x", "1", "damaged"),
    ],
)
def test_a_bad_value_is_refused_at_its_field_and_the_plots_stay(visit, path, text, cause):
    page = visit(from_preset("gordon-schaefer"))
    before = page.ask()
    reply = page.ask(typed(path, text))
    assert cause in reply["rejected"][path]
    assert reply["link"] == before["link"]
    assert reply["parts"]["figure:series"] == before["parts"]["figure:series"][:1]


def test_one_refusal_does_not_lose_the_other_edits(visit):
    page = visit(from_preset("gordon-schaefer"))
    page.ask(typed("parameters.r", "0,05"), typed("parameters.K", "-1"), typed("horizon", "5e1"))
    assert (page.scenario.parameters["r"], page.scenario.horizon) == (0.05, 50)
    assert list(page.reply["rejected"]) == ["parameters.K"]


@pytest.mark.parametrize(
    "body",
    [
        [],
        {"edits": 1},
        {"edits": [1]},
        {"have": []},
        {"cancel": [{}]},
        {"client": 1},
        {"edits": [{"path": 1}]},
        {"edits": [{"path": "horizon", "text": 5}]},
        {"local": {"data": 1}},
        {"have": {"panel:tab": 1}},
    ],
)
def test_a_malformed_request_is_refused(web, body):
    assert web.post("/_view", json=body).status_code == 400


@pytest.mark.parametrize(
    ("body", "headers", "status"),
    [
        (b"{", {}, 400),
        (b"[" * 100_000, {}, 400),
        (b" " * (9 * 2**20), {}, 413),
        (gzip.compress(b"{}"), {"Content-Encoding": "gzip"}, 400),
    ],
    ids=["cut", "deep", "large", "packed"],
)
def test_an_unreadable_request_is_refused_plainly(web, caplog, body, headers, status):
    assert (
        web.post("/_view", data=body, content_type="application/json", headers=headers).status_code == status
    )
    assert "Traceback" not in caplog.text


@pytest.mark.parametrize(
    "value", [None, 1, "x", [], {}, {"x": "a"}, {"x": [1], "y": []}, {"x": 1e300, "y": 1}]
)
def test_a_nonsensical_click_or_zoom_harms_nothing(visit, value):
    page = visit(from_preset("gordon-schaefer"))
    start = page.ask()["link"]
    for tab in ("explore", "tipping", "map"):
        for action in ("start" if tab == "explore" else "click", "zoom"):
            assert page.ask({"action": f"{tab}-{action}", "value": value})["problem"] is None
    assert page.reply["link"] == start


def test_only_the_visible_tab_is_drawn_and_a_slider_starts_no_job(visit):
    page = visit(from_preset("saturating-scaled")).settle()
    reply = page.slide("parameters.A", 0.2123)
    assert {name for name in reply["parts"] if name.startswith("figure:")} == {
        "figure:portrait",
        "figure:series",
    }
    assert {len(part) for name, part in reply["parts"].items() if name.startswith("panel:")} == {1}
    assert reply["jobs"]["cycles"]["deferred"]
    assert reply["poll"]


@pytest.mark.parametrize(("tab", "plot"), [("tipping", "diagram"), ("map", "map")])
def test_moving_a_varied_parameter_moves_only_the_marker(visit, tab, plot):
    page = visit(edited(from_preset("gordon-schaefer"), {"tab": tab})).settle()
    varied = page.scenario.axes["x"].name
    reply = page.slide(f"parameters.{varied}", 1.1 * page.scenario.parameters[varied])
    assert (len(reply["parts"][f"figure:{plot}"]), len(reply["parts"][f"overlay:{plot}"])) == (1, 2)
    assert not reply["jobs"].keys() & {"diagram", "attractors", "map", "curves"}


def test_a_remembered_diagram_follows_the_language_the_theme_and_the_users_names(visit):
    scenario = edited(from_preset("gordon-schaefer"), {"tab": "tipping"})

    def up(scenario, **display):
        title = visit(scenario, **display).settle().parts["figure:diagram"]["layout"]["yaxis"]["title"]
        return title["text"], title["font"]["color"]

    named = edited(scenario, {"manage.terms.stock": "Hake"})
    titles = [up(scenario), up(scenario, language="es"), up(scenario, theme="dark"), up(named)]
    assert len(set(titles)) == 4 and up(scenario) == titles[0]


def test_the_map_follows_another_parameter_with_a_sketch_until_it_rests(visit, monkeypatch):
    monkeypatch.setattr("app.tabs.map._SKETCH_SECONDS", 30)
    page = visit(edited(from_preset("gordon-schaefer"), {"tab": "map"})).settle()

    def fished():
        return np.mean(np.array(page.parts["figure:map"]["data"][0]["z"]) == 0)

    before = fished()
    reply = page.slide("parameters.q", 0.3 * page.scenario.parameters["q"])
    assert reply["jobs"]["map"]["deferred"]
    assert "rough sketch" in page.text("map-remarks")
    sketched = fished()
    assert "rough sketch" not in page.settle().text("map-remarks")
    assert sketched == pytest.approx(fished(), abs=0.02)
    assert sketched < before - 0.05


def test_a_new_model_is_never_derived_in_the_web_worker(visit, monkeypatch):
    monkeypatch.setattr("engine.model.derivation.derive", lambda model: pytest.fail("derived here"))
    page = visit(from_model_text(model_file({"n": ("g*n*(7 - n)", 1, (0, 9))}, {"g": 0.3}))).settle()
    assert "settles at n = 7" in page.text("verdict-text")


def test_a_fault_in_a_tab_is_reported_without_its_details(visit, monkeypatch):
    monkeypatch.setattr("app.tabs.explore.over_time.series_figure", lambda *args, **kwargs: 1 / 0)
    reply = visit().ask()
    assert reply["problem"] == {"text": "Part of this page could not be calculated.", "retry": True}
    assert "figure:series" not in reply["parts"]


def partial_for(*reasons):
    return SimpleNamespace(partial=True, partial_reasons=reasons)


@pytest.mark.parametrize(
    ("status", "state", "polls", "shown"),
    [
        (JobStatus("queued", ahead=2), "running", True, None),
        (JobStatus("running", 0.4, preview="rough"), "running", True, "rough"),
        (JobStatus("busy", reason="queue-full"), "busy", True, None),
        (JobStatus("failed", reason="crashed"), "failed", False, None),
        (JobStatus("cancelled"), "cancelled", False, None),
        (JobStatus("cancelled", result="half"), "partial", False, "half"),
        (JobStatus("done", result=(cut := SimpleNamespace(partial=True))), "partial", False, cut),
        (JobStatus("done", result=(late := partial_for("out-of-time"))), "partial", False, late),
        (JobStatus("done", result=(stuck := partial_for("no-convergence"))), "incomplete", False, stuck),
    ],
)
def test_every_state_of_a_job_is_accounted_for(monkeypatch, status, state, polls, shown):
    monkeypatch.setattr(jobs, "runtime", lambda: SimpleNamespace(submit=lambda *args, **kwargs: status))
    watching = jobs.Jobs(watched=["job"])
    assert watching.run("job", len) == shown
    assert (watching.reports["job"]["state"], bool(watching.poll_ms)) == (state, polls)
