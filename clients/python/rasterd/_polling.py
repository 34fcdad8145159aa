"""Answers a polling loop from the daemon's forecast. See POLL in docs/test-authors/protocol.md.

The loop is inp() and run(dots=) by turns. What is answered here is sent with the next request, and
the daemon then makes those reads on their dots, so the board ends up as if each had been sent.
Only a private board is polled so: on a named one, other clients would find it lagging behind.
"""

import struct
import threading

from ._connection import OUTCOME, Connection, decode_outcome
from ._errors import ConnectionFailed, Unfinished, UnknownType
from ._outcome import Outcome, Status
from ._ports import PORTS
from ._tables import Clock, Limit, Op, Type, Until

STATUS_PORT = PORTS["board.status"].number  # always in the forecast, for each run's Outcome
STATUSES = [Status(value) for value in range(256)]
PLAIN_CALLS = 4  # so many calls in a row are not yet taken for a loop
READS_MAX = 16384  # answered here before the daemon is told
HORIZON_MAX = 1 << 20
GROUP = struct.Struct("<IBBI")


class Poller:
    """Stands between a Board and its Connection, and sees every request. Threads take turns."""

    def __init__(self, connection: Connection, is_private: bool) -> None:
        self._connection = connection
        self._lock = threading.Lock()
        self._can_poll, self._is_paced = is_private, False
        # The loop: how many calls it has made, the dots of its last run, and its ports' places.
        self._calls = self._step = 0
        self._places = {STATUS_PORT: 1}
        # The forecast: the stretches to come, last first, each as its end and the ports' values.
        self._stretches: list[tuple[int, ...]] = []
        self._forecast_ports = 0
        self._time = self._frames = 0
        # What the daemon has yet to be told: groups of like reads, and the dots since the last.
        self._groups: list[list[int]] = []
        self._reads = self._owed = 0

    def call(self, kind: Type, payload: bytes, timeout: float | None) -> bytes:
        """Makes any other request, which ends the loop."""
        with self._lock:
            self._calls, self._places, self._stretches = 0, {STATUS_PORT: 1}, []
            if self._groups or self._owed:
                self._poll(b"", 0, timeout)
            reply = self._connection.call(kind, payload, timeout)
            if kind is Type.CLOCK:
                self._is_paced = payload == bytes([Clock.PACED])
            return reply

    def forget(self) -> None:
        """For a closed board, which must not go on answering."""
        self._stretches = []

    def read(self, port: int, timeout: float | None) -> int:
        with self._lock:
            self._calls += 1
            place = self._places.setdefault(port, len(self._places) + 1)
            if not self._stretches or place > self._forecast_ports or self._reads >= READS_MAX:
                return self._send(bytes([Op.IN, port]), timeout).read[0]
            value, groups = self._stretches[-1][place], self._groups
            if groups and (last := groups[-1])[0] == self._owed and (
                    last[1] == port and last[2] == value):
                last[3] += 1
            else:
                groups.append([self._owed, port, value, 1])
            self._reads += 1
            self._owed = 0
            return value

    def run(self, dots: int, timeout: float | None) -> Outcome:
        with self._lock:
            self._calls += 1
            self._step = dots
            stretches, time = self._stretches, self._time + dots
            while stretches and stretches[-1][0] <= time:
                stretches.pop()
            if not stretches:
                return self._send(struct.pack("<BBBQ", Op.RUN, Until.DOTS, 0, dots), timeout)
            self._time = time
            self._owed += dots
            return Outcome(time, self._frames, STATUSES[stretches[-1][1]], b"")

    def _send(self, operation: bytes, timeout: float | None) -> Outcome:
        is_loop = self._calls > PLAIN_CALLS and 1 < len(self._places) <= Limit.POLL_PORTS
        if self._groups or self._owed or (is_loop and self._can_poll and not self._is_paced):
            horizon = min(8 * self._calls * max(self._step, 32), HORIZON_MAX) if is_loop else 0
            try:
                return self._poll(operation, horizon, timeout)
            except UnknownType:  # an older daemon
                self._can_poll = False
        self._stretches = []
        return decode_outcome(self._connection.call(Type.EXEC, operation, timeout))

    def _poll(self, operation: bytes, horizon: int, timeout: float | None) -> Outcome:
        ports = bytes(self._places if horizon else ())
        groups = self._groups + ([[self._owed, 0, 0, 0]] if self._owed else [])
        request = b"".join([struct.pack("<IB", horizon, len(ports)), ports,
                            struct.pack("<I", len(groups)),
                            *(GROUP.pack(*group) for group in groups), operation])
        self._stretches = []
        try:  # After any other refusal nothing was applied, and the reads are still to be told.
            reply = self._connection.call(Type.POLL, request, timeout)
        except Unfinished:
            self._groups, self._reads, self._owed = [], 0, 0
            raise
        self._groups, self._reads, self._owed = [], 0, 0
        outcome = decode_outcome(reply)
        self._time, self._frames, self._forecast_ports = outcome.time, outcome.frames, len(ports)
        self._stretches = decode_forecast(reply[OUTCOME.size + len(outcome.read):], len(ports),
                                          outcome.time)
        return outcome


def decode_forecast(data: bytes, ports: int, time: int) -> list[tuple[int, ...]]:
    """The stretches that begin at `time`, in the form and the order of Poller._stretches."""
    form = struct.Struct(f"<I{ports}B")
    end = 4 + int.from_bytes(data[:4], "little") * form.size
    if len(data) < end:
        raise ConnectionFailed("the server's forecast is cut short")
    stretches = []
    for dots, *values in form.iter_unpack(data[4:end]):
        time += dots
        stretches.append((time, *values))
    return stretches[::-1]
