"""What the tabs draw: valid for Plotly, and true to the results."""

import base64
import csv
import io
import math

import numpy as np
import plotly.graph_objects as go
import pytest

import bionomic
from app.figures.arrays import packed, unpacked
from app.figures.frames import frame
from app.scenario import edited, from_model_text, from_preset
from engine.catalog import CATALOG, built_in
from tests.support import own_models


def figures(page):
    """Each checked against Plotly's schema."""
    assert page.reply["problem"] is None
    drawn = {name[7:]: part for name, part in page.parts.items() if name.startswith("figure:")}
    for name, figure in drawn.items():
        go.Figure(figure)
        go.Figure(page.parts[f"overlay:{name}"])
        assert page.parts[f"summary:{name}"]
    return drawn


def named(figure, name):
    return [trace for trace in figure["data"] if trace.get("name") == name]


def downloaded(page, plot):
    (file,) = page.ask(wanted={plot: "csv"})["downloads"]
    return list(csv.reader(io.StringIO(base64.b64decode(file["base64"]).decode("utf-8-sig"))))


@pytest.mark.parametrize("source", CATALOG)
def test_every_preset_is_drawn_on_linear_and_log_axes(visit, source):
    for place, preset in enumerate(built_in(source).presets or [None]):
        changes = {
            "tab": "explore",
            "options.log": place % 2 == 1,
            "options.view": ["plane", "solid"][place % 3 == 0],
        }
        page = visit(edited(from_preset(source, preset and preset.name), changes))
        page.slide("horizon", page.scenario.horizon)
        assert page.reply["problem"] is None
        assert {"figure:portrait", "figure:series"} <= page.parts.keys()
    figures(page)


@pytest.mark.parametrize("name", ["FOUR_SPECIES", "LOGISTIC_MAP", "NO_PARAMETERS", "BLOW_UP"])
def test_models_of_other_shapes_are_drawn(visit, name):
    page = visit(from_model_text(getattr(own_models, name))).settle()
    assert figures(page).keys() == {"portrait", "series"}
    assert len(downloaded(page, "portrait")) > 10
    page.settle({"path": "tab", "value": "tipping"})
    assert ("diagram" in figures(page)) == (name != "NO_PARAMETERS")


def test_the_axes_of_a_model_with_four_states_can_be_chosen(visit):
    scenario = edited(from_model_text(own_models.FOUR_SPECIES), {"options.across": "d", "options.up": "d"})
    scene = figures(visit(scenario).settle())["portrait"]["layout"]["scene"]
    assert [scene[f"{axis}axis"]["title"]["text"] for axis in "xyz"] == ["d", "b", "a"]


def test_both_nested_cycles_are_drawn_and_the_unstable_one_is_dashed(visit):
    figure = figures(visit(from_preset("cobb-douglas-scaled", "two-cycles")).settle())["portrait"]
    (inner,), (outer,) = named(figure, "Stable cycle"), named(figure, "Unstable cycle")
    assert (inner["line"]["dash"], outer["line"]["dash"]) == ("solid", "dash")
    assert max(unpacked(inner["x"])) < max(unpacked(outer["x"]))
    assert len(named(figure, "Solutions need not be unique")) == 2


def test_a_cycle_beyond_the_view_can_be_brought_into_it(visit):
    page = visit(from_preset("competition")).settle()
    assert "2 cycles reach beyond this view" in page.text("explore-notes")
    page.settle({"path": "options.cycle", "value": 1})
    assert len(named(figures(page)["portrait"], "Unstable cycle")) == 1


def test_basins_have_a_legend_in_words_and_the_edge_of_collapse(visit):
    page = visit(edited(from_preset("cobb-douglas-scaled", "threshold"), {"options.view": "basins"})).settle()
    figure = figures(page)["portrait"]
    assert named(figure, "Edge of collapse")
    assert {row[2] for row in downloaded(page, "portrait")[1:]} == {"Steady fishery", "Collapse"}
    assert "elliptic sector" in page.text("explore-notes")


def test_a_close_up_of_an_elliptic_sector_has_orbits_that_loop_back(visit):
    scenario = from_preset("cobb-douglas-scaled", "threshold")
    page = visit(scenario)
    page.ask({"action": "explore-zoom", "value": {"x": [0, 0.04], "y": [0, 0.04]}})
    loop = unpacked(named(figures(page)["portrait"], "Nearby orbits")[0]["y"])
    assert max(loop) > 100 * max(loop[0], loop[-1])


def test_a_start_without_effort_is_said_to_have_a_choice(visit):
    page = visit(edited(from_preset("cobb-douglas-scaled", "steady"), {"starts.0.v": 0}))
    page.ask()
    assert "could stay so or leave" in page.text("explore-notes")


@pytest.mark.parametrize(("preset", "words"), [("steady", "is invariant"), ("cycles", "is not invariant")])
def test_the_declared_domain_is_judged(visit, preset, words):
    page = visit(from_preset("juvenile-adult", preset))
    page.ask()
    assert words in page.text("explore-notes")


def test_a_connecting_orbit_is_marked_listed_and_drawn(visit):
    page = visit(edited(from_preset("depensation"), {"tab": "tipping"})).settle()
    (mark,) = named(figures(page)["diagram"], "Heteroclinic orbit")[0]["x"]
    assert 1600 < mark < 2250  # between the presets that collapse and that swing
    assert f"{mark:,.3f}" in page.text("tipping-table") and "gold line" in page.text("chosen-cycles")


def test_the_anchovy_diagram_has_its_tipping_points_cycles_and_endings(visit):
    page = visit(from_preset("competition", "anchovy-tipping")).settle()
    drawn = figures(page)
    assert named(drawn["diagram"], "Hopf point (subcritical)")[0]["x"] == pytest.approx([9.554868e-4])
    assert named(drawn["diagram"], "Fold of cycles")[0]["x"] == pytest.approx([2.913867e-4])
    assert [trace["type"] for trace in drawn["family"]["data"]].count("surface") == 2
    assert "9.554868×10⁻⁴ +91%" in page.text("tipping-table")
    assert "shrinks to a Hopf point" in page.text("branch-endings")
    up = drawn["diagram"]["layout"]["yaxis"]
    (hopf,) = named(drawn["diagram"], "Hopf point (subcritical)")[0]["y"]
    assert up["type"] == "log" and 0.3 < (math.log10(hopf) - up["range"][0]) / np.ptp(up["range"]) < 0.7
    for cycle in bionomic.cycles("competition", page.scenario.parameters).cycles:
        assert f"at q = 5×10⁻⁴, period {cycle.period:.4g} years" in page.text("chosen-cycles")
    assert "Interpolated" not in page.text("chosen-cycles")
    page.slide("parameters.q", 5.1e-4)
    assert page.text("chosen-cycles").count("Interpolated") == 2
    assert not named(drawn["diagram"], "Infeasible equilibrium")
    page.settle({"path": "options.infeasible", "value": True})
    assert all(
        trace["opacity"] < 0.5 for trace in named(figures(page)["diagram"], "Infeasible equilibrium") or [{}]
    )
    assert ["Tipping points", "Fold of cycles"] in [row[:2] for row in downloaded(page, "diagram")]


def test_a_discrete_model_gets_its_orbit_diagram(visit):
    page = visit(from_preset("juvenile-adult", "orbit-diagram")).settle()
    figure = figures(page)["diagram"]
    (exponent,) = (trace for trace in figure["data"] if trace.get("yaxis") == "y2")
    assert np.nanmax(unpacked(exponent["y"])) > 0.01
    assert any("Period 5" in row for row in downloaded(page, "diagram"))


@pytest.mark.sweep
def test_a_discrete_model_gets_its_map_of_periods(visit):
    page = visit(from_preset("juvenile-adult", "period-map")).settle()
    assert {"Period 5", "Chaos", "Steady state"} <= {row[2] for row in downloaded(page, "map")}
    figures(page)


def test_the_map_agrees_with_the_known_boundaries_and_marks_the_present(visit):
    page = visit(from_preset("saturating-scaled", "regions")).settle()
    assert named(figures(page)["map"], "Hopf point (supercritical)")
    (now,) = page.parts["overlay:map"]["data"]
    assert now["x"] + now["y"] == [page.scenario.parameters[name] for name in "AC"]
    for *place, outcome in downloaded(page, "map")[1::37]:
        a, c = map(float, place)
        pays, hopf = 1 - c - a * c, a - (1 - c) / (1 + c)
        if min(abs(pays), abs(hopf)) > 0.02 and a * c > 0.01:
            assert outcome == (
                "The fleet leaves" if pays < 0 else "Steady fishery" if hopf > 0 else "Boom and bust"
            )


@pytest.mark.parametrize("values", [[1e-200, 1.0], [1e6, 1e6 + 0.01], [0.0, 1e200]])
def test_values_that_single_precision_would_spoil_are_sent_whole(values):
    assert unpacked(packed(values)) == values


@pytest.mark.parametrize("log", [False, True])
@pytest.mark.parametrize(
    "values", [[0.0], [5.0], [1e-12, 3e-12], [-2.0, 7.0], [np.nan, np.inf], [1e-310, 1e20]]
)
def test_a_frame_is_never_empty_and_holds_its_values(values, log):
    axis = frame("x", [values], log=log)
    assert axis.low < axis.high
    assert all(axis.low <= v <= axis.high for v in values if np.isfinite(v) and (v > 1e-300 or not axis.log))


def test_a_policy_lever_can_be_varied_and_clicked(visit):
    scenario = edited(from_preset("gordon-schaefer"), {"policy": {"tax": {"tax": 100}}, "tab": "tipping"})
    ((lever, path),) = scenario.effective.paths.items()
    page = visit(edited(scenario, {"axes.tipping.name": lever})).settle()
    before = page.marks["figure:diagram"]
    page.settle({"action": "tipping-click", "value": {"x": 250, "y": 0}})
    assert page.scenario.effective.parameters[lever] == 250
    assert page.marks["figure:diagram"] == before
    assert not page.slide(path, 260)["jobs"].keys() & {"diagram", "attractors"}


def test_the_legend_lists_only_the_nullclines_in_view(visit):
    def listed(cost):
        page = visit(edited(from_preset("gordon-schaefer"), {"parameters.c": cost})).settle()
        return sum("No change in" in trace.get("name", "") for trace in figures(page)["portrait"]["data"])

    assert (listed(1000), listed(40_000)) == (2, 1)
