"""The region that a planar model's inequalities declare: its edge, and samples across it."""

from collections.abc import Mapping

import numpy as np

from engine.arrays import Floats
from engine.model.compiled import compiled
from engine.model.evaluation import evaluate, evaluate_in
from engine.model.expressions import OPERATIONS, comparisons
from engine.model.inputs import parameter_values
from engine.model.schema import Model

_LINES, _POINTS = 81, 41
_TRIALS = np.linspace(0, 1, 17)


class DeclaredRegion:
    """Points here have the two states on their first axis."""

    def __init__(self, model: Model, parameters: Mapping[str, float]) -> None:
        self.model, self.values = model, parameter_values(model, parameters)
        self.scale = compiled(model).scale(np.array(list(self.values.values())))
        self.lows = np.where([state.nonnegative for state in model.states], 0.0, -4 * self.scale)
        sides = [(left.strip(), sign, right.strip()) for left, sign, right in comparisons(model.domain)]
        self._pairs = [(left, right) if ">" in sign else (right, left) for left, sign, right in sides]
        self._texts = list({text for pair in self._pairs for text in pair})

    def value(self, text: str, points: Floats) -> Floats:
        known = self.values | dict(zip(self.model.state_names, points, strict=True))
        return np.broadcast_to(evaluate(self.model, text, known), points.shape[1:])

    @np.errstate(all="ignore")
    def margin(self, points: Floats) -> Floats:
        """Positive inside and negative outside."""
        known = self.values | dict(zip(self.model.state_names, points, strict=True))
        sides = dict(zip(self._texts, evaluate_in(OPERATIONS, self.model, self._texts, known), strict=True))
        least = np.full(points.shape[1:], np.inf)
        for larger, smaller in self._pairs:
            np.minimum(least, sides[larger] - sides[smaller], out=least)
        return least

    def edges(self, inner: Floats, along: int, *limits: float) -> list[Floats]:
        """For each limit in one state: from each inner point, the last one inside on the way there."""
        inner, ends = np.tile(inner, len(limits)), np.repeat(limits, inner.shape[1])
        reach = ends - inner[along]
        for _ in range(8):
            trials = inner[:, :, None].repeat(len(_TRIALS), axis=2)
            trials[along] += reach[:, None] * _TRIALS
            last = np.maximum(np.logical_and.accumulate(self.margin(trials) >= 0, axis=1).sum(axis=1) - 1, 0)
            inner[along] += reach * last / 16
            reach = np.where(last < 16, reach / 16, 0.0)
        return np.split(inner, len(limits), axis=1)

    def deepest(self, xs: Floats) -> Floats:
        """On each line of constant first state that meets the region, a point inside."""
        ys = self.lows[1] + (4 * self.scale[1] - self.lows[1]) * np.linspace(0, 1, 129) ** 2
        margins = np.nan_to_num(self.margin(np.stack(np.meshgrid(xs, ys))), nan=-1.0)
        return np.stack([xs, ys[margins.argmax(axis=0)]])[:, margins.max(axis=0) >= 0]

    def samples(self) -> Floats:
        """Lines across the region, from its lower edge to its upper one."""
        highs = 4 * self.scale
        inner = self.deepest(self.lows[0] + (highs[0] - self.lows[0]) * np.linspace(0, 1, 129) ** 2)
        if inner.size:
            left, right = self.edges(inner, 0, self.lows[0], highs[0])
            corner = self.edges(self.edges(inner[:, -1:], 1, self.lows[1])[0], 0, self.lows[0])[0][0]
            inner = self.deepest(
                np.sort(np.append(np.linspace(left[0].min(), right[0].max(), _LINES), corner))
            )
        bottom, top = self.edges(inner, 1, self.lows[1], highs[1])
        return bottom[:, :, None] + (top - bottom)[:, :, None] * np.linspace(0, 1, _POINTS)
