"""Where one start leads in the long run."""

from collections.abc import Mapping

from engine.dynamics.attractors.classifier import AttractorClassifier
from engine.dynamics.results import DEFAULT_THRESHOLD, Fate
from engine.dynamics.sweep import Sweep
from engine.model.inputs import start_vector
from engine.model.schema import Model


def find_fate(
    model: Model,
    parameters: Mapping[str, float],
    start: Mapping[str, float],
    *,
    threshold: float = DEFAULT_THRESHOLD,
    solve_cycle: bool = True,
) -> Fate:
    """The attractor that `start` leads to, however long that takes."""
    sweep = Sweep.in_use(model, parameters)
    return AttractorClassifier(sweep, sweep.values, threshold).classify(
        start_vector(model, start)[None], solve_cycle
    )[0]
