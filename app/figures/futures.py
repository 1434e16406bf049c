"""Scenarios through the years: their paths, their spread, their risk, and what each lever does."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from app.figures.arrays import packed
from app.figures.style import Figure, Style, Trace, escaped, translucent
from app.language import _, percent
from app.wording.levers import effect_name
from engine.arrays import Floats
from engine.fishery.projection import Spell

_SYMBOLS = ("circle", "square", "diamond", "triangle-up", "x", "triangle-down", "cross")
_HUES = ("blue", "orange", "green", "purple", "amber", "sky", "indigo")
_HOVER = "%{x:.1~f}: %{y:.4~g}<extra>%{fullData.name}</extra>"
_EFFECTS = {
    "binds": ("blue", ""),
    "slowed": ("indigo", "/"),
    "short": ("orange", "x"),
    "idle": ("grey", ""),
}


@dataclass(frozen=True)
class Look:
    """How a scenario is told from the others. The status quo is grey and has no symbol."""

    name: str
    hue: str = "grey"
    symbol: str = ""

    @classmethod
    def numbered(cls, name: str, index: int) -> "Look":
        return cls(name, _HUES[index], _SYMBOLS[index])


def each_year(values: Floats, first: int = 0) -> Floats:
    """The years that yearly values belong to. The first runs from now to time 1."""
    return first + np.arange(values.shape[-1], dtype=float)


def _line(look: Look, x: Floats, y: Floats, style: Style) -> Trace:
    colour = style.colour(look.hue)
    trace = {
        "x": packed(x),
        "y": packed(y),
        "name": escaped(look.name),
        "mode": "lines",
        "line": style.line(colour, width=1.6 if look.hue == "grey" else 2.2),
        "hovertemplate": _HOVER,
    }
    marker = {"symbol": look.symbol, "size": style.size(7), "color": colour, "maxdisplayed": 6}
    return trace | ({"mode": "lines+markers", "marker": marker} if look.symbol else {})


def _over_time(
    traces: Sequence[Trace], unit: str, years: Floats, levels: Mapping[str, float], style: Style, **axis: Any
) -> Figure:
    line, font = style.line(style.ink, stable=None, width=1), {"size": style.size(10)}
    across = {"type": "line", "xref": "paper", "x0": 0, "x1": 1, "line": line}
    beside = {"xref": "paper", "x": 1, "xanchor": "left", "showarrow": False, "font": font}
    return style.figure(
        traces,
        xaxis=style.axis(_("Year"), range=[float(years[0]), float(years[-1])], tickformat="d"),
        yaxis=style.axis(unit, **{"rangemode": "tozero", "exponentformat": "SI", "minexponent": 4, **axis}),
        shapes=[across | {"y0": level, "y1": level} for level in levels.values()],
        annotations=[beside | {"y": level, "text": name} for name, level in levels.items()],
        margin={"l": 8, "r": round(style.size(44)), "t": 8, "b": 8},
        showlegend=True,
        uirevision=f"{years[0]}-{years[-1]}",
    )


def _band(look: Look, rows: Floats, years: Floats, style: Style) -> Trace:
    return {
        "x": packed(np.append(years, years[::-1])),
        "y": packed(np.append(rows[2], rows[0][::-1])),
        "name": escaped(_("{scenario}: 90% band", scenario=look.name)),
        "mode": "lines",
        "fill": "toself",
        "fillcolor": translucent(style.colour(look.hue), 0.2),
        "line": {"width": 0},
        "hoverinfo": "skip",
        "showlegend": False,
        "legendgroup": escaped(look.name),
    }


def paths_figure(
    paths: Sequence[tuple[Look, Floats, Floats]],
    title: str,
    style: Style,
    levels: Mapping[str, float] | None = None,
    bands: Sequence[tuple[Look, Floats]] = (),
) -> Figure:
    """`levels` are named heights to mark. Each band's rows are the yearly 5%, 50% and 95% points."""
    years = paths[0][1]
    traces = [_band(look, rows, each_year(rows, round(years[0])), style) for look, rows in bands]
    traces += [_line(look, x, y, style) | {"legendgroup": escaped(look.name)} for look, x, y in paths]
    return _over_time(traces, title, years, levels or {}, style)


def probability_figure(
    series: Sequence[tuple[Look, Floats]], style: Style, accepted: float | None = None, first: int = 0
) -> Figure:
    years = each_year(series[0][1], first)
    traces = [_line(look, years, 100 * shares, style) for look, shares in series]
    highest = max(12.0, 108 * max(float(shares.max()) for _look, shares in series))
    levels = {} if accepted is None else {percent(accepted): 100 * accepted}
    return _over_time(traces, _("Probability (%)"), years, levels, style, range=[-0.02 * highest, highest])


def spells_figure(
    spells: Sequence[Spell], labels: Mapping[str, str], years: int, style: Style, first: int = 0
) -> Figure:
    """One row for each lever in `labels`."""
    traces = []
    for effect, (hue, pattern) in _EFFECTS.items():
        own = [spell for spell in spells if spell.effect == effect]
        colour = translucent(style.colour(hue), 0.3 if effect == "idle" else 0.9)
        bars = {
            "type": "bar",
            "orientation": "h",
            "name": effect_name(effect),
            "y": [escaped(labels[spell.lever]) for spell in own],
            "base": [first + spell.first for spell in own],
            "x": [spell.end - spell.first for spell in own],
            "customdata": [f"{first + spell.first}–{first + spell.end - 1}" for spell in own],
            "marker": {
                "color": colour,
                "pattern": {"shape": pattern, "fgcolor": style.paper, "bgcolor": colour},
            },
            "hovertemplate": "%{customdata}<extra>%{fullData.name}</extra>",
        }
        traces += [bars] if own else []
    order = {
        "type": "category",
        "categoryorder": "array",
        "categoryarray": list(map(escaped, labels.values())),
    }
    return style.figure(
        traces,
        xaxis=style.axis(_("Year"), range=[first, first + years], tickformat="d"),
        yaxis=style.axis("", range=[len(labels) - 0.5, -0.5], fixedrange=True, ticklabelstandoff=6) | order,
        barmode="overlay",
        bargap=0.35,
        showlegend=True,
        height=round(style.size((125 if style.narrow else 85) + 28 * len(labels))),
    )
