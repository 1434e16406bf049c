"""The empty page. It has no words, since the language comes with the first request."""

from dash import html

from app.components.plot import job_status
from app.components.widgets import Node, widget
from app.page.jobs import SOLVERS


def skeleton() -> Node:
    side = html.Aside([html.Div(id="selectors"), widget("Sheet", html.Div(id="settings"))], className="side")
    work = html.Div([html.Div(id="tab", role="tabpanel"), html.Div(id="about")], className="work")
    results = [
        html.Div(id="verdict"),
        html.Div(id="navigation"),
        html.Div(id="policy-notes"),
        job_status("model", SOLVERS),
        work,
    ]
    main = html.Main(
        [widget("Notices"), html.Div(id="lesson"), html.Div(results, className="results")],
        id="main",
        tabIndex="-1",
    )
    return html.Div([html.Header(id="header"), side, main, widget("FirstRequest")], className="page")
