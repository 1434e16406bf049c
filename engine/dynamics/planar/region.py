"""The region that a planar model's inequalities declare: its edge, and samples across it."""

from collections.abc import Mapping

import numpy as np

from engine.arrays import Floats
from engine.model.compiled import compiled
from engine.model.evaluation import evaluate
from engine.model.expressions import comparisons
from engine.model.inputs import parameter_values
from engine.model.schema import Model

_LINES, _POINTS = 81, 41


class DeclaredRegion:
    """Points here have the two states on their first axis."""

    def __init__(self, model: Model, parameters: Mapping[str, float]) -> None:
        self.model, self.values = model, parameter_values(model, parameters)
        self.scale = compiled(model).scale(np.array(list(self.values.values())))
        self.lows = np.where([state.nonnegative for state in model.states], 0.0, -4 * self.scale)

    def value(self, text: str, points: Floats) -> Floats:
        known = self.values | dict(zip(self.model.state_names, points, strict=True))
        return np.broadcast_to(evaluate(self.model, text, known), points.shape[1:])

    def margin(self, points: Floats) -> Floats:
        """Positive inside and negative outside."""
        gaps = [
            (self.value(right, points) - self.value(left, points)) * (-1 if ">" in sign else 1)
            for left, sign, right in comparisons(self.model.domain)
        ]
        return np.min(gaps, axis=0)

    def edge(self, inner: Floats, along: int, limit: float) -> Floats:
        """From each inner point, the last one inside on the way to `limit` in one state."""
        inner, reach = inner.copy(), limit - inner[along]
        for _ in range(8):
            trials = np.repeat(inner[:, :, None], 17, axis=2)
            trials[along] += reach[:, None] * np.linspace(0, 1, 17)
            last = np.maximum(np.logical_and.accumulate(self.margin(trials) >= 0, axis=1).sum(axis=1) - 1, 0)
            inner[along] += reach * last / 16
            reach = np.where(last < 16, reach / 16, 0.0)
        return inner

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
            left, right = self.edge(inner, 0, self.lows[0])[0].min(), self.edge(inner, 0, highs[0])[0].max()
            corner = self.edge(self.edge(inner[:, -1:], 1, self.lows[1]), 0, self.lows[0])[0]
            inner = self.deepest(np.sort(np.append(np.linspace(left, right, _LINES), corner)))
        bottom, top = self.edge(inner, 1, self.lows[1]), self.edge(inner, 1, highs[1])
        return bottom[:, :, None] + (top - bottom)[:, :, None] * np.linspace(0, 1, _POINTS)
