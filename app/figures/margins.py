"""Safety margins as one ranked chart."""

from collections.abc import Sequence

from app.figures.style import Figure, Style, escaped, translucent
from app.language import _
from app.wording.margins import change_text, destination, margin_label, severity
from app.wording.names import Names
from engine.fishery.margins import Margin, ScenarioMargins

_WIDEST = 300.0  # per cent; longer bars are cut here
_THICKNESS = 0.4  # of a row
_HUES = ("green", "sky", "amber", "orange")  # by severity
_PATTERNS = ("", "/", ".", "x", "\\", "-", "+", "|")


def _bars(
    name: str, margins: Sequence[Margin], variant: int, settled: bool, names: Names, style: Style
) -> dict[str, object]:
    hue = _HUES[severity(margins[0])]
    colour = translucent(style.colour(hue), 0.4 if settled else 0.9)
    return {
        "type": "bar",
        "orientation": "h",
        "name": escaped(name),
        "legendgroup": name,
        "width": _THICKNESS,
        "offset": 0.0 if settled else -_THICKNESS,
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


def margins_figure(found: ScenarioMargins, names: Names, style: Style) -> Figure:
    """A bar runs from today's value to where the outcome changes. The nearest margin is at the top."""
    both = sorted((*found.from_today, *found.once_settled), key=lambda m: (m.from_zero, abs(m.change)))
    order = list(dict.fromkeys(margin.parameter for margin in both))
    outcomes = dict.fromkeys(
        destination(m, found.fate, names) for m in sorted(both, key=severity, reverse=True)
    )
    traces: list[dict[str, object]] = []
    for index, name in enumerate(outcomes):
        for settled, margins in enumerate((found.from_today, found.once_settled)):
            if own := [margin for margin in margins if destination(margin, found.fate, names) == name]:
                first = not traces or traces[-1]["legendgroup"] != name
                traces.append(_bars(name, own, index, bool(settled), names, style) | {"showlegend": first})
    changes = [0.0, *(min(100 * margin.change, _WIDEST) for margin in both)]
    room = (0.4 if style.narrow else 0.16) * (max(changes) - min(changes) or 1)
    labels = [escaped(margin_label(name, names)) for name in order]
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
        showlegend=True,
        height=round(style.size(100 + 38 * len(order) + (20 if style.narrow else 6) * len(outcomes))),
    )


def _wrapped(label: str) -> str:
    words = label.split()
    half = (len(words) + 1) // 2
    return label if len(label) < 16 else f"{' '.join(words[:half])}<br>{' '.join(words[half:])}"
