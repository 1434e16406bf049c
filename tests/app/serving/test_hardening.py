import base64
import gzip
import hashlib
import mimetypes
import re

import brotli
import pytest
from dash import Dash, Input, Output, html
from flask import request

from app.serving import ASSETS, client_address, compression, dash_options, harden
from app.serving.settings import ServerSettings
from engine.errors import InputError
from tests.support import tasks

QUESTION = "/question"


def create_app():
    app = Dash(__name__, **dash_options())
    app.layout = html.Div([html.Div(id="question"), html.Div(id="answer")])
    app.clientside_callback("value => value", Output("answer", "title"), Input("question", "title"))

    @app.server.post(QUESTION)
    def answer():
        asked = request.json
        return {"answer": tasks.misbehave("raise") if asked == "fail" else f"{client_address()} {asked}"}

    return harden(app)


@pytest.fixture
def make_client(monkeypatch):
    def make(**env):
        for name, value in env.items():
            monkeypatch.setenv(f"BIONOMIC_{name}", value)
        return create_app().server.test_client()

    return make


@pytest.fixture
def client(make_client):
    return make_client()


def test_the_policy_admits_the_pages_own_scripts_and_no_others(client):
    page = client.get("/")
    policy = dict(rule.split(" ", 1) for rule in page.headers["Content-Security-Policy"].split("; "))
    inline = re.findall(
        r'<script(?: id="_dash-renderer"[^>]*)?>(.*?)</script>', page.text.split("<footer>")[1], re.DOTALL
    )
    hashes = {
        f"'sha256-{base64.b64encode(hashlib.sha256(each.encode()).digest()).decode()}'" for each in inline
    }
    assert len(hashes) == 2 and set(policy["script-src"].split()) == {"'self'", *hashes}
    assert policy["default-src"] == "'self'"
    assert page.headers["X-Content-Type-Options"] == "nosniff"


@pytest.mark.parametrize(("query", "framed"), [("", False), ("?embed=1", True), ("?embed=0&embed=1", False)])
def test_only_the_embed_view_may_be_framed(make_client, query, framed):
    headers = make_client(EMBED_ORIGINS="https://a.example").get(f"/{query}").headers
    assert headers["Content-Security-Policy"].endswith("https://a.example" if framed else "ancestors 'none'")
    assert headers.get("X-Frame-Options") == (None if framed else "DENY")


def test_a_fault_is_logged_and_the_page_gets_only_a_reference(client, caplog):
    response = client.post(QUESTION, json="fail")
    assert response.status_code == 500 and "secret" not in response.text and "Traceback" not in response.text
    assert re.search(r"under (\w+)", response.text)[1] in caplog.text and "secret detail" in caplog.text
    assert "Content-Security-Policy" in response.headers


def test_a_call_to_a_dash_callback_is_refused_plainly(client, caplog):
    assert client.post("/_dash-update-component", json={"output": "answer.title"}).status_code == 400
    assert "Traceback" not in caplog.text


@pytest.mark.parametrize("path", ["/assets/absent.js", "/_dash-component-suites/absent/a.js"])
def test_a_missing_file_is_not_found_and_not_cached(client, path):
    response = client.get(path)
    assert (response.status_code, response.headers["Cache-Control"]) == (404, "no-store")


@pytest.mark.parametrize(("encoding", "unpack"), [("br", brotli.decompress), ("gzip", gzip.decompress)])
def test_a_static_file_is_compressed_once_and_cached_for_good(client, monkeypatch, encoding, unpack):
    script = re.search(r'src="([^"]*dash_renderer[^"]*)"', client.get("/").text)[1]
    plain = client.get(script)
    first = client.get(script, headers={"Accept-Encoding": encoding})
    monkeypatch.delattr(compression, "compress_well")
    second = client.get(f"{script}?again", headers={"Accept-Encoding": encoding})
    assert unpack(first.data) == unpack(second.data) == plain.data and len(first.data) < len(plain.data) / 2
    assert (second.content_encoding, second.headers["Vary"]) == (encoding, "Accept-Encoding")
    assert "immutable" in second.headers["Cache-Control"]


def test_answers_are_compressed_and_never_cached(client):
    response = client.post(QUESTION, json="fish " * 1000, headers={"Accept-Encoding": "gzip"})
    assert b"fish " * 1000 in gzip.decompress(response.data)
    assert response.headers["Cache-Control"] == "no-store"


@pytest.mark.parametrize("passed_on", ["/tools/fish", ""])
def test_a_proxy_may_keep_or_strip_the_path_prefix(make_client, passed_on):
    client = make_client(PATH_PREFIX="tools/fish/")
    addresses = re.findall(r'(?:src|href)="([^"]*)"', client.get(f"{passed_on}/").text)
    assert addresses and all(address.startswith("/tools/fish/") for address in addresses)
    for address in addresses:
        response = client.get(passed_on + address.removeprefix("/tools/fish"))
        assert response.status_code == 200 and response.mimetype != "text/html"
    assert client.post(passed_on + QUESTION, json="x").status_code == 200
    assert client.get(f"{passed_on}/healthz").json["status"] == "ok"
    assert client.get("/tools/fish?embed=1").location == "/tools/fish/?embed=1"


@pytest.mark.parametrize(("proxies", "address"), [("0", "127.0.0.1"), ("1", "192.0.2.2")])
def test_forwarded_headers_count_only_from_declared_proxies(make_client, proxies, address):
    headers = {"X-Forwarded-For": "192.0.2.1, 192.0.2.2", "X-Forwarded-Proto": "https"}
    response = make_client(PROXIES=proxies).post(QUESTION, json="x", headers=headers)
    assert response.json["answer"] == f"{address} x"
    assert ("Strict-Transport-Security" in response.headers) == (proxies == "1")


@pytest.mark.parametrize(
    ("name", "text"),
    [("PATH_PREFIX", "https://a.example/"), ("EMBED_ORIGINS", "*; script-src *"), ("LOG_LEVEL", "loud")],
)
def test_a_bad_setting_is_named(monkeypatch, name, text):
    monkeypatch.setenv(f"BIONOMIC_{name}", text)
    with pytest.raises(InputError, match=name):
        ServerSettings.from_environment()


def test_our_files_keep_their_types_whatever_the_system_says(make_client, monkeypatch):
    expected = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}
    mimetypes.init()
    for extension in expected:  # as Windows' registry can
        monkeypatch.setitem(mimetypes.types_map, extension, "text/plain")
    assert mimetypes.guess_type("core.js")[0] == "text/plain"
    client = make_client()
    own = [f"/assets/{path.relative_to(ASSETS).as_posix()}" for path in ASSETS.rglob("*.*")]
    libraries = re.findall(r'src="(/_dash-component-suites/[^"]*)"', client.get("/").text)
    assert libraries
    for address in own + libraries:
        assert client.get(address).mimetype == expected[address[address.rindex(".") :]], address
