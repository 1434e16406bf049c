"""The optimal path and its rivals, as curves in space."""

from collections.abc import Sequence

from app.figures.arrays import packed
from app.figures.frames import frame, scene
from app.figures.futures import Look
from app.figures.style import Figure, Style, Trace, escaped
from app.language import _
from engine.arrays import Floats


def solid_paths_figure(
    paths: Sequence[tuple[Look, Sequence[Floats]]], titles: Sequence[str], style: Style, *, timed: bool
) -> Figure:
    """Each path has three series. If `timed`, the first of them is the year. A marker shows where it ends."""
    lines = "<br>".join(
        f"{escaped(title)}: %{{{key}:.4~g}}" for key, title in zip("xyz", titles, strict=True)
    )
    traces: list[Trace] = []
    for look, series in paths:
        colour = style.colour(look.hue)
        shared = {"type": "scatter3d", "legendgroup": look.hue}
        shared["hovertemplate"] = f"<b>%{{fullData.name}}</b><br>{lines}<extra></extra>"
        line = style.line(colour, width=3 if look.hue == "grey" else 5)
        points = dict(zip("xyz", map(packed, series), strict=True))
        traces.append({**shared, **points, "name": escaped(look.name), "mode": "lines", "line": line})
        end = {key: [float(values[-1])] for key, values in zip("xyz", series, strict=True)}
        marker = {"symbol": look.symbol or "cross", "size": style.size(5), "color": colour}
        name = escaped(_("{scenario}: at the end", scenario=look.name))
        traces.append(
            {**shared, **end, "name": name, "mode": "markers", "marker": marker, "showlegend": False}
        )
    axes = [
        frame(title, (series[i] for _look, series in paths), from_zero=bool(i) or not timed)
        for i, title in enumerate(titles)
    ]
    box = scene(style, titles, axes)
    if timed:
        box["xaxis"]["tickformat"] = "d"
    return style.figure(
        traces,
        scene=box,
        uirevision=",".join(titles),
        margin={"l": 0, "r": 0, "t": 0, "b": 0},
        legend=style.legend(y=1, yanchor="top", bgcolor="rgba(0,0,0,0)"),
        dragmode="turntable",
    )
