"""The Dash app: the page's skeleton, and the one request that fills it in."""

from importlib.metadata import version
from urllib.parse import quote

import orjson
from dash import Dash
from dash.fingerprint import build_fingerprint
from flask import Response, abort, request

from app.page.exchange import Page
from app.page.request import Request
from app.serving import ASSETS, crowding, dash_options, harden
from app.shell import PANELS, skeleton
from app.tabs import TABS
from engine.errors import InputError


def create_app() -> Dash:
    options = dash_options()
    plotly = build_fingerprint("package_data/plotly.min.js", version("plotly"), 0)
    address = f"{options['requests_pathname_prefix']}_dash-component-suites/plotly/{plotly}"
    app = Dash(
        __name__,
        title="Bionomic",
        update_title=None,
        external_scripts=[{"id": "plotly-script", "src": address, "async": "async"}],
        **options,
    )
    # Within the page, since a browser asks for the icon again whenever the address changes.
    icon = f'<link rel="icon" href="data:image/svg+xml,{quote((ASSETS / "icon.svg").read_text())}">'
    app.index_string = app.index_string.replace("{%favicon%}", icon)
    app.layout = skeleton()
    page = Page(PANELS, TABS)
    for panel in page.everything:
        panel.routes(app.server)

    @app.server.post("/_view")
    def view() -> Response:
        if not request.is_json:
            abort(415)
        try:
            question = Request.read(orjson.loads(request.get_data()))
            with crowding.counting():
                return Response(page.answer(question), mimetype="application/json")
        except (InputError, orjson.JSONDecodeError):
            abort(400)

    return harden(app)
