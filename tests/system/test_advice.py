"""Following a finding's advice leads to the intended picture, or to another finding."""

import re
import time
from dataclasses import dataclass, field
from pathlib import Path

import pytest

from support import DEADLINE
from support.advice import INTENDED, SILENCE, Cure, Goal, cures_in, findings_of, follow, let_run
from support.labs import SPLIT, TEXT as TEXT_LAB, TIMING, solution
from support.rasterctl import Rasterctl
from support.wire import LIVE, STEPPED

PAGE = (Path(__file__).parents[2] / "docs/students/findings.md").read_text(encoding="utf-8")
CODES = re.findall(r"^\| `(\w+)` \| (?:error|warning|note) \|", PAGE, re.M)

WORDS = 'store 170 "Hello, world"\nstore 900 "READY"\n'
CELLS = "fill 0 512 0x20\nstore 66 8 5 12 12 15\n"
SCREENS = {
    "text80x25": WORDS, "radio86rk": WORDS, "rc702": WORDS, "vt1802": WORDS,
    "coco": CELLS, "atom": CELLS,
    "vga640x480": "fill 32000 64000 0xE0\nfill 96100 9000 0x1C\n",
    "svga800x600": "fill 40000 80000 0x1C\n", "rs170": "fill 37700 75400 0xE3\n",
}
TEXT, RK, COCO, VGA, TV = (f"preset {name}\n{SCREENS[name]}" for name in (
    "text80x25", "radio86rk", "coco", "vga640x480", "rs170"))
LAB1, LAB2 = solution(TEXT_LAB), solution(TIMING)
LAB3 = solution(SPLIT, {"repeat 300...END BEGIN\n": ""})
LOCKED = f"preset vga640x480\n{TEXT}out board.source 4\n"
LOCKED_VDG = f"preset vga640x480\n{COCO}out board.clock 25175000\nout board.source 5\n"
OVERLAID = f"preset vga640x480\n{TEXT}out board.source 0x0B\n"
SEE_THROUGH = f"preset text80x25\n{VGA}out board.source 0x0A\nout dma.address 0x80000\n" \
              "out dac.control 0x4C\n"
CURSOR = "out board.source 0x12\nsync 15 200\nsync 16 220\nsync 17 100\nsync 18 140\n"
SMALL_BITMAP = "preset vga640x480\nout bitmap.scale 0x44\nout bitmap.stride 160\n" \
               "fill 0 9600 0xE0\nfill 9600 9600 0x03\n"
PARAMETERS = "0x4F 0x98 0xDF 0x49"  # of text80x25
SHOW_CURSOR = "out crtc.command 0x80\nout crtc.param 3 3\n"
BLACK_TABLE = "out dac.address 0\nrepeat 768\nout dac.color 0\nend\n"
MID_FRAME = "run 3 frames\nrun 90000 dots\n"


def reset(parameters, start="out crtc.command 0x23\n"):
    return f"out crtc.command 0\nout crtc.param {parameters}\n{start}"


@dataclass
class Case:
    """Every cure that the message names is followed. Where it leaves a choice, `by_hand` has the
    words that are followed and the script that does so, and `own` the values that the reader
    writes to a port."""
    code: str
    intended: str
    fault: str | dict[str, str]  # statements to add, or changes to make
    by_hand: dict[str, str] = field(default_factory=dict)
    own: dict[str, str] = field(default_factory=dict)
    may_end: str = INTENDED  # a finding whose cure only the author knows

    @property
    def faulty(self):
        if isinstance(self.fault, str):
            return self.intended + self.fault + "\n"
        script = self.intended
        for old, new in self.fault.items():
            assert old in script, old
            script = script.replace(old, new)
        return script


STATES = [
    Case("no_clock", TEXT, "out board.clock 0"),
    Case("no_clock", LAB2, "out board.clock 0"),
    Case("no_clock", LAB3, "out board.clock 0"),
    Case("crtc_held", LAB1, "out crtc.command 0xE0"),
    Case("crtc_frame_too_large", TEXT + "out shifter.prog 0x55\n", reset("0x7F 0x3F 0x0F 0x49"),
         {"give the 8275's Reset smaller counts": reset(PARAMETERS)}),
    Case("sync_frame_too_large", VGA, "out sync.divider 20",
         {"lower REG4, REG8 or the divider": "out sync.divider 2"}),
    Case("sync_clock_off", LAB2, {"sync 0 0x65B": ""}),
    Case("sync_clock_off", LAB2, {"0x65B": "0x25B"}),
    Case("sync_clock_off", LAB2, "out sync.clear 0",
         {"Load yours, and then REG0": "\n".join(re.findall("^sync .*", LAB2, re.M))}),
    Case("sync_clock_off", VGA, "sync 0 0"),
    Case("sync_clock_off", TV, "sync 0 0"),
    Case("sync_clock_off", LAB1, "out board.source 4"),
    Case("sync_restarting", LAB2, "out sync.address 22"),
    Case("sync_clearing", VGA, "out sync.address 23", may_end="sync_no_width"),
    Case("sync_scanning", LAB2, "out sync.address 36"),
    Case("sync_illegal_mode", LAB2, {"0x65B": "0x653"}),
    Case("sync_illegal_mode", TV, "sync 0 0x410"),
    Case("sync_no_width", LAB2, "sync 3 901", {"REG3 the blanking's length + 1": "sync 3 181"}),
    Case("sync_no_height", LAB2, "sync 7 0", {"REG7 the blanking's length + 1": "sync 7 50"}),

    Case("wrong_source", LAB2, {"out board.source 2": ""}),
    Case("wrong_source", LAB1, "out board.source 2"),
    Case("wrong_source", LAB3, "out board.source 0"),
    Case("wrong_source", TEXT, "out board.source 1"),
    Case("wrong_source", VGA, "out board.source 3"),
    Case("wrong_source", VGA, "out board.source 0x0A"),
    Case("wrong_source", LAB1 + "sync 0 0x400\nout board.source 4\n", "out board.source 6"),
    Case("parameters_owed", TEXT, reset("0x4F 0x98 0xDF", ""), own={"crtc.param": "0x49"}),
    Case("parameters_owed", LAB1, {"param 0 2": "param 0"},
         {"Finish it at crtc.param": "out crtc.param 2"}),
    Case("reset_cut_short", TEXT, reset("0x4F 0x98 0"), own={"crtc.param": PARAMETERS}),
    Case("display_not_started", LAB1, {"out crtc.command 0x23": ""}),
    Case("display_not_started", TEXT,
         {"preset text80x25": "preset palette\nout shifter.control 0x21"},
         own={"crtc.param": PARAMETERS + "\nout crtc.command 0x80\nout crtc.param 127 63"}),
    Case("display_stopped", RK, "out crtc.command 0x40"),
    Case("text_off_frame", LOCKED, "out text.x 640"),
    Case("text_off_frame", LOCKED, "out text.y 470"),
    Case("dma_off", LAB1, {"out dma.mode 1": ""}),
    Case("dma_stopped", LAB1, {"out dma.mode 1": "out dma.count 1024\nout dma.mode 3"}),
    Case("dma_too_slow", LAB1, {"command 0x23": "command 0x3C"}),
    Case("dma_too_slow", RK, reset("0x4D 0x1D 0 0x90") + "fill 0 16 0x80",
         {"more lines a row": reset("0x4D 0x1D 0x99 0x93") + "fill 0 16 0"}),
    Case("dma_count", LAB1, {"dma.mode 1": "dma.mode 3"}),
    Case("dma_count", TEXT, "out dma.mode 3"),
    Case("dma_count", LAB1, {"dma.mode 1": "dma.mode 2"}),
    Case("dma_count", LAB1, {"out dma.mode 1": "out dma.count 1025\nout dma.mode 2"}),
    Case("dma_count", TEXT, "out dma.count 3000\nout dma.mode 2"),
    Case("dma_count", TEXT, "out dma.count 1000\nout dma.mode 2"),
    Case("dma_count", TEXT, "out dma.count 80\nout dma.mode 2"),
    Case("early_end_code", TEXT, "store 3 0xF2"),
    Case("early_end_code", TEXT + SHOW_CURSOR, "store 3 0xFF"),
    Case("screen_too_small", TEXT, reset("0 0x98 0xDF 0x49"), {"0x4F and 0x18": reset(PARAMETERS)}),
    Case("text_elsewhere", TEXT, "out dma.address 0x1000"),
    Case("text_elsewhere", LAB1, "out dma.address 0x1000"),
    Case("text_elsewhere", 'preset radio86rk\nstore 0x3050 "HI"\nout dma.address 0x3000\n',
         "out dma.address 0"),
    Case("text_memory_empty", 'preset rc702\nstore 0 "HELLO"\n', "fill 0 5 0x20"),
    Case("font_empty", TEXT + "out shifter.control 1\nfill 0x102000 0x2000 0\n",
         "out shifter.control 0x21"),
    Case("font_empty", "preset text80x25\nstore 0 1\nstore 0x102050 0xFF\n", "store 0x102050 0",
         {"at 0x102040. Store a glyph there": "store 0x102050 0xFF"}),
    Case("rows_too_low", TEXT, reset("0x4F 0x98 0x01 0x49"),
         {"Raise its low four bits": reset(PARAMETERS)}),
    Case("cells_too_narrow",
         "preset text80x25\nstore 0 1\nstore 0x102050 0xF0\n", "out shifter.prog 0x84",
         {"Raise its low four bits": "out shifter.prog 0x88"}),
    Case("text_cut", LAB1, {"prog 0x88": "prog 0x89"}),
    Case("text_cut", LOCKED, "out text.x 600", {"Lower text.x": "out text.x 0"}),
    Case("text_cut", TEXT + "out shifter.control 0x25\nstore 1600 0x84\n", "store 1670 65",
         {"Shorten the row": "store 1670 0"}),
    Case("vdg_off_frame", LOCKED_VDG, "out vdg.y 500"),
    Case("vdg_ms_low", LAB3, "out vdg.control 1"),
    Case("vdg_font_empty", LAB3, "out vdg.mode 2"),
    Case("vdg_blocks_empty", "preset coco\nout vdg.wiring 0\nfill 0 512 0x20\nstore 9 0x30\n",
         {"store 9 0x30": "store 9 0x30\nout vdg.mode 4"}),
    Case("vdg_blocks_empty", COCO, "fill 0 512 0x80", {"with bit 7 clear": CELLS}),
    Case("vdg_elsewhere", COCO, "out vdg.base 0x4000"),
    Case("vdg_elsewhere", "preset coco\nout vdg.mode 0x80\nout vdg.base 0x400\nstore 0x520 0x1B\n",
         "out vdg.base 0x4000"),
    Case("vdg_memory_empty", COCO, "fill 0 512 0", {"Store a picture there": CELLS}),
    Case("sync_frame_too_small", VGA, "sync 7 520",
         {"REG7 are where the picture begins": "sync 7 46"}),
    Case("bitmap_no_stride", VGA, "out bitmap.stride 0"),
    Case("bitmap_elsewhere", VGA, "out bitmap.base 0x80000"),
    Case("bitmap_elsewhere", VGA + "sync 0 0x60E\n" + CURSOR + "out dac.control 0x4C\n",
         "out bitmap.base 0x80000"),
    Case("bitmap_elsewhere", LAB2, "out bitmap.base 0x100"),
    Case("bitmap_memory_empty", "preset vga640x480\nfill 0 153600 0xFF\n", "fill 0 153600 0"),
    Case("brooktree_masks", LAB2, "out dac.readmask 0xFF\nout dac.blinkmask 0"),
    Case("read_mask", LAB1, "out dac.readmask 1"),
    Case("blink_stuck", VGA + "sync 5 0\n",
         {"sync 5 0": "out dac.blinkmask 0\nrun 33 frames\nsync 5 0"}),
    Case("overlay_masked", OVERLAID, "out dac.control 3"),
    Case("overlay_covers", SEE_THROUGH, {"out dac.control 0x4C": "fill 256000 51200 0"}),
    Case("overlay_colors", OVERLAID, "out dac.address 1\nout dac.overlay 0 0 0",
         own={"dac.overlay": "12 12 12"}),
    Case("palette_black", LAB1, {"preset palette": ""}, own={"dac.color": "12 12 12"}),
    Case("palette_black", LAB2, {"preset rgb332": ""}, own={"dac.color": "0 15 0"}),
    Case("palette_black", LAB3, BLACK_TABLE),
    Case("palette_black", "preset vga640x480\nfill 0 307200 0xE0\n", "preset palette\n"
         "out dac.address 0xE0\nout dac.color 0 0 0", own={"dac.color": "15 0 0"}),
    Case("colors_alike", TEXT, "out dac.address 1\nout dac.color 1 1 1",
         own={"dac.color": "12 12 12"}),

    Case("all_planes_blink", LAB2, "out dac.blinkmask 0"),
    Case("overlay_blinks", OVERLAID, "out dac.control 0"),
    Case("color_unfinished", TEXT + "out dac.address 1\nout dac.color 15 0 9\n", {"15 0 9": "15 0"},
         {"waiting for the blue": "out dac.color 9"}),
    Case("color_unset", LAB2, {"preset rgb332": "preset palette"}, own={"dac.color": "0 15 0"}),
    Case("color_unset", TEXT + "store 899 0x84\n",
         BLACK_TABLE + "out dac.address 1\nout dac.color 12 12 12", own={"dac.color": "3 12 5"}),
    Case("hsync_missing", LAB2, "sync 2 19", {"1 <= REG1 < REG2 <= REG3 (181)": "sync 2 127"}),
    Case("hsync_misplaced", LAB2, "sync 2 200", {"REG1 < REG2 <= REG3": "sync 2 127"}),
    Case("vsync_missing", LAB2, "sync 5 0", {"1 <= REG5 < REG6 <= REG7 (50)": "sync 5 13"}),
    Case("vsync_missing", TV + "sync 2 470\nsync 3 480\n", "sync 1 460",
         {"Lower REG1": "sync 1 23"}),
    Case("vsync_misplaced", LAB2, "sync 6 60", {"REG5 < REG6 <= REG7": "sync 6 15"}),
    Case("serration_misplaced", TV, "sync 12 7", {"Widen the interval": "sync 12 19"}),
    Case("fields_tie", TV, "sync 8 524"),
    Case("fields_tie", "preset svga800x600\n" + SCREENS["svga800x600"], "sync 0 0x400"),
    Case("interlace_unlikely", LAB2, {"0x65B": "0x400"}),
    Case("interlace_unlikely", VGA, "sync 0 0x400"),
    Case("odd_line", LAB2, "sync 4 901", {"Make it even": "sync 4 900"}),
    Case("cursor_not_on_pin", LAB2 + CURSOR + "sync 0 0x65E\n", "sync 0 0x65B"),
    Case("cursor_not_on_pin", TV + CURSOR + "sync 0 0x404\n", "sync 0 0x400"),
    Case("crtc_not_reset", TEXT, {"preset text80x25": "preset palette\nout shifter.control 0x21\n"
                                  "out dma.mode 1\nout crtc.command 0x23"},
         own={"crtc.param": PARAMETERS + "\nout crtc.command 0x80\nout crtc.param 127 63"}),
    Case("shifter_not_programmed", LAB1, {"out shifter.prog 0x88": ""}),
    Case("row_too_long", TEXT, reset("0x50 0x98 0xDF 0x49"), {"at most 0x4F": reset(PARAMETERS)}),
    Case("pages_alternate", TEXT, "out dma.count 4000\nout dma.mode 2"),
    Case("dma_out_of_step", TEXT, MID_FRAME + "out dma.count 2000\nout dma.mode 2"),
    Case("dma_out_of_step", LOCKED, MID_FRAME + "out dma.count 2000\nout dma.mode 2"),
    Case("glyphs_cut", RK, "out shifter.control 0x21"),
    Case("glyphs_cut", TEXT, reset("0x4F 0x98 0x55 0x49"),
         {"Make the cells larger": reset(PARAMETERS)}),
    Case("bitmap_one_row", LAB2, {"stride 0": "stride 48"}),
    Case("bitmap_rows_overlap", LAB2, {"stride 0": "stride 16"}),
    Case("bitmap_rows_overlap", VGA, "out bitmap.stride 320"),
    Case("bitmap_rows_overlap", VGA, "sync 4 408", {"Check REG3 and REG4": "sync 4 400"}),
    Case("bitmap_rows_overlap", SMALL_BITMAP, "out bitmap.scale 0"),

    Case("crtc_rate", TEXT + "out board.clock 16000000\n", "out board.clock 25175000",
         {"lower the clock": "out board.clock 16000000"}),
    Case("shifter_rate", RK, "out board.clock 7000000",
         {"8 to 50 MHz": "out board.clock 8000000"}),
    Case("vdg_rate", LAB3, "out board.clock 14318180"),
    Case("sync_rate", VGA, "out board.clock 360000000",
         {"Raise the divider": "out sync.divider 4\nsync 1 5\nsync 2 29\nsync 3 41\nsync 4 200"}),
    Case("dac_rate", VGA, "out board.clock 51000000",
         {"a lower dot clock": "out board.clock 25175000"}),
    Case("monitor_range", LAB2, {"28322000": "28322"},
         {"Check board.clock": "out board.clock 28322000"}),
    Case("monitor_range", TV, "sync 0 0x418"),
]

# The script is mended as `by_hand` says, which gives the intended one.
EVENTS = [
    Case("color_too_wide", TEXT + "out dac.address 1\nout dac.color 15 15 15\n",
         {"15 15 15": "255 255 255"}, {"divide 8-bit ones by 17": ""}),
    Case("color_too_wide", TEXT + "out dac.address 1\nout dac.color 11 11 11\n",
         {"11 11 11": "192 192 192"}, {"divide 8-bit ones by 17": ""}),
    Case("parameters_missing", LAB1, {"param 0 2": "param 0\nout crtc.command 0xA0"},
         {"Load Cursor takes 2": ""}),
    Case("parameter_surplus", LAB1, {"out crtc.command 0x80": ""},
         {"Write the command to crtc.command first": ""}),
    Case("fifo_overrun", RK + "fill 0 16 0x80\n", "fill 0 40 0x80", {"Use fewer": ""}),
    Case("illegal_code", TEXT, "store 9 0xEC", {"Keep characters below 0x80": ""}),
    Case("illegal_code", TEXT + "store 950 0xF3\n", {"0xF3": "0xFF"}, {"use 0xF3 for 0xFF": ""}),
    Case("dma_underrun", LAB1, {"out dma.mode 1": "", "store 539": "run 2 frames\n"
                                "out dma.mode 1\nstore 539"}, {"Set dma.mode before Start": ""}),
    Case("unmapped_port", LAB2, {"out bitmap.scale": "out 0x6A"}, {"use the port's name": ""}),
    Case("read_only_port", LAB2, {"out board.source 2": "out 0x31 2"},
         {"Check the port's number": ""}),
    Case("busy_poll", TEXT + "run to irq\n", {"run to irq": "repeat 1000\nin crtc.status\nend"},
         {"run to irq": ""}),
]


# A terminal that counts three frames by interrupt, and then writes OK.
FIRMWARE = """preset text80x25
out dma.mode 0
out crtc.command 0
out crtc.param 0x4F 0x98 0xDF 0x49
asm
        JMP  main
        ORG  34H
        JMP  tick
        ORG  100H
main:   LXI  SP,1000H
        MVI  A,80H
        OUT  dmac.mode
        LXI  H,8000H
        MOV  A,L
        OUT  dmac.address2
        MOV  A,H
        OUT  dmac.address2
        LXI  D,8000H+1999
        MOV  A,E
        OUT  dmac.count2
        MOV  A,D
        OUT  dmac.count2
        MVI  A,84H
        OUT  dmac.mode
        MVI  A,23H
        OUT  crtc.command
        MVI  B,3
        MVI  A,0DH
        SIM
        EI ; begin
wait:   HLT
        DCR  B
        JNZ  wait
        CALL greet
done:   DI
        HLT ; end
greet:  PUSH H
        MVI  M,'O'
        INX  H
        MVI  M,'K'
        POP  H
        RET ; greeted
tick:   PUSH PSW
        IN   crtc.status
        POP  PSW
        EI ; again
        RET
END 0
"""
HELLO = "preset text80x25\nasm\nORG 4000H\nfirst: LXI H,4B4FH\nSHLD 0\nHLT\nEND first\n"


@dataclass
class Edit:
    """A slip in a program. `advice` matches the message, and `cure` is what a reader then writes in
    place of the slip, with the values that the message gives."""
    code: str
    right: str
    slip: str
    advice: str
    cure: str
    blamed: str  # a part of the source line
    program: str = FIRMWARE


EDITS = [
    Edit("cpu_not_started", "END 0", "END\nfit 8085", r"as in: (start \w+)", r"END\n\1",
         "JMP  main"),
    Edit("cpu_starved", "END 0", "END 0\nout cpu.clock 9000", r"write (\d+) to cpu.clock",
         r"END 0\nout cpu.clock \1", ""),
    Edit("program_on_screen", "ORG 4000H", "; at 0", r"begin it with (ORG \w+)", r"\1", "LXI H",
         HELLO),
    Edit("stack_in_program", "SP,1000H", "SP,tick", "give LXI SP an address with free memory",
         "SP,2000H", ""),
    Edit("stack_on_screen", "SP,1000H", "SP,8100H", "give LXI SP an address with free memory",
         "SP,2000H", ""),
    Edit("stack_not_set", "LXI  SP,1000H", "; no stack", "Begin the program with (LXI SP)",
         r"\1,2000H", ""),
    Edit("stack_unbalanced", "POP  H", "; no pop", "Match each PUSH with a POP", "POP H",
         "greeted"),
    Edit("jump_to_empty_memory", "JMP  main", "JMP  100", "decimal unless it ends in H", "JMP 100H",
         "JMP  100"),
    Edit("runs_off_end", "HLT", "; no end", "End it with (HLT)", r"\1", "SHLD", HELLO),
    Edit("handler_missing", "ORG  34H", "ORG  2CH", r"after (ORG \w+)", r"\1", "SIM"),
    Edit("interrupt_masked", "MVI  A,0DH", "MVI  A,05H", r"do (MVI A,\w+) and SIM", r"\1", "SIM"),
    Edit("interrupts_never_enabled", "EI ; begin", "; no EI", "Add (EI) once", r"\1", "SIM"),
    Edit("interrupts_left_disabled", "EI ; again", "; no EI", "Put (EI) just before its RET", r"\1",
         "RET"),
    Edit("interrupt_not_acknowledged", "IN   crtc.status", "; no read", r"with (IN \w+\.\w+)",
         r"\1", "RET"),
    Edit("handler_changes_register", "EI ; again", "MVI B,9\nEI", r"changed B,.* with PUSH (\w+)",
         r"PUSH \1\nMVI B,9\nPOP \1\nEI", "RET"),
    Edit("halt_never_ends", "EI ; begin", "; no EI", "Do (EI) before the HLT", r"\1", "wait:"),
    Edit("halt_never_ends", "HLT", "HLT\nJMP first", "put (DI) just before it",
         r"\1\nHLT\nJMP first", "HLT", HELLO),
    Edit("dmac_count_one_over", "8000H+1999", "8000H+2000", r"a count of (\d+)", r"8000H+\1",
         "dmac.count2"),
    Edit("dma_count", "8000H+1999", "8000H+1900", r"a screen takes (\d+),.* one less",
         r"8000H+\1-1", "dmac.count2"),
    Edit("dma_off", "A,84H", "A,80H ; off", r"write (\w+) to dmac.mode", r"A,\1", ""),
]


def each(cases):
    return pytest.mark.parametrize("case", cases, ids=[case.code for case in cases])


def test_every_code_on_the_page_has_a_case():
    tested_below = {"standard_mode", "time_slipped", "program_ended"}
    assert len(CODES) > 70
    assert {case.code for case in [*STATES, *EVENTS, *EDITS]} | tested_below == set(CODES)


@each(STATES)
def test_each_cure_of_a_state(daemon, case):
    board = daemon.connect()
    goal = Goal.of(board, case.intended)

    def start(delay):
        board.script("power\n" + case.faulty)
        let_run(board, delay)
        found = findings_of(board)
        assert case.code in found, found
        return found[case.code]

    for delay in "", MID_FRAME:
        message = start(delay)["message"]
        assert all(words in message for words in case.by_hand), message
        cures = cures_in(message, case.own) + [Cure(script) for script in case.by_hand.values()]
        assert cures, message
        for cure in cures:
            journey = follow(board, goal, start(delay), cure)
            assert journey.end in (INTENDED, case.may_end), journey
            left = findings_of(board).get(case.code)
            assert not left or left["message"] in goal.messages, journey


@each(EVENTS)
def test_an_event_says_what_clears_it(daemon, case):
    board = daemon.connect()
    goal = Goal.of(board, case.intended)
    board.script(f"power\n{case.faulty}run 3 frames")
    message = findings_of(board)[case.code]["message"]
    assert all(words in message for words in [*case.by_hand, "the statement power"]), message
    board.script(case.intended)
    assert case.code in findings_of(board)
    board.script("power\n" + case.intended)
    assert goal.is_shown(board) and case.code not in findings_of(board)


@each(EDITS)
def test_each_cure_of_a_program(daemon, case):
    board = daemon.connect()
    goal = Goal.of(board, case.program + "run 200 ms")
    faulty = case.program.replace(case.right, case.slip)
    assert case.program.count(case.right) == faulty.count(case.slip) == 1
    for delay in "", "run 200 ms":
        board.script(f"power\n{faulty}{delay}")
        found = findings_of(board)[case.code]
        assert found["severity"] != "note" and case.blamed in found.get("source", ""), found
        if "line" in found:
            assert found["source"].strip() == faulty.splitlines()[found["line"] - 2].strip()
        cure = re.search(case.advice, found["message"]).expand(case.cure)
        board.script(f"power\n{faulty.replace(case.slip, cure)}run 200 ms")
        assert goal.is_shown(board)
        assert {left["severity"] for left in findings_of(board).values()} == {"note"}


def test_a_program_that_ends_in_hlt_passes_strictly(daemon, tmp_path):
    done = Rasterctl(tmp_path).test(HELLO + 'run 2 frames\nexpect text 0 0 "OK"', "--strict")
    assert done.status == 0, done.out
    board = daemon.connect()
    board.script(HELLO + "run to halt")
    ended = findings_of(board)["program_ended"]
    assert (ended["severity"], ended["line"]) == ("note", 6) and not cures_in(ended["message"])


def test_the_nearest_standard_mode_gives_no_advice(daemon):
    board = daemon.connect()
    board.script(LAB2)
    message = findings_of(board)["standard_mode"]["message"]
    assert message.count(". ") == 0 and not cures_in(message)


def test_time_stops_slipping_on_the_stepped_clock(daemon):
    # Rolling text has no short period to skip. With rows of one line, each line has its own DMA,
    # and no machine does that for 4,000 million dots a second.
    hard = ("preset text80x25\nout crtc.command 0\nout crtc.param 0x4F 0x3F 0x00 0x40\n"
            "out crtc.command 0x23\nout dma.count 65521\nout dma.mode 2\n"
            "out board.clock 4000000000\n")
    board = daemon.connect("lab", LIVE)
    board.script(hard)
    deadline = time.monotonic() + DEADLINE
    while not (slipped := findings_of(board).get("time_slipped")):
        assert time.monotonic() < deadline
    assert "the stepped clock" in slipped["message"] and "the statement power" in slipped["message"]
    board.clock(STEPPED)
    board.script(f"power\n{hard}run 100 frames")
    assert "time_slipped" not in findings_of(board)


def slips_of(script):
    """The script with one write left out or made 0, in every way."""
    lines = [line for line in re.sub(r" *#.*", "", script).splitlines() if line]
    for i, line in enumerate(lines):
        zeroed = re.sub(r"^((?:out|sync) \S+) \S+$", r"\1 0", line)
        for wrong in {"", zeroed} - {line} if line.startswith(("out", "sync", "preset")) else ():
            yield f"{wrong!r} for {line!r}", "\n".join([*lines[:i], wrong, *lines[i + 1:], ""])


@pytest.mark.parametrize("name", [*SCREENS, "lab 1", "lab 2", "lab 3"])
def test_no_slip_in_a_preset_or_lab_gets_advice_that_ends_in_silence(daemon, tmp_path, name):
    ctl = Rasterctl(tmp_path)
    if name in SCREENS:
        script = ctl("preset", name).out + SCREENS[name]
    else:
        script = {"lab 1": LAB1, "lab 2": LAB2,
                  "lab 3": LAB3.replace("preset coco", ctl("preset", "coco").out)}[name]
    board = daemon.connect()
    goal = Goal.of(board, script)
    ends, silent = [], {}
    for slip, faulty in slips_of(script):
        board.script("power\n" + faulty)
        for finding in goal.complaints(board)[:1]:
            for cure in cures_in(finding["message"])[:1]:
                journey = follow(board, goal, finding, cure)
                ends.append(journey.end)
                # An example cannot know the author's figures, but it must give a picture.
                shows = journey.guessed and len(set(board.get("frame.rgb"))) > 1
                if journey.end == SILENCE and not shows:
                    silent[slip] = journey.log
    assert not silent
    assert INTENDED in ends
