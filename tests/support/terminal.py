"""A program on a pseudo-terminal, and the screen that its output draws.

The screen knows only the codes that rasterctl watch has reason to send, and fails on any other.
"""

import codecs
import fcntl
import os
import pty
import re
import select
import signal
import struct
import subprocess
import termios
import time
from collections.abc import Callable
from dataclasses import dataclass, replace

from . import DEADLINE

Colour = int | tuple[int, ...] | None
CODE = re.compile(r"\x1b\[(\??)([0-9;]*)( ?[A-Za-z])")
STYLES = {1: "bold", 4: "underline", 5: "blink", 7: "reverse"}
ALTERNATE_SCREEN, WRAPPING, CURSOR = 1049, 7, 25


@dataclass(frozen=True)
class Cell:
    character: str = " "
    foreground: Colour = None
    background: Colour = None
    styles: frozenset[str] = frozenset()


class Terminal:
    def __init__(self, command: list[str], columns: int, rows: int, env: dict[str, str]) -> None:
        self.master, self.slave = pty.openpty()
        self.first_modes = termios.tcgetattr(self.slave)
        self.cells: dict[tuple[int, int], Cell] = {}
        self.pen, self.column, self.row, self.cursor_shape = Cell(), 0, 0, 0
        self.modes = {WRAPPING, CURSOR}
        self.output, self.pending = b"", ""
        self.decoder = codecs.getincrementaldecoder("utf-8")()
        self._set_size(columns, rows)
        self.process = subprocess.Popen(command, stdin=self.slave, stdout=self.slave,
                                        stderr=subprocess.PIPE, env=env, process_group=0)

    def __enter__(self) -> "Terminal":
        return self

    def __exit__(self, *_: object) -> None:
        self.process.kill()
        self.process.communicate()
        os.close(self.master)
        os.close(self.slave)

    def _set_size(self, columns: int, rows: int) -> None:
        self.columns, self.rows = columns, rows
        fcntl.ioctl(self.master, termios.TIOCSWINSZ, struct.pack("4H", rows, columns, 0, 0))

    def resize(self, columns: int, rows: int) -> None:
        self._set_size(columns, rows)
        self.process.send_signal(signal.SIGWINCH)

    def type(self, keys: bytes) -> None:
        os.write(self.master, keys)

    def cell(self, column: int, row: int) -> Cell:
        return self.cells.get((column, row), Cell())

    def line(self, row: int) -> str:
        return "".join(self.cell(x, row).character for x in range(self.columns)).rstrip()

    def status(self) -> str:
        return self.line(self.rows - 1)

    def wait(self, condition: Callable[[], object]) -> None:
        deadline = time.monotonic() + DEADLINE
        while self._read(0) or not condition():
            assert time.monotonic() < deadline, "\n".join(map(self.line, range(self.rows)))
            self._read(0.02)

    def wait_for_end(self) -> tuple[int, str]:
        """The exit status, and all of standard error."""
        self.wait(lambda: self.process.poll() is not None)
        while self._read(0):
            pass
        assert self.process.stderr
        return self.process.returncode, self.process.stderr.read().decode()

    def is_as_at_first(self) -> bool:
        return (termios.tcgetattr(self.slave) == self.first_modes and self.pen == Cell()
                and self.modes == {WRAPPING, CURSOR} and self.cursor_shape == 0)

    def _read(self, seconds: float) -> bool:
        if not select.select([self.master], [], [], seconds)[0]:
            return False
        data = os.read(self.master, 1 << 16)
        self.output += data
        text, at = self.pending + self.decoder.decode(data), 0
        while at < len(text):
            if code := CODE.match(text, at):
                self._obey(code[1] + code[3], [int(n) for n in code[2].split(";")])
                at = code.end()
            elif text[at] == "\x1b" and re.fullmatch(r"(\[\??[0-9;]* ?)?", text[at + 1:]):
                break
            else:
                assert text[at] >= " " and not "\x7f" <= text[at] <= "\x9f", repr(text[at:at + 20])
                self.cells[self.column, self.row] = replace(self.pen, character=text[at])
                self.column += 1
                at += 1
        self.pending = text[at:]
        return True

    def _obey(self, kind: str, numbers: list[int]) -> None:
        match kind, numbers:
            case "H", [row, column]:
                self.row, self.column = row - 1, column - 1
            case "J", [2]:
                self.cells.clear()
            case "?h", [mode] if mode in (ALTERNATE_SCREEN, WRAPPING, CURSOR):
                self.modes.add(mode)
            case "?l", [mode]:
                self.modes.discard(mode)
            case " q", [shape]:
                self.cursor_shape = shape
            case "m", [0, *styles]:
                self.pen = Cell(styles=frozenset(STYLES[style] for style in styles))
            case "m", [38 | 39, *colour]:
                self.pen = replace(self.pen, foreground=colour_of(colour))
            case "m", [48 | 49, *colour]:
                self.pen = replace(self.pen, background=colour_of(colour))
            case _:
                raise AssertionError(f"an unknown code: {kind} {numbers}")


def colour_of(numbers: list[int]) -> Colour:
    return None if not numbers else numbers[1] if numbers[0] == 5 else tuple(numbers[1:])
