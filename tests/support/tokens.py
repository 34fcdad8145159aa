"""Tokens made from the manual's description of them, with the tests' public key."""

import hmac
from pathlib import Path

from . import wire
from .client import Client
from .daemon import Daemon

KEY_FILE = Path(__file__).parents[1] / "data/test-only.key"
KEY = bytes.fromhex(KEY_FILE.read_text().split()[-1])
ROLES = ["watch", "drive", "staff"]


def seal(fields: str, key: bytes = KEY) -> str:
    return f"{fields}.{hmac.new(key, fields.encode(), 'sha256').hexdigest()}"


def sign(board: str, role: str, expires: int = 0, generation: int = 0, key: bytes = KEY) -> str:
    return seal(f"rstr1.{board}.{role}.{expires}.{generation}", key)


STAFF = sign("teacher", "staff")


def bearer(token: str) -> dict[str, str]:
    return {"Authorization": f"Bearer {token}"} if token else {}


def connect(daemon: Daemon, board: str, token: str, over: str = "tcp",
            clock: int | None = None) -> Client:
    """A client that has said HELLO with the token."""
    client = Client(daemon.tcp() if over == "tcp" else daemon.websocket(f"/b/{board}/ws"))
    client.call(wire.HELLO, wire.hello(board, clock, token))
    return client
