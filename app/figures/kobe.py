"""The Kobe plot: the stock and the fishing rate, each against its level at MSY."""

from collections.abc import Sequence

import numpy as np

from app.figures.arrays import packed
from app.figures.style import Figure, Style, Trace, escaped, translucent
from app.language import _
from app.wording.management import QUADRANTS
from engine.arrays import Floats

_FAR = 1e6
_HIGHEST_SHOWN = 20.0
_COLOURS = {
    (True, False): "#2e9e5b",
    (True, True): "#f08c1e",
    (False, True): "#d6332a",
    (False, False): "#ecd21c",
}


def kobe_figure(
    stock: Floats, fishing: Floats, years: Sequence[int], style: Style, *, under: Sequence[Trace] = ()
) -> Figure:
    """A path of B/BMSY and F/FMSY. Traces in `under` are drawn beneath it."""
    known = np.flatnonzero(np.isfinite(stock) & np.isfinite(fishing))
    right = max(2.0, 1.1 * float(stock[known].max(initial=0)))
    top = float(np.clip(1.18 * fishing[known].max(initial=0), 2.0, _HIGHEST_SHOWN))
    shapes, labels = [], []
    for (large, hard), name in QUADRANTS.items():
        corners = {"x0": 1, "x1": _FAR if large else -_FAR, "y0": 1, "y1": _FAR if hard else -_FAR}
        fill = translucent(_COLOURS[large, hard], 0.3)
        shapes.append({"type": "rect", "layer": "below", "fillcolor": fill, "line": {"width": 0}} | corners)
        place = {"xref": "paper", "yref": "paper", "x": int(large), "y": int(hard)}
        anchors = {"xanchor": "right" if large else "left", "yanchor": "top" if hard else "bottom"}
        font = {"size": style.size(11), "color": style.ink}
        text = escaped(_(name)).replace(" ", "<br>", style.narrow)
        labels.append(
            {"text": text, "align": anchors["xanchor"], "showarrow": False, "font": font} | place | anchors
        )
    hover = f"%{{customdata}}<br>{_('B/BMSY')} %{{x:.2f}}<br>{_('F/FMSY')} %{{y:.2f}}<extra></extra>"
    path = {
        "x": packed(stock),
        "y": packed(fishing),
        "customdata": list(years),
        "name": _("Year by year"),
        "mode": "lines+markers",
        "line": style.line(style.ink, width=1.2),
        "marker": {"size": style.size(4), "color": style.ink},
        "hovertemplate": hover,
    }
    ends = [
        {
            "x": [float(stock[index])],
            "y": [float(fishing[index])],
            "customdata": [years[index]],
            "name": text.format(year=years[index]),
            "mode": "markers",
            "marker": style.marker(style.ink, size=12, symbol=symbol) | {"color": fill},
            "cliponaxis": False,
            "hovertemplate": hover,
        }
        for index, text, symbol, fill in zip(
            known[[0, -1]] if len(known) else (),
            (_("First year ({year})"), _("Last year ({year})")),
            ("square", "diamond"),
            (style.paper, style.colour("blue")),
            strict=False,
        )
    ]
    return style.figure(
        [*under, path, *ends],
        xaxis=style.axis(_("Stock against its MSY level (B/BMSY)"), range=[0, right], showgrid=False),
        yaxis=style.axis(
            _("Fishing against its MSY level (F/FMSY)"), range=[-0.08 * top, top], showgrid=False
        ),
        shapes=shapes,
        annotations=labels,
        showlegend=True,
        uirevision=f"{right:.2g} {top:.2g}",
    )
