"""Where a server is, and the one place that opens a socket to it."""

import re
import socket
from dataclasses import dataclass

DEFAULT_HOST = "127.0.0.1"
DEFAULT_PORT = 8275
FORM = re.compile(r"(?:\[(?P<ipv6>[^\[\]]+)\]|(?P<host>[^:\[\]]*))(?::(?P<port>.*))?")


def advice_on(text: str) -> str | None:
    """For forms that a resolver would misread, or refuse with a puzzling message."""
    if text.startswith("tls://"):
        return "this client does not speak TLS"
    if "/" in text:
        return "give HOST:PORT, with the daemon's --port, and not the viewer's link"
    if text.isdigit():
        return "a port needs its host, as in 127.0.0.1:8275"
    if not text.startswith("[") and text.count(":") > 1:
        return "an IPv6 address goes in brackets, as in [::1]:8275"
    if not re.fullmatch("[!-~]*", text):
        return "give HOST:PORT, in ASCII and with no spaces"
    if re.search(r"^\.|\.\.|[^.:]{64}", text):
        return "each part of a host's name has 1 to 63 characters"
    return None


@dataclass(frozen=True)
class Address:
    host: str
    port: int

    @staticmethod
    def parse(text: str) -> "Address":
        if not isinstance(text, str):
            raise TypeError(f"the server is a string such as '127.0.0.1:8275', not {text!r}")
        refusal = f"{text!r} is no server address"
        advice, match = advice_on(text), FORM.fullmatch(text)
        if advice or not match:
            raise ValueError(f"{refusal}: {advice or 'give HOST:PORT or [IPV6]:PORT'}")
        port = str(DEFAULT_PORT) if match["port"] is None else match["port"]
        if not port.isdigit() or not 1 <= int(port) <= 65535:
            raise ValueError(f"{refusal}: a port is a number from 1 to 65535")
        return Address(match["ipv6"] or match["host"] or DEFAULT_HOST, int(port))

    def __str__(self) -> str:
        return f"[{self.host}]:{self.port}" if ":" in self.host else f"{self.host}:{self.port}"

    def connect(self, timeout: float | None) -> socket.socket:
        """Callers use only what an ssl.SSLSocket has too: no flags, select or half-close."""
        stream = socket.create_connection((self.host, self.port), timeout)
        stream.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        return stream
