"""The resources `text` and `state`."""

import re
import unicodedata
from pathlib import Path

import pytest
from support import ops
from support.checks import refused
from support.wire import Code

MANUAL = (Path(__file__).parents[2] / "docs/inspect.md").read_text(encoding="utf-8")
PLAIN = {"reverse": False, "underline": False, "blink": False, "highlight": False, "gpa": 0}


def text_after(daemon, script):
    board = daemon.connect()
    board.script(script + "\nrun 2 frames")
    return board.json("text")


def test_text_has_characters_graphics_attributes_and_the_cursor(daemon):
    text = text_after(daemon, """preset text80x25
        store 80 "A<" 0xB5 "bc" 0x80 0xC0 0xE2 0xC4 0xF0 "gone"
        out crtc.command 0x80
        out crtc.param 3 2""")
    assert text["source"] == "crtc"
    assert text["rows"] == [" " * 80, "A< bc ┌─┐".ljust(80)] + [" " * 80] * 23
    assert text["codes"][1][:11] == [0x41, 0x3C, 0xB5, 0x62, 0x63, 0x80, 0xC0, 0xE2, 0xC4, -1, -1]
    assert text["attributes"] == [
        {"row": 1, "column": 3, "length": 2, "reverse": True, "underline": True, "blink": False,
         "highlight": True, "gpa": 1},
        {"row": 1, "column": 7, "length": 1, **PLAIN, "blink": True}]
    assert text["cursor"] == {"column": 3, "row": 2, "shape": "block", "blink": True}


def test_text_is_what_the_frame_showed_and_not_what_memory_holds(daemon):
    board = daemon.connect()
    board.script("""preset text80x25
        fill 0 2000 0x41
        run 2 frames
        run to row 40              # row 2 is showing, and row 3 has been fetched
        fill 0 2000 0x42
        run 1 frames
        fill 0 2000 0x43""")
    assert "".join(row[0] for row in board.json("text")["rows"]) == "A" * 4 + "B" * 21


def test_text_is_whole_when_a_frame_passes_the_cap_on_its_operations(daemon):
    board = daemon.connect()
    board.script("""preset text80x25
        fill 0 2000 0x41
        run 2 frames
        run to row 40
        fill 0 1000000 0x42
        run 1 frames""")
    assert "".join(row[0] for row in board.json("text")["rows"]) == "A" * 4 + "B" * 21


def test_cells_that_are_cut_off_or_blanked_are_spaces(daemon):
    wide = text_after(daemon, "preset text80x25\nout shifter.prog 0x80\nfill 0 2000 0x41")
    assert wide["rows"][0] == ("A" * 40).ljust(80)
    stopped = text_after(daemon, "preset text80x25\nfill 0 2000 0x41\nout crtc.command 0x40")
    assert stopped["rows"] == [" " * 80] * 25


def test_a_control_code_is_a_space_unless_the_font_draws_it(daemon):
    text = text_after(daemon, "preset text80x25\nstore 0 1 2 127\nstore 0x102084 0xFF")
    assert text["rows"][0].rstrip() == " ␂"


def test_vdg_text_and_blocks(daemon):
    text = text_after(daemon, "preset coco\nfill 0 512 0x20\nstore 32 8 0x49 0x1E 0x1F 0x89 0xFF")
    assert (text["source"], len(text["rows"]), text["cursor"]) == ("vdg", 16, None)
    assert text["rows"][1] == "HI↑←▚█".ljust(32)
    assert text["attributes"] == [{"row": 1, "column": 1, "length": 1, **PLAIN, "reverse": True}]


def test_each_sextant_is_the_one_that_unicode_names(daemon):
    board = daemon.connect()
    board.script("preset coco\nout vdg.wiring 0\nout vdg.mode 6")
    board.exec(ops.store(0, bytes(range(64))), ops.run_frames(2))
    older = {"": " ", "135": "▌", "246": "▐", "123456": "█"}
    for code, character in enumerate("".join(board.json("text")["rows"][:2])):
        blocks = "".join(str(n) for n in range(1, 7) if code >> (6 - n) & 1)
        assert character == (older.get(blocks) or unicodedata.lookup(f"BLOCK SEXTANT-{blocks}"))


def test_text_over_the_vdg_gives_both_and_a_bitmap_none(daemon):
    both = text_after(daemon, "preset demo-five-chips")
    assert (both["source"], both["vdg"]["source"]) == ("crtc", "vdg")
    none = text_after(daemon, "preset vga640x480")
    assert (none["source"], none["rows"]) == ("none", [])


def test_text_needs_a_frame(daemon):
    with refused(Code.NOT_FOUND, "run 2 frames"):
        daemon.connect().get("text")


@pytest.mark.parametrize("script, path, value", [
    ("preset rc702", "crtc.format", {
        "columns": 80, "rows": 25, "lines": 11, "retrace_columns": 28, "retrace_rows": 3,
        "underline": 7, "spaced_rows": False, "line_counter_mode": 0, "transparent": False}),
    ("out crtc.command 0x27", "crtc.burst", {"count": 8, "space": 7}),
    ("out crtc.command 0x80\nout crtc.param 5", "crtc.parameters_owed", 1),
    ("", "crtc.command", None),
    ("out shifter.prog 0x21", "shifter.rclk", 18),
    ("out shifter.prog 0x21", "shifter.width", 17),
    ("out vdg.mode 0xC8", "vdg.mode", "128 x 96, 4 colours"),
    ("", "sync.registers.9", 57),
    ("out sync.address 22", "sync.state", "restart"),
    ("sync 0 0x104", "sync.outputs.HSYNVDR", {"signal": "VINT", "polarity": "+", "level": 0}),
    ("out dac.address 7\nout dac.color 1 2 3", "dac.palette.7", [1, 2, 3]),
    ("out dac.color 1", "dac.pointer", "green"),
    ("out dac.blinktime 0x21", "dac.blink", {"on": 8, "off": 12, "phase": "on", "count": 0}),
    ("out dma.count 300\nout dma.mode 3", "dma.left", 300),
    ("", "ports.board_clock", 14318180),
    ("run to row 7\nrun 3 dots", "beam",
     {"x": 3, "y": 7, "hblank": False, "vblank": False, "vsync": False, "drawing": True}),
    ("run 9 dots\nin 0x70\nin 0x71", "misuse", {"unmapped_port": {"count": 2, "time": 9}}),
])
def test_state_decodes(daemon, script, path, value):
    board = daemon.connect()
    board.script(script)
    found = board.json("state")
    for key in path.split("."):
        found = found[int(key) if key.isdigit() else key]
    assert found == value


def test_the_manual_names_every_key_and_looking_changes_nothing(daemon):
    board = daemon.connect()
    board.script("preset demo-five-chips\nrun 2 frames\nrun to row 100\nrun 123 dots")
    before = board.get("snapshot")
    for resource in "text", "state":
        assert set(board.json(resource)) <= set(re.findall(r"`(\w+)`", MANUAL))
    assert board.get("snapshot") == before
