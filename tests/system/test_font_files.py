"""The "font" statement, on fonts that are drawn here."""

import gzip
import struct

import pytest

from support import ops
from support.rasterctl import Rasterctl
from support.screen import decode

TEXT_FONT = 0x100000
FLAG = [0b00000000, 0b11110000, 0b10010000, 0b11110000, 0b10000000, 0b10000001]
BDF = """STARTFONT 2.1
COMMENT a hook that descends, a bar, and a space
FONT hooks
FONTBOUNDINGBOX 40 40 -1 -9
STARTPROPERTIES 2
FONT_ASCENT 5
FONT_DESCENT 2
ENDPROPERTIES
CHARS 5
STARTCHAR hook
ENCODING 106
DWIDTH 5 0
BBX 3 3 1 -1
BITMAP
20
20
C0
ENDCHAR
STARTCHAR bar
ENCODING 87
DWIDTH 16 0
BBX 12 1 0 4
BITMAP
FFF0
ENDCHAR
STARTCHAR space
ENCODING 32
DWIDTH 2 0
BBX 0 0 0 0
BITMAP
ENDCHAR
STARTCHAR leaning
ENCODING 47
DWIDTH 3 0
BBX 8 1 -1 0
BITMAP
88
ENDCHAR
STARTCHAR not used, so its size does not matter
ENCODING 9731
DWIDTH 40 0
BBX 40 1 0 30
BITMAP
FFFFFFFFFF
ENDCHAR
ENDFONT
"""


def psf1(index, table=None, count=256):
    """The flag at one index. The table maps indexes to their entries."""
    glyphs = b"".join(bytes(FLAG) if i == index else bytes(6) for i in range(count))
    entries = "".join(table.get(i, "") + "\uffff" for i in range(count)) if table else ""
    mode = (count == 512) | bool(table) << 1
    return bytes([0x36, 4, mode, 6]) + glyphs + entries.encode("utf-16-le")


def psf2(width, height, glyphs, table=b"", header=32):
    size = (width + 7) // 8 * height
    return struct.pack("<8I", 0x864AB572, 0, header, bool(table), len(glyphs) // size, size, height,
                       width).ljust(header, b"\0") + glyphs + table


@pytest.fixture
def board(daemon):
    board = daemon.connect("main")
    board.clock(0)
    return board


@pytest.fixture
def load(tmp_path, daemon):
    def load(font, rest=""):
        ctl = Rasterctl(tmp_path)
        ctl.write("f", font)
        return ctl("run", ctl.write("s", f"store 0 1\nfont @f {rest}"), "--server",
                   f"127.0.0.1:{daemon.port}")
    return load


def glyph(board, character, bank=0):
    """Its width, and its lines as text, without the blank ones at the bottom."""
    read = board.exec(ops.load(TEXT_FONT + (bank * 128 + ord(character)) * 64, 64)).read
    lines = list(struct.iter_unpack("<HBB", read))
    [(width, hdot)] = {line[1:] for line in lines}
    assert hdot == 0
    art = "/".join(f"{dots:016b}"[::-1].rstrip("0") for dots, _, _ in lines)
    return width, art.rstrip("/").replace("0", ".").replace("1", "#")


@pytest.mark.parametrize("font", [
    psf1(65),
    gzip.compress(psf1(65)),
    psf1(300, {300: "ÅA", 65: "Ж", 2: "\ufffeA\u030a"}, count=512),
    psf2(8, 6, bytes(6 * 65) + bytes(FLAG), header=40),
    psf2(8, 6, b"\xff" * 6 + bytes(FLAG), "Ł".encode() + b"\xfeAB\xff" + "ΑA".encode() + b"\xff"),
], ids=["psf1", "gzip", "psf1-table", "psf2", "psf2-table"])
def test_a_glyph_lands_on_its_code_in_both_banks(board, load, font):
    assert load(font).status == 0
    assert glyph(board, "A") == glyph(board, "A", 1) == (8, "/####/#..#/####/#/#......#")
    assert glyph(board, "B") == (8, "")


def test_a_wide_psf_drops_its_padding(board, load):
    assert load(psf2(10, 1, b"\x80\xff")).status == 0
    assert glyph(board, "\0") == (10, "#.......##")


def test_a_named_bank_leaves_the_other_alone(board, load):
    before = glyph(board, "A")
    assert load(psf1(65), "bank 1").status == 0
    assert glyph(board, "A") == before != glyph(board, "A", 1)


def test_a_font_can_begin_lower_in_the_cell(board, load):
    assert load(psf1(65), "line 13").status == 0
    assert glyph(board, "A") == (8, "/" * 14 + "####/#..#")


@pytest.mark.parametrize("font", [
    BDF, gzip.compress(BDF.encode()), BDF.replace("\n", "\xa0\r\n\r\n").encode("utf-16"),
    BDF.strip()],
    ids=["plain", "gzip", "windows", "unended"])
def test_bdf_has_a_baseline_and_a_width_for_each_character(board, load, font):
    assert load(font).status == 0
    assert glyph(board, "j") == (5, "///...#/...#/.##")
    assert glyph(board, "W") == (0, "#" * 12)
    assert glyph(board, "/") == (5, "////#...#")
    assert glyph(board, " ") == glyph(board, "A") == (3, "")


@pytest.mark.parametrize("preset", ["text80x25", "radio86rk", "rc702", "vt1802"])
def test_the_font_shows_with_any_text_preset(board, load, preset):
    assert load(psf1(65), f'\npreset {preset}\nstore 0 "A"\nrun 2 frames').status == 0
    picture = decode(board.get("frame.png"))
    left, top, _, _ = picture.getbbox()
    ink = picture.crop((left, top, left + 4, top + 3)).convert("L").tobytes()
    assert "".join(".#"[dot > 0] for dot in ink) == "####" "#..#" "####"


@pytest.mark.parametrize("font, words", [
    (psf2(16, 32, bytes(64)), "16 x 32"),
    (psf2(17, 8, bytes(24)), "17 x 8"),
    (BDF.replace("ASCENT 5", "ASCENT 15"), "16 x 17"),
    (BDF.replace("DWIDTH 16", "DWIDTH 20"), "20 x 7"),
    (psf1(65)[:3], "cut short, in its header"),
    (psf1(65)[:-1], "cut short, in its glyphs"),
    (psf1(65, {65: "A"})[:-1], "cut short, in its Unicode table"),
    (psf1(65, {65: "Ж"}), "no glyph for any of the codes"),
    (psf2(8, 6, bytes(6))[:-10] + b"\x09\0\0\0" + bytes(6), "damaged"),
    (gzip.compress(psf1(65))[:-3], "cut short"),
    (gzip.compress(psf1(65))[:-8] + bytes(8), "gzip file is damaged"),
    (BDF[:-9], "cut short"),
    (BDF.replace("C0", "CX"), "line 17 should be a row of hex digits"),
    (BDF.replace("FFF0", "FF"), "line 24 should be a row of hex digits"),
    (BDF.replace("C0\n", "C0\nC0\n"), "line 18 should be ENDCHAR"),
    (BDF.replace("BBX 3 3 1 -1", "BBX 3 3"), "line 13"),
    (BDF.replace("ENCODING 106\n", ""), "should be ENCODING"),
    (BDF.replace("C0\n", "C0\0A\n"), "zero byte"),
    (b"", "it is empty"),
    (b"\1fcp", "not a PSF or BDF font"),
], ids=lambda value: value if isinstance(value, str) and len(value) < 50 else "")
def test_a_bad_font_is_refused_and_nothing_changes(board, load, font, words):
    before = board.get("snapshot")
    done = load(font)
    assert done.status == 2 and done.err.startswith("s:2:6: f: ") and words in done.err
    assert board.get("snapshot") == before
