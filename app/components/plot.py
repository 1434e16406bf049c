"""The frame of a plot, and the state of the jobs behind it."""

from collections.abc import Mapping, Sequence

from dash import html

from app.components.widgets import Node, widget
from app.wording.glossary import explanation


def plot(
    id: str,
    title: str,
    *,
    height: int = 420,
    tools: Node = None,
    jobs: Sequence[str] = (),
    on_click: str | None = None,
    on_zoom: str | None = None,
    hint: str = "",
    terms: Mapping[str, str] | None = None,
    footer: str | None = None,
    quiet: bool = False,
    optional: bool = False,
) -> Node:
    """A card that `View.plot` draws into, with export as PNG, SVG and CSV and its data as a table.

    height: in pixels; a figure whose `layout.height` is set overrides it.
    jobs: names whose progress, failure or partial result it shows.
    quiet: it waits for those jobs, but leaves it to a neighbour to show them.
    optional: the card is hidden unless it has a figure, or waits for the successor of one.
    terms: the technical words that it uses, by their key in the glossary. They follow the hint.
    footer: the id of an element below the figure, for `View.put`.
    on_click: an action, given {"x", "y"} in the axes' units and the nearest point's "custom" data, if any.
    on_zoom: an action, given {"x": [low, high], "y": [low, high]}, or None after a double click.
    """
    return widget(
        "Plot",
        [html.Div(tools, className="card-tools"), html.Div(id=footer) if footer else html.Div()],
        name=id,
        title=title,
        height=height,
        jobs=list(jobs),
        onClick=on_click,
        onZoom=on_zoom,
        hint=hint,
        terms=[{"text": text, "help": explanation(key)} for key, text in (terms or {}).items()],
        quiet=quiet,
        optional=optional,
    )


def job_status(*names: str) -> Node:
    """Progress with a way to cancel, or the reason why there is no whole result and a way to retry."""
    return widget("JobStatus", names=list(names))
