"""Continuation, beside xpplab (XPPAUT's AUTO) where it is installed. It is GPL, and so never a dependency.

xpplab is handed what Bionomic has to find: the equations in logarithms, a start on each branch, and the
coarsest mesh that gets the last period right to 1e-6.
"""

import math
from importlib.util import find_spec

import numpy as np

from engine.budget import Budget
from engine.continuation.codim2.equilibrium_curves import HopfCurve
from engine.continuation.codim2.events import CurveTracer
from engine.continuation.curves import curve_map
from engine.continuation.cycle_diagram import cycle_diagram
from engine.continuation.diagram import equilibrium_diagram
from engine.continuation.equilibria.faces import Face, working_sweep
from engine.dynamics.fates import find_fate
from engine.model import Axis
from tests.benchmarks.timing import Row, best_time, timed
from tests.support.cases import case
from tests.support.systems import ANCHOVY, COMPETITION, SATURATING, competition_equilibria

SETTINGS = {
    "epsl": 1e-8,
    "epsu": 1e-8,
    "epss": 1e-8,
    "normmax": 1e9,
    "dsmin": 1e-9,
    "nmax": 1500,
    "npr": 99999,
}
SATURATING_ODE = f"""u'=(1-exp(u))*(a+exp(u))-exp(v)
v'=exp(u)-(a+exp(u))*c
par a=0.5,c=0.5
init u={math.log(0.5)},v={math.log(0.5)}
done"""
GROWTH = (
    "(0.6564*(1-{x}/8153.616)-4e-5*{y}-exp(lq)*{e})",
    "(0.4815*(1-{y}/11383.08)-7e-4*{x})",
    "(0.05*({x}-32610/(350000*exp(lq))))",
)
Q_AXIS, A_AXIS, C_AXIS = Axis("q", 1e-5, 3e-3), Axis("A", 0.05, 1), Axis("C", 0.05, 0.95)
Q_RANGE = {"parmin": math.log(Q_AXIS.low), "parmax": math.log(Q_AXIS.high)}


def _auto(text):
    import xpplab

    return xpplab.Model.from_text(text).auto


def _anchovy(q, rates, start):
    lines = [f"{name}'={rate}" for name, rate in zip("uvw", rates, strict=True)]
    first = ",".join(f"{name}={value!r}" for name, value in zip("uvw", start, strict=True))
    return _auto("\n".join([*lines, f"par lq={math.log(q)!r}", f"init {first}", "done"]))


def _their_equilibria():
    """The six branches, in states of order one."""
    growth = [each.format(x="1e4*u", y="1e4*v", e="1e4*w") for each in GROWTH]
    rates, total = [f"{name}*{each}" for name, each in zip("uvw", growth, strict=True)], 0.0
    for state in competition_equilibria(**ANCHOVY, q=1.001 * Q_AXIS.low).values():
        auto = _anchovy(1.001 * Q_AXIS.low, rates, [value / 1e4 for value in state])
        options = SETTINGS | Q_RANGE | {"ds": 0.02, "dsmax": 0.15, "mxbf": 0}
        total += timed(lambda auto=auto, options=options: auto.equilibria("lq", **options)).seconds
    return total


def _saturating_hopf():
    auto = _auto(SATURATING_ODE)
    return auto, auto.equilibria("a", ds=-0.01, dsmax=0.05, parmin=0.05, parmax=1, **SETTINGS).first("HB")


def _anchovy_hopf():
    """The logarithms are scaled so that the deep crashes do not force thousands of steps."""
    growth = [each.format(x="exp(10*u)", y="exp(v)", e="exp(100*w)") for each in GROWTH]
    x, y, effort = map(math.log, competition_equilibria(**ANCHOVY, q=5e-4)["P6"])
    auto = _anchovy(5e-4, [f"{growth[0]}/10", growth[1], f"{growth[2]}/100"], [x / 10, y, effort / 100])
    return auto, auto.equilibria("lq", ds=0.01, dsmax=0.1, **Q_RANGE, **SETTINGS).first("HB")


def _their_cycles(hopf, true_period, end):
    for intervals in (25, 50, 100, 200):
        auto, point = hopf()
        options = {"ntst": intervals, "ds": 1e-3, "dsmax": 5}
        seconds, _, branch = timed(lambda a=auto, p=point, o=options: a.continue_from(p, "periodic", **o))
        last = branch[-1]
        if math.isclose(last.value, end, rel_tol=0.05) and math.isclose(
            last.period, true_period(last.value), rel_tol=1e-6
        ):
            return seconds
    return None


def _their_saturating_cycles():
    return _their_cycles(
        _saturating_hopf, lambda a: find_fate(SATURATING, {"A": a}, {}).cycle.period, A_AXIS.low
    )


def _their_anchovy_cycles():
    def period(log_q):
        return find_fate(COMPETITION, ANCHOVY | {"q": math.exp(log_q)}, {}).cycle.period

    return _their_cycles(_anchovy_hopf, period, Q_RANGE["parmax"])


def _their_hopf_curve():
    """Both ways from A = 1/3, to A = 0.05 and to C = 0.05."""
    total = 0.0
    for step in (0.01, -0.01):
        auto, point = _saturating_hopf()
        options = {"second": "c", "ds": step, "dsmax": 0.1, "parmin": 0.05, "parmax": 0.905}
        total += timed(lambda a=auto, p=point, o=options: a.continue_from(p, "two-parameter", **o)).seconds
    return total


def _our_hopf_curve():
    face = Face(working_sweep(SATURATING, {}, [A_AXIS, C_AXIS]), 0)
    position = [axis.fraction(value) for axis, value in zip(face.sweep.axes, (1 / 3, 0.5), strict=True)]
    problem = HopfCurve(face)
    start = problem.solve(face.unknowns(np.array([1 / 3, 4 / 9]), position), None, 0.07)
    return [CurveTracer(problem, Budget()).trace(each) for each in (start, start.reversed())]


def _row(what, ours, theirs, target):
    """Short runs are taken in turn, so that both sides meet the same load."""
    seconds = best_time(ours, 3)
    if not (theirs and find_spec("xpplab")):
        return Row(what, f"{seconds:.3f} s", target)
    if not (other := theirs()):
        return Row(what, f"{seconds:.3f} s; xpplab failed", target)
    for _ in range(min(int(1 / other), 20)):
        seconds, other = min(seconds, timed(ours).seconds), min(other, theirs())
    return Row(what, f"{seconds:.3f} s; xpplab {other:.3f} s, {other / seconds:.2f} times ours", target)


def run():
    for what, ours, theirs, target in (
        (
            "Anchovy equilibrium diagram, six branches",
            lambda: equilibrium_diagram(COMPETITION, ANCHOVY, Q_AXIS),
            _their_equilibria,
            "about 0.2 s; twice as fast as xpplab",
        ),
        (
            "Saturating cycles to A = 0.05",
            lambda: cycle_diagram(SATURATING, {}, A_AXIS),
            _their_saturating_cycles,
            "twice as fast as xpplab",
        ),
        (
            "Anchovy cycles to q = 3e-3",
            lambda: cycle_diagram(COMPETITION, ANCHOVY, Q_AXIS),
            _their_anchovy_cycles,
            "about 2 s; twice as fast as xpplab",
        ),
        (
            "Saturating Hopf curve from a given point",
            _our_hopf_curve,
            _their_hopf_curve,
            "twice as fast as xpplab",
        ),
        (
            "All curves of that plane, from the axes alone",
            lambda: curve_map(SATURATING, {}, A_AXIS, C_AXIS),
            None,
            "",
        ),
    ):
        yield _row(what, ours, theirs, target)
    web = case("food_web_budget")
    seconds, _, found = timed(lambda: cycle_diagram(web, {}, Axis("S", 0.1, 6), budget=Budget(120)))
    state = ", ".join(found.partial_reasons) or "complete"
    yield Row(
        "Cycles of a food web of seven states",
        f"{seconds:.1f} s, {len(found.branches)} branches, {state}",
        "complete in 15 s",
    )
