"""WATCH, UPDATE and SEEN, and the WebSocket of whole frames."""

import random
import socket

import pytest
from support import ops, wire
from support.checks import begin_wait
from support.screen import BITMAP, BLUE, GREEN, HEIGHT, RED, WIDTH, Screen, decode


@pytest.fixture
def board(daemon):
    client = daemon.connect("lab", wire.STEPPED)
    client.script(BITMAP + "run 2 frames")
    return client


@pytest.fixture(params=["tcp", "ws"])
def watcher(request, daemon):
    return daemon.connect("lab", over=request.param)


def paint(board, address, pixels):
    return board.exec(ops.store(address, pixels), ops.run_frames(1))


def follow(watcher, screen, expected):
    """Takes UPDATEs until the screen shows this picture, and returns them."""
    updates = []
    while screen.rgb() != expected:
        updates.append(watcher.update())
        screen.apply(updates[-1])
        watcher.seen(updates[-1].serial)
    return updates


def settle(daemon, watcher):
    """Leaves in watcher.updates all that the daemon means to send."""
    daemon.connect("", wire.LIVE).exec(ops.run_dots(14_318_180 // 25))
    watcher.ping()


def test_the_reply_comes_first_and_then_a_whole_frame(board, watcher):
    watcher.watch()
    assert not watcher.updates
    update = watcher.update()
    assert (update.width, update.height, update.frame) == (WIDTH, HEIGHT, board.exec().frames)
    [(x, y, png)] = update.rectangles
    assert (x, y, decode(png).tobytes()) == (0, 0, board.get("frame.rgb"))


def test_partial_updates_add_up_to_the_frame(board, watcher):
    rng, screen = random.Random(3), Screen()
    watcher.watch()
    follow(watcher, screen, board.get("frame.rgb"))
    for _ in range(15):
        address = rng.randrange(HEIGHT) * WIDTH + rng.randrange(WIDTH - 20)
        frames = paint(board, address, bytes(rng.choices(range(1, 256), k=20))).frames
        [update] = follow(watcher, screen, board.get("frame.rgb"))
        areas = [decode(png).width * decode(png).height for _, _, png in update.rectangles]
        assert update.frame == frames and sum(areas) < WIDTH * HEIGHT / 100


def test_an_unchanged_picture_sends_nothing(daemon, board, watcher):
    watcher.watch()
    watcher.seen(watcher.update().serial)
    paint(board, 0, b"\0")
    board.exec(ops.run_frames(100))
    settle(daemon, watcher)
    assert not watcher.updates


def fill_window(daemon, board, watcher):
    """Paints until the watcher is sent no more. Returns a screen of what it was sent."""
    watcher.watch()
    for step in range(8):
        paint(board, step * 50 * WIDTH, b"\1")
        settle(daemon, watcher)
    assert 1 <= len(watcher.updates) <= 4
    screen = Screen()
    while watcher.updates:
        update = watcher.update()
        screen.apply(update)
    return screen, update.serial


def test_a_full_window_reopens_on_the_newest_picture(daemon, board, watcher):
    screen, serial = fill_window(daemon, board, watcher)
    watcher.seen(serial)
    assert len(follow(watcher, screen, board.get("frame.rgb"))) == 1


def test_seen_acts_behind_a_waiting_request(daemon, board, watcher):
    screen, serial = fill_window(daemon, board, watcher)
    board.clock(wire.HELD)
    begin_wait(watcher, board, ops.run_frames(1))
    watcher.seen(serial)
    assert follow(watcher, screen, board.get("frame.rgb"))


def test_a_stalled_watcher_does_not_hold_up_another(daemon, board, watcher):
    daemon.connect("lab").watch()
    watcher.watch()
    screen = Screen()
    for step in range(10):
        paint(board, step, b"\2")
        assert follow(watcher, screen, board.get("frame.rgb"))


def test_watching_stops_and_starts_again_with_a_whole_frame(daemon, board, watcher):
    watcher.watch()
    watcher.update()
    watcher.watch(False)
    paint(board, 0, b"\1")
    settle(daemon, watcher)
    assert not watcher.updates
    watcher.watch()
    assert len(follow(watcher, Screen(), board.get("frame.rgb"))) == 1


def test_a_watcher_follows_a_board_from_before_it_is_made_until_after(daemon, watcher):
    def next_size():
        update = watcher.update()
        watcher.seen(update.serial)
        assert bool(update.rectangles) == bool(update.width)
        return update.width, update.height

    watcher.watch()
    assert next_size() == (0, 0)
    for script, size in [(BITMAP + "run 1 frames", (WIDTH, HEIGHT)), ("power", (0, 0)),
                         ("preset coco\nrun 1 frames", (372, 243))]:
        daemon.script("lab", script, clock="stepped")
        assert next_size() == size
    daemon.request("DELETE", "/b/lab/")
    assert next_size() == (0, 0)
    daemon.script("lab", "preset coco")
    assert next_size() == (372, 243)


def test_a_live_board_is_shown_without_anyone_running_it(daemon, watcher):
    watcher.watch()
    screen = Screen()
    for index, colour in (1, RED), (2, GREEN), (3, BLUE):
        daemon.script("lab", (BITMAP if index == 1 else "") + f"fill 0 {WIDTH * HEIGHT} {index}")
        assert follow(watcher, screen, colour * WIDTH * HEIGHT)


def test_a_blinking_cursor_keeps_coming(daemon, watcher):
    daemon.script("lab", "preset text80x25\nout crtc.command 0x80\nout crtc.param 0 0\n"
                         "run 2 frames")
    watcher.watch()
    screen, corners = Screen(), []
    for _ in range(3):
        update = watcher.update()
        screen.apply(update)
        watcher.seen(update.serial)
        corners.append(screen.image.getpixel((3, 8)))
    assert len(set(corners)) == 2


def test_a_private_board_can_be_watched(daemon):
    board = daemon.connect()
    board.watch()
    board.script(BITMAP + "fill 0 999 3\nrun 2 frames")
    assert follow(board, Screen(), board.get("frame.rgb"))


def test_frames_sends_whole_pictures_and_no_signal(daemon):
    frames = daemon.websocket("/b/lab/frames")
    assert frames.receive_any() == "no signal"
    frames.send(b"ignored")
    board = daemon.connect("lab", wire.STEPPED)
    board.script(BITMAP)
    for index in range(4):
        paint(board, 0, bytes([index]))
        assert decode(frames.receive_any()).tobytes() == board.get("frame.rgb")
    assert daemon.websocket("/b/lab/frames").receive_any() == board.get("frame.png")
    board.exec(ops.power())
    assert frames.receive_any() == "no signal"


def test_frames_drops_pictures_for_a_reader_that_has_stopped(daemon, board):
    slow, quick = daemon.websocket("/b/lab/frames"), daemon.websocket("/b/lab/frames")
    slow.socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 64 << 10)
    rng = random.Random(4)
    quick.receive_any()
    for _ in range(20):
        paint(board, 0, rng.randbytes(100_000))
        newest = quick.receive_any()
    assert newest == board.get("frame.png")
    stale = 0
    while slow.receive_any() != newest:
        stale += 1
    assert stale <= 6
