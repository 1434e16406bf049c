"""Showing the dashboard to others: the theme, projector mode, a QR code, and a view to embed."""

import segno
from flask import Flask, Response, abort, jsonify, request

from app.components.widgets import Node, widget
from app.language import _
from app.page import Panel, View

# Beyond this the squares are too small for a camera across a room, though a QR code could hold more.
_LONGEST_ADDRESS = 1800


def _layout(view: View) -> Node:
    words = {
        "present": _("Present"),
        "dark": _("Dark theme"),
        "projector": _("Projector mode"),
        "projectorHelp": _("Large type and thick lines."),
        "scan": _("Scan to open"),
        "code": _("QR code for this address"),
        "opens": _("The code opens"),
        "step": _("The start of this step"),
        "scenario": _("What is on the screen"),
        "tooLong": _("This scenario is too large for a QR code. Share its link instead."),
        "noCode": _("The QR code could not be made."),
        "loopback": _(
            "This address works only on this computer. For a class, start Bionomic with --host 0.0.0.0 "
            "and open it by this computer's network address."
        ),
        "embed": _("Embed in a course page"),
        "show": _("Show"),
        "wholeTab": _("The whole tab"),
        "sliders": _("With the sliders"),
        "paste": _("Paste this into the page's HTML"),
        "open": _("Open in Bionomic"),
    }
    return widget("Presenting", words=words)


def _qr_code() -> Response:
    """The address comes in the body, since it holds the scenario and must stay out of logs."""
    body = request.get_json()
    address = body.get("address") if isinstance(body, dict) else None
    if not isinstance(address, str) or not address.isascii():
        abort(400)
    if len(address) > _LONGEST_ADDRESS:
        return jsonify(picture=None)
    code = segno.make_qr(address, error="L")
    return jsonify(picture=code.svg_data_uri(light="white", omitsize=True))


def _add_route(server: Flask) -> None:
    server.add_url_rule("/_qr", "qr", _qr_code, methods=["POST"])


PANEL = Panel(layout=_layout, key=lambda view: None, routes=_add_route, needs_model=False)
