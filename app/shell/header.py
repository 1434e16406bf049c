"""The bar at the top, and the words that the page's scripts need."""

from dash import html

from app.components.controls import choice
from app.components.widgets import Node, widget
from app.language import LANGUAGES, _
from app.page import Panel, View


def _layout(view: View) -> Node:
    brand = [widget("Icon", name="logo"), html.H1("Bionomic"), html.Span(_("The dynamics of fisheries"))]
    languages = choice(
        "display.language", _("Language"), LANGUAGES.items(), default=view.display.language, hide_label=True
    )
    share = widget("CopyLink", label=_("Share"), done=_("Link copied"), manual=_("Copy this link"))
    return [
        widget("SkipLink", label=_("Skip to the results")),
        html.Div(brand, className="brand"),
        html.Div([html.Div(id="presenting"), languages, share], className="header-tools"),
    ]


def _draw(view: View) -> None:
    words = {
        "cancel": _("Cancel"),
        "retry": _("Try again"),
        "close": _("Close"),
        "reset": _("Reset"),
        "slider": _("slider"),
        "export": _("Export"),
        "png": _("Picture (PNG)"),
        "svg": _("Drawing (SVG)"),
        "csv": _("Data (CSV)"),
        "table": _("Show as a table"),
        "resetView": _("Reset the view"),
        "parameters": _("Parameters"),
        "policies": _("Policies"),
        "offline": _("The server is not answering. Your scenario is safe, and the page keeps trying."),
        "failed": _("The server could not answer, so the last change was not made."),
        "tooLarge": _("That is too large to send to the server."),
        "undrawn": _("This plot could not be drawn."),
    }
    view.share("words", words)


PANEL = Panel(layout=_layout, draw=_draw, key=lambda view: None, needs_model=False)
