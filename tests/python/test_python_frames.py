"""Frames, and PNG files of every kind: written here from the standard, and read by PIL too."""

import io
import itertools
import random
import struct
import zlib

import pytest
from PIL import Image

from rasterd import BadPicture, Frame

KINDS = [(0, 1), (0, 2), (0, 4), (0, 8), (0, 16), (2, 8), (2, 16), (3, 1), (3, 2), (3, 4), (3, 8),
         (4, 8), (4, 16), (6, 8), (6, 16)]
PASS_OF_PIXEL = ["16462646", "77777777", "56565656", "77777777",
                 "36463646", "77777777", "56565656", "77777777"]


def chunk(kind, body):
    return struct.pack(">I", len(body)) + kind + body + struct.pack(">I", zlib.crc32(kind + body))


def png(*chunks, size=(1, 1), depth=8, color=0, interlace=0):
    header = struct.pack(">IIBBBBB", *size, depth, color, 0, 0, interlace)
    return b"\x89PNG\r\n\x1a\n" + chunk(b"IHDR", header) + b"".join(chunks) + chunk(b"IEND", b"")


def idat(raw):
    return chunk(b"IDAT", zlib.compress(raw))


def filtered(kind, row, above, step):
    out = [kind]
    for at, byte in enumerate(row):
        a, b, c = (row[at - step], above[at], above[at - step]) if at >= step else (0, above[at], 0)
        paeth = min((a, b, c), key=lambda value: abs(a + b - c - value))
        out.append((byte - (0, a, b, (a + b) // 2, paeth)[kind]) % 256)
    return bytes(out)


def scanlines(pixels, depth, interlace, filters):
    for number in "1234567" if interlace else [None]:
        above = None
        for y, whole in enumerate(pixels):
            row = [pixel for x, pixel in enumerate(whole)
                   if number in (None, PASS_OF_PIXEL[y % 8][x % 8])]
            if row:
                bits = "".join(f"{sample:0{depth}b}" for pixel in row for sample in pixel)
                data = [int(bits[at:at + 8].ljust(8, "0"), 2) for at in range(0, len(bits), 8)]
                step = max(1, len(row[0]) * depth // 8)
                yield filtered(next(filters), data, above or [0] * len(data), step)
                above = data


@pytest.mark.parametrize("interlace", [0, 1])
@pytest.mark.parametrize("color, depth", KINDS)
def test_every_kind_of_png(color, depth, interlace):
    rng = random.Random(f"{color} {depth}")
    palette = [rng.randbytes(3) for _ in range(1 << min(depth, 8))]

    def sample():
        return rng.choice([0, 1, 2, 3, rng.randrange(256)]) * 257 % (1 << depth)

    def rgb(pixel):
        levels = [value * 255 // ((1 << depth) - 1) for value in pixel]
        return palette[pixel[0]] if color == 3 else bytes(levels[:3] if color & 2 else
                                                          levels[:1] * 3)

    extra = {0: chunk(b"tRNS", bytes(2)), 2: chunk(b"tRNS", bytes(6)),
             3: chunk(b"PLTE", b"".join(palette)) + chunk(b"tRNS", b"\0")}.get(color, b"")
    for size, filters in itertools.product([(1, 1), (2, 5), (5, 2), (19, 11)],
                                           [[0], [1], [2], [3], [4], [4, 1, 3, 0, 2]]):
        pixels = [[[sample() for _ in range({2: 3, 4: 2, 6: 4}.get(color, 1))]
                   for _ in range(size[0])] for _ in range(size[1])]
        pixels[-1] = pixels[len(pixels) - 2]  # a row like the one above it has a short cut
        stream = zlib.compress(b"".join(scanlines(pixels, depth, interlace,
                                                  itertools.cycle(filters))))
        data = png(chunk(b"gAMA", struct.pack(">I", 100000)), extra, chunk(b"IDAT", stream[:5]),
                   chunk(b"IDAT", stream[5:]), chunk(b"tEXt", b"Software\0an editor"),
                   size=size, depth=depth, color=color, interlace=interlace)
        wanted = b"".join(rgb(pixel) for row in pixels for pixel in row)
        assert Frame.from_png(data) == Frame(*size, wanted), (size, filters)
        if (color, depth) != (0, 16):  # which PIL clips to 8 bits, and does not scale
            assert Image.open(io.BytesIO(data)).convert("RGBA").convert("RGB").tobytes() == wanted


@pytest.mark.parametrize("mode", ["RGB", "RGBA", "P"])
def test_a_screen_that_pil_has_saved_again(board, tmp_path, mode):
    board.script("preset demo-vdg-text\nrun 2 frames")
    board.frame().save(tmp_path / "a.png")
    picture = Image.open(tmp_path / "a.png").convert(mode, palette=Image.Palette.ADAPTIVE)
    picture.save(tmp_path / "b.png", optimize=True)
    assert Frame.open(tmp_path / "b.png").rgb == board.get("frame.rgb")


def test_every_cut_and_every_changed_byte_is_refused():
    data = Frame(2, 2, bytes(range(12))).to_png()
    for at in range(1, len(data)):
        with pytest.raises(BadPicture, match=f"cut short, after {at} bytes"):
            Frame.from_png(data[:at])
        with pytest.raises(BadPicture):
            Frame.from_png(data[:at] + bytes([data[at] ^ 0x10]) + data[at + 1:])


BAD = {
    "empty": b"",
    "JPEG": b"\xff\xd8\xff\xe0" + bytes(20),
    "git lfs pull": b"version https://git-lfs.github.com/spec/v1\n",
    "begins with b'<html>'": b"<html>",
    "line ends": png(idat(b"\0\0")).replace(b"\r\n", b"\n"),
    "'IDAT' at byte 33 fails its checksum": png(idat(b"\0\0")[:-4] + bytes(4)),
    "begin with a header": png()[:8] + chunk(b"IEND", b""),
    "no colour type 2 of depth 4": png(color=2, depth=4),
    "interlace is unknown": png(interlace=2),
    "0 x 1": png(size=(0, 1)),
    "100000 x 100000": png(size=(100_000, 100_000)),
    "unknown chunk 'CgBI'": png(chunk(b"CgBI", b"")),
    "do not decompress": png(chunk(b"IDAT", b"rubbish")),
    "too little": png(idat(b"\0")),
    "too much": png(idat(bytes(100_000))),
    "unknown filter 5": png(idat(b"\5\0")),
    "palette is missing": png(idat(b"\0\0"), color=3),
    "outside its palette": png(chunk(b"PLTE", bytes(3)), idat(b"\0\1"), color=3),
}


@pytest.mark.parametrize("cause", BAD)
def test_a_bad_file_is_refused_with_its_name_and_the_cause(tmp_path, cause):
    (tmp_path / "bad.png").write_bytes(BAD[cause])
    with pytest.raises(BadPicture, match=f"bad.png: .*{cause}"):
        Frame.open(tmp_path / "bad.png")


def test_pixels_and_parts():
    frame = Frame(3, 2, bytes(range(18)))
    assert (repr(frame[1, 0]), frame[2, 1].rgb) == ("0x030405", (15, 16, 17))
    assert frame.crop(1, 1, 2, 1) == Frame(2, 1, bytes(range(12, 18)))
    assert Frame(3, 1, b"\1\2\3\0\0\0\1\2\3").colors() == {0x010203: 2, 0: 1}
    for place in ((3, 0), (0, 2), (-1, 0)):
        with pytest.raises(IndexError, match="3 x 2"):
            frame[place]
    with pytest.raises(TypeError, match="use colors"):
        0x030405 in frame
    with pytest.raises(ValueError, match="no part"):
        frame.crop(2, 0, 2, 1)
    with pytest.raises(ValueError, match="no 2 x 2 frame"):
        Frame(2, 2, b"")


def test_differences():
    grey = Frame(6, 5, b"\x80" * 90)
    changed = bytearray(grey.rgb)
    changed[3 * (6 * 1 + 4)] = changed[3 * (6 * 3 + 2) + 2] = 0x81
    assert grey.difference(grey) is None
    difference = grey.difference(Frame(6, 5, bytes(changed)))
    assert (difference.count, difference.bounds) == (2, (2, 1, 3, 3))
    assert str(difference) == "2 pixels differ, from (2, 1) to (4, 3)"
    assert difference.picture.colors() == {0xFF00FF: 2, 0x202020: 28}
    assert difference.picture[4, 1] == 0xFF00FF
    assert grey.difference(Frame(5, 6, grey.rgb)).count == 10


def test_a_failed_save_names_the_file_and_leaves_nothing(tmp_path):
    (tmp_path / "folder.png").mkdir()
    with pytest.raises(IsADirectoryError, match="folder.png'$"):
        Frame(1, 1, bytes(3)).save(tmp_path / "folder.png")
    assert [path.name for path in tmp_path.iterdir()] == ["folder.png"]
