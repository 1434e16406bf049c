"""The distinct attractors that many starts reach."""

from dataclasses import replace

import numpy as np

from engine.arrays import Floats, Ints
from engine.dynamics.attractors import limit_sets
from engine.dynamics.attractors.classifier import AttractorClassifier
from engine.dynamics.attractors.outcomes import UNDETERMINED_OUTCOME, undetermined_reasons
from engine.dynamics.integrate.coordinates import own_units
from engine.dynamics.results import Attractor

_SAME_PERIOD, _SAME_CENTRE = 5e-3, 0.02  # two cycles that agree this well are one


class Catalogue:
    """Numbers the attractors as the starts' limit sets turn them up."""

    def __init__(self, classifier: AttractorClassifier) -> None:
        self.classifier = classifier
        self.attractors: list[Attractor] = []
        self._centres: list[Floats] = []

    def number(self, ends: Floats) -> Ints:
        keys = np.nan_to_num(
            ends[:, [limit_sets.KIND, limit_sets.ROOT, limit_sets.ABSENT, limit_sets.PERIOD]], nan=0.0
        )
        if self.classifier.sweep.model.discrete:
            keys[keys[:, 0] != limit_sets.CYCLE, 3] = 0
        _, first, inverse = np.unique(keys, axis=0, return_index=True, return_inverse=True)
        numbers = np.array([self._number(ends[row]) for row in first], dtype=np.int64)
        if reasons := undetermined_reasons(ends):
            index = self.attractors.index(Attractor(UNDETERMINED_OUTCOME, None, None))
            known = self.attractors[index]
            self.attractors[index] = replace(known, reasons=tuple(sorted({*known.reasons, *reasons})))
        return numbers[inverse.ravel()]

    def _number(self, row: Floats) -> int:
        outcome, centre = self.classifier.outcome(row), np.zeros(1)
        state, period = None, None
        if row[limit_sets.ROOT] >= 0 and outcome.kind != "collapse":
            state = tuple(own_units(self.classifier.sweep.system, row[limit_sets.POINT :]).tolist())
        elif outcome.kind == "cycles":
            period, centre = float(row[limit_sets.PERIOD]), self.classifier.cycle_centre(row)
        for index, (known, other) in enumerate(zip(self.attractors, self._centres, strict=True)):
            if (known.outcome, known.state) == (outcome, state) and (
                period is None
                or (
                    abs((known.period or 0) / period - 1) < _SAME_PERIOD
                    and abs(other - centre).max() < _SAME_CENTRE
                )
            ):
                return index
        self.attractors.append(Attractor(outcome, state, period))
        self._centres.append(centre)
        return len(self.attractors) - 1
