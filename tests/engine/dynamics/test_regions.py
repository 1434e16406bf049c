from random import Random

import pytest

from engine.budget import Budget
from engine.catalog import built_in
from engine.dynamics.regions import regime_at, region_map, stability_map
from engine.errors import InputError
from engine.model import Axis
from tests.support.systems import ANCHOVY, COMPETITION, SATURATING, SCHOOLING, TWO_CYCLES, system


def kinds(regime):
    return sorted(outcome.kind for outcome in regime.outcomes)


def cells(found):
    for j, y in enumerate(found.y_values):
        for i, x in enumerate(found.x_values):
            yield x, y, kinds(found.regimes[found.cells[j, i]])


@pytest.mark.parametrize("speed", [0.2, 3])
def test_saturating_cells_agree_with_the_known_boundaries(speed):
    found = region_map(SATURATING, {"B": speed}, Axis("A", 0.07, 1.3), Axis("C", 0.07, 0.93), grid=33)
    assert (found.partial, found.partial_reasons) == (False, ())
    for a, c, regime in cells(found):
        expected = "fleet-leaves" if 1 - c - a * c <= 0 else "steady" if a > (1 - c) / (1 + c) else "cycles"
        assert regime == [expected], (a, c)


def test_competitors_have_four_outcomes_parted_by_two_lines():
    random = Random(1)
    for _ in range(3):
        values = {name: ANCHOVY[name] * random.uniform(0.5, 2) for name in ("r", "s", "K", "L")} | {"E": 0}
        alpha, beta = values["r"] / values["L"], values["s"] / values["K"]
        axes = Axis("alpha", 0.1 * alpha, 2.03 * alpha), Axis("beta", 0.1 * beta, 2.03 * beta)
        for x, y, regime in cells(region_map(built_in("gause"), values, *axes, grid=20)):
            expected = ["collapse"] * bool(x > alpha) + ["excluded"] * bool(y > beta)
            assert regime == (expected or ["steady"])


@pytest.mark.parametrize(
    ("q", "expected"),
    [
        (1e-5, ["fleet-leaves"]),
        (1e-4, ["excluded"]),
        (2.89e-4, ["steady"]),
        (2.93e-4, ["cycles", "steady"]),
        (5e-4, ["cycles", "steady"]),
        (9.5e-4, ["cycles", "steady"]),
        (9.6e-4, ["cycles"]),
    ],
)
def test_anchovy_regimes_count_coexisting_attractors(q, expected):
    assert kinds(regime_at(COMPETITION, ANCHOVY | {"q": q})) == expected


@pytest.mark.parametrize(
    ("q", "c", "expected"),
    [
        (0.00012247448713915892, 13570.269057560046, ["cycles", "steady"]),  # a trial step overflows
        (1.292265739755375e-05, 3100.063157246986, ["steady"]),  # the competitor creeps back over centuries
    ],
)
def test_awkward_cells_are_decided(q, c, expected):
    assert kinds(regime_at(COMPETITION, ANCHOVY | {"q": q, "c": c})) == expected


def test_zooming_in_shows_the_two_cycle_wedge():
    found = region_map(SCHOOLING, TWO_CYCLES, Axis("alpha", 0.835, 0.838), Axis("beta", 0.7, 0.701), grid=13)
    for alpha, beta, regime in cells(found):
        if beta == 0.7:
            assert ("cycles" in regime) == (0.8356848 < alpha < 0.8367672)
            assert ("steady" in regime) == (alpha > 0.8367672)


def test_a_map_comes_coarse_first_and_is_marked_when_its_budget_ends():
    axes, previews = (Axis("A", 0.1, 1), Axis("C", 0.1, 0.9)), []
    budget = Budget(listener=lambda _, preview: previews.append(preview), cancelled=lambda: any(previews))
    found = region_map(SATURATING, {}, *axes, grid=65, budget=budget)
    assert found.partial
    assert (found.partial_reasons, previews[0].partial_reasons) == (("cancelled",), ("preview",))
    assert found.cells.shape == previews[0].cells.shape == (65, 65)
    assert {tuple(kinds(regime)) for regime in found.regimes} == {("cycles",), ("steady",), ("fleet-leaves",)}
    nothing = region_map(SATURATING, {}, *axes, grid=9, budget=Budget(cancelled=lambda: True))
    assert [kinds(regime) for regime in nothing.regimes] == [["undetermined"]]
    assert nothing.regimes[0].reasons == ("cancelled",)


@pytest.mark.parametrize("grid", [1, 10**6])
def test_a_grid_has_limits(grid):
    with pytest.raises(InputError, match="grid"):
        region_map(SATURATING, {}, Axis("A", 0.1, 1), Axis("C", 0.1, 0.9), grid=grid)


@pytest.mark.parametrize("draw", [region_map, stability_map])
def test_a_map_without_time_says_so(draw):
    found = draw(SATURATING, {}, Axis("A", 0.1, 1), Axis("C", 0.1, 0.9), grid=9, budget=Budget(-1))
    assert (found.partial_reasons, [regime.reasons for regime in found.regimes]) == (
        ("out-of-time",),
        [("out-of-time",)],
    )


def test_cells_that_are_undetermined_for_different_reasons_share_one_regime():
    model = system({"x": "b/(1 + x^2) + 1e-12*sqrt(a)"}, {"a": 1, "b": 1e-9})
    assert regime_at(model, {"a": 1}).reasons == ("unsettled",)
    assert regime_at(model, {"a": -1}).reasons == ("solver-failed",)
    found = region_map(model, {}, Axis("a", -1, 1), Axis("b", 1e-9, 2e-9), grid=4)
    assert [(kinds(regime), regime.reasons) for regime in found.regimes] == [
        (["undetermined"], ("solver-failed", "unsettled"))
    ]
