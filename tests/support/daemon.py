"""A real daemon for one test, and the ways to reach it."""

import json
import os
import re
import select
import signal
import subprocess
import tempfile
from dataclasses import dataclass
from typing import Any, TypeVar
from urllib.parse import urlsplit

from . import DEADLINE
from .client import Client
from .transport import Stream, WebSocket, request_head

SANITIZER_REPORT = re.compile(r"Sanitizer|runtime error:")
AnyStream = TypeVar("AnyStream", bound=Stream)


def program(variable: str = "RASTERD") -> str:
    assert variable in os.environ, f"set {variable} to the path of the program to test"
    return os.path.abspath(os.environ[variable])


@dataclass
class Response:
    status: int
    headers: dict[str, str]  # names in lower case
    body: bytes

    def __eq__(self, other: object) -> bool:
        """Whenever they were sent: the Date header is not compared."""
        return (isinstance(other, Response) and self.status == other.status
                and self.body == other.body
                and {**self.headers, "date": ""} == {**other.headers, "date": ""})

    @staticmethod
    def read(stream: Stream, has_body: bool = True) -> "Response":
        status, headers = stream.read_head()
        size = int(headers["content-length"]) if has_body and status != 204 else 0
        return Response(status, headers, stream.read(size))

    def json(self) -> Any:
        assert self.headers["content-type"].startswith("application/json"), self
        return json.loads(self.body)


class Daemon:
    """Has .port, .http_port and .url, which ends in a slash. Options go to subprocess.Popen."""

    def __init__(self, *flags: object, **options: Any) -> None:
        self.streams: list[Stream] = []
        self.errors = tempfile.TemporaryFile()
        self.process = subprocess.Popen(
            [program(), "--port", "0", *map(str, flags)], stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE, stderr=self.errors, **options)
        assert self.process.stdout
        ready = select.select([self.process.stdout], [], [], DEADLINE)[0]
        self.line: bytes = self.process.stdout.readline() if ready else b""
        if not self.line:
            self.process.kill()
            self.process.communicate()
            raise AssertionError(f"the daemon did not start: {self.stderr()}")
        announced = json.loads(self.line)
        self.port: int = announced["port"]
        self.http_port: int = announced["http_port"]
        self.url: str = announced["url"]
        self.host = str(urlsplit(self.url).hostname)
        self.authority = urlsplit(self.url).netloc

    def __enter__(self) -> "Daemon":
        return self

    def __exit__(self, *_: object) -> None:
        try:
            self.stop()
        finally:
            for stream in self.streams:
                stream.close()
            self.errors.close()

    def stderr(self) -> str:
        return os.pread(self.errors.fileno(), 1 << 20, 0).decode(errors="replace")

    def stop(self, how: int = signal.SIGTERM) -> None:
        """Ends the daemon, clients still connected, and checks that it went cleanly."""
        assert self.process.stdout
        if self.process.stdout.closed:
            return
        self.process.send_signal(how)
        try:
            more, _ = self.process.communicate(timeout=DEADLINE)
        except subprocess.TimeoutExpired:
            self.process.kill()
            more, _ = self.process.communicate()
        errors = self.stderr()
        assert self.process.returncode == 0, f"status {self.process.returncode}\n{errors}"
        assert not SANITIZER_REPORT.search(errors), errors
        assert more == b"", f"standard output went on after its one line: {more!r}"

    def _keep(self, stream: AnyStream) -> AnyStream:
        self.streams.append(stream)
        return stream

    def tcp(self) -> Stream:
        """A connection to the binary protocol's port, on which nothing has been said."""
        return self._keep(Stream(self.host, self.port))

    def http(self) -> Stream:
        """The same to the HTTP port."""
        return self._keep(Stream(self.host, self.http_port))

    def websocket(self, path: str, headers: dict[str, str] | None = None) -> WebSocket:
        stream = self._keep(WebSocket(self.host, self.http_port))
        stream.upgrade(path, {"Host": self.authority, **(headers or {})})
        return stream

    def connect(self, name: str = "", clock: int | None = None, over: str = "tcp") -> Client:
        """A client that has said HELLO, over "tcp" or "ws". The empty name is a private board."""
        client = Client(self.tcp() if over == "tcp" else self.websocket(f"/b/{name}/ws"))
        client.hello(name, clock)
        return client

    def head(self, method: str, path: str, headers: dict[str, str] | None = None) -> bytes:
        """The bytes of a request up to its body."""
        return request_head(method, path, {"Host": self.authority, **(headers or {})})

    def request(self, method: str, path: str, body: bytes | None = None,
                headers: dict[str, str] | None = None) -> Response:
        length = {} if body is None else {"Content-Length": str(len(body))}
        stream = self.http()
        stream.write(self.head(method, path, {**length, **(headers or {})}) + (body or b""))
        response = Response.read(stream, has_body=method != "HEAD")
        stream.close()
        return response

    def get(self, path: str, headers: dict[str, str] | None = None) -> Response:
        return self.request("GET", path, headers=headers)

    def script(self, board: str, text: str, clock: str | None = None) -> Any:
        """Posts a script, which must succeed, and returns the answer."""
        query = f"?clock={clock}" if clock else ""
        response = self.request("POST", f"/b/{board}/script{query}", text.encode())
        assert response.status == 200, response
        return response.json()
