"""First cycles for a branch: beside a Hopf point, and from simulation."""

import math
from collections.abc import Iterator

import numpy as np

from engine.arrays import Floats
from engine.continuation.cycles.branch import SMALLEST, CyclePoint, CycleProblem
from engine.continuation.equilibria.faces import Face
from engine.continuation.equilibria.normal_form import HopfNormalForm
from engine.dynamics.attractors import limit_sets
from engine.dynamics.attractors.classifier import AttractorClassifier
from engine.dynamics.integrate.coordinates import flow_coordinates
from engine.dynamics.periodic.orbit import Shooting
from engine.dynamics.sweep import Sweep
from engine.model.program import FACTOR

SimulatedCycle = tuple[Floats, float, int]  # a point on it, its period and the mask of its absent states
_NODES = 4


def cycle_near_hopf(
    sweep: Sweep, face: Face, states: Floats, position: float, form: HopfNormalForm, size: float = SMALLEST
) -> CyclePoint | None:
    """A small cycle, from the ellipse of the critical eigenvector (Kuznetsov 2004)."""
    shooting = Shooting(sweep, sweep.values, face.mask)
    logarithmic = sweep.system.kinds >= FACTOR
    centre = flow_coordinates(sweep.system, states) / shooting.units
    vector = form.vector / np.where(logarithmic & (states > 0), states, shooting.units)
    circle = np.exp(2j * math.pi * np.arange(_NODES) / _NODES)
    offsets = (circle[:, None] * vector).real * size / (2 * abs(vector).max())
    durations = np.full(_NODES, 2 * math.pi / (form.frequency * _NODES))
    guess = shooting.join(centre + offsets, durations, np.array([position]))
    normal = shooting.join(offsets, np.ones(_NODES), np.zeros(1))
    found = CycleProblem(shooting).start(shooting.mesh(guess), guess, normal / np.linalg.norm(normal))
    if found is None and size > SMALLEST / 20:
        return cycle_near_hopf(sweep, face, states, position, form, size / 5)
    return found


def simulated_cycles(classifier: AttractorClassifier) -> Iterator[SimulatedCycle]:
    """Each cycle that a spread of starts reaches.

    In the plane, running time backward reaches the unstable cycles too.
    """
    rows = [classifier.probe()]
    if len(classifier.sweep.model.states) == 2 and not classifier.sweep.system.discrete:
        rows.append(classifier.backward().probe())
    found = np.concatenate(rows)
    found = found[found[:, limit_sets.KIND] == limit_sets.CYCLE]
    for row in found[np.unique(found[:, limit_sets.POINT :], axis=0, return_index=True)[1]]:
        yield row[limit_sets.POINT :], float(row[limit_sets.PERIOD]), int(row[limit_sets.ABSENT])
