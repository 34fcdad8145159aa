"""PNG files to and from 8-bit RGB. The standard library has zlib, but no reader for these."""

import struct
import zlib
from collections.abc import Iterator
from dataclasses import dataclass

from ._errors import BadPicture
from ._png_filters import unfilter

SIGNATURE = b"\x89PNG\r\n\x1a\n"
IHDR = struct.Struct(">IIBBBBB")
PIXELS_MAX = 1 << 24  # several times the largest frame

GREY, RGB, PALETTE, GREY_ALPHA, RGB_ALPHA = 0, 2, 3, 4, 6
CHANNELS = {GREY: 1, RGB: 3, PALETTE: 1, GREY_ALPHA: 2, RGB_ALPHA: 4}
DEPTHS = {GREY: (1, 2, 4, 8, 16), RGB: (8, 16), PALETTE: (1, 2, 4, 8), GREY_ALPHA: (8, 16),
          RGB_ALPHA: (8, 16)}
# Each pass: its first column and row, and the steps between its columns and its rows.
ADAM7 = ((0, 0, 8, 8), (4, 0, 8, 8), (0, 4, 4, 8), (2, 0, 4, 4), (0, 2, 2, 4), (1, 0, 2, 2),
         (0, 1, 1, 2))
FOREIGN = {
    b"\xff\xd8\xff": "it is a JPEG file", b"GIF8": "it is a GIF file", b"BM": "it is a BMP file",
    b"RIFF": "it is a WebP or other RIFF file",
    b"version https://git-lfs": "it is a Git LFS pointer: run `git lfs pull`",
    b"\x89PNG": "its line ends were changed, as if it were text",
}


@dataclass(frozen=True)
class Header:
    width: int
    height: int
    depth: int
    color: int
    interlaced: bool

    def row_size(self, pixels: int) -> int:
        return (pixels * CHANNELS[self.color] * self.depth + 7) // 8

    def passes(self) -> list[tuple[range, range]]:
        """The columns and rows of each pass that has any pixels."""
        grids = [(range(x, self.width, across), range(y, self.height, down))
                 for x, y, across, down in (ADAM7 if self.interlaced else [(0, 0, 1, 1)])]
        return [(columns, rows) for columns, rows in grids if columns and rows]


def damaged(cause: str) -> BadPicture:
    return BadPicture(f"the PNG is damaged: {cause}")


def check_signature(data: bytes) -> None:
    if not data:
        raise BadPicture("not a PNG: it is empty")
    if not SIGNATURE.startswith(data[:len(SIGNATURE)]):
        causes = (cause for start, cause in FOREIGN.items() if data.startswith(start))
        raise BadPicture(f"not a PNG: {next(causes, f'it begins with {data[:8]!r}')}")


def chunks(data: bytes) -> Iterator[tuple[bytes, bytes]]:
    at, kind = len(SIGNATURE), b""
    while kind != b"IEND":
        kind, end = data[at + 4:at + 8], at + 8 + int.from_bytes(data[at:at + 4], "big")
        if end + 4 > len(data):
            raise BadPicture(f"the PNG is cut short, after {len(data)} bytes")
        if zlib.crc32(data[at + 4:end]) != int.from_bytes(data[end:end + 4], "big"):
            raise damaged(f"the chunk {repr(kind)[1:]} at byte {at} fails its checksum")
        if not kind[0] & 0x20 and kind not in (b"IHDR", b"PLTE", b"IDAT", b"IEND"):
            raise BadPicture(f"the PNG needs the unknown chunk {repr(kind)[1:]}")
        yield kind, data[at + 8:end]
        at = end + 4


def read_header(kind: bytes, body: bytes) -> Header:
    if kind != b"IHDR" or len(body) != IHDR.size:
        raise damaged("it does not begin with a header")
    width, height, depth, color, compression, filtering, interlace = IHDR.unpack(body)
    if depth not in DEPTHS.get(color, ()):
        raise damaged(f"there is no colour type {color} of depth {depth}")
    if compression or filtering or interlace > 1:
        raise damaged("its method of compression, filtering or interlace is unknown")
    if not 0 < width * height <= PIXELS_MAX:
        raise BadPicture(f"the PNG is {width} x {height}, which no frame can be")
    return Header(width, height, depth, color, bool(interlace))


def inflate(data: bytes, size: int) -> bytes:
    stream = zlib.decompressobj()
    try:
        raw = stream.decompress(data, size + 1)
    except zlib.error as error:
        raise damaged(f"its pixels do not decompress ({error})") from None
    if len(raw) != size or not stream.eof:
        raise damaged(f"it has too {'much' if len(raw) > size else 'little'} pixel data")
    return raw


def widen(rows: list[bytes], depth: int, pixels: int) -> list[bytes]:
    """Gives samples of 1, 2 or 4 bits a byte each."""
    count, packed = 8 // depth, b"".join(rows)
    wide = bytearray(len(packed) * count)
    for place in range(count):
        shift = 8 - depth * (place + 1)
        wide[place::count] = packed.translate(
            bytes(byte >> shift & (1 << depth) - 1 for byte in range(256)))
    return [bytes(wide[at:at + pixels]) for at in range(0, len(wide), len(rows[0]) * count)]


def read_samples(header: Header, compressed: bytes) -> bytes:
    """All pixels in order, with one byte for each sample, or two at depth 16."""
    sizes = [len(rows) * (1 + header.row_size(len(columns))) for columns, rows in header.passes()]
    raw, at = inflate(compressed, sum(sizes)), 0
    step = header.row_size(1)
    samples = bytearray(header.width * header.height * step)
    for (columns, rows), size in zip(header.passes(), sizes):
        lines = unfilter(raw[at:at + size], header.row_size(len(columns)), step)
        at += size
        if header.depth < 8:
            lines = widen(lines, header.depth, len(columns))
        if not header.interlaced:
            return b"".join(lines)
        for y, line in zip(rows, lines):
            start, end = (y * header.width + columns.start) * step, (y + 1) * header.width * step
            for byte in range(step):
                samples[start + byte:end:columns.step * step] = line[byte::step]
    return bytes(samples)


def palette_planes(indices: bytes, palette: bytes) -> list[bytes]:
    if not palette or len(palette) % 3 or len(palette) > 768:
        raise damaged("its palette is missing or of a wrong size")
    if indices.translate(None, bytes(range(len(palette) // 3))):
        raise damaged(f"a pixel is outside its palette of {len(palette) // 3} colours")
    return [indices.translate(palette[channel::3].ljust(256, b"\0")) for channel in range(3)]


def color_planes(header: Header, samples: bytes, palette: bytes) -> list[bytes]:
    """Red, green and blue, a byte a pixel. Of 16 bits the high byte counts."""
    if header.color == PALETTE:
        return palette_planes(samples, palette)
    step = header.row_size(1)
    if header.color in (RGB, RGB_ALPHA):
        return [samples[channel * header.depth // 8::step] for channel in range(3)]
    scale = 255 // ((1 << min(header.depth, 8)) - 1)
    return [samples[::step].translate(bytes(level * scale & 255 for level in range(256)))] * 3


def decode(data: bytes) -> tuple[int, int, bytes]:
    """Width, height and RGB. The stored colours count: alpha, tRNS and gamma are ignored."""
    check_signature(data)
    first, *rest = chunks(data)
    header = read_header(*first)
    samples = read_samples(header, b"".join(body for kind, body in rest if kind == b"IDAT"))
    rgb = bytearray(3 * header.width * header.height)
    for channel, plane in enumerate(color_planes(header, samples, dict(rest).get(b"PLTE", b""))):
        rgb[channel::3] = plane
    return header.width, header.height, bytes(rgb)


def chunk(kind: bytes, body: bytes) -> bytes:
    return struct.pack(">I", len(body)) + kind + body + struct.pack(">I", zlib.crc32(kind + body))


def encode(width: int, height: int, rgb: bytes) -> bytes:
    raw = b"".join(b"\0" + rgb[at:at + 3 * width] for at in range(0, len(rgb), 3 * width))
    return (SIGNATURE + chunk(b"IHDR", IHDR.pack(width, height, 8, RGB, 0, 0, 0))
            + chunk(b"IDAT", zlib.compress(raw)) + chunk(b"IEND", b""))
