"""Messages over a socket: one request, then its reply. See docs/test-authors/protocol.md."""

import json
import socket
import struct
import threading
from collections.abc import Callable, Sequence
from contextlib import closing, suppress
from typing import TypeVar

from ._address import Address
from ._deadline import Deadline, Expired
from ._errors import BY_CODE, ConnectionFailed, Error, RequestError, Timeout, TooLarge, Unfinished
from ._outcome import Outcome, Status
from ._tables import Clock, Type, Wire

HEADER = struct.Struct("<IBBH")
OUTCOME = struct.Struct("<QQBI")
FAULT = struct.Struct("<HIH")
LARGER_PAYLOADS = {Type.RESTORE: Wire.RESTORE_MAX, Type.PICTURE: 1 + Wire.PICTURE_MAX}
GREETING_SECONDS = 5.0
PAUSE_CHECK_SECONDS = 2.0

Given = TypeVar("Given")
Got = TypeVar("Got")


def decode_outcome(payload: bytes) -> Outcome:
    if len(payload) >= OUTCOME.size:
        dots, frames, status, size = OUTCOME.unpack_from(payload)
        read = payload[OUTCOME.size:OUTCOME.size + size]
        if len(read) == size:
            return Outcome(dots, frames, Status(status), read)
    raise ConnectionFailed("the server's reply is cut short")


def decode_error(payload: bytes) -> RequestError:
    if len(payload) < FAULT.size:
        raise ConnectionFailed("the server's error message is cut short")
    code, where, size = FAULT.unpack_from(payload)
    end = FAULT.size + size
    error = BY_CODE.get(code, RequestError)(payload[FAULT.size:end].decode(errors="replace"))
    error.code, error.where = code, where
    if isinstance(error, Unfinished):
        error.outcome = decode_outcome(payload[end:])
    return error


def counted(what: str, text: str) -> bytes:
    if not isinstance(text, str):
        raise TypeError(f"{what} must be a string, not {type(text).__name__}")
    data = text.encode(errors="replace")
    if len(data) > 255:
        raise ValueError(f"{what} is too long: it has {len(data)} bytes")
    return bytes([len(data)]) + data


class Connection:
    """Has said HELLO. Threads take turns."""

    def __init__(self, address: Address, name: str, token: str, ca: str,
                 timeout: float | None) -> None:
        hello = (b"RSTR" + bytes([Wire.VERSION]) + counted("the board's name", name)
                 + counted("the token", token))
        self.address = address
        self._name, self._token, self._ca = name, token, ca
        self._took_clock = False
        self._lock = threading.Lock()
        self._tag = 0
        self.why_closed: str | None = None
        self._awaits_reply = False  # a request has gone out whole, and nothing has come since
        self.is_salvaged = False  # whoever sets this calls salvage() or close() in the end
        self._salvage: dict[str, bytes | RequestError] = {}
        timeout = min(timeout or GREETING_SECONDS, GREETING_SECONDS)
        try:
            self._socket = address.connect(timeout, ca)
        except (ConnectionFailed, Timeout):
            raise
        except TimeoutError:
            raise Timeout(f"cannot connect to {address}: no answer in {timeout:g} s") from None
        except OSError as error:
            raise ConnectionFailed(f"cannot connect to {address}: {error.strerror or error}. "
                                   "Is rasterd running there?") from None
        try:
            self.call(Type.HELLO, hello, timeout)
        except BaseException:
            self.close()
            raise

    def close(self, why: str = "it was closed") -> None:
        self.why_closed = self.why_closed or why
        self._socket.close()

    def another(self, timeout: float) -> "Connection":
        """A second connection to the same named board."""
        return Connection(self.address, self._name, self._token, self._ca, timeout)

    def is_ready(self, seconds: float) -> bool:
        """Whether it is open, and no other thread's request goes on for longer than that."""
        if self.why_closed or not self._lock.acquire(timeout=seconds):
            return False
        self._lock.release()
        return True

    def salvage(self, resources: Sequence[str], timeout: float) -> dict[str, bytes | RequestError]:
        """Fetches these last resources after a request was given up, or gives none if it cannot.

        A private board ends with its connection. But once a client has finished sending, the
        daemon soon cuts its run short, and answers what is queued behind it.
        """
        if self.why_closed and self._socket.fileno() >= 0:
            with self._lock, closing(self._socket), suppress(OSError, Error):
                deadline = Deadline(float(timeout), lambda: False)
                tags = {self._post(Type.GET, name.encode(), deadline): name for name in resources}
                self._socket.shutdown(socket.SHUT_WR)
                while tags:
                    size, answer, _, tag = HEADER.unpack(self._receive(HEADER.size, deadline))
                    reply = self._receive(size, deadline)
                    if tag in tags:
                        self._salvage[tags.pop(tag)] = (decode_error(reply)
                                                        if answer == Type.ERROR else reply)
        return self._salvage

    def call(self, kind: Type, payload: bytes, timeout: float | None) -> bytes:
        limit = LARGER_PAYLOADS.get(kind, Wire.PAYLOAD_MAX)
        if len(payload) > limit:  # the daemon would end the connection
            raise TooLarge(f"the request has {len(payload)} bytes, and the limit is {limit}")
        with self._lock:
            if self.why_closed:
                raise ConnectionFailed(f"this Board has no connection, because {self.why_closed}")
            answer, reply = self._exchange_or_close(kind, payload, timeout)
            if kind is Type.CLOCK and answer != Type.ERROR:
                self._took_clock = payload == bytes([Clock.HELD])
        if answer == Type.ERROR:
            raise decode_error(reply)
        return reply

    def _exchange_or_close(self, kind: Type, payload: bytes,
                           timeout: float | None) -> tuple[int, bytes]:
        """After any failure the stream may be in mid-message, so it cannot be used again."""
        may_wait = bool(self._name) and kind in (Type.EXEC, Type.SCRIPT)
        try:
            return self._exchange(kind, payload,
                                  Deadline(timeout, lambda: may_wait and self._is_paused()))
        except Expired as expired:
            self._give_up("an earlier request timed out")
            advice = ("is that rasterd's --port?" if kind is Type.HELLO else
                      "the board is paused, because another client holds its clock. The default "
                      "timeout waits for a pause to end" if expired.paused else
                      "for a longer wait, set the Board's timeout")
            raise Timeout(f"no answer from {self.address} in {timeout:g} s: {advice}") from None
        except TimeoutError:
            why = f"the connection to {self.address} timed out: is the network or its machine down?"
            self.close(why)
            raise Timeout(why) from None
        except OSError as error:
            why = f"the connection to {self.address} failed: {error.strerror or error}"
            if kind is Type.HELLO and self.address.tls:
                why += ". Is the board's node down, or is that the proxy's HTTPS port?"
            elif kind is Type.HELLO:
                why += (". Is that rasterd's --port, and not the one in the viewer's link? "
                        "A TLS port needs tls:// before it")
            self.close(why)
            raise ConnectionFailed(why) from None
        except BaseException:
            self._give_up("an earlier request was interrupted")
            raise

    def _give_up(self, why: str) -> None:
        if self.is_salvaged and self._awaits_reply and not self.address.tls:
            self.why_closed = self.why_closed or why
        else:
            self.close(why)

    def _is_paused(self) -> bool:
        """Asks on a second connection, since this one's requests are answered in order."""
        try:
            with closing(self.another(PAUSE_CHECK_SECONDS)) as other:
                info = other._info()
                if info.get("clock") != "held" or info.get("waiting") == 0:
                    return False
                # If the hold is still ours, and was not taken over, then our run moves the time.
                return not self._took_clock or other._info().get("time") == info.get("time")
        except (Error, ValueError, TypeError):
            return False

    def _info(self) -> dict[str, object]:
        return dict(json.loads(self.call(Type.GET, b"info", PAUSE_CHECK_SECONDS)))

    def _exchange(self, kind: Type, payload: bytes, deadline: Deadline) -> tuple[int, bytes]:
        self._post(kind, payload, deadline)
        while True:
            size, answer, _, tag = HEADER.unpack(self._receive(HEADER.size, deadline))
            if tag == 0 and answer != Type.ERROR:  # pushed, and nothing that we asked for
                self._receive(size, deadline)
            elif tag == 0:
                raise OSError(str(decode_error(self._receive(size, deadline))))
            elif tag == self._tag and answer in (kind + Type.REPLY, Type.ERROR):
                return answer, self._receive(size, deadline)
            else:
                raise OSError("its answer is not in rasterd's protocol")

    def _post(self, kind: Type, payload: bytes, deadline: Deadline) -> int:
        """Sends a request, and gives its tag."""
        self._tag = self._tag % 0xFFFF + 1
        left = memoryview(HEADER.pack(len(payload), kind, 0, self._tag) + payload)
        while left:
            left = left[self._in_time(self._socket.send, left, deadline):]
        self._awaits_reply = True
        return self._tag

    def _receive(self, size: int, deadline: Deadline) -> bytes:
        parts = []
        while size:
            parts.append(self._in_time(self._socket.recv, min(size, 1 << 18), deadline))
            self._awaits_reply = False
            if not parts[-1]:
                raise OSError("the server closed it")
            size -= len(parts[-1])
        return b"".join(parts)

    def _in_time(self, transfer: Callable[[Given], Got], given: Given, deadline: Deadline) -> Got:
        while True:
            wait = deadline.next_wait()
            self._socket.settimeout(wait)
            try:
                return transfer(given)
            except TimeoutError as error:
                if error.errno or wait is None:  # the system's ETIMEDOUT, and not our time limit
                    raise
