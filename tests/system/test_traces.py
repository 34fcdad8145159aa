"""trace.vcd: its waveforms against the data sheets' numbers, its arguments, and outside readers."""

import os
import re
import subprocess
from itertools import groupby
from pathlib import Path

import pytest
from pytest import approx

from support.checks import refused
from support.daemon import program
from support.wire import Code

PAGE = (Path(__file__).parents[2] / "docs/students/traces.md").read_text(encoding="utf-8")

DOT = 100_000  # picoseconds, at the clock that the fixture sets
RS170 = "out board.source 3\nsync 0 0x400\n"
VDG = "out board.source 1\n"
BITMAP = "preset vga640x480\n"


def text(start=0x23):
    """8 x 2 cells of 2 lines: 320 dots a line. Row 0's fetch begins at dot 2944."""
    return ("out crtc.command 0\nout crtc.param 0x07 0xC1 0x11 0x3F\nout crtc.command 0x80\n"
            f"out crtc.param 127 63\nout dma.mode 1\nout crtc.command {start}\n")


class Trace:
    """A Value Change Dump. A value is a number, or "z"."""

    def __init__(self, dump):
        head, body = dump.decode().split("$enddefinitions $end")
        self.head, self.end = head, 0
        names = dict(re.findall(r"\$var \w+ \d+ (\S+) (\S+)", head))
        self.changes = {name: [] for name in names.values()}
        for line in body.split("\n"):
            if line.startswith("#"):
                self.end = int(line[1:])
            elif line and not line.startswith("$"):
                value, key = line[1:].split() if line[0] in "br" else (line[0], line[1:])
                level = "z" if "z" in value else float(value) if line[0] == "r" else int(value, 2)
                self.changes[names[key]].append((self.end, level))

    def spans(self, name, unit=DOT):
        """(start, length, value) for as long as each value lasts."""
        changes = self.changes[name]
        ends = [time for time, _ in changes[1:]] + [self.end]
        return [(time / unit, (end - time) / unit, value)
                for (time, value), end in zip(changes, ends)]

    def pulses(self, name, level, unit=DOT):
        return [span[:2] for span in self.spans(name, unit) if span[2] == level]

    def at(self, name, dot):
        return [value for time, value in self.changes[name] if time <= dot * DOT][-1]

    def levels(self, name):
        """(value, length), with volts to the millivolt."""
        return [(round(value, 3), length) for _, length, value in self.spans(name)]


@pytest.fixture
def board(daemon):
    board = daemon.connect()
    board.script("out board.clock 10000000")
    return board


def trace(board, script, query):
    board.script(script)
    return Trace(board.get(f"trace.vcd?{query}"))


# ---- LM1882 ----

def test_rs170_has_the_sheets_widths_in_microseconds(board):
    pins = trace(board, RS170 + "out board.clock 14318180", "dots=30000&signals=sync")

    def lows(name):
        return pins.pulses(name, 0, unit=1e6)

    def sheet(microseconds):
        return approx(microseconds, abs=0.001)

    sync, blank = lows("sync.VCSYNC"), lows("sync.VCBLANK")
    assert sync[0] == (sheet(1.536), sheet(2.375))
    assert sync[7][0] - sum(sync[6]) == sheet(4.749)
    assert sync[18][1] == sheet(4.749)
    assert sync[19][0] - sync[18][0] == sheet(63.556)
    assert blank[0][1] == approx(1271.12 + 10.895, abs=0.02)
    assert blank[1][1] == sheet(10.895)
    assert lows("sync.HBLHDR")[0][1] == sheet(6.356)


def test_rs170_has_six_and_six_and_six_pulses_in_both_fields(board):
    pins = trace(board, RS170, f"dots={525 * 910}&signals=sync.VCSYNC,sync.ODD_EVEN,dac.BTC")
    widths = [width for _, width in pins.pulses("sync.VCSYNC", 0)]
    assert [(width, len(list(run))) for width, run in groupby(widths)] == [
        (34, 6), (455 - 68, 6), (34, 6), (68, 254), (34, 6), (455 - 68, 6), (34, 6), (68, 253)]
    assert pins.levels("sync.ODD_EVEN") == [(1, 525 * 455), (0, 525 * 455)]
    assert pins.pulses("dac.BTC", 0) == [(6 * 455 + 22, 3 * 910), (531 * 455 + 22, 3 * 910)]


# ---- 82731 ----

@pytest.mark.parametrize("prog, rclk, cclk", [(0x63, 6, 3), (0x88, 8, 8), (0x52, 21, 18)])
def test_cclk_is_high_for_two_dots_and_follows_rclk_under_csyn(board, prog, rclk, cclk):
    pins = trace(board, text() + f"out shifter.prog {prog}\nrun 2 frames",
                 "from=row:0&signals=shifter")
    grid = [(column * rclk, 3) for column in range(40)]
    assert pins.pulses("shifter.DCLK", 1) == [(dot, 0.5) for dot in range(40 * rclk)]
    assert pins.pulses("shifter.RCLK", 1) == grid
    assert pins.pulses("shifter.CCLK", 1) == [(cell * cclk, 2) for cell in range(8)] + grid[8:]
    assert pins.levels("shifter.CSYN") == [(0, 8 * rclk), (1, 32 * rclk)]


def test_double_width_halves_dclk_and_cclk_but_not_rclk(board):
    pins = trace(board, text() + "out shifter.control 5\nstore 0 0 0x84 0 0x80 0\nrun 2 frames",
                 "from=row:0&dots=32&signals=shifter")
    assert pins.pulses("shifter.DCLK", 1) == [
        (dot, 1 if 8 <= dot < 24 else 0.5) for dot in [*range(8), *range(8, 24, 2), *range(24, 32)]]
    assert pins.pulses("shifter.CCLK", 1) == [(0, 2), (8, 4), (24, 2)]
    assert pins.pulses("shifter.RCLK", 1) == [(0, 3), (8, 3), (16, 3), (24, 3)]


def test_hdot_moves_video_by_half_a_dot_and_rrvv_shows_under_csyn(board):
    pins = trace(board, text() + "out shifter.control 0x13\nstore 0x100040 0x85 0 8 1\nstore 0 1\n"
                 "run 2 frames", "from=row:0&signals=shifter.VIDEO")
    assert pins.levels("shifter.VIDEO") == [(0, 1.5), (1, 1), (0, 1), (1, 4), (0, 0.5), (1, 312)]


def test_chold_keeps_cclk_low_until_the_stop(board):
    pins = trace(board, text() + "out shifter.tab 5\nstore 1 9\nrun 2 frames",
                 "from=row:0&dots=64&signals=shifter")
    assert pins.pulses("shifter.CHOLD", 0) == [(8, 32)]
    assert [start for start, _ in pins.pulses("shifter.CCLK", 1)] == [0, 8, 40, 48, 56]


# ---- 8275 ----

@pytest.mark.parametrize("start, bursts", [
    (0x20, [(0, 8)]), (0x23, [(0, 8)]), (0x24, [(7 + 8 * n, 1) for n in range(8)]),
    (0x25, [(7, 2), (16, 2), (25, 2), (34, 2)]), (0x2A, [(15, 4), (34, 4)]), (0x3F, [(55, 8)])])
def test_drq_comes_in_bursts_after_their_spaces(board, start, bursts):
    pins = trace(board, text(start) + "run 2944 dots", "dots=640&signals=crtc")
    assert pins.pulses("crtc.DRQ", 1, unit=8 * DOT) == bursts
    assert pins.pulses("crtc.DACK", 0, unit=8 * DOT) == bursts


def test_drq_stays_high_when_nothing_answers(board):
    pins = trace(board, text() + "out dma.mode 0\nrun 2944 dots", "dots=800&signals=crtc")
    assert pins.levels("crtc.DRQ") == [(1, 640), (0, 160)]
    assert pins.levels("crtc.DACK") == [(1, 800)]


def test_the_8275s_counters_step_as_hrtc_rises(board):
    pins = trace(board, text(), "dots=3840&signals=crtc")
    assert pins.pulses("crtc.HRTC", 1) == [(64 + 320 * line, 256) for line in range(12)]
    assert pins.pulses("crtc.LC", 1) == [(64 + 640 * row, 320) for row in range(6)]
    assert pins.pulses("crtc.VRTC", 1) == [(3 * 320 + 64, 8 * 320)]
    assert pins.levels("crtc.IRQ") == [(0, 384), (1, 3840 - 384)]


def test_the_8275_puts_out_each_cells_code_and_attributes(board):
    pins = trace(board, text() + "store 0 0x41 0xB9 0x42 0xC4 0xF0\nrun 2 frames",
                 "from=row:1&signals=crtc")
    names = ["CC", "LA", "GPA", "VSP", "LTEN", "RVV", "HLGT"]
    assert [[pins.at(f"crtc.{name}", dot) for name in names] for dot in (0, 8, 16, 24, 64)] == [
        [0x41, 0, 0, 0, 0, 0, 0], [0x42, 0, 2, 0, 1, 1, 1], [0x44, 3, 2, 0, 0, 1, 0],
        [0, 0, 0, 1, 0, 0, 0], [0, 0, 0, 1, 0, 0, 0]]


# ---- M5C6847: the sheet gives its levels as fractions of the supply ----

SYNC, CHB = 0.74 * 5, 0.6 * 5
BLANK, BLACK, LOW, MEDIUM, HIGH = (round(SYNC * part, 3) for part in (.85, .81, .77, .69, .62))
CHROMA = {"L": CHB - 0.16 * 5, "M": CHB, "H": CHB + 0.16 * 5}


def test_the_vdgs_pulses_have_the_sheets_times(board):
    pins = trace(board, VDG + "out board.clock 7159090", f"dots={263 * 456}&signals=vdg")
    hs, rp, fs = (pins.pulses(f"vdg.{name}", 0, unit=1e6) for name in ("HS", "RP", "FS"))
    assert (len(hs), len(rp), len(fs)) == (263, 16, 1)
    assert [width for _, width in hs] == approx([4.89] * 263, abs=0.005)
    assert fs[0][1] == approx(2030, abs=10)
    assert (rp[0][0] - sum(hs[38]), rp[0][1]) == approx((0.98, 0.98), abs=0.005)
    burst = pins.pulses("vdg.PHIB", approx(CHB - 0.08 * 5), unit=1e6)[0]
    assert (burst[0] - sum(hs[0]), burst[1]) == approx((0.98, 2.93), abs=0.005)
    assert [value for _, value in pins.changes["vdg.CHB"]] == [CHB]


def test_a_line_of_the_vdg_has_sync_porches_burst_and_border(board):
    pins = trace(board, VDG + f"out vdg.mode 0xF8\nrun {38 * 456} dots", "signals=vdg")
    assert pins.levels("vdg.Y") == [
        (3.7, 35), (BLANK, 35), (HIGH, 58), (BLACK, 256), (HIGH, 58), (BLANK, 14)]
    assert pins.levels("vdg.PHIB") == [(3, 42), (2.6, 21), (3, 393)]
    assert pins.levels("vdg.PHIA") == [(3, 456)]


def test_the_vdgs_vertical_sync_is_three_lines(board):
    pins = trace(board, VDG, f"from=vsync&dots={3 * 456 + 42}&signals=vdg")
    assert f"from dot {259 * 456} " in pins.head
    assert pins.levels("vdg.Y") == [(3.7, 3 * 456 + 35), (BLANK, 7)]
    assert pins.levels("vdg.PHIB") == [(3, 3 * 456 + 42)]


@pytest.mark.parametrize("mode, byte, luminance, chroma", [
    (4, 0x0F, MEDIUM, "LL"), (4, 0x1F, HIGH, "ML"), (4, 0x2F, LOW, "MH"), (4, 0x3F, LOW, "HM"),
    (4, 0x4F, HIGH, "MM"), (4, 0x5F, MEDIUM, "LM"), (4, 0x6F, MEDIUM, "HH"),
    (4, 0x7F, MEDIUM, "HL"), (4, 0x00, BLACK, "MM"), (0, 0x20, BLACK, "LL"),
    (8, 0x20, BLACK, "HL"), (9, 0x20, HIGH, "HL")])
def test_each_colour_has_its_three_levels(board, mode, byte, luminance, chroma):
    pins = trace(board, VDG + f"out vdg.mode {mode}\nstore 0 {byte}", "from=row:25&signals=vdg")
    assert [pins.at(f"vdg.{name}", 58) for name in ("Y", "PHIA", "PHIB")] == approx(
        [luminance, CHROMA[chroma[0]], CHROMA[chroma[1]]], abs=0.001)


@pytest.mark.parametrize("mode, line, first, dots_a_byte", [
    (0x00, 11, 0, 8), (0x00, 12, 32, 8), (0x80, 3, 16, 16), (0xF0, 191, 6112, 8)])
def test_the_address_lines_count_the_bytes(board, mode, line, first, dots_a_byte):
    pins = trace(board, VDG + f"out vdg.mode {mode}\nout vdg.base 0x8000",
                 f"from=row:{25 + line}&signals=vdg.A,vdg.A12")
    assert [pins.at("vdg.A", 58 + dot) for dot in range(256)] == [
        first + dot // dots_a_byte for dot in range(256)]
    assert pins.at("vdg.A12", 58) == first >> 12


def test_ms_floats_the_address_lines(board):
    pins = trace(board, VDG + "out vdg.control 1", "from=row:25&signals=vdg.A,vdg.A0")
    assert pins.changes == {"vdg.A": [(0, "z")], "vdg.A0": [(0, "z")]}


# ---- HD153108 ----

@pytest.mark.parametrize("bsel, pedestal", [(0, 7.5), (1, 0)])
def test_the_dac_has_fifteen_equal_steps_up_to_100_ire(board, bsel, pedestal):
    colours = "".join(f"out dac.color {code} {15 - code} 15\nstore {code} {code}\n"
                      for code in range(16))
    pins = trace(board, RS170 + f"out board.source 2\nout dac.bsel {bsel}\n{colours}",
                 "from=row:1&signals=dac")
    volts = [0.00714 * (pedestal + (100 - pedestal) * code / 15) for code in range(16)]
    assert [pins.at("dac.PD", dot) for dot in range(16)] == list(range(16))
    assert [pins.at("dac.R", dot) for dot in range(16)] == approx(volts, abs=1e-5)
    assert [pins.at("dac.G", dot) for dot in range(16)] == approx(volts[::-1], abs=1e-5)
    assert pins.levels("dac.B") == [(0.714, 754), (0, 156)]
    assert pins.levels("dac.BLANK") == [(1, 754), (0, 156)]


def test_the_cursor_raises_ole_and_old(board):
    pins = trace(board, RS170 + "sync 0 0x404\nsync 15 160\nsync 16 165\nsync 18 99\n"
                 "out board.source 0x13", "from=row:1&signals=dac")
    assert pins.pulses("dac.OLE", 1) == pins.pulses("dac.OLD", 3) == [(3, 5)]


# ---- The CPU, by the timing diagrams of the 8085A's sheet ----

def cpu(lines, model=8085):
    """Its lines are at 0x100, and each state takes 4 dots."""
    body = "\n".join(lines.split(" / "))
    return f"fit {model}\nout cpu.clock 2500000\nasm\nORG 100H\n{body}\nEND 100H\n"


def machine_cycles(pins):
    """(first state, address, IO/M, S1 S0, the strobe that falls, its byte) for each ALE."""
    return [(start / 4, *(pins.at(f"cpu.{pin}", start) for pin in ("A", "IO_M", "S")),
             "".join(pin for pin in ("RD", "WR", "INTA") if not pins.at(f"cpu.{pin}", start + 5)),
             pins.at("cpu.D", start + 5)) for start, _ in pins.pulses("cpu.ALE", 1)]


def test_each_machine_cycle_has_its_address_status_strobe_and_byte(board):
    pins = trace(board, cpu("IN dac.bsel / OUT dac.bsel / PUSH PSW / DAD B / HLT") +
                 "out dac.bsel 1", "dots=200&signals=cpu")
    assert machine_cycles(pins)[:6] == [
        (0, 0x100, 0, 3, "RD", 0xDB), (4, 0x101, 0, 2, "RD", 0x28), (7, 0x2828, 1, 2, "RD", 1),
        (10, 0x102, 0, 3, "RD", 0xD3), (14, 0x103, 0, 2, "RD", 0x28), (17, 0x2828, 1, 1, "WR", 1)]
    assert [cycle[:2] for cycle in machine_cycles(pins)[6:]] == [
        (20, 0x104), (26, 0xFFFF), (29, 0xFFFE), (32, 0x105), (42, 0x106)]
    assert {length for _, length in pins.pulses("cpu.ALE", 1) + pins.pulses("cpu.CLK", 1)} == {2}
    assert pins.pulses("cpu.WR", 0) == [(18 * 4, 6), (27 * 4, 6), (30 * 4, 6)]
    # The later states of a fetch, DAD's idle cycles, and the halt.
    assert [pins.at("cpu.S", 4 * state) for state in (25, 35, 36, 41, 47)] == [3, 3, 2, 2, 0]
    assert (pins.pulses("cpu.HLTA", 1), pins.at("cpu.A", 47 * 4)) == ([(47 * 4, 12)], "z")
    assert board.json("state")["cpu"]["pc"] == 0x100


@pytest.mark.parametrize("setup, pin, vector, strobe, byte", [
    ("out cpu.irq 0x10", "INTR", 0x38, "INTA", 0xFF), ("", "RST55", 0x2C, "", "z")])
def test_an_interrupt_is_acknowledged_and_pushes_pc(board, setup, pin, vector, strobe, byte):
    mask = "0FH" if setup else "0EH"
    pins = trace(board, cpu(f"MVI A,{mask} / SIM / EI / NOP") + f'{setup}\ntype "k"',
                 "dots=140&signals=cpu")
    assert machine_cycles(pins)[5:] == [
        (19, 0x105, 1, 3, strobe, byte), (25, 0xFFFF, 0, 1, "WR", 1), (28, 0xFFFE, 0, 1, "WR", 5),
        (31, vector, 0, 3, "RD", 0)]
    assert pins.pulses("cpu.INTE", 1) == [(15 * 4, 4 * 4)]
    assert pins.levels(f"cpu.{pin}") == [(1, 140)]


def test_rst75_is_the_vdgs_field_sync(board):
    pins = trace(board, VDG + cpu("HLT"), "from=row:200&dots=40000&signals=cpu.RST75,vdg.FS")
    assert pins.pulses("cpu.RST75", 1) == pins.pulses("vdg.FS", 0) != []


def test_dma_takes_four_states_a_byte_and_no_cycle_is_drawn_twice(board):
    pins = trace(board, text() + cpu("JMP 100H"), "dots=3500&signals=cpu,crtc.DACK")
    moved = sum(length for _, length in pins.pulses("crtc.DACK", 0)) / 8
    assert moved == 8
    assert sum(length for _, length in pins.pulses("cpu.HLDA", 1)) == approx(moved * 4 * 4, abs=4)
    assert all(pins.at("cpu.HOLD", start) == 1 and pins.at("cpu.A", start) == "z"
               for start, _ in pins.pulses("cpu.HLDA", 1))
    addresses = [cycle[1] for cycle in machine_cycles(pins)]
    assert addresses == [0x100 + n % 3 for n in range(len(addresses))]


def test_the_cpu_runs_on_the_way_to_the_start_and_only_on_the_copy(board):
    board.script(BITMAP + cpu("MVI A,7 / STA 0 / HLT"))
    before = board.get("snapshot")
    assert Trace(board.get("trace.vcd?from=row:0&dots=1&signals=dac.PD")).at("dac.PD", 0) == 7
    assert board.get("snapshot") == before


def test_a_cpu_that_stops_the_dot_clock_does_not_stop_the_files_time(board):
    pins = trace(board, cpu("OUT 34H / OUT 35H / OUT 36H / HLT"), "dots=500&signals=cpu.WR")
    assert (pins.end, pins.pulses("cpu.WR", 0)[0]) == (500 * DOT, (8 * 4, 6))


@pytest.mark.parametrize("query, words", [("dots=2097152&signals=cpu.SOD", "fewer dots"),
                                          ("from=row:470", "from=now")])
def test_no_cpu_clock_makes_a_trace_endless(board, query, words):
    board.script(BITMAP + cpu("INX H / IN 31H / JMP 100H") +
                 "out board.clock 1000\nout cpu.clock 0xFFFFFFFF")
    with refused(Code.LIMIT, words):
        board.get(f"trace.vcd?{query}")


def test_a_board_has_the_signals_of_its_own_cpu_and_no_others(board):
    for name in "cpu", "cpu.A0":
        with refused(Code.OUT_OF_RANGE, "this board has no CPU"):
            board.get(f"trace.vcd?signals={name}")
    documented = re.findall(r"`(cpu\.[A-Z]\w*)`", PAGE)
    assert list(trace(board, "fit 8085", "dots=1&signals=cpu").changes) == documented
    assert list(trace(board, "fit 8080", "dots=1&signals=cpu").changes) == documented[:-5]


# ---- The resource ----

def test_without_arguments_it_is_one_line_of_every_documented_signal(board):
    board.script("run 77 dots")
    pins = Trace(board.get("trace.vcd"))
    rows = re.findall(r"^\| (`\w+\..*?) \|", PAGE, re.M)
    assert set(pins.changes) == set(re.findall(r"`(\w+\.\w+)`", " ".join(rows)))
    assert pins.end == 896 * DOT
    assert "from dot 77 " in pins.head


def test_arguments_choose_the_start_the_length_and_the_signals(board):
    board.script("run 77 dots")
    for start, dot in ("now", 77), ("row:2", 2 * 896), ("vsync", 239 * 896 + 640):
        pins = Trace(board.get(f"trace.vcd?from={start}&dots=5&signals=CRTC.hrtc,sync,crtc.LC3"))
        assert f"from dot {dot} " in pins.head
        assert pins.end == 5 * DOT
        assert sorted(name.split(".")[0] for name in pins.changes) == ["crtc"] * 2 + ["sync"] * 5


def test_times_are_rounded_afresh_however_long_they_are(board):
    pins = trace(board, "out board.clock 3", "dots=200000&signals=crtc.VRTC")
    assert pins.end == (200000 * 10**12 + 1) // 3


@pytest.mark.parametrize("script, query, code, words", [
    ("", "dots=0", Code.OUT_OF_RANGE, "1 to 2097152"),
    ("", "dots=2097153", Code.OUT_OF_RANGE, "2097153"),
    ("", "dots=-1", Code.OUT_OF_RANGE, "dots"),
    ("", "dots=12x", Code.OUT_OF_RANGE, "12x"),
    ("", "dots=18446744073709551617", Code.OUT_OF_RANGE, "dots"),
    ("", "from=then", Code.OUT_OF_RANGE, "now, vsync or row:N"),
    ("", "from=now%00x", Code.OUT_OF_RANGE, "now, vsync or row:N"),
    ("", "from=row:", Code.OUT_OF_RANGE, "row:N"),
    ("", "from=row:240", Code.STALLED, "no row 240"),
    ("", "signals=crtc.HSYNC", Code.OUT_OF_RANGE, "HRTC"),
    ("", "signals=vdg.A13", Code.OUT_OF_RANGE, "vdg.A13"),
    ("", "signals=tube", Code.OUT_OF_RANGE, "tube"),
    ("", "format=csv", Code.OUT_OF_RANGE, "full or sigrok"),
    ("", "format=full%00x", Code.OUT_OF_RANGE, "full or sigrok"),
    ("", "signals=dac.g&format=sigrok", Code.OUT_OF_RANGE, "dac.G is a voltage"),
    ("out board.clock 0", "format=sigrok", Code.STALLED, "board.clock"),
    ("", "dots=2097152", Code.LIMIT, "fewer dots or signals"),
    ("out board.clock 0", "dots=1", Code.STALLED, "board.clock"),
    ("out board.source 2", "from=vsync", Code.STALLED, "clock is off"),
    (RS170 + "sync 5 0", "from=vsync", Code.STALLED, "REG5"),
])
def test_a_bad_request_is_told_why(board, script, query, code, words):
    board.script(script)
    with refused(code, words):
        board.get(f"trace.vcd?{query}")
    board.ping()


def test_tracing_and_watching_never_change_a_board(daemon):
    looked_at, left_alone = daemon.connect(), daemon.connect()
    looked_at.watch()
    reads = "in crtc.status\nin board.status\nin sync.pins\nin vdg.status"
    for step in ("preset demo-five-chips\nrun 1 frames\npen 9 9", "run 12345 dots",
                 "store 0 1 2 3\nrun 1 frames", "run to row 100\nout dac.color 1 2",
                 "out dac.color 3\nrun 1 frames"):
        assert looked_at.script(step) == left_alone.script(step)
        for query in ("", "?from=vsync&dots=999", "?from=row:9"):
            assert looked_at.get(f"trace.vcd{query}") == looked_at.get(f"trace.vcd{query}")
        looked_at.get("frame.png")
        assert looked_at.script(reads) == left_alone.script(reads)
    for resource in ("frame.png", "trace.vcd"):
        assert looked_at.get(resource) == left_alone.get(resource)


def test_the_manuals_examples_show_the_serrations(daemon, tmp_path):
    folder = os.path.dirname(program("RASTERCTL"))
    printed = subprocess.check_output(
        ["bash", "-ec", "".join(re.findall(r"```sh\n(.*?)```", PAGE, re.S))], cwd=tmp_path,
        env={**os.environ, "PATH": f"{folder}:{os.environ['PATH']}",
             "RASTERD_SERVER": f"127.0.0.1:{daemon.port}"}).decode()
    # The LM1882's sheet: a serration of 4.749 us, in each half line of 31.778.
    measured = [float(time) for time in re.findall(r"timing-1: ([\d.]+) .s", printed)]
    assert measured[:10] == approx([4.749, 31.778 - 4.749] * 5, abs=0.002)
    pins = Trace((tmp_path / "vsync.vcd").read_bytes())
    assert set(pins.changes) == {"sync.VCSYNC", "dac.G"}
    widths = [round(width, 1) for _, width in pins.pulses("sync.VCSYNC", 0, unit=1e6)]
    assert widths[:13] == [27.0] * 6 + [2.4] * 6 + [4.7]


@pytest.mark.parametrize("script", ["preset demo-five-chips", "preset coco\nout vdg.control 1"])
def test_gtkwave_reads_every_change(board, tmp_path, script):
    board.script(script + "\nrun 2 frames")
    ours = board.get("trace.vcd?from=row:100&dots=2000")
    (tmp_path / "ours.vcd").write_bytes(ours)
    subprocess.run(["vcd2fst", "ours.vcd", "ours.fst"], cwd=tmp_path, check=True)
    theirs = Trace(subprocess.check_output(["fst2vcd", "ours.fst"], cwd=tmp_path))
    assert theirs.changes == Trace(ours).changes
    assert theirs.end == Trace(ours).end
    assert re.search(r"\$timescale\s+1ps", theirs.head)


# ---- sigrok ----

def read_with_sigrok(dump, folder):
    """Its samples a second, and each channel's samples as a string of 0 and 1."""
    (folder / "ours.vcd").write_bytes(dump)
    done = subprocess.run(["sigrok-cli", "-i", "ours.vcd", "-O", "bits:width=4096"], cwd=folder,
                          check=True, capture_output=True, text=True, timeout=60)
    assert done.stderr == ""
    channels = {}
    for name, bits in re.findall(r"^(\w+\.\w+):([01 ]+)$", done.stdout, re.M):
        channels[name] = channels.get(name, "") + bits.replace(" ", "")
    return int(re.search(r"samplerate: (\d+)", done.stdout)[1]), channels


@pytest.mark.parametrize("script", ["preset demo-five-chips", "preset coco\nout vdg.control 1",
                                    cpu("INX H / MOV M,L / JMP 100H")])
def test_sigrok_reads_every_line_of_every_logic_pin_at_its_time(board, tmp_path, script):
    board.script(script + "\nrun 2 frames\nout board.clock 25000000")
    query = "trace.vcd?from=row:100&dots=1000"
    full = Trace(board.get(query))
    wanted = {}
    for width, name in re.findall(r"\$var wire (\d+) \S+ (\S+)", full.head):
        for line in range(int(width)):
            wanted[name if width == "1" else f"{name}{line}"] = "".join(
                str(0 if value == "z" else value >> line & 1) * round(nanoseconds)
                for _, nanoseconds, value in full.spans(name, unit=1000))
    rate, channels = read_with_sigrok(board.get(f"{query}&format=sigrok"), tmp_path)
    assert rate == 10**9 and list(channels) == list(wanted)
    assert [name for name in wanted if channels[name] != wanted[name]] == []
    assert {len(samples) for samples in channels.values()} == {1000 * 40}


@pytest.mark.parametrize("hz, rate", [
    (1, 100), (3, 100), (1000, 10**5), (5_000_000, 10**8), (5_000_001, 10**9), (14_318_180, 10**9),
    (50_000_000, 10**9), (65_000_000, 10**10), (2**32 - 1, 10**11)])
def test_sigrok_finds_each_edge_of_any_dot_clock_at_the_nearest_sample(board, tmp_path, hz, rate):
    board.script(f"out board.clock {hz}")
    found, channels = read_with_sigrok(
        board.get("trace.vcd?format=sigrok&dots=50&signals=shifter.DCLK"), tmp_path)
    ends = [run.end() for run in re.finditer("1+|0+", channels["shifter.DCLK"])]
    assert found == rate and channels["shifter.DCLK"][0] == "1"
    assert ends == approx([half * rate / (2 * hz) for half in range(1, 101)], abs=0.5)


def test_sigroks_format_has_a_line_once_and_the_full_one_is_the_default(board):
    pins = Trace(board.get("trace.vcd?format=sigrok&signals=crtc.LA1,crtc.LA,dac.OLE"))
    assert list(pins.changes) == ["crtc.LA1", "crtc.LA0", "dac.OLE"]
    assert board.get("trace.vcd?format=full") == board.get("trace.vcd")
