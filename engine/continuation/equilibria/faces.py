"""A face of state space in a sweep: the chart in which its equilibria are continued."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from engine.arrays import Complexes, Floats
from engine.continuation.equilibria.corrector import Chart, examine, growth_rates
from engine.continuation.stops import Stop
from engine.dynamics.roots.description import equilibrium_name
from engine.dynamics.roots.faces import joint_faces, plain_states
from engine.dynamics.sweep import Sweep
from engine.model.inputs import check_axis
from engine.model.program import FREE, HELD, NONNEGATIVE, SINGULAR
from engine.model.schema import Axis, Model


class FaceEquilibrium(NamedTuple):
    """An equilibrium on a face."""

    point: Floats  # the states, with the logarithm of each singular one
    rates: Floats  # reduced, so an absent state's is its growth rate
    spectrum: Complexes  # less one for a map; NaN without a Jacobian; the present states' come first
    determinant: float = 0.0  # changes sign where another branch of the same face crosses


class Bounds(NamedTuple):
    """How far a curve is followed, in chart coordinates."""

    lows: list[float]
    highs: list[float]
    singular: list[bool]

    def escape(self, unknowns: Floats) -> Stop | None:
        for value, low, high, singular in zip(unknowns.tolist(), *self, strict=False):
            if not low <= value <= high:
                return "boundary" if singular and value < low else "unbounded"
        return None


def working_sweep(model: Model, parameters: Mapping[str, float], axes: Sequence[Axis]) -> Sweep:
    """The sweep to continue in. A range of several decades is followed in its logarithm, however it is drawn,
    and the varied parameters' current values play no part."""
    checked = [check_axis(model, axis) for axis in axes]
    wide = [Axis(a.name, a.low, a.high, a.log or 20 * a.low < a.high < 1e6 * a.low) for a in checked]
    return Sweep.on_level(model, {**parameters, **{axis.name: axis.value(0.5) for axis in wide}}, wide)


def drawn_speed(sweep: Sweep, unknowns: Floats, tangent: Floats) -> float:
    """How fast a unit step moves along the axes, in shares of their length, be they linear or logarithmic."""
    speed = 0.0
    for k, axis in enumerate(sweep.axes, -len(sweep.axes)):
        linear = axis.value(unknowns.item(k)) * math.log(axis.high / axis.low) if axis.log else 0.0
        speed = max(speed, abs(tangent.item(k)) * max(1.0, linear / (axis.high - axis.low)))
    return speed + 1e-12


def chart_widths(sweep: Sweep) -> Floats:
    """For each state, the size at which its chart turns from linear to logarithmic."""
    return sweep.code.scale(sweep.values) * np.where(sweep.system.kinds == FREE, 0.2, 0.01)


class Face:
    """`mask` has the states that are held at zero."""

    def __init__(self, sweep: Sweep, mask: int) -> None:
        self.sweep, self.mask, self.system = sweep, mask, sweep.system
        kinds, self.scale = self.system.kinds, sweep.code.scale(sweep.values)
        absent = np.array([bool(mask >> i & 1) for i in range(len(kinds))])
        self.present, self.absent = np.flatnonzero(~absent), np.flatnonzero(absent)
        self.size = len(self.present)
        self.signed = np.flatnonzero(~absent & (kinds > FREE) & (kinds < SINGULAR))  # infeasible below zero
        self.held = np.flatnonzero(absent & (kinds == HELD))
        # Larger faces, on which some of the present states vanish together and the equations end.
        self._joint = [
            [i for i in self.signed.tolist() if face >> i & 1 and kinds[i] == NONNEGATIVE]
            for face in joint_faces(sweep.model, sweep.code, sweep.values)
        ]
        singular = kinds == SINGULAR
        widths = np.where(singular, 3.0, chart_widths(sweep))
        self.chart = Chart(
            mask,
            self.present,
            np.where(singular, np.log(self.scale), 0.0)[self.present],
            widths[self.present],
            sweep.values,
            sweep.varied,
            np.array([[axis.low, axis.high] for axis in sweep.axes], dtype=float),
            np.array([axis.log for axis in sweep.axes]),
        )
        self._placing = list(
            zip(self.present.tolist(), self.chart.centres.tolist(), self.chart.widths.tolist(), strict=True)
        )
        self._singular = singular[self.present]
        self._rounded = np.where(singular, 0.0, self.scale)

    @property
    def absent_names(self) -> tuple[str, ...]:
        return tuple(self.sweep.model.state_names[i] for i in self.absent)

    @property
    def name(self) -> str:
        return equilibrium_name(self.sweep.model, self.absent_names)

    def unknowns(self, point: Floats, position: Sequence[float] | Floats) -> Floats:
        present = [math.asinh((point.item(i) - centre) / width) / 3 for i, centre, width in self._placing]
        return np.array([*present, *position], float)

    def equilibrium(self, unknowns: Floats) -> FaceEquilibrium:
        _, points, rates, spectra = examine(self.system, self.chart, unknowns[None])
        return FaceEquilibrium(points[0], rates[0], spectra[0])

    def states(self, points: Floats, rounding: float = 1e-13) -> Floats:
        """In their own units, with those within a `rounding` of zero put at zero."""
        states = plain_states(self.sweep.code, points)
        states[abs(states) < rounding * self._rounded] = 0.0
        return states

    def at_joint_face(self, point: Floats, within: float) -> bool:
        """Whether some states that vanish together are all `within` a share of their sizes from zero."""
        return bool(self._joint) and any(
            each and (point[each] < within * self.scale[each]).all() for each in self._joint
        )

    def feasible(self, states: Floats) -> bool:
        return bool((states[self.signed] >= 0).all())

    def growth(self, spectrum: Complexes) -> Floats:
        """Each eigenvalue's rate of growth. One that is lost in rounding is zero."""
        return growth_rates(self.system.discrete, spectrum)

    def others_are_stable(self, spectrum: Complexes, critical: int) -> bool:
        """Whether all eigenvalues are stable but the `critical` ones nearest to the boundary."""
        growth = self.growth(spectrum)
        return bool((growth[np.argsort(abs(growth))[critical:]] <= 0).all())

    def bounds(self, deepest: float, farthest: float) -> Bounds:
        """Down to `deepest` in a singular state's logarithm, and out to `farthest` typical sizes."""
        reach = np.where(self._singular, np.log(farthest), farthest * self.scale[self.present])
        lows = np.arcsinh(np.where(self._singular, deepest, -reach) / self.chart.widths) / 3
        return Bounds(
            lows.tolist(), (np.arcsinh(reach / self.chart.widths) / 3).tolist(), self._singular.tolist()
        )
