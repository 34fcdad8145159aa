"""What `./run cluster` starts: real daemons behind the real HAProxy, on loopback."""

import http.client
import json
import os
import select
import signal
import ssl
import subprocess
import sys
import tempfile
from pathlib import Path

from . import DEADLINE
from .client import Client
from .daemon import SANITIZER_REPORT, Response, program
from .transport import Stream, WebSocket

ROOT = Path(__file__).resolve().parents[2]
sys.path.insert(0, str(ROOT / "clients/python"))


def command(count, folder, *flags):
    return [sys.executable, ROOT / "tools/cluster.py", str(count), "--port", "0", "--dir", folder,
            *flags]


def end_process(pid, how=signal.SIGKILL, watching=()):
    """Returns once it, and those others, have ended."""
    handles = [os.pidfd_open(each) for each in (pid, *watching)]
    os.kill(pid, how)
    for handle in handles:
        assert select.select([handle], [], [], DEADLINE)[0]
        os.close(handle)


class Cluster:
    def __init__(self, count, folder, *flags):
        self.errors = tempfile.TemporaryFile()
        self.streams = []
        self.process = subprocess.Popen(command(count, folder, *flags), stdout=subprocess.PIPE,
                                        stderr=self.errors,
                                        env={**os.environ, "RASTERD": program()})
        line = self.process.stdout.readline()
        assert line, self.log()
        vars(self).update(json.loads(line))  # port, http_port, url, server, ca and nodes
        self.context = ssl.create_default_context(cafile=self.ca)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for stream in self.streams:
            stream.close()
        self.process.terminate()
        self.process.communicate(timeout=DEADLINE)
        self.last_log = self.log()
        self.errors.close()
        assert self.process.returncode in (0, -signal.SIGKILL), self.last_log
        assert not SANITIZER_REPORT.search(self.last_log), self.last_log

    def log(self):
        return os.pread(self.errors.fileno(), 1 << 22, 0).decode(errors="replace")

    def _secure(self, stream):
        stream.file.close()
        stream.socket = self.context.wrap_socket(stream.socket, server_hostname="localhost")
        stream.file = stream.socket.makefile("rb")
        self.streams.append(stream)
        return stream

    def tcp(self):
        return self._secure(Stream("127.0.0.1", self.port))

    def connect(self, name, clock=None):
        client = Client(self.tcp())
        client.hello(name, clock)
        return client

    def websocket(self, path):
        """As a browser on the viewer's page opens it."""
        stream = self._secure(WebSocket("127.0.0.1", self.http_port))
        stream.upgrade(path, {"Host": f"localhost:{self.http_port}", "Origin": self.url[:-1]})
        return stream

    def request(self, method, path, body=None, headers=None):
        connection = http.client.HTTPSConnection("127.0.0.1", self.http_port, timeout=DEADLINE,
                                                 context=self.context)
        try:
            connection.request(method, path, body, headers or {})
            answer = connection.getresponse()
            return Response(answer.status, {name.lower(): value for name, value
                                            in answer.getheaders()}, answer.read())
        finally:
            connection.close()

    def get(self, path):
        return self.request("GET", path)

    def names_on(self, node):
        return [board["name"] for board in self.get(f"/node/{node}/boards").json()["boards"]]
