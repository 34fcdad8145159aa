"""Each operation, on a private board."""

import random

import pytest
from support import ops, wire
from support.checks import peek, refused
from support.screen import BITMAP, FRAME_DOTS, HEIGHT, LINE_DOTS, NO_SIGNAL, WIDTH
from support.wire import Code

MEMORY_END = 0x105000
CRTC_PARAM, CRTC_COMMAND, DAC_ADDRESS, DAC_COLOR, VDG_MODE = 0x00, 0x01, 0x20, 0x21, 0x18
BOARD_STATUS, BOARD_CLOCK = 0x31, 0x34


@pytest.fixture
def board(daemon):
    return daemon.connect()


def test_a_private_board_is_cold_stepped_and_its_clients_own(daemon, board):
    outcome = board.exec(ops.store(0, b"mine"))
    assert (outcome.time, outcome.frames, outcome.read) == (0, 0, b"")
    assert board.json("info")["clock"] == "stepped"
    assert peek(daemon.connect(), 0, 4) == bytes(4)


def test_reads_come_back_in_order(board):
    outcome = board.exec(ops.out(VDG_MODE, 0x5A), ops.store(10, b"abc"), ops.fill(11, 3, 0x2E),
                         ops.inp(VDG_MODE), ops.load(9, 6), ops.inp(0xF0), ops.inp(BOARD_STATUS))
    assert outcome.read == b"\x5a\0a...\0\xff" + bytes([outcome.status])
    assert outcome.time == 0


def test_outs_writes_each_byte_to_one_port(board):
    outcome = board.exec(ops.out(DAC_ADDRESS, 7), ops.outs(DAC_COLOR, bytes([1, 2, 3, 4, 5, 6])),
                         ops.out(DAC_ADDRESS, 7), ops.inp(DAC_COLOR) * 6)
    assert [level & 15 for level in outcome.read] == [1, 2, 3, 4, 5, 6]


def test_the_edges_of_memory_and_empty_operations(board):
    assert board.exec(ops.store(MEMORY_END - 1, b"z"), ops.store(0, b""), ops.fill(0, 0, 1),
                      ops.outs(VDG_MODE, b""), ops.load(MEMORY_END, 0),
                      ops.load(MEMORY_END - 1, 1)).read == b"z"
    assert len(board.exec(ops.load(0, 1 << 20) * 4).read) == 4 << 20


def test_run_dots_and_to_a_time(board):
    assert board.exec(ops.run_dots(123), ops.run_dots(0)).time == 123
    assert board.exec(ops.run_to_time(1000)).time == 1000
    assert board.exec(ops.run_to_time(500)).time == 1000


def test_run_frames_and_to_a_row(board):
    end = board.script(BITMAP + "run 2 frames")
    assert board.exec(ops.run_frames(0)) == end
    later = board.exec(ops.run_frames(3))
    assert (later.time - end.time, later.frames - end.frames) == (3 * FRAME_DOTS, 3)
    row = board.exec(ops.run_to_row(100))
    assert row.time == later.time + FRAME_DOTS - WIDTH - (HEIGHT - 1 - 100) * LINE_DOTS
    assert not row.status & (ops.HBLANK | ops.VBLANK)
    assert board.exec(ops.run_to_row(100)).time == row.time + FRAME_DOTS
    assert board.exec(ops.run_dots(WIDTH)).status & ops.HBLANK


def test_an_hour_of_a_still_picture(board):
    start = board.script(BITMAP + "run 2 frames")
    assert board.exec(ops.run_frames(216_000)).time == start.time + 216_000 * FRAME_DOTS


def test_field_sync_stops_a_run_at_each_leading_edge(board):
    board.script("preset coco\nrun 1 frames")
    first = board.exec(ops.run_to_stop(ops.FS))
    second = board.exec(ops.run(ops.UNTIL_FRAMES, 100, stop=ops.FS))
    assert first.status & second.status & ops.FS
    assert second.time - first.time == 456 * 262
    assert board.exec(ops.run(ops.UNTIL_DOTS, 5, stop=ops.FS)).time == second.time + 5


def test_an_interrupt_stops_every_run_until_it_is_serviced(board):
    board.script("preset text80x25\nrun 2 frames\nin crtc.status")
    raised = board.exec(ops.run_to_stop(ops.IRQ))
    assert raised.status & ops.IRQ
    assert board.exec(ops.run_to_stop(ops.IRQ)).time == raised.time
    assert board.exec(ops.inp(CRTC_COMMAND), ops.run_to_stop(ops.IRQ)).time == (
        raised.time + 800 * 448)


def test_the_light_pen_latches_its_cell(board):
    board.script("preset text80x25\nrun 2 frames")
    status, column, row = board.exec(
        ops.pen(8 * 20 + 4, 16 * 7 + 8), ops.run_frames(1), ops.inp(CRTC_COMMAND),
        ops.out(CRTC_COMMAND, 0x60), ops.inp(CRTC_PARAM) * 2).read
    assert status & 0x10 and row == 7
    assert 20 <= column <= 24  # the 8275 reads late by a few characters


def test_power_resets_all_but_the_clock_mode(board):
    board.script(BITMAP + "store 0 1\nrun 2 frames")
    outcome = board.exec(ops.power(), ops.load(0, 1), *(ops.inp(BOARD_CLOCK + i) for i in range(4)))
    assert (outcome.time, outcome.frames) == (0, 0)
    assert outcome.read == b"\0" + (14_318_180).to_bytes(4, "little")
    assert board.json("info")["clock"] == "stepped"
    with refused(Code.NOT_FOUND):
        board.get("frame")


def test_one_bad_operation_stops_the_whole_list(board):
    for bad, code, where in [
        (b"\0", Code.MALFORMED, 2),
        (b"\x0a", Code.MALFORMED, 2),
        (ops.store(0, b"abc")[:-1], Code.MALFORMED, 2),
        (ops.run_dots(1)[:-1], Code.MALFORMED, 2),
        (ops.store(MEMORY_END - 1, b"ab"), Code.OUT_OF_RANGE, 2),
        (ops.fill(0xFFFFFFFF, 2, 0), Code.OUT_OF_RANGE, 2),
        (ops.load(1, 0xFFFFFFFF), Code.OUT_OF_RANGE, 2),
        (ops.run(5), Code.OUT_OF_RANGE, 2),
        (ops.run_to_stop(0x10), Code.OUT_OF_RANGE, 2),
        (ops.load(0, 1 << 20) * 4 + ops.load(0, 1), Code.TOO_LARGE, 6),
        (ops.fill(0, 1 << 20, 1) * 16, Code.LIMIT, 17),
    ]:
        with refused(code, where=where):
            board.exec(ops.store(0, b"x"), ops.run_dots(1), bad)
        outcome = board.exec(ops.load(0, 1))
        assert (outcome.time, outcome.read) == (0, b"\0")


def test_a_refused_list_makes_no_board(daemon):
    with refused(Code.MALFORMED):
        daemon.connect("lab").exec(b"\0")
    assert daemon.get("/boards").json() == {"boards": []}


@pytest.mark.parametrize("clock", [wire.STEPPED, wire.LIVE, wire.PACED])
@pytest.mark.parametrize("setup, run", [
    (NO_SIGNAL, ops.run_frames(1)),
    (NO_SIGNAL, ops.run_to_row(0)),
    (BITMAP, ops.run_to_row(HEIGHT)),
    (BITMAP, ops.run_to_stop(ops.IRQ)),
    (BITMAP, ops.run_to_stop(0)),
    (BITMAP + "out board.clock 0", ops.run_frames(1)),
], ids=["no signal", "no rows", "no such row", "no interrupt", "no stop", "no clock"])
def test_a_run_that_cannot_end_stalls_and_keeps_what_came_before(daemon, clock, setup, run):
    board = daemon.connect("", clock)
    board.script(setup)
    with refused(Code.STALLED, where=2) as caught:
        board.exec(ops.store(0, b"a"), ops.load(0, 1), run, ops.store(0, b"b"))
    assert caught.value.done.read == b"a"
    assert peek(board, 0) == b"a"


def test_time_does_not_wrap(board):
    board.exec(ops.run_dots(5))
    for run in ops.run_dots, ops.run_to_time:
        with refused(Code.STALLED):
            board.exec(run(2**64 - 1))
        assert board.exec().time == 5


@pytest.mark.parametrize("preset", ["text80x25", "coco", "rs170"])
def test_absurd_register_values_harm_nothing(board, preset):
    rng = random.Random(preset)
    for _ in range(25):
        board.script(f"power\npreset {preset}")
        writes = [ops.out(rng.randrange(0x68), rng.choice([0, 1, 0xFF, rng.randrange(256)]))
                  + ops.run_dots(rng.randrange(5000)) for _ in range(rng.randrange(1, 40))]
        time = board.exec(*writes).time
        assert board.exec(ops.run_dots(900_000)).time == time + 900_000
        signal = board.json("timing")["signal"]
        try:
            board.exec(ops.run_frames(2))
            frame = board.json("frame")
            assert signal and len(board.get("frame.rgb")) == 3 * frame["width"] * frame["height"]
        except wire.Refused as error:
            assert error.code == Code.STALLED
