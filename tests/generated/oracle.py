"""An independent solver for the generated models. It uses nothing of the engine.

Every term is worked out in logarithms, by a formula written for its form. SciPy's LSODA integrates the
flows, and a long run is judged by its end. A stock under a quota keeps its own units, as it can cross zero.
"""

import math
import warnings

import numba
import numpy as np
from scipy.integrate import ODEintWarning, odeint
from scipy.interpolate import CubicSpline

from tests.generated.models import FORMS

NONE = -1e30  # the logarithm of zero
_LONGEST_STEP = 2.0  # or LSODA steps over a state's return from a deep trough
_SAMPLES = 12  # in a unit of time


@numba.njit
def _log_sum(logs, mask):
    top, total = NONE, 0.0
    for i in range(len(logs)):
        top = max(top, logs[i]) if mask >> i & 1 else top
    if mask & (mask - 1) == 0:
        return top
    for i in range(len(logs)):
        total += math.exp(logs[i] - top) if mask >> i & 1 else 0.0
    return top + math.log(total)


@numba.njit
def _factor(form, log_x, log_y, a, b):
    """The sign and the logarithm of one of FORMS."""
    if form == 0:
        return 1.0, log_x
    x, log_u = math.exp(min(log_x, 200)), math.log(a) + log_x
    u = a * x
    if form <= 3:
        value = 1 - x / a if form == 1 else 1 - (x / a) ** b if form == 2 else x / a - 1
        return math.copysign(1, value), math.log(abs(value) + 1e-300)
    if form <= 7:
        return 1.0, (-math.log1p(u), b * (1 - x / a), -u, -b * math.log1p(u / b))[form - 4]
    if form == 12:
        return 1.0, 2 * log_x - math.log(a * a + x * x)
    if form == 13:
        return 1.0, NONE if log_x <= NONE else -np.logaddexp(0.0, math.log(a) + log_y - log_x)
    if log_u < -40:  # the rest begin as straight lines
        return 1.0, log_u - (math.log(2) if form == 16 else 0)
    if form == 8:
        return 1.0, math.log(-math.expm1(-u))
    if form == 9:
        return 1.0, math.log(-math.expm1(-b * math.log1p(u / b)))
    if form <= 11:
        return 1.0, log_u - math.log1p(u)
    return 1.0, math.log(
        math.tanh(u) if form == 14 else math.log1p(u) if form == 15 else u / (math.sqrt(1 + u) + 1)
    )


@numba.njit
def _term(term, logs):
    sign, total = term[-2], term[-1]
    for k in range(3, 3 + 5 * int(term[2]), 5):
        log_x, log_y = _log_sum(logs, int(term[k + 1])), _log_sum(logs, int(term[k + 2]))
        factor_sign, logarithm = _factor(int(term[k]), log_x, log_y, term[k + 3], term[k + 4])
        sign, total = sign * factor_sign, total + logarithm
    return sign, total


@numba.njit
def _rates(point, _time, terms, plain, scale):
    logs, rates = point.copy(), np.zeros(len(point))
    if plain >= 0:
        logs[plain] = math.log(point[plain] * scale) if point[plain] > 0 else NONE
    for term in terms:
        i, (sign, logarithm) = int(term[0]), _term(term, logs)
        rates[i] += sign * math.exp(min(logarithm - (math.log(scale) if i == plain else logs[i]), 200))
    if plain >= 0 and point[plain] <= 0:
        rates[plain] -= 1e6 * point[plain]  # a stiff spring holds it at zero, where a wall would stall LSODA
    return rates


@numba.njit
def _iterate(start, steps, terms):
    orbit, signs, sizes = np.empty((steps + 1, len(start))), np.empty(len(terms)), np.empty(len(terms))
    orbit[0] = start
    for step in range(steps):
        for k in range(len(terms)):
            signs[k], sizes[k] = _term(terms[k], orbit[step])
        for i in range(len(start)):
            top, total = NONE, 0.0
            for k in range(len(terms)):
                top = max(top, sizes[k]) if terms[k, 0] == i else top
            for k in range(len(terms)):
                total += signs[k] * math.exp(sizes[k] - top) if terms[k, 0] == i else 0.0
            orbit[step + 1, i] = top + math.log(total) if total > 0 and top > -1e20 else NONE
    return orbit


class Oracle:
    def __init__(self, web):
        self.web, self.start, self.scales = web, np.log(web.starts), np.log(web.scales)
        self.terms = np.zeros((len(web.terms), 5 + 5 * max(len(term[2]) for term in web.terms)))
        for row, (state, coefficient, factors) in zip(self.terms, web.terms, strict=True):
            entries = [state, coefficient, len(factors)]
            for f in factors:
                entries += [
                    list(FORMS).index(f.form),
                    sum(1 << i for i in f.x),
                    sum(1 << i for i in f.y),
                    f.a,
                    f.b,
                ]
            row[: len(entries)], row[-2:] = entries, (np.sign(coefficient), math.log(abs(coefficient)))
        self.plain = next((state for state, _, factors in web.terms if not factors), -1)

    def run(self, start, times, tolerance=1e-9):
        """The logarithms of the states at `times`."""
        if self.web.discrete:
            return _iterate(start, int(times[-1]), self.terms)[np.asarray(times, dtype=int)]
        plain, scale, point = self.plain, self.web.scales[self.plain], start.copy()
        if plain >= 0:
            point[plain] = math.exp(point[plain]) / scale
        with warnings.catch_warnings():
            warnings.simplefilter("error", ODEintWarning)
            arguments = (self.terms, plain, scale)
            logs = odeint(
                _rates,
                point,
                times,
                arguments,
                rtol=tolerance / 10,
                atol=tolerance,
                mxstep=300_000,
                hmax=_LONGEST_STEP,
            )
        if plain >= 0:
            with np.errstate(all="ignore"):
                logs[:, plain] = np.where(logs[:, plain] > 0, np.log(logs[:, plain] * scale), NONE)
        return logs

    def final(self):
        """The logarithms at the horizon, or None where they are too sensitive to be compared."""
        times = [0, self.web.horizon]
        fine, coarse = self.run(self.start, times, 1e-11)[-1], self.run(self.start + 1e-10, times, 1e-10)[-1]
        return fine.tolist() if (abs(fine - coarse) < 5e-5 * (1 + 0.01 * abs(fine))).all() else None

    def fate(self):
        """The kind of attractor, the absent states, and the period or the state; None if it does not show."""
        point, lengths = self.start, (2_000, 60_000) if self.web.discrete else (400, 2_000, 10_000, 40_000)
        for length in lengths:
            kept = length // 2 if self.web.discrete else length // 2 * _SAMPLES
            times = np.append(0, np.linspace(length / 2, length, kept + 1))
            logs = self.run(point, times)[1:]
            point = logs[-1]
            if found := self._judge(times[1:], logs, length == lengths[-1]):
                return found
        return None

    def _judge(self, times, logs, last):
        peaks = np.array([part.max(axis=0) for part in np.array_split(logs, 4)])
        falling = (np.diff(peaks, axis=0) < 0).all(axis=0) & (peaks[0] - self.scales < -25)
        gone = (peaks[-1] <= NONE) | falling
        found, here = {"absent": np.flatnonzero(gone).tolist()}, logs[:, ~gone]
        if (peaks[-1] - self.scales)[~gone].min(initial=0) < -15:
            return None  # a state is all but gone, and moves too slowly to tell which way
        if np.ptp(here, axis=0).max(initial=0) < 1e-6:
            return found | {"kind": "steady", "state": np.where(gone, 0, np.exp(logs[-1])).tolist()}
        if abs(peaks[2:].max(axis=0) - peaks[:2].max(axis=0))[~gone].max() > 0.3:
            return None
        if self.web.discrete or self.plain >= 0:
            # A stage that is empty at times, or on its way to that, has no logarithm to repeat.
            here = np.exp(here - here.max(axis=0))
        instants, returns = (times, here) if self.web.discrete else _returns(times, here)
        for lag in range(1, min(len(returns) // 2, 257)):
            gaps = abs(returns[lag:] - returns[:-lag])[-2 * lag - 20 :] / (1 + 0.01 * abs(returns[-1]))
            if gaps.max() < (1e-9 if self.web.discrete else 1e-4 * min(1, np.ptp(here, axis=0).max())):
                if self.web.discrete and lag == 1:
                    return None  # it is still nearing a fixed point
                return found | {"kind": "cycles", "period": float(instants[-1] - instants[-1 - lag])}
            if gaps.max() < 1e-3 and not last:
                return None  # it may yet close at this lag
        if not last or len(returns) < 60:
            return None
        # Two neighbours part on a chaotic attractor, and neither part nor meet on a torus.
        span, nudge = times - times[0], 1e-6 * np.cos(np.arange(logs.shape[1]))
        first, second = (self.run(logs[-1] + change, span, 1e-10)[:, ~gone] for change in (0, nudge))
        apart = abs(np.exp(first - first.max(axis=0)) - np.exp(second - first.max(axis=0)))[
            len(span) // 2 :
        ].max()
        spreads = [np.ptp(part, axis=0).max() for part in np.array_split(returns, 2)]
        if apart > 0.2 * np.ptp(np.exp(first - first.max(axis=0)), axis=0).max() > 1e-3:
            return found | {"kind": "chaos"}
        steady = spreads[1] > 1e-3 and abs(spreads[1] / spreads[0] - 1) < 0.01
        return found | {"kind": "quasi-periodic"} if steady and apart < 1e-3 else None


def _returns(times, points):
    """When and where the state that swings most rises through the middle of its range."""
    swinging = np.ptp(points, axis=0).argmax()
    middle = (points[:, swinging].max() + points[:, swinging].min()) / 2
    height = points[:, swinging] - middle
    path, instants = CubicSpline(times, points), times[:-1][(height[:-1] < 0) & (height[1:] >= 0)]
    instants += (times[1] - times[0]) / 2
    for _ in range(4):
        instants -= (path(instants)[:, swinging] - middle) / path(instants, 1)[:, swinging]
    return instants, path(instants)


def answer(web):
    """Each part is None where the oracle cannot tell."""
    oracle, found = Oracle(web), {}
    for part in (oracle.final, oracle.fate):
        try:
            found[part.__name__] = part()
        except ODEintWarning:
            found[part.__name__] = None
    return found
