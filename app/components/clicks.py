"""What a click or a zoom on a plot means. The values come from the browser, so they are checked."""

import math
from dataclasses import replace
from typing import Any

from engine.model import Axis
from engine.model.inputs import check_span
from engine.scenario.reading import expect, expect_number

_FINENESS = 1e-3  # of the axis: about a pixel


def _rounded(axis: Axis, value: float) -> float:
    """With no more digits than the eye could have meant."""
    grain = _FINENESS * (value * math.log(axis.high / axis.low) if axis.log else axis.high - axis.low)
    if grain <= 0:
        return value
    return round(
        value, max(-math.floor(math.log10(grain)), -math.floor(math.log10(value)) if axis.log else -99)
    )


def clicked(click: Any, key: str, axis: Axis, *, least: float | None = None) -> float:
    """The value of `axis`, which is the plot's "x" or "y"."""
    value = expect_number(expect(click, dict, "click").get(key), "click")
    return _rounded(axis, value if least is None else max(value, least))


def snapped(click: Any, count: int) -> list[float] | None:
    """The exact values that the point under the click carries, if it has any."""
    custom = expect(click, dict, "click").get("custom")
    values = custom if isinstance(custom, list) else [custom]
    if custom is None or len(values) != count or None in values:
        return None
    return [expect_number(value, "click") for value in values]


def zoomed(zoom: Any, key: str, axis: Axis) -> Axis:
    ends = [expect_number(end, "zoom") for end in expect(expect(zoom, dict, "zoom").get(key), list, "zoom")]
    span = check_span(replace(axis, low=min(ends, default=0), high=max(ends, default=0)))
    return replace(span, low=_rounded(span, span.low), high=_rounded(span, span.high))
