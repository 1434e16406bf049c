"""Trajectories and maps, beside what plain SciPy gives for the same work."""

import math
import time

import numpy as np
from scipy.integrate import solve_ivp
from scipy.optimize import root

from engine.dynamics.basins import basin_map
from engine.dynamics.orbits import orbit_diagram
from engine.dynamics.regions import stability_map
from engine.dynamics.trajectories import simulate
from engine.model import Axis
from tests.benchmarks.timing import Row, best_time
from tests.support.systems import ANCHOVY, COMPETITION, ORBIT_SWEEP, SCHOOLING, STAGES, TWO_CYCLES

R, S, K, L, P, C, SPEED, ALPHA, BETA = ANCHOVY.values()


def _growth(x, y, effort, q, alpha=ALPHA):
    return R * (1 - x / K) - alpha * y - q * effort, S * (1 - y / L) - BETA * x, SPEED * (x - C / (P * q))


def _trajectory():
    """SciPy is given the equations in logarithms too, as it goes wrong without."""
    start, horizon, q = {"x": 4000, "y": 5000, "E": 500}, 1000, 9e-4

    def scipy_end(method, tolerance):
        def rates(_, logs):
            return _growth(*(math.exp(min(each, 50)) for each in logs), q)

        logs = np.log(list(start.values()))
        return solve_ivp(rates, (0, horizon), logs, method, rtol=tolerance, atol=tolerance).y[:, -1]

    def our_end():
        return simulate(COMPETITION, ANCHOVY | {"q": q}, start, horizon).log10[-1] * math.log(10)

    exact = scipy_end("DOP853", 3e-14)
    error, ours, times = abs(our_end() - exact).max(), best_time(our_end, 30), {}
    for method in ("RK45", "DOP853", "LSODA"):
        tolerances = np.geomspace(1e-7, 1e-13, 13)
        enough = next((t for t in tolerances if abs(scipy_end(method, t) - exact).max() <= error), 1e-13)
        times[method] = best_time(lambda method=method, enough=enough: scipy_end(method, enough), 3)
        ours = min(ours, best_time(our_end, 30))  # in turn, so that both meet the same load
    best = min(times, key=times.get)
    return Row(
        f"Anchovy trajectory of {horizon} years, error {error:.0e}",
        f"{ours * 1e3:.2f} ms, {times[best] / ours:.0f} times faster than `solve_ivp` ({best})",
        "100 times",
    )


def _stability_map():
    """The loop starts SciPy's root finder once near each of the six equilibria, and takes eigenvalues."""
    axes = Axis("q", 1e-5, 3e-3, True), Axis("alpha", 1e-5, 1e-4)
    ours = best_time(lambda: stability_map(COMPETITION, ANCHOVY, *axes, grid=256), 2)
    guesses = [(0, 0, 0), (K, 0, 0), (0, L, 0), (K / 2, L / 2, 0), (K / 9, 0, 1e3), (K / 9, L / 2, 1e3)]

    def field(state, q, alpha):
        return state * _growth(*state, q, alpha)

    def jacobian(state, q, alpha):
        slopes = np.array([[-R / K, -alpha, -q], [-BETA, -S / L, 0], [SPEED, 0, 0]])
        return np.diag(_growth(*state, q, alpha)) + state[:, None] * slopes

    sample = np.random.default_rng(0).random((300, 2))
    started = time.perf_counter()
    for across, up in sample:
        values = axes[0].value(across), axes[1].value(up)
        for guess in guesses:
            np.linalg.eigvals(jacobian(root(field, guess, values, jac=jacobian).x, *values))
    loop = (time.perf_counter() - started) * 256**2 / len(sample)
    return Row(
        "Stability map of competition, 256 x 256",
        f"{ours:.2f} s, {loop / ours:.0f} times faster than a root-finder and eigenvalue loop",
        "about 1 s, 50 times",
    )


def run():
    yield _trajectory()
    yield _stability_map()
    for name, model, values, axes in (
        ("two nested cycles", SCHOOLING, TWO_CYCLES, (Axis("u", 0, 1), Axis("v", 0, 1))),
        ("anchovy", COMPETITION, ANCHOVY | {"q": 5e-4}, (Axis("x", 0, 8000), Axis("E", 0, 3000))),
    ):
        seconds = best_time(lambda m=model, v=values, a=axes: basin_map(m, v, {}, *a, grid=256), 1)
        yield Row(f"Basin map, {name}, 256 x 256", f"{seconds:.1f} s", "about 2 s")
    seconds = best_time(lambda: orbit_diagram(STAGES, ORBIT_SWEEP, {}, Axis("a", 0, 2), columns=1000))
    yield Row("Orbit diagram, 1000 columns", f"{seconds:.2f} s", "0.2 s")
