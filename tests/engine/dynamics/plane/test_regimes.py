"""Attractors that are continued from cell to cell, against closed forms and against a fresh look at each."""

import numpy as np
import pytest

from engine.budget import Budget
from engine.catalog import built_in
from engine.dynamics.orbits import period_map
from engine.dynamics.regions import regime_at, region_map, region_sketch, stability_map
from engine.model import Axis
from engine.model.inputs import default_axis
from tests.support.cases import case
from tests.support.sweeps import sampled
from tests.support.systems import ANCHOVY, COMPETITION, SATURATING, STAGES, system

UNIT = Axis("a", 0, 1), Axis("b", 0, 1)


def having(found, kind):
    return np.array([any(each.kind == kind for each in regime.outcomes) for regime in found.regimes])[
        found.cells
    ]


def test_an_island_of_cycles_is_found_beside_an_equilibrium_that_never_changes():
    growth = "(0.01 - (a - 0.4)^2 - (b - 0.7)^2 - 0.02*(x^2 + y^2 - 2)^2)"
    model = system({"x": f"x*{growth} - y", "y": f"y*{growth} + x"}, {"a": 0, "b": 0})
    found = region_map(model, {}, *UNIT, grid=65)
    inside = np.hypot(found.x_values - 0.4, found.y_values[:, None] - 0.7) < 0.1
    assert (having(found, "cycles") == inside).all()
    assert having(found, "steady").all()


def test_an_island_of_escape_is_found_beside_a_cycle_that_is_continued_through_it():
    """Beyond r = 2, the sign of `far` decides whether orbits come back."""
    far, square = "(0.02 - (a - 0.6)^2 - (b - 0.3)^2)", "(x^2 + y^2)"
    growth = f"(max(1 - {square}, -0.5) + tanh(1e4*{far})*max({square} - 4, 0))"
    model = system({"x": f"x*{growth} - y", "y": f"y*{growth} + x"}, {"a": 0, "b": 0})
    found = region_map(model, {}, *UNIT, grid=33)
    inside = (found.x_values - 0.6) ** 2 + (found.y_values[:, None] - 0.3) ** 2 < 0.02
    assert (having(found, "unbounded") == inside).all()
    assert having(found, "cycles").all()


@pytest.mark.parametrize("across", [True, False])
def test_a_strip_one_cell_wide_is_found_though_no_neighbour_has_its_equilibria(across):
    window = f"exp(-(({'a' if across else 'b'} - {37 / 128})/0.004)^2)"
    model = system({"x": f"-x*((x - 2)^2 + 0.5 - {window})"}, {"a": 0, "b": 0})
    found = region_map(model, {}, *UNIT)
    counts = np.array([len(regime.outcomes) for regime in found.regimes])[found.cells]
    assert ((counts if across else counts.T) == 1 + (np.arange(129) == 37)).all()


def test_a_continued_cycle_is_tried_for_invasion():
    """On a cycle of x alone its mean is 1, so y invades just where b is below 1."""
    found = region_map(
        case("map_cycle_hides_extinction"), {}, Axis("r1", 2.2, 2.45), Axis("b", 0.91, 1.1), grid=33
    )
    absent = np.array([regime.outcomes[0].absent == ("y",) for regime in found.regimes])[found.cells]
    assert (absent == (found.y_values > 1)[:, None]).all()


PLANES = {
    "depensation": (built_in("depensation"), {}, None),
    "two-fleets": (built_in("two-fleets"), {}, None),
    "anchovy": (COMPETITION, ANCHOVY, (Axis("q", 1e-5, 3e-3, True), Axis("c", 300, 14000, True))),
    "stages": (STAGES, {"b": 1, "f1": 0.8}, (Axis("a", 0, 2), Axis("f2", 0.1, 5))),
}


@pytest.mark.parametrize("name", sampled(list(PLANES), "depensation"))
def test_cells_agree_with_a_fresh_search_at_their_own_values(name):
    model, values, axes = PLANES[name]
    x, y = axes or (default_axis(model, each) for each in model.sweep[:2])
    found, agreed = region_map(model, values, x, y, grid=65), []
    for j, i in np.random.default_rng(0).integers(0, 65, (120, 2)):
        fresh = regime_at(model, values | {x.name: found.x_values[i], y.name: found.y_values[j]})
        agreed.append(fresh == found.regimes[found.cells[j, i]] or bool(fresh.reasons))
    assert sum(agreed) >= 119


def test_a_sketch_shows_what_its_time_allows_and_says_that_it_is_one():
    axes = Axis("A", 0.11, 1.03), Axis("C", 0.1, 0.93)
    rough, whole = (
        region_sketch(SATURATING, {}, *axes, budget=Budget()),
        region_map(SATURATING, {}, *axes, grid=65),
    )
    assert rough.regimes == whole.regimes
    assert (rough.cells == whole.cells).all()
    assert rough.partial_reasons == ("preview",)


def test_even_the_hastiest_sketch_shows_a_collapse_that_is_no_equilibrium():
    rough = region_sketch(
        built_in("cobb-douglas"), {}, Axis("alpha", 0.3, 0.9), Axis("beta", 0.3, 0.6), budget=Budget(-1)
    )
    assert having(rough, "collapse").all()


def test_continued_equilibria_are_those_of_a_search_in_every_cell():
    model = built_in("gause")
    axes = Axis("alpha", 0, 1.3e-4), Axis("beta", 0, 1.3e-4)
    continued, searched = region_map(model, {}, *axes), stability_map(model, {}, *axes)
    assert continued.regimes == searched.regimes
    assert (continued.cells == searched.cells).all()


def test_a_map_of_periods_comes_coarse_first_and_stops_with_its_budget():
    model = system({"x": "a*x*(1 - x) + 0*b"}, {"a": 3, "b": 0}, "discrete", (0, 1))
    axes, previews = (Axis("a", 2.5, 3.4), Axis("b", 0, 1)), []
    budget = Budget(listener=lambda _, preview: previews.append(preview), cancelled=lambda: any(previews))
    cut, whole = (
        period_map(model, {}, {}, *axes, grid=33, budget=budget),
        period_map(model, {}, {}, *axes, grid=33),
    )
    assert (cut.partial_reasons, whole.partial) == (("cancelled",), False)
    assert (whole.periods == 1 + (whole.x_values > 3)).all()
    assert (cut.periods[::4, ::4] == whole.periods[::4, ::4]).all()
