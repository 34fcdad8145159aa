"""A proxy in front of a test's own daemon, which may change, delay, hold or cut what passes."""

import queue
import socket
import socketserver
import threading
import time
from contextlib import contextmanager, suppress


class Network(socketserver.ThreadingTCPServer):
    """The way from a browser at `url` to the daemon. Its attributes may be changed at any time.

    `delay` is in seconds each way. `inward` and `outward` may change each piece that passes, and
    a change that leaves nothing cuts that connection.
    """

    allow_reuse_address = True
    daemon_threads = True
    request_queue_size = 64

    def __init__(self, daemon, delay, inward, outward, port):
        super().__init__(("127.0.0.1", port), Relay)
        self.url = f"http://127.0.0.1:{self.server_address[1]}/"
        self.upstream = daemon
        self.delay, self.inward, self.outward = delay, inward, outward
        self.is_down = False
        self.sockets = set()
        self.flowing = {"inward": threading.Event(), "outward": threading.Event()}
        for event in self.flowing.values():
            event.set()

    def cut(self):
        """Ends every open connection at both ends. What was on its way is lost."""
        hang_up(*self.sockets.copy())

    @contextmanager
    def down(self):
        """Cuts, and ends each new connection at once until the block is over."""
        self.is_down = True
        self.cut()
        try:
            yield
        finally:
            self.is_down = False

    @contextmanager
    def held(self, *ways):
        """Nothing passes "inward", "outward" or, by default, either way until the block is over.

        Nothing is lost: even what a client sent before it hung up then arrives.
        """
        events = [self.flowing[way] for way in ways or self.flowing]
        for event in events:
            event.clear()
        try:
            yield
        finally:
            for event in events:
                event.set()


def hang_up(*sockets):
    for end in sockets:
        with suppress(OSError):
            end.shutdown(socket.SHUT_RDWR)


class Relay(socketserver.BaseRequestHandler):
    def handle(self):
        daemon = self.server.upstream
        with suppress(OSError), socket.create_connection((daemon.host, daemon.http_port)) as far:
            ends = {self.request, far}
            for end in ends:
                end.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            self.server.sockets |= ends
            if not self.server.is_down:
                inward = threading.Thread(target=self.carry, args=("inward", self.request, far),
                                          daemon=True)
                inward.start()
                self.carry("outward", far, self.request)
                inward.join()
            self.server.sockets -= ends

    def carry(self, way, source, sink):
        pieces = queue.SimpleQueue()
        threading.Thread(target=self.read, args=(way, source, pieces), daemon=True).start()
        with suppress(OSError):
            while True:
                due, data = pieces.get()
                time.sleep(max(0, due - time.monotonic()))
                self.server.flowing[way].wait()
                if not data:
                    break
                sink.sendall(data)
        hang_up(source, sink)

    def read(self, way, source, pieces):
        with suppress(OSError):
            while (data := source.recv(1 << 16)) and (data := getattr(self.server, way)(data)):
                pieces.put((time.monotonic() + self.server.delay, data))
        pieces.put((time.monotonic() + self.server.delay, b""))


@contextmanager
def network_to(daemon, delay=0, inward=bytes, outward=bytes, port=0):
    with Network(daemon, delay, inward, outward, port) as network:
        threading.Thread(target=network.serve_forever, args=(0.02,)).start()
        try:
            yield network
        finally:
            network.shutdown()
            network.cut()  # or the browser would send the next test's requests this way


@contextmanager
def proxy(daemon, inward=bytes, outward=bytes):
    """Yields the URL of a network that only changes what passes."""
    with network_to(daemon, 0, inward, outward) as network:
        yield network.url
