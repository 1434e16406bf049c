"""Cards, rows, folds and notes, so that every tab looks like the others."""

from typing import Any, Literal

from dash import html

from app.components.widgets import Node, widget


def card(title: Node, *children: Node, tools: Node = None) -> Node:
    head = html.Div([html.H2(title), html.Div(tools, className="card-tools")], className="card-head")
    return html.Section([head, *children], className="card")


def columns(*children: Node) -> Node:
    """Side by side where there is room, and one below another where not."""
    return html.Div(list(children), className="columns")


def toolbar(*children: Node) -> Node:
    """A row of controls that wraps."""
    return html.Div(list(children), className="toolbar")


def group(label: str, *children: Node, look: str = "toolbar") -> Node:
    """Controls that belong together, under a name that only screen readers announce."""
    named: dict[str, Any] = {"aria-label": label}
    return html.Div(list(children), className=look, role="group", **named)


def fold(title: str, *children: Node, open: bool = False) -> Node:
    """Its contents are drawn only while it is open."""
    return widget("Fold", list(children), title=title, open=open)


def note(children: Node, tone: Literal["info", "warning", "error"] = "info") -> Node:
    return html.Div(children, className=f"note note-{tone}")


def banner(icon: str, headline: str, text: str) -> Node:
    """In the verdict's place, where that would be taken for a verdict on something else."""
    words = html.Div([html.P(headline, className="headline"), html.P(text)])
    return html.Div([widget("Icon", name=icon), words], className="verdict own-banner")


def hint(children: Node) -> Node:
    return html.P(children, className="hint")


def kept_hint(tab: str, kept: str, lost: str) -> Node:
    """`kept`, or `lost` if the browser could not store the tab's local values for a reload."""
    return widget("Kept", tab=tab, kept=kept, lost=lost)


def pair(main: Node, beside: Node) -> Node:
    """Two cards, the first of them wider."""
    return html.Div([main, beside], className="pair")
