"""One board on one connection."""

import json
import os
import re
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ._address import Address
from ._arguments import Data, choice
from ._batch import Batch
from ._connection import Connection, decode_outcome
from ._deadline import DEFAULT_TIMEOUT
from ._errors import RequestError, ScriptError, Unfinished
from ._frame import Frame
from ._moments import Moment, moment_name
from ._observers import OBSERVERS
from ._outcome import Outcome, Status
from ._polling import Poller
from ._ports import Port, find_port
from ._programs import assembly_script, check_no_address, is_assembly
from ._tables import Clock, PictureOption, Type
from ._view import Past, View

if TYPE_CHECKING:
    from ._daemon import Daemon

CLOCKS = tuple(clock.name.lower() for clock in Clock)


def setting(given: str | None, variable: str, default: str) -> str:
    return (os.environ.get(variable) or default) if given is None else given


def clock_byte(name: str) -> bytes:
    return bytes([CLOCKS.index(choice("clock", name, CLOCKS))])


def content(source: bytes | str | os.PathLike[str]) -> bytes:
    """The bytes themselves, or those of the file at a path."""
    if isinstance(source, (str, os.PathLike)):
        return Path(source).read_bytes()
    return bytes(memoryview(source))


class Board(View):
    """A connection to one board of a daemon.

    name, server and token default to RASTERD_BOARD, RASTERD_SERVER and RASTERD_TOKEN, and then to
    "main" on 127.0.0.1:8275. The name "" is a private board, which ends with the connection.
    A tls:// server's certificate must lead to the file ca, or RASTERD_CA, or else the system's.
    """

    def __init__(self, name: str | None = None, *, server: str | None = None,
                 token: str | None = None, clock: str | None = None,
                 timeout: float | None = DEFAULT_TIMEOUT,
                 ca: str | os.PathLike[str] | None = None) -> None:
        self.timeout = timeout
        self._name = setting(name, "RASTERD_BOARD", "main")
        self._batching: set[int] = set()  # the threads that are inside a batch
        self._daemon: "Daemon | None" = None  # keeps the Daemon that made it from being collected
        mode = None if clock is None else clock_byte(clock)
        trusted = setting(None if ca is None else os.fspath(ca), "RASTERD_CA", "")
        self._connection = Connection(Address.parse(setting(server, "RASTERD_SERVER", "")),
                                      self._name, setting(token, "RASTERD_TOKEN", ""), trusted,
                                      timeout)
        self._poller = Poller(self._connection, is_private=not self._name)
        try:
            if self._name:
                self._begin_request()
            if mode:
                self._call(Type.CLOCK, mode)
        except BaseException:
            self.close()
            raise

    @property
    def name(self) -> str:
        return self._name

    @property
    def server(self) -> str:
        return str(self._connection.address)

    @property
    def timeout(self) -> float | None:
        """Seconds to wait for each answer, or None for as long as it takes.

        The default, 60, does not run out while another client has the board paused.
        """
        return self._timeout

    @timeout.setter
    def timeout(self, seconds: float | None) -> None:
        if seconds is not None and not 0 < seconds < 1e9:
            raise ValueError(f"the timeout is a positive number of seconds or None, not {seconds}")
        self._timeout = seconds

    @property
    def clock(self) -> str:
        """How time passes: "stepped", "live", "paced" or "held"."""
        return str(self.info()["clock"])

    @clock.setter
    def clock(self, name: str) -> None:
        self._call(Type.CLOCK, clock_byte(name))

    def close(self) -> None:
        try:
            for observer in OBSERVERS:
                observer.board_closing(self)
        finally:
            self._connection.close()
            self._poller.forget()

    def __enter__(self) -> "Board":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<Board {repr(self.name) if self.name else '(private)'} on {self.server}>"

    @contextmanager
    def batch(self) -> Iterator[Batch]:
        """Gathers calls, and sends them as one request if the `with` block ends normally."""
        self._check_not_batching()
        batch, thread = Batch(), threading.get_ident()
        self._batching.add(thread)
        try:
            yield batch
        finally:
            self._batching.remove(thread)
            batch._open = False
        batch._send(lambda operations: decode_outcome(self._call(Type.EXEC, operations)))

    def out(self, port: str | int | Port, value: Data, *more: Data) -> None:
        """Writes each byte to the port in turn. A wide register takes its one whole value."""
        with self.batch() as batch:
            batch.out(port, value, *more)

    def inp(self, port: str | int | Port) -> int:
        """Reads a port, or the whole of a wide register, with the chip's side effects."""
        port = find_port(port)
        if port.size == 1:
            self._begin_request()
            return self._poller.read(port.number, self._timeout)
        with self.batch() as batch:
            reading = batch.inp(port)
        return reading.value

    def sync(self, register: int, value: int) -> None:
        """Loads 12 bits into a register of the LM1882."""
        with self.batch() as batch:
            batch.sync(register, value)

    def store(self, address: int, data: Data, *more: Data) -> None:
        """Writes bytes, numbers and ASCII strings to memory, one after another."""
        with self.batch() as batch:
            batch.store(address, data, *more)

    def fill(self, address: int, count: int, value: int | str | bytes) -> None:
        """Writes one byte or character to `count` addresses."""
        with self.batch() as batch:
            batch.fill(address, count, value)

    def load(self, address: int, count: int) -> bytes:
        """Reads memory."""
        with self.batch() as batch:
            reading = batch.load(address, count)
        return reading.value

    def run(self, *, frames: int | None = None, dots: int | None = None, row: int | None = None,
            time: int | None = None, until: str | Status | None = None, ms: int | None = None,
            instructions: int | None = None, address: int | None = None,
            within: int | None = None, port: str | int | Port | None = None,
            value: int | None = None, mask: int | None = None) -> Outcome:
        """Lets so many frames, dots, ms or instructions pass, or runs to a row, time or address.

        `until` names events, as "irq", "vint|fs" or Status.DMA. The first of them ends the run.
        It may also be "halt" or "key". With `port`, it runs until a read of that would give
        `value` in the bits of `mask`. These three and an address stall after `within` ms.
        """
        if isinstance(dots, int) and 0 <= dots < 1 << 64 and (
                frames is row is time is until is ms is instructions is address is within
                is port is value is mask is None):
            self._begin_request()
            return self._poller.run(dots, self._timeout)
        with self.batch() as batch:
            batch.run(frames=frames, dots=dots, row=row, time=time, until=until, ms=ms,
                      instructions=instructions, address=address, within=within, port=port,
                      value=value, mask=mask)
        return batch.outcome

    def pen(self, x: int, y: int) -> None:
        """Pulses the 8275's light pen input when the beam next draws that pixel."""
        with self.batch() as batch:
            batch.pen(x, y)

    def power(self) -> None:
        """Returns the board to its power-on state, with its time and memory."""
        with self.batch() as batch:
            batch.power()

    def fit(self, part: str | int) -> None:
        """Adds "keyboard", "8080", "8085" or "radio86rk" to the board, until its next power-on."""
        with self.batch() as batch:
            batch.fit(part)

    def start(self, address: int | None = None) -> None:
        """Resets the CPU and runs it, from there or from its reset address."""
        with self.batch() as batch:
            batch.start(address)

    def trap(self) -> None:
        """Pulses the 8085's TRAP pin."""
        with self.batch() as batch:
            batch.trap()

    def type(self, keys: Data, *more: Data) -> None:
        """Types ASCII strings, in which a line's end is Enter, and keys' codes."""
        with self.batch() as batch:
            batch.type(keys, *more)

    def key_down(self, key: str | int) -> None:
        """Presses a key, given by its name, character or code, and holds it."""
        with self.batch() as batch:
            batch.key_down(key)

    def key_up(self, key: str | int) -> None:
        """Lets a key go."""
        with self.batch() as batch:
            batch.key_up(key)

    def load_file(self, path: str | os.PathLike[str], address: int | None = None) -> None:
        """Loads Intel HEX, a Radio-86RK tape or assembly source, or raw bytes at the address.

        Source, which is a file named *.asm, is then started. So is HEX that has a start address.
        """
        file = Path(path)
        if is_assembly(file):
            check_no_address(file, address)
            self._run_script(assembly_script(file).encode(), os.fspath(path))
        else:
            with self.batch() as batch:
                batch.load_file(file, address)

    def script(self, script: str | bytes | os.PathLike[str]) -> Outcome:
        """Runs a script: its text, or the file that a Path names."""
        if isinstance(script, str) and re.fullmatch(r"[^\s#;]+\.rast", script):
            raise ValueError(f"a string is the script's text: for a file, pass Path({script!r})")
        file = os.fspath(script) if isinstance(script, os.PathLike) else None
        text = script.encode() if isinstance(script, str) else content(script)
        return self._run_script(text, file)

    def _run_script(self, text: bytes, file: str | None) -> Outcome:
        try:
            return decode_outcome(self._call(Type.SCRIPT, text))
        except RequestError as error:
            line = f"line {error.where}: " if isinstance(error, Unfinished) else ""
            error.args = ((f"{file}: " if file else "") + line + str(error),)
            raise

    def preset(self, name: str) -> None:
        """Runs a built-in set-up or demo, such as "text80x25"."""
        if not re.fullmatch(r"[\w.-]+", name):
            raise ValueError(f"{name!r} is no preset's name")
        try:
            self.script(f"preset {name}")
        except ScriptError as error:
            error.args = (re.sub(r"^line \d+, column \d+: ", "", str(error)),)
            raise

    def info(self) -> dict[str, Any]:
        """The daemon's version and limits, and the board's clock and time."""
        return self.json("info")

    def restore(self, saved: bytes | str | os.PathLike[str]) -> None:
        """Puts a snapshot or a recording on the board: its bytes, or the file at a path."""
        self._call(Type.RESTORE, content(saved))

    def rewind(self, moment: str | Moment | Past | None = None, *, frame: int | None = None,
               dot: int | None = None) -> None:
        """Makes a moment of the past the present. All that came after it is forgotten."""
        if isinstance(moment, Past):
            moment = moment._moment_of(self)
        self._call(Type.REWIND, moment_name(moment, frame, dot).encode())

    def picture(self, png: bytes | str | os.PathLike[str] | Frame, *, dither: bool = False,
                keep_palette: bool = False, crop: bool = False) -> dict[str, Any]:
        """Fits a picture to the present graphics mode, and stores it. No time passes.

        It is a PNG file's path or bytes, or a Frame. The result says how it was fitted.
        """
        file = os.fspath(png) if isinstance(png, (str, os.PathLike)) else None
        data = png.to_png() if isinstance(png, Frame) else content(png)
        options = (PictureOption.DITHER * bool(dither) | PictureOption.KEEP * bool(keep_palette)
                   | PictureOption.CROP * bool(crop))
        try:
            return dict(json.loads(self._call(Type.PICTURE, bytes([options]) + data)))
        except RequestError as error:
            error.args = ((f"{file}: " if file else "") + str(error),)
            raise

    def _check_not_batching(self) -> None:
        if threading.get_ident() in self._batching:
            raise RuntimeError("inside `with board.batch() as batch`, call the batch and not the "
                               "board: this call would have overtaken it")

    def _begin_request(self) -> None:
        if self._batching:
            self._check_not_batching()
        for observer in OBSERVERS:
            observer.board_used(self)

    def _fetch(self, resource: str) -> bytes:
        return self._call(Type.GET, resource.encode())

    def _call(self, kind: Type, payload: bytes) -> bytes:
        self._begin_request()
        return self._poller.call(kind, payload, self._timeout)
