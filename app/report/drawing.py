"""Flat figures as SVG, so that a report needs no script: lines, markers, fills, shapes and labels."""

import math
from collections.abc import Iterator, Mapping, Sequence
from html import escape
from typing import Any

import numpy as np

from app.figures.arrays import unpacked
from app.figures.style import Figure, Trace, unescaped
from app.language import number
from engine.arrays import Floats

_LEFT, _BOTTOM, _TOP = 54, 34, 6
_DASHES = {"dash": "6 4", "dot": "1.5 3"}
_CIRCLE = "M-1 0a1 1 0 1 0 2 0a1 1 0 1 0-2 0"
_SYMBOLS = {
    "square": "M-.9-.9h1.8v1.8h-1.8z",
    "diamond": "M0-1.25L1.25 0L0 1.25L-1.25 0z",
    "triangle-up": "M0-1.2L1.2.9h-2.4z",
    "triangle-down": "M0 1.2L1.2-.9h-2.4z",
    "x": "M0-.4l.7-.7l.4.4l-.7.7l.7.7l-.4.4l-.7-.7l-.7.7l-.4-.4l.7-.7l-.7-.7l.4-.4z",
    "cross": "M-.35-1.1h.7v.75h.75v.7h-.75v.75h-.7v-.75h-.75v-.7h.75z",
    "star": "M0-1.3L.76 1.05L-1.24-.4h2.48L-.76 1.05z",
}
_ANCHORS = {"left": "start", "right": "end"}


def _values(trace: Trace, key: str) -> Floats:
    return np.array(unpacked(trace[key]), dtype=float)


class _Scale:
    """From an axis's values to the page."""

    def __init__(self, axis: Mapping[str, Any], values: list[Floats], start: float, end: float) -> None:
        known: Floats = np.concatenate([np.zeros(1), *values])
        low, high = float(known[np.isfinite(known)].min()), float(known[np.isfinite(known)].max())
        span: Sequence[float] = axis.get("range") or (1.05 * low, 1.08 * high if high > low else 1.0)
        self.low, self.high = span
        self.whole = axis.get("tickformat") == "d"
        self.start, self.end, self.title = start, end, unescaped(axis["title"]["text"])

    def __call__(self, value: Any, reference: str = "") -> Any:
        share = value if reference == "paper" else (value - self.low) / (self.high - self.low)
        return np.round(self.start + np.clip(share, -50, 50) * (self.end - self.start), 1)

    def ticks(self) -> Iterator[tuple[float, str]]:
        span = self.high - self.low
        decade = 10.0 ** math.floor(math.log10(span / 6))
        step = next(size * decade for size in (1, 2, 5, 10) if span / (size * decade) <= 6)
        step = max(step, 1) if self.whole else step
        unit, suffix = (1e6, " M") if max(abs(self.low), self.high) >= 1e6 else (1, "")
        for index in range(math.ceil(self.low / step), math.floor(self.high / step) + 1):
            label = (
                f"{index * step:.0f}" if self.whole else number(index * step / unit) + suffix * bool(index)
            )
            yield self(index * step), label


def _text(x: float, y: float, text: str, anchor: str = "middle", turn: int = 0) -> str:
    return f'<text transform="translate({x} {y}) rotate({turn})" text-anchor="{anchor}">{escape(text)}</text>'


def _stroke(line: Mapping[str, Any]) -> str:
    dashes = _DASHES.get(line.get("dash", ""), "none")
    colour, width = line.get("color", "none"), 0.8 * line["width"]
    return f'stroke="{colour}" stroke-width="{width:g}" stroke-dasharray="{dashes}"'


def _marker(marker: Mapping[str, Any], x: float, y: float) -> str:
    shape, radius = _SYMBOLS.get(marker.get("symbol", ""), _CIRCLE), 0.38 * marker["size"]
    edge = f'stroke="{marker.get("line", {}).get("color", "none")}" stroke-width="0.3"'
    place = f"translate({x} {y}) scale({radius:g})"
    return f'<path transform="{place}" d="{shape}" fill="{marker["color"]}" {edge}/>'


def _trace(trace: Trace, xs: Floats, ys: Floats) -> Iterator[str]:
    known = np.isfinite(xs) & np.isfinite(ys)
    if "lines" in trace["mode"] and known.any():
        joined = np.append(False, known[:-1])[known]
        path = "".join(
            f"{'L' if on else 'M'}{x:g} {y:g}" for x, y, on in zip(xs[known], ys[known], joined, strict=True)
        )
        if "fill" in trace:
            yield f'<path d="{path}z" fill="{trace["fillcolor"]}"/>'
        yield f'<path d="{path}" fill="none" stroke-linejoin="round" {_stroke(trace["line"])}/>'
    if "markers" in trace["mode"]:
        stride = max(1, len(xs) // trace["marker"].get("maxdisplayed", len(xs)))
        yield from (
            _marker(trace["marker"], x, y)
            for x, y in zip(xs[known][::stride], ys[known][::stride], strict=True)
        )


def _key(trace: Trace) -> str:
    sample = trace | {"mode": trace["mode"].replace("+markers", "").replace("markers", "")}
    parts = [*_trace(sample, np.array([0.0, 20]), np.array([6.0, 6]))]
    parts += (
        [f'<rect width="20" height="12" fill="{trace["fillcolor"]}"/>']
        if trace.get("fill") == "toself"
        else []
    )
    parts += [_marker(trace["marker"], 10, 6)] if "markers" in trace["mode"] else []
    name = escape(unescaped(trace["name"]))
    picture = f'<svg width="20" height="12" aria-hidden="true">{"".join(parts)}</svg>'
    return f'<span class="key">{picture}{name}</span>'


def _shape(shape: Mapping[str, Any], x: _Scale, y: _Scale) -> str:
    x0, x1 = (x(shape[key], shape.get("xref", "")) for key in ("x0", "x1"))
    y0, y1 = y(shape["y0"]), y(shape["y1"])
    if shape["type"] == "rect":
        return f'<path d="M{x0} {y0}H{x1}V{y1}H{x0}z" fill="{shape["fillcolor"]}"/>'
    return f'<path d="M{x0} {y0}L{x1} {y1}" {_stroke(shape["line"])}/>'


def drawn(figure: Figure, title: str, height: int, width: int = 350) -> str:
    """The legend and the plot, as HTML."""
    layout, traces = figure["layout"], figure["data"]
    right, bottom = width - (_LEFT if "yaxis2" in layout else 36), height - _BOTTOM
    x = _Scale(layout["xaxis"], [], _LEFT, right)
    levels = [np.array([shape["y0"] for shape in layout.get("shapes", ())], dtype=float)]
    y = _Scale(layout["yaxis"], [*(_values(trace, "y") for trace in traces), *levels], bottom, _TOP)
    scales = {"y": y} | ({"y2": _Scale(layout["yaxis2"], [], bottom, _TOP)} if "yaxis2" in layout else {})
    outer = [f'<path d="M{_LEFT} {at}H{right}" stroke="#e6ebf0"/>' for at, _label in y.ticks()]
    outer += [_text(at, bottom + 12, label) for at, label in x.ticks()]
    outer.append(_text((_LEFT + right) / 2, height - 6, x.title))
    for scale, edge, anchor, margin in zip(
        scales.values(), (_LEFT - 4, right + 4), ("end", "start"), (9, width - 3), strict=False
    ):
        outer += [_text(edge, at + 3, label, anchor) for at, label in scale.ticks()]
        outer.append(_text(margin, bottom / 2, scale.title, turn=-90))
    inner = [_shape(shape, x, y) for shape in layout.get("shapes", ())]
    for trace in traces:
        scale = scales[trace.get("yaxis", "y")]
        inner += _trace(trace, x(_values(trace, "x")), scale(_values(trace, "y")))
    labels = []
    for label in layout.get("annotations", ()):
        anchor = _ANCHORS.get(label.get("xanchor"), "middle")
        across = x(label["x"], label.get("xref", "")) + (-3 if anchor == "end" else 3)
        down = y(label["y"], label.get("yref", "")) + {"top": 11, "bottom": -4}.get(label.get("yanchor"), 3)
        labels.append(_text(across, down, unescaped(label["text"]), anchor))
    box = (_LEFT, _TOP, right - _LEFT, bottom - _TOP)
    # An inner svg clips what it holds.
    window = '<svg x="{0}" y="{1}" width="{2}" height="{3}" viewBox="{0} {1} {2} {3}">'.format(*box)
    keys = "".join(_key(trace) for trace in traces if trace.get("showlegend", True))
    return (
        f'<div>{keys}</div><svg viewBox="0 0 {width} {height}" role="img" aria-label="{escape(title)}" '
        f'font-size="9.5" fill="#1b2a38">{"".join(outer)}{window}{"".join(inner)}</svg>{"".join(labels)}'
        f'<path d="M{_LEFT} {_TOP}V{bottom}H{right}" fill="none" stroke="#566573"/></svg>'
    )
