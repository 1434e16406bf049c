import math
from random import Random

import numpy as np
import pytest
from scipy.optimize import brentq

from engine.catalog import built_in
from engine.dynamics.equilibria import find_equilibria
from engine.model.inputs import default_axis
from tests.support.systems import (
    COMPETITION,
    SATURATING,
    SCHOOLING,
    STAGES,
    competition_equilibria,
    log_uniform,
    random_competition,
    system,
)


def interior(model, values):
    return [each for each in find_equilibria(model, values) if min(each.state) > 0]


def test_competition_has_exactly_the_papers_six_equilibria():
    random = Random(1)
    for _ in range(200):
        values = random_competition(random)
        found, expected = find_equilibria(COMPETITION, values), competition_equilibria(**values)
        assert [each.name for each in found] == list(expected)
        r, s, K, L, p, c, k, alpha, beta, q = (values[name] for name in "r s K L p c k alpha beta q".split())  # noqa: SIM905
        for each in found:
            assert each.state == pytest.approx(expected[each.name], rel=1e-9, abs=0)
            x, y, effort = each.state
            jacobian = [
                [r - 2 * r * x / K - alpha * y - q * effort, -alpha * x, -q * x],
                [-beta * y, s - 2 * s * y / L - beta * x, 0],
                [k * effort, 0, k * (x - c / (p * q))],
            ]
            assert each.feasible == (min(each.state) >= 0)
            assert each.stable == (np.linalg.eigvals(jacobian).real.max() < 0)


def test_saturating_equilibria_follow_the_closed_form():
    random = Random(2)
    for _ in range(200):
        a, b, c = log_uniform(random, 0.01, 3), log_uniform(random, 0.01, 10), random.uniform(0.01, 0.99)
        found = {each.state: each for each in find_equilibria(SATURATING, {"A": a, "B": b, "C": c})}
        x = a * c / (1 - c)
        expected = sorted([(-a, 0), (0, 0), (1, 0), (x, (1 - x) * (a + x))])
        assert np.array(sorted(found)) == pytest.approx(np.array(expected), rel=1e-9)
        inner = next(each for each in found.values() if not each.absent)
        assert inner.feasible == (x < 1)
        assert not inner.feasible or inner.stable == (a > (1 - c) / (1 + c))


def test_schooling_equilibria_are_neither_missed_nor_invented():
    random = Random(3)
    for _ in range(300):
        alpha, beta, c = random.uniform(0.05, 0.95), random.uniform(0.05, 0.95), log_uniform(random, 0.1, 20)

        def balance(w, alpha=alpha, beta=beta, c=c):
            """In w = log(u / (1 - u))."""
            return (
                -(alpha + beta - 1) * np.logaddexp(0, -w)
                - (beta - 1) * np.logaddexp(0, w)
                - beta * math.log(c)
            )

        grid = np.sinh(np.linspace(-7, 7, 20001))
        flips = np.flatnonzero(np.diff(np.sign(balance(grid))))
        expected = [1 / (1 + math.exp(-brentq(balance, grid[k], grid[k + 1], xtol=1e-14))) for k in flips]
        found = interior(SCHOOLING, {"alpha": alpha, "beta": beta, "B": 1, "C": c})
        found = [each.state[0] for each in found if each.state[0] > 1e-230]
        assert found == pytest.approx(expected, rel=1e-8, abs=0), (alpha, beta, c)


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ((0.4, 0.4, 1, 1), []),
        ((0.4, 0.4, 1, 4), [(0.08035662239, 0.01847485891, False, True), (0.5, 0.0625, True, False)]),
        (
            (0.4, 0.4, 0.01, 3.1),
            [(0.2156427647, 0.05456160089, False, True), (0.2865964263, 0.06595448862, False, False)],
        ),
        ((0.5, 0.5, 0.1, 1.1), [(0.09090909091, 0.07513148009, False, False)]),
        (
            (0.45, 0.5, 1, 4),
            [(9.536834115e-07, 2.384206255e-07, False, True), (0.7424427916, 0.0478053732, True, False)],
        ),
    ],
)
def test_schooling_reference_equilibria(values, expected):
    found = interior(SCHOOLING, dict(zip(("alpha", "beta", "B", "C"), values, strict=True)))
    assert [(each.stable, each.kind == "saddle") for each in found] == [each[2:] for each in expected]
    for each, (u, v, *_) in zip(found, expected, strict=True):
        assert each.state == pytest.approx((u, v), rel=1e-8, abs=0)


def test_stage_fixed_points_follow_the_closed_form():
    (steady,) = interior(STAGES, {"a": 0.9, "b": 1, "f1": 0.7, "f2": 0.9})
    assert steady.state == pytest.approx((0.425, 0.1416666667), rel=1e-8)
    random = Random(4)
    for _ in range(600):
        a, b, f1, f2 = (
            random.uniform(0.05, 2),
            random.uniform(0.2, 4),
            random.random(),
            random.uniform(0.1, 4),
        )
        found = [e for e in find_equilibria(STAGES, {"a": a, "b": b, "f1": f1, "f2": f2}) if e.feasible]
        m = (1 - f1) / f2
        x = (a - m) / (b * (1 + m))
        expected = [(0, 0), (x, m * x)] if m < min(a, 1) else [(0, 0)]
        assert np.array([each.state for each in found]) == pytest.approx(np.array(expected), rel=1e-9)
        assert found[0].stable == (len(expected) == 1)


def test_dimensional_and_scaled_forms_agree():
    random = Random(5)
    for _ in range(40):
        r, K, q, p, c, b = (log_uniform(random, 0.3, 3) * v for v in (0.5, 1e4, 2, 1e3, 300, 2.5e-4))
        shared = {"r": r, "K": K, "q": q, "p": p, "c": c, "b": b}
        scaled = interior(SATURATING, {"A": 0.2, "B": b * p * q / r, "C": c / (p * q)})
        full = interior(built_in("saturating"), shared | {"a": 0.2 * K, "l": 1})
        assert [each.stable for each in full] == [each.stable for each in scaled]
        for one, other in zip(full, scaled, strict=True):
            assert one.state == pytest.approx(np.multiply(other.state, (K, K * r / q)), rel=1e-9)

        alpha, beta = random.uniform(0.6, 0.9), random.uniform(0.6, 0.9)
        shared["q"] = q = q / 200
        speed = p * b * (q / (r * K ** (1 - alpha - beta))) ** (1 / beta)
        (other,) = interior(SCHOOLING, {"alpha": alpha, "beta": beta, "B": speed, "C": b * c / (r * speed)})
        (one,) = interior(built_in("cobb-douglas"), shared | {"alpha": alpha, "beta": beta})
        units = (K, (r * K ** (1 - alpha) / q) ** (1 / beta))
        assert one.state == pytest.approx(np.multiply(other.state, units), rel=1e-8)
        assert one.eigenvalues == pytest.approx(np.multiply(other.eigenvalues, r), rel=1e-7)


def test_dimensional_schooling_equilibria_are_found_all_over_the_sliders():
    random, model = Random(6), built_in("cobb-douglas")
    for _ in range(300):
        v = {name: default_axis(model, name).value(random.random()) for name in model.parameter_names}
        # At rest, E = p h / c with h = r x (1 - x/K), and h = q x^alpha E^beta. In w = log(x / (K - x)):
        w = np.sinh(np.linspace(-10, 10, 20001))
        log_x = math.log(v["K"]) - np.logaddexp(0, -w)
        log_h = math.log(v["r"]) + log_x - np.logaddexp(0, w)
        balance = (
            math.log(v["q"]) + v["alpha"] * log_x + v["beta"] * (math.log(v["p"] / v["c"]) + log_h) - log_h
        )
        k = np.flatnonzero(np.diff(np.sign(balance)))
        shares = balance[k] / (balance[k] - balance[k + 1])
        expected = log_h[k] + shares * (log_h[k + 1] - log_h[k]) + math.log(v["p"] / v["c"])
        found = [math.log(each.state[1]) for each in interior(model, v) if each.state[1] > 1e-200]
        assert found == pytest.approx(expected[expected > -460].tolist(), abs=1e-4), v


def test_twins_beside_a_fold_are_both_found():
    model = system({"x": "p - (x - 1)^2"}, {"p": 1e-10})
    assert [each.state[0] for each in find_equilibria(model, {})] == pytest.approx(
        [1 - 1e-5, 1 + 1e-5], rel=1e-9
    )
