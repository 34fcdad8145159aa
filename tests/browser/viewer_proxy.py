"""A proxy in front of a test's own daemon, which may change what passes."""

import select
import socket
import socketserver
import threading
from contextlib import contextmanager, suppress


@contextmanager
def proxy(daemon, inward=bytes, outward=bytes):
    """Yields its URL. It hangs up when a change leaves nothing."""

    class Relay(socketserver.BaseRequestHandler):
        def handle(self):
            with socket.create_connection((daemon.host, daemon.http_port)) as upstream:
                ways = {self.request: (inward, upstream), upstream: (outward, self.request)}
                with suppress(ConnectionError):
                    while True:
                        source = select.select(list(ways), [], [])[0][0]
                        change, sink = ways[source]
                        if not (data := change(source.recv(1 << 16))):
                            return
                        sink.sendall(data)

    class Server(socketserver.ThreadingTCPServer):
        daemon_threads = True
        request_queue_size = 64

    with Server(("127.0.0.1", 0), Relay) as server:
        threading.Thread(target=server.serve_forever, args=(0.02,)).start()
        try:
            yield f"http://127.0.0.1:{server.server_address[1]}/"
        finally:
            server.shutdown()
