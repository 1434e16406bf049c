"""Each policy's catch or value against its risk."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import orjson

from app.figures.futures import Look
from app.figures.style import Figure, Style, Trace, escaped, translucent
from app.language import _, percent
from engine.fishery.risk import USUAL_RISK
from engine.fishery.strategies import Choice, undominated

_TICKS = (0.0, 0.01, 0.05, 0.1, 0.2, 0.4, 0.6, 0.8, 1.0)


def _across(risk: float) -> float:
    """A square-root scale, since the choices worth making crowd at small risks."""
    return risk**0.5


def trade_off_figure(
    choices: Sequence[Choice],
    measure: str,
    title: str,
    looks: Mapping[str, Look],
    describe: Callable[[Choice], str],
    style: Style,
) -> Figure:
    """`looks` are by lever. Undominated choices are ringed, and a line joins them."""
    front = undominated(tuple(choices), measure)
    best = getattr(front[-1], measure)
    # Choices that give up most of the yield would crowd out the rest.
    choices = [
        each
        for each in choices
        if getattr(each, measure) is not None
        and (getattr(each, measure) >= best - abs(best) / 2 or each in front or not each.lever)
    ]
    traces: list[Trace] = [
        {
            "x": [_across(each.risk) for each in front],
            "y": [getattr(each, measure) for each in front],
            "name": _("Unbeaten"),
            "mode": "lines+markers",
            "line": style.line(style.ink, width=1),
            "marker": {"symbol": "circle-open", "size": style.size(19), "color": style.ink},
            "hoverinfo": "skip",
        }
    ]
    for lever, look in looks.items():
        own = [each for each in choices if each.lever == lever]
        colour = style.colour(look.hue)
        traces.append(
            {
                "x": [_across(each.risk) for each in own],
                "y": [getattr(each, measure) for each in own],
                "name": escaped(look.name),
                "mode": "markers",
                "marker": {"symbol": look.symbol, "size": style.size(9), "color": translucent(colour, 0.85)},
                "text": [escaped(describe(each)) for each in own],
                "customdata": [orjson.dumps(_policy(each)).decode() for each in own],
                "hovertemplate": "%{text}<extra></extra>",
            }
        )
    widest = max(0.3, *(_across(each.risk) for each in choices))
    shown = _TICKS[::2] if style.narrow else _TICKS
    ticks: dict[str, Any] = {
        "tickvals": [_across(risk) for risk in shown],
        "ticktext": [percent(risk, 3) for risk in shown],
    }
    accepted = {"x0": _across(USUAL_RISK), "x1": _across(USUAL_RISK), "yref": "paper", "y0": 0, "y1": 1}
    return style.figure(
        traces,
        xaxis=style.axis(_("Risk of a low stock"), range=[-0.03, widest + 0.03], **ticks),
        yaxis=style.axis(title, exponentformat="SI"),
        shapes=[{"type": "line", "line": style.line(style.muted, stable=None, width=1), **accepted}],
        showlegend=True,
        uirevision=measure,
    )


def _policy(choice: Choice) -> dict[str, object]:
    return {choice.lever: dict(choice.entry), "stage": choice.stage} if choice.lever else {}
