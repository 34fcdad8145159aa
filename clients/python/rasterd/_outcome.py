"""What a list of operations leaves behind."""

import enum
from dataclasses import dataclass


class Status(enum.IntFlag):
    """The bits of the port board.status. The first four are events that can end a run."""

    IRQ = 0x01
    VINT = 0x02
    FS = 0x04
    DMA = 0x08
    HBLANK = 0x40
    VBLANK = 0x80


@dataclass(frozen=True)
class Outcome:
    """The board after a request: dots and frames since power-on, status, and the bytes read."""

    time: int
    frames: int
    status: Status
    read: bytes
