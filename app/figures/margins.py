"""Safety margins as one ranked chart."""

from collections.abc import Sequence

from app.figures.style import Figure, Style, escaped, translucent
from app.language import _
from app.wording.margins import change_text, destination, severity
from app.wording.names import Names
from engine.fishery.margins import Margin, Margins

_WIDEST = 300.0  # per cent; longer bars are cut here
_HUES = ("green", "sky", "amber", "orange")  # by severity
_PATTERNS = ("", "/", ".", "x", "\\", "-", "+", "|")


def _bars(
    name: str, margins: Sequence[Margin], variant: int, names: Names, style: Style
) -> dict[str, object]:
    hue = _HUES[severity(margins[0])]
    colour = translucent(style.colour(hue), 0.85)
    return {
        "type": "bar",
        "orientation": "h",
        "name": escaped(name),
        "y": [margin.parameter for margin in margins],
        "x": [min(100 * margin.change, _WIDEST) for margin in margins],
        "text": ["⋯ " * (100 * margin.change > _WIDEST) + change_text(margin) for margin in margins],
        "customdata": [escaped(names.amount(margin.parameter, margin.value, 5)) for margin in margins],
        "textposition": "outside",
        "textfont": {"size": style.size(11)},
        "constraintext": "none",
        "cliponaxis": False,
        "marker": {
            "color": colour,
            "pattern": {
                "shape": _PATTERNS[variant % 8],
                "fgcolor": style.paper,
                "bgcolor": colour,
                "solidity": 0.12,
            },
        },
        "hovertemplate": "%{text}: %{customdata}<extra>%{fullData.name}</extra>",
    }


def margins_figure(found: Margins, names: Names, style: Style) -> Figure:
    """A bar runs from today's value to where the outcome changes. The nearest margin is at the top."""
    order = list(dict.fromkeys(margin.parameter for margin in found.margins))
    groups: dict[str, list[Margin]] = {}
    for margin in sorted(found.margins, key=severity, reverse=True):
        groups.setdefault(destination(margin, found.fate, names), []).append(margin)
    traces = [
        _bars(name, margins, index, names, style) for index, (name, margins) in enumerate(groups.items())
    ]
    changes = [0.0, *(min(100 * margin.change, _WIDEST) for margin in found.margins)]
    room = (0.4 if style.narrow else 0.16) * (max(changes) - min(changes) or 1)
    labels = [escaped(names.label(name)) for name in order]
    rows = {
        "type": "category",
        "categoryorder": "array",
        "categoryarray": order,
        "tickvals": order,
        "ticktext": [_wrapped(label) if style.narrow else label for label in labels],
        "range": [len(order) - 0.5, -0.5],
    }
    span = [min(changes) - room, max(changes) + room]
    return style.figure(
        traces,
        xaxis=style.axis(_("Change from today (%)"), range=span, zeroline=True, zerolinecolor=style.ink),
        yaxis=style.axis("", fixedrange=True) | rows,
        barmode="overlay",
        bargap=0.35,
        showlegend=True,
        height=round(style.size(100 + 30 * len(order) + (20 if style.narrow else 6) * len(traces))),
    )


def _wrapped(label: str) -> str:
    words = label.split()
    half = (len(words) + 1) // 2
    return label if len(label) < 16 else f"{' '.join(words[:half])}<br>{' '.join(words[half:])}"
