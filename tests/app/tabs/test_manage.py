"""The Manage tab without a browser: its words, its figures, its pins, its file and its report."""

import base64
import csv
import html
import io
import json
import re
from statistics import fmean

import plotly.graph_objects as go
import pytest

from app.cli import main
from app.figures.arrays import unpacked
from app.language import speaking
from app.page import View
from app.scenario import edited, from_link, from_model_text, from_preset
from app.tabs.manage import TAB, levers
from engine import __version__
from engine.catalog import FISHERIES
from engine.errors import InputError
from engine.model import write_model
from engine.model.compiled import compiled
from engine.runtime.call import Call
from tests.support.fisheries import NO_EFFORT, STOCK_ONLY
from tests.support.programs import ROOT
from tests.support.sweeps import sampled
from tests.support.visits import Visit, as_sent

VIEWS = ("outcome", "targets", "safety", "risk", "compare")
HOSTILE = '=1+1<img src=x onerror="alert(1)">'
SMALL = {"manage.risk.replicates": 20, "manage.years": 30}
RESULTS = {}  # as the cache of a server keeps them


class Manager(Visit):
    def __init__(self, source="gordon-schaefer", **edits):
        super().__init__(TAB, source)
        self.edit(SMALL | edits)

    def _run(self, name, function, *args, label, seconds, later=False, ignoring=(), **kwargs):
        key = Call.bind(function, args, kwargs).key()
        if key not in RESULTS:
            RESULTS[key] = function(*args, **kwargs)
        return RESULTS[key]

    def edit(self, changes):
        self.scenario = edited(self.scenario, changes)
        compiled(self.scenario.effective.model)
        return self

    def show(self, view):
        return self.edit({"options.manage": view}).draw()

    def pin(self, name):
        self.local["name"] = name
        return self.act("manage-pin")

    def report(self):
        self.act("manage-report", "https://user:secret@fish.example/tools/?lang=es#v1.old")
        assert self.local["report"] is None
        return download(self.view)


def download(view):
    (file,) = view.downloads
    return base64.b64decode(file["base64"]).decode()


@pytest.mark.parametrize(
    "source",
    [*sampled(FISHERIES, "gause", "juvenile-adult"), NO_EFFORT, STOCK_ONLY],
    ids=[*FISHERIES, "no-effort", "stock-only"],
)
def test_every_view_and_the_report_draw_for_any_fishery(source):
    manager = Manager(source if source in FISHERIES else "gause")
    if source not in FISHERIES:
        manager.scenario = edited(from_model_text(write_model(source)), SMALL)
    manager.act("manage-loss" if source is STOCK_ONLY else "manage-quota", True).edit({})
    drawn = {}
    for view in VIEWS:
        drawn |= manager.show(view).figures
    assert {"manage-stock", "manage-levers", "manage-band-stock", "manage-collapsed"} <= drawn.keys()
    assert ("manage-kobe" in drawn) == ("manage-yield" in drawn) == (source is not STOCK_ONLY)
    for name in drawn.keys() & {
        "manage-stock",
        "manage-levers",
        "manage-kobe",
        "manage-yield",
        "manage-margins",
    }:
        go.Figure(drawn[name])
    report = manager.show("outcome").report()
    assert report.count("<figure") >= 3
    assert not re.search(r"\b(nan|inf)\b", report.partition("Reproduce")[0])


def test_a_lever_that_cannot_be_taken_is_absent_with_the_reason():
    layout = str(levers.layout(View(from_preset("gause"))))
    assert "policy.cap" in layout
    assert "policy.tax" not in layout
    assert "does not respond to profit" in layout
    assert "Choose a fishery model" in str(TAB.layout(View(from_preset("hopf"))))
    with pytest.raises(InputError, match="cannot take"):
        Manager("gause").act("manage-tax", True)


@pytest.mark.parametrize(
    ("policy", "words"),
    [
        ({"tax": {"tax": 2500}}, "Every landing loses money"),
        ({"fee": {"fee": -1300}}, "subsidy covers the whole cost"),
        ({"quota": {"quota": 2500}}, "above the 1,500"),
        ({"quota": {"quota": 2500}}, "can no longer catch the full quota"),
        ({"quota": {"quota": 2500}}, "The stock collapses in year"),
        ({"quota": {"quota": 0}}, "close the fishery"),
        ({"cap": {"cap": 0}}, "close the fishery"),
    ],
)
def test_impossible_settings_are_explained(policy, words):
    assert words in Manager(policy=policy).draw().shown("manage-notes")


def test_a_bad_setting_is_refused_by_its_label():
    with pytest.raises(InputError, match="Share of the year closed must be from 0% to 100%"):
        Manager(policy={"season": {"closed": 2}})
    with pytest.raises(InputError, match="Number of futures must be a whole number"):
        Manager().edit({"manage.risk.replicates": 10**9})


def test_a_pin_is_compared_in_the_world_on_the_screen_unless_asked():
    manager = Manager(policy={"cap": {"cap": 1200}}).pin("Cap").edit({"policy.creep": {"creep": 0.04}})

    def stocks():
        traces = manager.show("compare").figures["manage-stock"]["data"]
        return {trace["name"]: unpacked(trace["y"])[-1] for trace in traces if "fill" not in trace}

    assert stocks()["Cap"] < 1500 and "Current settings" not in stocks()
    assert "Saved in another world (No pressures)" in manager.shown("manage-list")
    assert '"path": "pins.0.as_saved", "value": true' in manager.shown("manage-list")
    manager.edit({"pins.0.as_saved": True})
    assert stocks()["Cap (as saved)"] == pytest.approx(6000, rel=0.01)
    assert "not due to its policy alone" in manager.shown("manage-table")
    manager.edit({"policy.creep": None}).draw()
    assert "another world" not in manager.shown("manage-list") + manager.shown("manage-table")


def test_the_table_shows_no_healthy_stock_beside_a_likely_collapse():
    manager = Manager(starts=[{"x": 2400}], policy={"quota": {"quota": 1090}}).edit(
        {"manage.risk.replicates": 200}
    )
    table = json.loads(manager.show("compare").shown("manage-table"))[0]["props"]["rows"]
    cells = {row[0]["text"]: row[-1] for row in table}
    assert cells["Stock (t)"]["detail"].startswith("0 to ") and cells["Risk of collapse"]["tone"] == "bad"
    assert (cells["Stock (t)"]["text"], cells["Yearly change in catch"]["text"]) == ("0", "–")


def test_plots_tables_and_the_brief_use_the_managers_own_terms():
    terms = {"stock": "Hake", "stock_unit": "kg", "currency": "$", "effort_unit": "trips"}
    manager = Manager(policy={"fee": {"fee": 300, "from": 3}}, manage={"first_year": 2027, "terms": terms})
    layout = manager.edit(SMALL).draw().figures["manage-stock"]["layout"]
    assert [label["text"] for label in layout["annotations"]] == ["BMSY", "Limit"]
    assert (layout["xaxis"]["range"], layout["yaxis"]["title"]["text"]) == ([2027, 2057], "kg")
    report = manager.report().replace("\u00a0", " ")
    for words in ("Hake is above BMSY", "300 $/trips, from year 2030", "Years 2047–2056", "Catch (kg/year)"):
        assert words in report.partition("Appendix")[0]
    assert "€" not in report


def test_advice_is_applied_pinned_exported_and_reported():
    manager = Manager(starts=[{"x": 3000, "E": 2100}], policy={"cost": {"cost_change": 0.01}}).act(
        "manage-goal", "rebuild"
    )
    assert [trace["name"] for trace in manager.figures["manage-stock"]["data"]][-1] == "Advice"
    apply = json.loads(manager.shown("manage-answer"))[1]["props"]["children"][0]["props"]
    manager.edit({edit["path"]: edit["value"] for edit in apply["edits"]}).draw()
    level = manager.scenario.sections.policy.values["quota"]
    assert (
        f"Catch quota: {level:,.0f}" in manager.shown("manage-answer")
        and "cost" in manager.scenario.sections.policy
    )
    assert "Advice" not in [trace["name"] for trace in manager.figures["manage-stock"]["data"]]
    assert (
        manager.act("manage-pin-advice").scenario.sections.pins[0].scenario.sections.policy.values["quota"]
        == level
    )
    rows = list(
        csv.reader(
            io.StringIO(manager.act("manage-matrix-csv").downloads["bionomic-kobe-matrix.csv"].decode())
        )
    )
    assert (
        rows[0][1:] == ["Year", "Stock at or above BMSY", "Fishing at or below FMSY", "Both"]
        and len(rows) > 60
    )
    first_page, _, appendix = manager.report().partition("Appendix")
    assert "the most lenient level" in first_page and "Kobe II strategy matrix" in appendix


def test_a_click_on_a_trade_off_sets_that_policy_and_keeps_the_pressures():
    manager = Manager("gause", policy={"season": {"closed": 0.1}, "loss": {"loss": 0.1}}).show("strategies")
    figure = manager.figures["manage-trade-offs"]
    go.Figure(figure)
    caps = next(trace for trace in figure["data"] if trace["name"] == "Effort cap")
    assert manager.act("manage-choose", {"x": 0, "y": 0}).scenario.sections.policy.starts == {
        "season": 0,
        "loss": 0,
    }
    assert manager.act(
        "manage-choose", {"custom": caps["customdata"][0]}
    ).scenario.sections.policy.starts == {"cap": 0, "loss": 0}
    with pytest.raises(InputError):
        manager.act("manage-choose", {"custom": "{"})


def test_the_kobe_plot_is_green_at_lower_right_and_red_at_upper_left():
    layout = Manager().show("targets").figures["manage-kobe"]["layout"]
    corners = {
        (s["x1"] > 1, s["y1"] > 1): [*map(int, re.findall(r"\d+", s["fillcolor"])[:3])]
        for s in layout["shapes"]
    }
    assert corners[True, False][1] > 1.5 * max(corners[True, False][::2])
    assert corners[False, True][0] > 3 * max(corners[False, True][1:])
    names = {(label["x"], label["y"]): label["text"] for label in layout["annotations"]}
    assert (names[1, 0], names[0, 1]) == ("Healthy", "Overfished and overfishing")


def test_the_table_is_absolute_or_relative_to_the_status_quo():
    manager = Manager(starts=[{"x": 3000, "E": 2100}], policy={"cap": {"cap": 1500}}).edit(
        {"manage.years": 100}
    )
    manager.edit({"manage.risk.noise": 0, "manage.risk.spread": 0})
    assert '"5,000"' in manager.show("compare").shown("manage-table")
    assert '"+66.7%"' in manager.edit({"options.relative": True}).draw().shown("manage-table")
    assert "Years 0–4" in manager.edit({"options.horizon": "short"}).draw().shown("manage-table")


def test_pins_are_limited_and_outlast_a_change_of_model():
    manager = Manager(policy={"tax": {"tax": 300}}).pin("").pin("").edit({"parameters.r": 0.9}).pin("Fast")
    assert [pin.name for pin in manager.scenario.sections.pins] == ["Landing tax", "Landing tax 2", "Fast"]
    with pytest.raises(InputError, match="pinned already"):
        manager.pin("Fast")
    with pytest.raises(InputError, match="At most 6"):
        manager.pin("4").pin("5").pin("6").pin("7")
    manager.scenario = edited(from_preset("gause", keeping=manager.scenario), SMALL)
    assert "Of another model" in manager.show("compare").shown("manage-list")
    reopened = manager.act("manage-unpin", "4").act("manage-open", "Fast").scenario
    assert (reopened.source, reopened.parameters["r"], len(reopened.sections.pins)) == (
        "gordon-schaefer",
        0.9,
        5,
    )


def test_a_name_stays_text_everywhere():
    manager = Manager(policy={"tax": {"tax": 300}}).pin(HOSTILE).show("compare")
    assert manager.figures["manage-stock"]["data"][-1]["name"] == html.escape(HOSTILE, quote=False)
    table = manager.act("manage-csv").downloads["bionomic-comparison.csv"].decode("utf-8-sig")
    assert [row[0] for row in csv.reader(io.StringIO(table))][-1] == f"'{HOSTILE}"
    report = manager.report()
    assert html.escape(HOSTILE) in report
    assert "<img" not in report


def test_the_file_in_the_manual_loads():
    example = (ROOT / "docs/management.md").read_text(encoding="utf-8").split("```json")[1].split("```")[0]
    assert '"Cap"' in Manager().act("manage-load", as_sent("a.json", example)).shown("manage-table")


def test_the_file_round_trips():
    manager = Manager(policy={"tax": {"tax": 1 / 3}}).pin("Año 1").show("compare")
    saved = manager.act("manage-save").downloads["bionomic-scenarios.json"]
    assert json.loads(saved)["format"] == 1
    for content in (saved, saved.decode().encode("utf-16")):
        assert Manager("gause").act("manage-load", as_sent("a.json", content)).scenario == manager.scenario


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"starts"', "starts", "damaged at line"),
        ("bionomic-scenarios", "other", "not a Bionomic scenario file"),
        ('"format": 1', '"format": 2', "newer version"),
        ('"policy"', '"polcy"', "Unknown key polcy"),
        ('"tax": 300.0', '"tax": "high"', "must be a number"),
        ('"r": 0.6', '"r": -1', "r must be above 0"),
        ('"name": "One"', '"name": ""', "name must be plain text"),
        ('"name": "One"', '"name": "One", "scenario": {"pins": []}}, {"name": "Two"', "Unknown key"),
    ],
)
def test_a_damaged_file_is_refused_by_name(old, new, cause):
    manager = Manager(policy={"tax": {"tax": 300}}).pin("One")
    text = manager.act("manage-save").downloads["bionomic-scenarios.json"].decode()
    assert old in text
    with pytest.raises(InputError, match=f"^plan.json was not loaded.*{cause}"):
        manager.act("manage-load", as_sent("plan.json", text.replace(old, new)))


def test_the_report_is_self_contained_and_says_where_each_value_comes_from():
    manager = Manager("competition", **{"parameters.k": 0.06, "policy.cap.cap": 600}).pin("Cap")
    report = manager.report()
    for words in (
        "not quota advice",
        f"Bionomic {__version__}",
        "Status quo",
        "Kobe plot",
        "Nearest tipping point",
    ):
        assert words in report
    rows = [" ".join(re.sub("<[^>]*>", " ", row).split()) for row in report.split("<tr>")]
    assert "Growth rate, r 0.6564 1/year Published" in rows
    assert "Catchability, q 0.0005 1/day Assumed" in rows
    assert "Fleet response, k 0.06 1/(t·year) Assumed (changed from 0.05)" in rows
    (link,) = re.findall(r'(?:href|src)="([^"]*)"', report)
    assert link.startswith("https://fish.example/tools/#")
    assert from_link(link) == manager.scenario
    assert "<script" not in report
    with pytest.raises(InputError):
        manager.act("manage-report", "javascript:alert(1)")


def test_a_fit_brings_its_own_uncertainty_and_is_marked_as_fitted():
    manager = Manager()
    text = write_model(manager.scenario.model).replace('origin = "illustrative"', 'origin = "fitted"', 1)
    fit = {"names": ["r", "K", "q", "x"], "factors": [[1, 1, 1, 0.5], [1, 1, 1, 1.5]]}
    manager.scenario = edited(from_model_text(text), SMALL | {"fit": fit, "manage.risk.noise": 0})
    band = unpacked(manager.show("risk").figures["manage-band-stock"]["data"][0]["y"])
    assert band[-1] < 5000 < 10_000 < band[0]
    assert "joint uncertainty" in manager.shown("manage-below")
    assert manager.report().count("Fitted<") == 2  # the growth rate, and the stock at the start


def test_the_report_speaks_spanish():
    with speaking("es"):
        report = Manager(policy={"tax": {"tax": 300}}).report()
    assert '<html lang="es">' in report
    assert "Impuesto a los desembarques" in report


def test_the_reference_command(capsys):
    assert main(["reference", "gordon-schaefer", "--discount", "0", "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert [found[name]["stock"] for name in ("msy", "mey", "open_access", "optimal")] == pytest.approx(
        [5000, 6500, 3000, 6500]
    )
    assert main(["reference", "juvenile-adult", "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert (found["msy"]["effort"], found["mey"], found["optimal"]) == (None, None, None)
    assert main(["reference", "cobb-douglas", "--preset", "collapse"]) == 0
    assert "No open access: fishing pays" in capsys.readouterr().out
    assert main(["reference", "hopf"]) == main(["reference", "gause", "--discount", "-1"]) == 2


def test_each_fleet_has_its_own_catch_and_profit():
    manager = Manager("two-fleets", **{"policy.fee": {"fee": 300}}).show("outcome")
    assert {"manage-inshore_catch", "manage-offshore_profit"} <= manager.figures.keys()
    before, after = (fmean(unpacked(line["y"])) for line in manager.figures["manage-inshore_catch"]["data"])
    assert after < before
    told = re.search(
        r"Inshore fleet, [^:]*: a catch of (\d+)\D+(\d+)",
        manager.shown("manage-lead"),
    )
    assert [int(each) for each in told.groups()] == [round(after), round(before)]
