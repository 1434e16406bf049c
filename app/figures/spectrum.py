"""Eigenvalues in the complex plane, with the edge of stability: a line for flows and a circle for maps."""

from collections.abc import Sequence

import numpy as np

from app.figures.arrays import packed
from app.figures.frames import framed_axis
from app.figures.style import Figure, Style, Trace, escaped, translucent
from app.language import _
from app.wording.dynamics import equilibrium_name
from engine.dynamics.results import Equilibrium
from engine.model import Axis

_USUAL = 90  # the percentile of sizes that the frame holds, so that one far-off value cannot flatten the rest
_ROOM = 1.3


def _distance(point: Equilibrium, discrete: bool) -> float:
    """Of the least stable eigenvalue from the edge. It is negative on the stable side."""
    first = (point.eigenvalues or (0j,))[0]
    return abs(first) - 1 if discrete else first.real


def with_spectra(equilibria: Sequence[Equilibrium]) -> list[Equilibrium]:
    return [point for point in equilibria if point.feasible and point.eigenvalues]


def _featured(equilibria: Sequence[Equilibrium], discrete: bool) -> list[Equilibrium]:
    """The stable ones, or else the one that comes nearest to being stable."""
    known = with_spectra(equilibria)
    nearest = sorted(known, key=lambda point: _distance(point, discrete))[:1]
    return [point for point in known if point.stable] or nearest


def spectrum_figure(frames: Sequence[Sequence[Equilibrium]], style: Style, *, discrete: bool) -> Figure:
    """The backdrop for every frame of a sweep, with the track of the least stable eigenvalues."""
    leading = np.array(
        [(point.eigenvalues or ())[0] for each in frames for point in _featured(each, discrete)],
        dtype=complex,
    )
    wide, tall = (
        _ROOM * float(np.percentile(abs(part), _USUAL)) if part.size else 0.0
        for part in (leading.real, leading.imag)
    )
    wide, tall = (max(wide, tall, _ROOM),) * 2 if discrete else (wide or 1.0, tall or wide or 1.0)
    across = framed_axis(style, _("Real part"), Axis("", -wide, wide), nticks=4)
    up = framed_axis(style, _("Imaginary part"), Axis("", -tall, tall))
    calm = {"fillcolor": translucent(style.colour("green"), 0.1), "layer": "below"}
    edge = style.line(style.ink, width=1.2)
    if discrete:
        shapes = [calm | {"type": "circle", "x0": -1, "x1": 1, "y0": -1, "y1": 1, "line": edge}]
        across["constrain"], up = "domain", up | {"scaleanchor": "x", "constrain": "domain"}
    else:
        height = {"yref": "paper", "y0": 0, "y1": 1}
        shapes = [
            calm | height | {"type": "rect", "x0": -wide, "x1": 0, "line": {"width": 0}},
            height | {"type": "line", "x0": 0, "x1": 0, "line": edge},
        ]
    both = np.concatenate([leading, leading.conj()])
    track = {"x": packed(both.real), "y": packed(both.imag), "mode": "markers", "hoverinfo": "skip"}
    track["marker"] = {"color": translucent(style.muted, 0.35), "size": style.size(3)}
    return style.figure(
        [track], xaxis=across, yaxis=up, shapes=shapes, showlegend=False, uirevision=repr((wide, tall))
    )


def spectrum_overlay(equilibria: Sequence[Equilibrium], style: Style, *, discrete: bool) -> Figure:
    """Every eigenvalue of the featured equilibria. The others show, faintly, only their least stable."""
    featured = _featured(equilibria, discrete)

    def trace(point: Equilibrium) -> Trace:
        values = point.eigenvalues or ()
        if point not in featured:
            values = tuple(value for value in values if value in (values[0], values[0].conjugate()))
        colour, size = (style.ink, 12) if point in featured else (style.muted, 8)
        return {
            "x": [value.real for value in values],
            "y": [value.imag for value in values],
            "name": f"{equilibrium_name(point)} {escaped(point.name)}",
            "mode": "markers+text",
            "text": [escaped(point.name), *[""] * (len(values) - 1)],
            "textposition": "top center",
            "textfont": {"color": colour, "size": style.size(11)},
            "marker": style.marker(colour, stable=point.stable, size=size),
            "hovertemplate": "%{fullData.name}<br>%{x:.4~g} %{y:+.4~g}i<extra></extra>",
        }

    return {"data": [trace(point) for point in with_spectra(equilibria)]}
