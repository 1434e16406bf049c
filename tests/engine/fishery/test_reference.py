"""Reference points against closed forms."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import brentq

from engine.catalog import built_in
from engine.dynamics.fates import find_fate
from engine.errors import InputError
from engine.fishery.reference import reference_points
from tests.support.fisheries import FOX, NO_EFFORT, SCHAEFER, STOCK_ONLY, YEARLY, case, managed, own_model

STAGED = built_in("juvenile-adult")


def exact(value):
    return approx(value, rel=1e-7, abs=0)


def spread(random, low, high):
    return float(np.exp(random.uniform(math.log(low), math.log(high))))


def schaefer_stocks(r, K, z, d):
    w = z + 1 - d / r
    optimal = K / 4 * (w + math.sqrt(w * w + 8 * z * d / r))
    return {"msy": K / 2, "mey": K * (1 + z) / 2, "open_access": K * z, "optimal": optimal}


@pytest.mark.parametrize("seed", range(25))
def test_schaefer_points_equal_the_closed_forms(seed):
    random = np.random.default_rng(seed)
    r, K, q, p = (spread(random, *span) for span in ((0.02, 3), (1, 1e7), (1e-7, 0.1), (0.1, 1e6)))
    z, d = random.uniform(0.002, 0.998), random.uniform(0, 0.5)
    c = z * p * q * K
    points = reference_points(SCHAEFER, {"r": r, "K": K, "q": q, "p": p, "c": c}, discount=d).points
    for name, x in schaefer_stocks(r, K, z, d).items():
        point, effort = points[name], r * (1 - x / K) / q
        assert (point.stock, point.effort, point.catch) == exact((x, effort, q * effort * x))
        assert point.profit == (0 if name == "open_access" else exact((p * q * x - c) * effort))
        assert point.tax == (None if name == "open_access" else exact(p - c / (q * x)))
        assert point.stable


@pytest.mark.parametrize("seed", range(8))
def test_a_coexisting_competitor_changes_the_growth_rate_and_the_capacity(seed):
    random = np.random.default_rng(seed)
    r, s, K, L = (
        spread(random, 0.2, 2),
        spread(random, 0.2, 2),
        spread(random, 1e3, 5e4),
        spread(random, 1e3, 5e4),
    )
    alpha, beta, z = (
        random.uniform(0.1, 0.9) * r / L,
        random.uniform(0.1, 0.9) * s / K,
        random.uniform(0.05, 0.9),
    )
    growth = r - alpha * L
    capacity = growth / (r / K - alpha * beta * L / s)
    values = {
        "r": r,
        "s": s,
        "K": K,
        "L": L,
        "alpha": alpha,
        "beta": beta,
        "p": 2000,
        "q": 2e-4,
        "c": z * 0.4 * capacity,
    }
    for model in ("gause", "competition"):
        points = reference_points(built_in(model), values, discount=0).points
        for name, x in schaefer_stocks(growth, capacity, z, 0).items():
            assert points[name].stock == exact(x)
            assert points[name].effort == exact(growth * (1 - x / capacity) / 2e-4)
            assert points[name].state["y"] == exact(L * (1 - beta * x / s))
        assert (points["mey"].tax is None) == (model == "gause")


def test_the_discounted_optimum_counts_the_competitors_slow_response():
    model, d = built_in("gause"), 0.2
    r, K, s, L, alpha, beta, q, p, c = 0.6, 1e4, 0.5, 8e3, 3e-5, 3e-5, 2e-4, 2000, 1200

    def golden_rule(x):
        y = L * (1 - beta * x / s)
        rent = p - c / (q * x)
        shadow = -rent * alpha * x / (d + s * y / L)
        growth = r * x * (1 - x / K) - alpha * x * y
        return rent * (r - 2 * r * x / K - alpha * y - d) + growth * c / (q * x * x) - shadow * beta * y

    assert reference_points(model, {}, discount=d).points["optimal"].stock == exact(
        brentq(golden_rule, 3001, 6000)
    )


def test_anchovy_shuts_out_its_competitor_at_msy_but_not_under_open_access():
    points = reference_points(built_in("competition"), {}).points
    assert (points["msy"].stock, points["msy"].state["y"]) == (exact(8153.616 / 2), 0)
    z = 32610 / (350000 * 5e-4)
    assert points["open_access"].state["y"] == exact(11383.08 * (1 - 7e-4 * z / 0.4815))
    assert points["open_access"].stable
    assert reference_points(built_in("competition"), {"q": 1e-3}).points["open_access"].stable is False


def test_a_peak_can_lie_where_the_competitor_would_invade():
    point = reference_points(built_in("gause"), {"alpha": 1e-4, "beta": 8e-5}).points["msy"]
    assert point.stock == exact(0.5 / 8e-5)


@pytest.mark.parametrize("seed", range(8))
def test_saturating_catch(seed):
    random = np.random.default_rng(seed)
    A, C = random.uniform(0.05, 1), random.uniform(0.05, 0.45)
    points = reference_points(built_in("saturating-scaled"), {"A": A, "C": C}).points
    assert points["msy"].stock == exact(0.5)
    assert points["mey"].stock == exact((1 - C + A * C) / (2 * (1 - C)))
    assert points["open_access"].stock == exact(A * C / (1 - C))
    assert points["open_access"].stable == ((1 - C) / (1 + C) < A)


@pytest.mark.parametrize("seed", range(8))
def test_schooling_fish(seed):
    random = np.random.default_rng(seed)
    alpha, beta, C = random.uniform(0.55, 0.95), random.uniform(0.5, 0.95), spread(random, 0.3, 5)
    points = reference_points(built_in("cobb-douglas-scaled"), {"alpha": alpha, "beta": beta, "C": C}).points

    def effort(u):
        return (u ** (1 - alpha) * (1 - u)) ** (1 / beta)

    def slope(u):
        return 1 - 2 * u - C * effort(u) * ((1 - alpha) / u - 1 / (1 - u)) / beta

    assert (points["msy"].catch, points["msy"].effort) == exact((0.25, effort(0.5)))
    assert points["mey"].stock == exact(brentq(slope, 0.5, 1 - 1e-14, xtol=1e-15))
    u = points["open_access"].stock
    assert u ** (alpha + beta - 1) * (1 - u) ** (beta - 1) == exact(C**beta)


def test_models_that_are_not_built_in():
    assert reference_points(FOX, {}).points["msy"].stock == exact(100 / math.e)
    yearly = reference_points(YEARLY, {}, discount=0.1).points
    assert {name: p.stock for name, p in yearly.items()} == exact(schaefer_stocks(0.5, 100, 0.2, 0.1))
    msy = reference_points(NO_EFFORT, {}).points["msy"]
    assert (msy.stock, msy.effort) == (exact((120 + math.sqrt(120**2 - 3 * 2000)) / 3), None)
    assert reference_points(STOCK_ONLY, {}).absent["msy"] == "no-catch"


@pytest.mark.parametrize(
    "model", [SCHAEFER, FOX, YEARLY, *map(built_in, ("competition", "saturating", "cobb-douglas"))]
)
def test_the_computed_tax_lands_open_access_on_mey(model):
    mey = reference_points(model, {}).points["mey"]
    start = {name: 0.9 * size + 1e-3 for name, size in mey.state.items()}
    fate = find_fate(*managed(model, tax={"tax": mey.tax}), start)
    assert fate.equilibrium.state == exact(tuple(mey.state.values()))
    assert mey.stable_with_tax


def test_a_price_that_falls_with_landings_moves_mey_and_its_tax():
    demand = {"price_drop": 0.3, "landings": 1500}
    mey = reference_points(SCHAEFER, {}, policy=case(demand=demand).policy).points["mey"]
    x = np.linspace(5000, 1e4, 500_001)
    catch = 0.6 * x * (1 - x / 1e4)
    assert mey.stock == approx(
        x[np.argmax(catch * (2000 * (1 - 0.3 * catch / 1500) - 1200 / (2e-4 * x)))], abs=0.02
    )
    assert find_fate(*managed(tax={"tax": mey.tax}, demand=demand), {}).equilibrium.state[0] == exact(
        mey.stock
    )


def test_points_that_have_no_meaning_say_why():
    idle = reference_points(SCHAEFER, {"c": 5000}).points
    assert [(idle[name].stock, idle[name].effort) for name in ("mey", "open_access")] == [(exact(1e4), 0)] * 2
    assert idle["msy"].tax == exact(-3000)
    collapsing = reference_points(built_in("cobb-douglas-scaled"), {"alpha": 0.4, "beta": 0.4, "C": 1})
    assert collapsing.absent == {"open_access": "no-balance"}
    assert set(reference_points(built_in("gause"), {"alpha": 1e-4}).absent.values()) == {"no-surplus"}
    assert reference_points(STAGED, {"f1": 1.1}).absent["msy"] == "no-peak"
    cheap = {"alpha": 0.4, "beta": 0.4, "C": 0.05}
    assert reference_points(built_in("cobb-douglas-scaled"), cheap, discount=2).absent["optimal"] == "mining"
    with pytest.raises(InputError, match="stock, the effort and the catch"):
        reference_points(built_in("hopf"), {})
    with pytest.raises(InputError, match="discount"):
        reference_points(SCHAEFER, {}, discount=-0.1)


@pytest.mark.parametrize(
    ("mu1", "stage", "x", "y", "most"),
    [(1, 1, 0.2125, 0.07083333333, 0.06020833333), (3, 0, 0.1937336386, 0.1146215099, 0.1351178019)],
)
def test_the_published_staged_yields(mu1, stage, x, y, most):
    msy = reference_points(STAGED, {"a": 0.9, "b": 1, "f1": 0.7, "f2": 0.9, "mu1": mu1, "mu2": 1}).points[
        "msy"
    ]
    assert (msy.state["x"], msy.state["y"], msy.catch) == approx((x, y, most), rel=1e-8)
    assert msy.harvests[stage] > 0 == msy.harvests[1 - stage]
    assert msy.stable is None


@pytest.mark.parametrize("seed", range(12))
def test_the_stage_to_fish_follows_the_closed_forms(seed):
    random = np.random.default_rng(seed)
    a, b, f1 = random.uniform(0.3, 1), spread(random, 1e-3, 5), random.uniform(0.1, 0.9)
    m, mu1, mu2 = a * random.uniform(0.1, 0.9), spread(random, 0.2, 3), spread(random, 0.2, 3)
    f2, root = (1 - f1) / m, math.sqrt((1 + a) / (1 + m))
    adults = (mu2 * (a - m) ** 2 / (4 * b * (1 + m)), (a - m) / (2 * b * (1 + m)))
    juveniles = (mu1 * f2 * (1 + m) * (root - 1) ** 2 / b, (root - 1) / b)
    found = reference_points(STAGED, {"a": a, "b": b, "f1": f1, "f2": f2, "mu1": mu1, "mu2": mu2})
    assert (found.points["msy"].catch, found.points["msy"].stock) == exact(max(adults, juveniles))
    for level, line in zip(found.domain.levels, found.domain.contours, strict=True):
        x, y = line[np.isfinite(line[:, 0])].T
        h1, h2 = f1 * x + f2 * y - x, (a - b * (x + y)) * x - y
        assert mu1 * h1 + mu2 * h2 == approx(np.full(len(x), level), rel=2e-3)
        assert (np.minimum(h1, h2) > -1e-4 / b).all()


def test_both_stages_are_fished_where_that_is_best():
    text = {"x": ("x + x*(1 - x) - g", 0.5), "y": ("y + 0.5*y*(1 - y) + 0.1*x - h", 0.5)}
    model = own_model(text, {"g": 0, "h": 0}, {"stock": "x", "harvests": ["g", "h"]}, time="discrete")
    msy = reference_points(model, {}).points["msy"]
    assert (msy.state["x"], msy.state["y"], msy.catch) == approx((0.55, 0.5, 0.55**2 + 0.125), rel=1e-6)


def test_a_stock_that_a_predator_pins_has_its_msy_where_the_predator_starves():
    model = own_model(
        {"x": ("x*(1 - x/K) - x*y/(4 + x) - E*x", 5), "y": ("x*y/(4 + x) - y/2", 1)},
        {"K": 10, "E": 0.1, "p": 1, "c": 0.5},
        {"stock": "x", "competitor": "y", "effort": "E", "price": "p", "cost": "c", "catch": "E*x"},
    )
    points = reference_points(model, {"K": 10, "E": 0.1, "p": 1, "c": 0.5}).points
    for name in ("msy", "mey", "optimal"):
        assert (points[name].stock, points[name].effort, points[name].catch) == exact((4, 0.6, 2.4))
