"""The map's colours, writing and legend."""

from itertools import product

import numpy as np
import pytest

from app.figures.bifurcations import CURVE_COLOURS
from app.figures.parameter_map import map_figure, map_overlay, region_picture
from app.figures.regimes import danger_fill, regime_fills
from app.figures.style import Style
from app.wording.bifurcations import curve_meaning, meaning_text, special_point_words
from app.wording.names import Names
from engine.catalog import built_in
from engine.continuation.results import Bifurcation, BifurcationCurve
from engine.dynamics.results import Outcome, Regime, RegionMap
from engine.model import Axis

NAMES = Names(built_in("saturating-scaled"))
STEADY, CYCLES, COLLAPSE = Outcome("steady"), Outcome("cycles"), Outcome("collapse", NAMES.model.state_names)


def picture():
    """Collapse on the left, a thin strip of cycles, steady on the right, and a speck."""
    cells, values = np.zeros((129, 129), np.int64), np.linspace(0, 1, 129)
    cells[:, 50:], cells[60:70, 50:60], cells[3, 100] = 2, 1, 3
    regimes = tuple(map(Regime, [(COLLAPSE,), (CYCLES,), (STEADY,), (COLLAPSE, STEADY)]))
    return region_picture(
        RegionMap(Axis("A", 0, 1), Axis("C", 0, 1), values, values, regimes, cells), NAMES, Style()
    )


def writing(now):
    return {
        each["text"]: (each["x"], each["y"])
        for each in map_overlay(picture(), None, now, NAMES, Style())["layout"]["annotations"]
    }


def test_regions_are_named_where_there_is_room_and_the_legend_leaves_out_specks():
    places = writing([0, 0])
    assert list(places) == ["1. Steady fishery", "2", "3. Collapse"]
    assert places["3. Collapse"][0] < 50 / 128 < places["2"][0] < 60 / 128 < places["1. Steady fishery"][0]
    traces = map_figure(picture(), None, NAMES, Style(), hidden=False)["data"]
    assert [each["name"] for each in traces if each["showlegend"]] == [
        "1. Steady fishery",
        "2. Boom and bust",
        "3. Collapse",
    ]


def test_a_name_makes_way_for_the_marker_and_otherwise_stays():
    usual = writing([0, 0])
    assert writing([1, 1]) == usual
    moved = writing(usual["3. Collapse"])
    assert abs(moved["3. Collapse"][1] - usual["3. Collapse"][1]) > 0.05
    assert moved["1. Steady fishery"] == usual["1. Steady fishery"]


def channels(colour):
    return np.array(list(bytes.fromhex(colour[1:]))) / 255


def luminance(colour):
    return ((channels(colour) + 0.055) / 1.055) ** 2.4 @ [0.2126, 0.7152, 0.0722]


@pytest.mark.parametrize("style", [Style(), Style(dark=True)])
def test_colours_warm_with_the_danger_and_keep_the_writing_legible(style):
    fills = regime_fills([(STEADY,), (CYCLES,), (COLLAPSE, STEADY), (COLLAPSE,)], NAMES.model, style)
    warmth = [(red - green / 2 - blue / 2) for red, green, blue in map(channels, fills)]
    assert warmth == sorted(warmth)
    for danger in np.linspace(0, 1, 21):
        darker, lighter = sorted(map(luminance, (style.ink, danger_fill(danger, style))))
        assert (lighter + 0.05) / (darker + 0.05) >= 4.5


def test_a_stable_extinction_is_on_the_dangerous_side_where_nothing_is_fished():
    model = built_in("hopf")
    cycles, extinct = map(channels, regime_fills([(CYCLES,), (Outcome("excluded", ("x",)),)], model, Style()))
    assert extinct[0] - extinct[1] > cycles[0] - cycles[1]


@pytest.mark.parametrize("style", [Style(), Style(dark=True)])
def test_every_curve_stands_out_from_every_fill(style):
    colours = [pair[style.dark] for pair in CURVE_COLOURS.values()]
    assert len(set(colours)) == len(colours)
    for colour, danger in product(colours, np.linspace(0, 1, 21)):
        darker, lighter = sorted(map(luminance, (colour, danger_fill(danger, style))))
        assert (lighter + 0.05) / (darker + 0.05) >= 2.5


def test_a_species_that_may_be_lost_is_not_given_the_yellow_of_swings():
    lost, model = Outcome("excluded", ("x",)), built_in("hopf")
    chaos, maybe, surely = (
        channels(regime_fills([regime], model, Style())[0])
        for regime in ((Outcome("chaos"),), (STEADY, lost), (lost,))
    )
    assert chaos[1] > maybe[1] > surely[1]


@pytest.mark.parametrize("seasonal", [False, True])
@pytest.mark.parametrize("kind", ["fold", "branch-point", "hopf"])
def test_a_point_between_unstable_states_promises_no_jump(kind, seasonal):
    facts = {"changes_stability": False, "criticality": "subcritical" if kind == "hopf" else None}
    for text in (
        meaning_text(Bifurcation(kind, {}, (), **facts), seasonal),
        curve_meaning([BifurcationCurve(kind, np.zeros((2, 2)), **facts)], seasonal),
    ):
        assert "does not change" in text
        assert "jumps" not in text and "exchange stability" not in text


def test_a_model_in_steps_is_not_told_of_hopf_points():
    point = Bifurcation("bogdanov-takens", {}, ())
    assert "Hopf" in special_point_words(point, False)[2]
    assert special_point_words(point, True)[0] == "1:1 resonance"
