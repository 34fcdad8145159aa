"""Operations, as the bytes that go into an EXEC."""

import struct

UNTIL_DOTS, UNTIL_FRAMES, UNTIL_ROW, UNTIL_TIME, UNTIL_STOP = range(5)
IRQ, VINT, FS, DMA, HBLANK, VBLANK = 0x01, 0x02, 0x04, 0x08, 0x40, 0x80


def out(port: int, value: int, width: int = 1) -> bytes:
    """One OUT for each port of a register that is `width` ports wide."""
    values = value.to_bytes(width, "little")
    return b"".join(bytes([1, port + index, byte]) for index, byte in enumerate(values))


def outs(port: int, data: bytes) -> bytes:
    return struct.pack("<BBH", 2, port, len(data)) + data


def inp(port: int) -> bytes:
    return bytes([3, port])


def store(address: int, data: bytes) -> bytes:
    return struct.pack("<BII", 4, address, len(data)) + data


def fill(address: int, size: int, value: int) -> bytes:
    return struct.pack("<BIIB", 5, address, size, value)


def load(address: int, size: int) -> bytes:
    return struct.pack("<BII", 6, address, size)


def run(until: int, n: int = 0, stop: int = 0) -> bytes:
    return struct.pack("<BBBQ", 7, until, stop, n)


def run_dots(n: int) -> bytes:
    return run(UNTIL_DOTS, n)


def run_frames(n: int) -> bytes:
    return run(UNTIL_FRAMES, n)


def run_to_row(n: int) -> bytes:
    return run(UNTIL_ROW, n)


def run_to_time(n: int) -> bytes:
    return run(UNTIL_TIME, n)


def run_to_stop(stop: int) -> bytes:
    return run(UNTIL_STOP, stop=stop)


def pen(x: int, y: int) -> bytes:
    return struct.pack("<BHH", 8, x, y)


def power() -> bytes:
    return b"\x09"
