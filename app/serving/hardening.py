"""Makes a Dash app fit to face strangers."""

import logging
import mimetypes
import secrets

from dash import Dash
from flask import Response, abort, jsonify, request
from werkzeug.exceptions import HTTPException

from app.serving.compression import compress_response
from app.serving.context import runtime
from app.serving.headers import add_security_headers
from app.serving.logs import log_request, start_timer
from app.serving.proxy import behind_proxy
from app.serving.settings import ServerSettings
from engine import __version__

log = logging.getLogger(__name__)

# Python takes these from the system, and Windows' registry may say text/plain, which browsers refuse to run.
_MEDIA_TYPES = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}


def harden(app: Dash) -> Dash:
    """Call last: inline scripts that are registered afterwards would be blocked."""
    settings = ServerSettings.from_environment()
    server = app.server
    for extension, media_type in _MEDIA_TYPES.items():
        mimetypes.add_type(media_type, extension)
    script_hashes = app.csp_hashes()

    def finish(response: Response) -> Response:
        response = add_security_headers(compress_response(response), script_hashes, settings.embed_origins)
        return log_request(response)

    server.config.update(MAX_CONTENT_LENGTH=settings.max_request_mb * 2**20, PROPAGATE_EXCEPTIONS=False)
    server.before_request(start_timer)
    server.before_request(_refuse_callbacks)
    server.after_request(finish)
    server.register_error_handler(Exception, _answer_plainly)
    server.add_url_rule("/healthz", "healthz", _health)
    server.wsgi_app = behind_proxy(server.wsgi_app, settings)
    return app


def _refuse_callbacks() -> None:
    """The page has none, and Dash would log a fault for each that a stranger asks for."""
    if request.path == "/_dash-update-component":
        abort(400)


def _health() -> Response:
    """Healthy even without the job store, since sliders still work and a restart would not help."""
    return jsonify(status="ok", version=__version__, jobs="ok" if runtime().is_available() else "unavailable")


def _answer_plainly(error: Exception) -> Response:
    if isinstance(error, HTTPException):
        return Response(error.name, error.code, mimetype="text/plain")
    if request.path.startswith("/_dash-component-suites/"):
        return Response("Not Found", 404, mimetype="text/plain")  # how Dash refuses an unknown package
    reference = secrets.token_hex(4)
    log.error("Fault %s in %.200a", reference, request.path, exc_info=error)
    return Response(
        f"The server failed. Its log has the details under {reference}.", 500, mimetype="text/plain"
    )
