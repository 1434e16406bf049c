"""A page that talks to a real server on loopback as a browser does, one request at a time."""

import re
from http.client import HTTPConnection, HTTPException
from urllib.parse import urlsplit

import brotli
import orjson

from tests.support.page_client import PageClient

_HEADERS = {"Content-Type": "application/json", "Accept-Encoding": "br"}


class Visitor(PageClient):
    def __init__(self, server, scenario=None, address=None, **display):
        """`address` is what a proxy would say of this visitor."""
        super().__init__(self._post, scenario, **display)
        self._headers = _HEADERS | ({"X-Forwarded-For": address} if address else {})
        self.turn_to(server)

    def turn_to(self, server):
        """As a load balancer may make it do at any time."""
        self._path = f"{urlsplit(server.url).path}_view"
        self._connection = HTTPConnection("127.0.0.1", server.port, timeout=60)
        return self

    def _post(self, request):
        try:
            return self._send(request)
        except ConnectionError:  # a browser, too, tries once more when a connection that it kept has closed
            return self._send(request)

    def _send(self, request):
        try:
            self._connection.request("POST", self._path, orjson.dumps(request), self._headers)
            response = self._connection.getresponse()
            data = response.read()
        except (OSError, HTTPException):
            self._connection.close()
            raise
        if response.status != 200:
            raise HTTPException(f"Status {response.status}")
        return brotli.decompress(data) if response.getheader("Content-Encoding") else data


def job_endings(task, *programs):
    """How each run of a task has ended, from the logs of programs that run at the level "debug"."""
    return [how for each in programs for how in re.findall(rf"Job \w+ \({task}\): (\w+)", each.log)]


def jobs_under_way(task, program):
    return program.log.count(f"({task}) starts") - len(job_endings(task, program))
