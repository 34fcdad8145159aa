"""Ways to expect an ERROR, and to wait for something that the daemon does not announce."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import pytest

from . import DEADLINE, ops, wire
from .client import Client


@contextmanager
def refused(code: wire.Code, words: str = "",
            where: int | None = None) -> Iterator["pytest.ExceptionInfo[wire.Refused]"]:
    with pytest.raises(wire.Refused) as caught:
        yield caught
    assert caught.value.code == code, caught.value
    assert words in caught.value.message
    assert where in (None, caught.value.where)


def eventually(condition: Callable[[], object]) -> None:
    deadline = time.monotonic() + DEADLINE
    while not condition():
        assert time.monotonic() < deadline, "the condition never came true"
        time.sleep(0.002)


def peek(client: Client, address: int, size: int = 1) -> bytes:
    return client.exec(ops.load(address, size)).read


def begin_wait(client: Client, observer: Client, *operations: bytes) -> None:
    """Sends a list that begins with a RUN, and returns once that is under way."""
    flag = 0xFFFFF
    observer.exec(ops.store(flag, b"\0"))
    client.send(wire.EXEC, ops.store(flag, b"\1") + b"".join(operations))
    eventually(lambda: peek(observer, flag) == b"\1")
