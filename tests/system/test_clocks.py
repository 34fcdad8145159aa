"""The four clocks, and several clients on one board.

Wall time is only ever checked from below, which a slow machine cannot upset.
"""

import time

import pytest
from support import ops, wire
from support.checks import begin_wait, eventually, peek, refused
from support.screen import (BITMAP, BLUE, CLOCK_HZ, FRAME_DOTS, GREEN, HEIGHT, RED, WIDTH,
                            set_colour)
from support.wire import Code

FOR_EVER = ops.run_frames(1 << 30)
TENTH = CLOCK_HZ // 10


def bitmap_board(daemon, clock, name="lab"):
    board = daemon.connect(name, clock)
    board.script(BITMAP)
    return board


def let_wall_time_pass(daemon, seconds=0.05):
    daemon.connect("", wire.LIVE).exec(ops.run_dots(int(14_318_180 * seconds)))


@pytest.mark.parametrize("clock", [wire.STEPPED, wire.PACED, wire.HELD])
def test_time_moves_only_by_run(daemon, clock):
    board = bitmap_board(daemon, clock)
    assert board.exec(ops.run_dots(1000)).time == 1000
    let_wall_time_pass(daemon)
    assert board.exec().time == board.json("info")["time"] == 1000


def test_live_time_follows_the_wall_with_nobody_connected(daemon):
    began = time.monotonic()
    bitmap_board(daemon, wire.LIVE).close()
    let_wall_time_pass(daemon, 0.11)
    outcome = daemon.connect("lab").exec()
    assert TENTH <= outcome.time <= (time.monotonic() - began) * CLOCK_HZ
    assert outcome.frames >= 5


@pytest.mark.parametrize("clock", [wire.LIVE, wire.PACED])
def test_a_run_is_never_ahead_of_the_wall(daemon, clock):
    began = time.monotonic()
    board = bitmap_board(daemon, clock)
    for _ in range(20):
        board.exec(ops.run_dots(TENTH // 10))
    assert time.monotonic() - began >= 0.2


def test_changing_the_clock_keeps_the_time(daemon):
    board = bitmap_board(daemon, wire.STEPPED)
    hour = board.exec(ops.run_dots(3600 * CLOCK_HZ)).time
    began = time.monotonic()
    board.clock(wire.LIVE)
    board.exec(ops.run_dots(1000))
    board.clock(wire.STEPPED)
    stopped = board.exec().time
    assert 1000 <= stopped - hour <= (time.monotonic() - began) * CLOCK_HZ
    let_wall_time_pass(daemon)
    assert board.exec().time == stopped


def test_a_live_clock_of_0_hz_stalls(daemon):
    with refused(Code.STALLED):
        daemon.connect("lab").exec(ops.out(0x34, 0, width=4), ops.run_dots(1))


@pytest.mark.parametrize("over", ["tcp", "ws"])
def test_requests_queued_behind_a_live_run_land_on_its_dot(daemon, over):
    start = bitmap_board(daemon, wire.LIVE).exec().time + 5 * TENTH
    board = daemon.connect("lab", over=over)
    board.send(wire.EXEC, ops.run_to_time(start))
    steps = [0, 1, 7, 800, 0, 30_000, 1]
    for step in steps:
        board.send(wire.EXEC, ops.run_dots(step))
        board.send(wire.EXEC)
    assert board.outcome().time == start
    for step in steps:
        start += step
        assert (board.outcome().time, board.outcome().time) == (start, start)


def test_a_raster_effect_on_a_live_board_is_exact(daemon):
    board = bitmap_board(daemon, wire.LIVE)
    requests = [(wire.EXEC, set_colour(0, RED) + ops.run_frames(2) + ops.run_to_row(100)),
                (wire.EXEC, set_colour(0, GREEN) + ops.run_dots(33)),
                (wire.EXEC, set_colour(0, BLUE) + ops.run_frames(1)),
                (wire.GET, b"frame.rgb")]
    board.transport.write(b"".join(board.encode(*request) for request in requests))
    picture = [board.reply() for _ in requests][-1]
    assert picture == RED * (100 * WIDTH) + GREEN * 33 + BLUE * ((HEIGHT - 100) * WIDTH - 33)


def test_waits_end_in_the_order_of_their_dots(daemon):
    board = bitmap_board(daemon, wire.LIVE)
    board.clock(wire.HELD)
    start = board.exec().time + TENTH
    clients = {offset: daemon.connect("lab") for offset in (3, 1, 4, 2)}
    for offset, client in clients.items():
        begin_wait(client, board, ops.run_to_time(start + offset), ops.load(0, 1),
                   ops.store(0, bytes([offset])))
    board.clock(wire.LIVE)
    for offset, client in clients.items():
        outcome = client.outcome()
        assert (outcome.time, outcome.read) == (start + offset, bytes([offset - 1]))


def test_no_other_client_comes_between_two_runs(daemon):
    clients = [daemon.connect("lab") for _ in range(2)]
    for _ in range(10):
        for mark, client in enumerate(clients):
            client.send(wire.EXEC, ops.store(0, bytes([mark])) + ops.fill(1, 1 << 19, 0) * 20
                        + ops.out(0x18, 0) * 5000 + ops.load(0, 1))
    for mark, client in enumerate(clients):
        assert [client.outcome().read for _ in range(10)] == [bytes([mark])] * 10


def test_a_held_clock_moves_only_for_its_holder(daemon):
    holder, driver = bitmap_board(daemon, wire.STEPPED), daemon.connect("lab")
    holder.clock(wire.HELD)
    assert driver.json("info")["clock"] == "held"
    begin_wait(driver, holder, ops.run_dots(100), ops.store(0, b"x"))
    outcome = holder.exec(ops.run_dots(99), ops.load(0, 1))
    assert (outcome.time, outcome.read) == (99, b"\0")
    assert holder.exec(ops.run_dots(50), ops.load(0, 1)).read == b"x"
    assert driver.outcome().time == 100


@pytest.mark.parametrize("over", ["tcp", "ws"])
@pytest.mark.parametrize("clock, name", [(wire.STEPPED, "stepped"), (wire.LIVE, "live")])
def test_the_earlier_clock_returns_when_the_holder_goes(daemon, clock, name, over):
    driver, holder = bitmap_board(daemon, clock), daemon.connect("lab", over=over)
    holder.clock(wire.HELD)
    start = holder.exec().time
    begin_wait(driver, holder, ops.run_dots(1000))
    holder.transport.vanish()
    assert driver.outcome().time == start + 1000
    assert driver.json("info")["clock"] == name


def test_a_wait_goes_on_when_the_clock_becomes_stepped(daemon):
    board, waiter = bitmap_board(daemon, wire.LIVE), daemon.connect("lab")
    begin_wait(waiter, board, ops.run_to_time(3600 * CLOCK_HZ))
    board.clock(wire.STEPPED)
    assert waiter.outcome().time == 3600 * CLOCK_HZ


@pytest.mark.parametrize("clock", [wire.LIVE, wire.PACED, wire.HELD])
@pytest.mark.parametrize("cause", ["power", "delete"])
def test_another_client_interrupts_a_wait(daemon, clock, cause):
    board, waiter = bitmap_board(daemon, clock), daemon.connect("lab")
    begin_wait(waiter, board, ops.inp(0x30), FOR_EVER, ops.store(0, b"x"))
    waiter.send(wire.PING)
    if cause == "power":
        board.exec(ops.power())
    else:
        assert daemon.request("DELETE", "/b/lab/").status == 204
    with refused(Code.INTERRUPTED, where=2) as caught:
        waiter.reply()
    assert caught.value.done.read == b"\2"
    assert waiter.reply() == b""
    assert peek(waiter, 0) == b"\0"


def test_a_wait_stalls_when_another_client_takes_the_signal(daemon):
    board, waiter = bitmap_board(daemon, wire.LIVE), daemon.connect("lab")
    begin_wait(waiter, board, FOR_EVER)
    board.script("out sync.clear 0")
    with refused(Code.STALLED):
        waiter.reply()


def test_long_work_does_not_hold_up_other_boards(daemon):
    busy = bitmap_board(daemon, wire.STEPPED)
    busy.send(wire.EXEC, (ops.fill(0, 1, 1) + ops.run_dots(FRAME_DOTS // 2)) * 150_000)
    other = daemon.connect("other", wire.STEPPED)
    eventually(lambda: daemon.get("/b/lab/info").json()["time"] > 0)
    assert other.exec(ops.run_dots(5)).time == 5
    assert daemon.get("/b/lab/info").json()["time"] < 150_000 * FRAME_DOTS // 2
