"""First cycles for a branch: beside a Hopf point, and from simulation."""

from typing import NamedTuple

import numpy as np

from engine.arrays import Floats
from engine.continuation.cycles.branch import SMALLEST, CyclePoint, CycleProblem
from engine.continuation.equilibria.faces import Face
from engine.continuation.equilibria.normal_form import HopfNormalForm
from engine.continuation.stops import PartialReason
from engine.dynamics.attractors import limit_sets
from engine.dynamics.attractors.classifier import AttractorClassifier
from engine.dynamics.integrate.coordinates import flow_coordinates
from engine.dynamics.periodic.orbit import Shooting
from engine.dynamics.sweep import Sweep
from engine.model.program import FREE

SimulatedCycle = tuple[Floats, float, int]  # a point on it, its period and the mask of its absent states
# Of the nodes, from the ellipse's long axis. At the tips of a thin one, a shot would miss its plane.
_PHASES = np.radians([55, 125, 235, 305, 415])
_MOST_GROWTH = 2.5  # the logarithm of what a disturbance may grow by in one shot


def _phases(sweep: Sweep, states: Floats, position: float, shooting: Shooting, frequency: float) -> Floats:
    """With more nodes round an equilibrium that is very unstable."""
    jacobian = sweep.code.jacobian(states, sweep.at([position]))[np.ix_(shooting.free, shooting.free)]
    growth = np.linalg.eigvals(np.nan_to_num(jacobian)).real.max() * 2 * np.pi / frequency
    count = 2 * min(int(growth / (2 * _MOST_GROWTH)), 30)
    return _PHASES if count <= 4 else 2 * np.pi * (np.arange(count + 1) + 0.5) / count


def cycle_near_hopf(
    sweep: Sweep, face: Face, states: Floats, position: float, form: HopfNormalForm, size: float = SMALLEST
) -> CyclePoint | None:
    """A small cycle, from the ellipse of the critical eigenvector (Kuznetsov 2004)."""
    logarithmic = sweep.system.kinds != FREE
    absent = sum(1 << int(i) for i in np.flatnonzero(logarithmic & (states <= 0)))
    shooting = Shooting(sweep, sweep.values, face.mask | absent)
    centre = flow_coordinates(sweep.system, states) / shooting.units
    vector = form.vector / np.where(logarithmic & (states > 0), states, shooting.units)
    phases = _phases(sweep, states, position, shooting, form.frequency)
    circle = np.exp(1j * (phases[:-1] - np.angle(vector @ vector) / 2))
    offsets = (circle[:, None] * vector).real * size / (2 * abs(vector).max())
    durations = np.diff(phases) / form.frequency
    guess = shooting.join(centre + offsets, durations, np.array([position]))
    normal = shooting.join(offsets, np.ones(len(circle)), np.zeros(1))
    # The ellipse's own rates: in a stiff model those at its nodes point back to the true cycle.
    mesh = shooting.planes(centre + offsets, (1j * circle[:, None] * vector).real)
    found = CycleProblem(shooting).start(mesh, guess, normal / np.linalg.norm(normal))
    if found is None and size > SMALLEST / 20:
        return cycle_near_hopf(sweep, face, states, position, form, size / 5)
    return found


class Simulation(NamedTuple):
    cycles: list[SimulatedCycle]
    reasons: set[PartialReason]  # why there may be others


def simulated_cycles(classifier: AttractorClassifier) -> Simulation:
    """Each cycle that a spread of starts reaches.

    In the plane, running time backward reaches the unstable cycles too.
    """
    found = forward = classifier.probe()
    if len(classifier.sweep.model.states) == 2 and not classifier.sweep.system.discrete:
        found = np.concatenate([forward, classifier.backward().probe()])
    found = found[found[:, limit_sets.KIND] == limit_sets.CYCLE]
    cycles = [
        (row[limit_sets.POINT :], float(row[limit_sets.PERIOD]), int(row[limit_sets.ABSENT]))
        for row in found[np.unique(found[:, limit_sets.POINT :], axis=0, return_index=True)[1]]
    ]
    undetermined = forward[:, limit_sets.KIND] == limit_sets.UNDETERMINED
    neutral = undetermined & (forward[:, limit_sets.REASON] == limit_sets.NEUTRAL_ORBIT)
    if neutral.any():
        return Simulation(cycles, {"neutral-cycles"})
    # The first probe is the model's own start. A few of the others are extreme, and often drift away.
    unsettled = undetermined[0] or undetermined.mean() > 0.5
    return Simulation(cycles, {"unsettled"} if unsettled else set())
