"""Undoes PNG's five row filters. `step` is the bytes from one pixel to the next."""

from ._errors import BadPicture

NONE, SUB, UP, AVERAGE, PAETH = range(5)


def add(first: int, second: int, low_bits: int) -> int:
    """Adds two rows, held as integers, byte by byte with no carries: far quicker than a loop."""
    return ((first & low_bits) + (second & low_bits)) ^ ((first ^ second) & ~low_bits)


def undo_sub(row: bytes, step: int, low_bits: int) -> bytes:
    sums = int.from_bytes(row, "big")
    while step < len(row):  # a running sum, over twice the distance each time
        sums = add(sums, sums >> 8 * step, low_bits)
        step *= 2
    return sums.to_bytes(len(row), "big")


def undo_up(row: bytes, above: bytes, low_bits: int) -> bytes:
    sums = add(int.from_bytes(row, "big"), int.from_bytes(above, "big"), low_bits)
    return sums.to_bytes(len(row), "big")


def undo_average(row: bytes, above: bytes, step: int) -> bytes:
    out = bytearray(step)
    for byte, up in zip(row, above):
        out.append(byte + (out[-step] + up) // 2 & 255)
    return bytes(out[step:])


def undo_paeth(row: bytes, above: bytes, step: int) -> bytes:
    if row.count(0) == len(row):
        return above
    out = bytearray(step)
    for byte, up, corner in zip(row, above, bytes(step) + above):
        guess = left = out[-step]
        if up != corner:
            from_left, from_up = abs(up - corner), abs(left - corner)
            from_corner = abs(left + up - 2 * corner)
            if from_left > from_up or from_left > from_corner:
                guess = up if from_up <= from_corner else corner
        out.append(byte + guess & 255)
    return bytes(out[step:])


def unfilter(raw: bytes, row_size: int, step: int) -> list[bytes]:
    low_bits = int.from_bytes(b"\x7f" * row_size, "big")
    rows = [bytes(row_size)]
    for at in range(0, len(raw), 1 + row_size):
        kind, row = raw[at], raw[at + 1:at + 1 + row_size]
        if kind == SUB:
            row = undo_sub(row, step, low_bits)
        elif kind == UP:
            row = undo_up(row, rows[-1], low_bits)
        elif kind == AVERAGE:
            row = undo_average(row, rows[-1], step)
        elif kind == PAETH:
            row = undo_paeth(row, rows[-1], step)
        elif kind != NONE:
            raise BadPicture(f"the PNG is damaged: a row has the unknown filter {kind}")
        rows.append(row)
    return rows[1:]
