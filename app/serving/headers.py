"""The content security policy and the other headers that every response carries."""

from collections.abc import Sequence

from flask import Response, request

_FIXED = {
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "no-referrer",
    "Permissions-Policy": "camera=(), microphone=(), geolocation=(), payment=(), usb=()",
}
_POLICY = (
    "default-src 'self'",
    "style-src 'self' 'unsafe-inline'",  # Plotly and MathJax both write styles
    "img-src 'self' data: blob:",
    "font-src 'self' data:",
    "object-src 'none'",
    "base-uri 'none'",
    "form-action 'self'",
)


def add_security_headers(response: Response, script_hashes: Sequence[str], embed_origins: str) -> Response:
    embedded = request.args.getlist("embed") == ["1"]
    scripts = " ".join(("script-src 'self'", *script_hashes))
    ancestors = embed_origins if embedded else "'none'"
    if response.mimetype == "application/json":
        response.headers["Content-Security-Policy"] = "default-src 'none'; frame-ancestors 'none'"
    else:
        response.headers["Content-Security-Policy"] = "; ".join(
            (*_POLICY, scripts, f"frame-ancestors {ancestors}")
        )
    if not embedded:
        response.headers["X-Frame-Options"] = "DENY"
    if request.is_secure:
        response.headers["Strict-Transport-Security"] = "max-age=15552000"
        response.headers["Cross-Origin-Opener-Policy"] = "same-origin"  # an error in the console without TLS
    response.headers.update(_FIXED)
    response.headers.setdefault("Cache-Control", "no-store")
    return response
