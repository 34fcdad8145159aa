"""TCP and WebSocket connections that a test controls byte by byte."""

import base64
import hashlib
import os
import socket
import struct

from . import DEADLINE, wire

CONTINUATION, TEXT, BINARY, CLOSE, PING, PONG = 0, 1, 2, 8, 9, 10


class Stream:
    """A TCP connection. Reading past its end raises EOFError."""

    def __init__(self, host: str, port: int) -> None:
        self.socket = socket.create_connection((host, port), DEADLINE)
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.file = self.socket.makefile("rb")

    def write(self, data: bytes) -> None:
        self.socket.sendall(data)

    def read(self, size: int) -> bytes:
        data = self.file.read(size)
        if len(data) < size:
            raise EOFError(f"the connection ended after {len(data)} of {size} bytes")
        return data

    def send(self, data: bytes) -> None:
        self.write(data)

    def receive(self) -> bytes:
        """The next message of the binary protocol, with its header."""
        header = self.read(wire.HEADER.size)
        return header + self.read(wire.HEADER.unpack(header)[0])

    def read_head(self) -> tuple[int, dict[str, str]]:
        """The status and headers of an HTTP response, the names in lower case."""
        line = self.file.readline()
        if not line:
            raise EOFError("the connection ended without a response")
        assert line.startswith(b"HTTP/1."), line
        headers = {}
        while header := self.file.readline().strip():
            name, _, value = header.decode().partition(":")
            headers[name.lower()] = value.strip()
        return int(line.split()[1]), headers

    def end_input(self) -> None:
        self.socket.shutdown(socket.SHUT_WR)

    def has_ended(self) -> bool:
        """Waits for what comes next: True if it is an orderly end."""
        return self.file.read(1) == b""

    def close(self) -> None:
        self.file.close()
        self.socket.close()

    def vanish(self) -> None:
        """Closes with a reset."""
        self.socket.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
        self.close()


class UpgradeRefused(Exception):
    def __init__(self, status: int, body: bytes) -> None:
        super().__init__(f"{status} {body!r}")
        self.status = status
        self.body = body


def request_head(method: str, path: str, headers: dict[str, str]) -> bytes:
    lines = [f"{method} {path} HTTP/1.1", *(f"{name}: {text}" for name, text in headers.items())]
    return "\r\n".join(lines).encode() + b"\r\n\r\n"


def frame(opcode: int, data: bytes, final: bool = True) -> bytes:
    """A client's WebSocket frame (RFC 6455, section 5.2)."""
    size = len(data)
    if size < 126:
        length = bytes([0x80 | size])
    else:
        length = struct.pack(">BH", 0xFE, size) if size < 65536 else struct.pack(">BQ", 0xFF, size)
    key = os.urandom(4)
    masked = int.from_bytes(data, "big") ^ int.from_bytes((key * (size // 4 + 1))[:size], "big")
    return bytes([opcode | final << 7]) + length + key + masked.to_bytes(size, "big")


class WebSocket(Stream):
    close_code: int | None = None

    def upgrade(self, path: str, headers: dict[str, str]) -> None:
        key = base64.b64encode(os.urandom(16)).decode()
        self.write(request_head("GET", path, {
            "Upgrade": "websocket", "Connection": "Upgrade", "Sec-WebSocket-Key": key,
            "Sec-WebSocket-Version": "13", **headers}))
        status, answer = self.read_head()
        if status != 101:
            raise UpgradeRefused(status, self.read(int(answer.get("content-length", 0))))
        digest = hashlib.sha1((key + "258EAFA5-E914-47DA-95CA-C5AB0DC85B11").encode()).digest()
        assert answer["sec-websocket-accept"] == base64.b64encode(digest).decode()

    def send(self, data: bytes) -> None:
        self.write(frame(BINARY, data))

    def receive_frame(self) -> tuple[int, bytes]:
        first, size = self.read(2)
        assert first & 0x80, "the daemon sends each message as one frame"
        if size >= 126:
            size = int.from_bytes(self.read(2 if size == 126 else 8), "big")
        return first & 0x0F, self.read(size)

    def receive_any(self) -> bytes | str:
        """The next message, a str if it is text. A close raises EOFError."""
        while True:
            opcode, data = self.receive_frame()
            if opcode in (TEXT, BINARY):
                return data.decode() if opcode == TEXT else data
            if opcode == PING:
                self.write(frame(PONG, data))
            if opcode == CLOSE:
                self.close_code = int.from_bytes(data[:2], "big")
                raise EOFError(f"the WebSocket was closed: {data!r}")

    def receive(self) -> bytes:
        data = self.receive_any()
        assert isinstance(data, bytes), data
        return data

    def has_ended(self) -> bool:
        try:
            self.receive_any()
        except EOFError:
            return True
        return False
