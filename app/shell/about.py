"""The model's equations, notes, corrections and sources, below the plots."""

from dash import html

from app.components.equations import equations
from app.components.layout import card, fold
from app.components.widgets import Node
from app.language import _, model_text
from app.page import Panel, View
from app.page.panel import model_key
from engine.model.latex import symbol_text

_TABS = ("explore", "tipping", "map")


def _layout(view: View) -> Node:
    if view.scenario.tab not in _TABS:
        return None
    model, names = view.scenario.model, view.names
    key = html.Ul(
        [
            html.Li([html.I(symbol_text(name)), " ", names.title(name)])
            for name in model.state_names
            if names.title(name) != symbol_text(name)
        ],
        className="symbols",
    )
    words = [html.P(model_text(text)) for text in (model.description, *model.notes) if text]
    lists = (
        (_("Where the papers differ from the calculation"), model.corrections),
        (_("Sources"), model.sources),
    )
    folds = [
        fold(title, html.Ul([html.Li(model_text(text)) for text in texts])) for title, texts in lists if texts
    ]
    body = html.Div([html.Div([equations(model), key]), html.Div(words + folds)], className="about")
    return card(_("About this model"), body)


PANEL = Panel(
    layout=_layout, key=lambda view: (model_key(view), view.scenario.tab in _TABS), needs_model=False
)
