"""The canvas holds exactly the daemon's frame, whatever updates led to it."""

import random

from support import ops
from viewer_page import frame_of, same, watchers

# Notes each image that is drawn into the frame's canvas.
NOTE_DRAWS = """
window.drawn = [];
const draw = CanvasRenderingContext2D.prototype.drawImage;
CanvasRenderingContext2D.prototype.drawImage = function (image, ...place) {
  if (this.canvas.id === "picture") drawn.push(image.width * image.height);
  draw.call(this, image, ...place);
};
"""

# Once `holding` is set, the next image is decoded only when the test releases it.
HOLD_A_DECODE = """
const decode = createImageBitmap;
window.createImageBitmap = (...args) => {
  if (!window.holding) return decode(...args);
  window.holding = false;
  return new Promise((resolve) => (window.release = () => resolve(decode(...args))));
};
"""


def test_a_run_of_partial_updates(page, board):
    page.prepare(NOTE_DRAWS)
    page.open_board(board)
    chance = random.Random(1)
    for _ in range(25):
        word = bytes(chance.choices(range(0x21, 0x7F), k=chance.randint(1, 12)))
        board.exec(ops.store(chance.randrange(1980), word), ops.run_frames(2))
        page.wait_for_frame(board)
    assert sum(area < 640 * 400 for area in page.run("return drawn")) >= 25


def test_a_burst_faster_than_the_browser_ends_on_the_last_frame(page, board):
    page.open_board(board)
    chance = random.Random(2)
    for _ in range(200):
        count = chance.choice([1, 1, 1, 900])
        text = bytes(chance.choices(range(0x20, 0x7F), k=count))
        board.exec(ops.store(chance.randrange(2000 - count), text), ops.run_frames(1))
    board.exec(ops.run_frames(2))
    page.wait_for_frame(board)


def test_an_update_waits_for_a_slower_one_before_it(page, board):
    page.prepare(HOLD_A_DECODE)
    page.open_board(board)
    before = page.canvas()
    page.run("holding = true")
    board.exec(ops.fill(0, 2000, ord("#")), ops.run_frames(2))
    page.wait(lambda: page.run("return 'release' in window"))
    board.exec(ops.store(1000, b"LATER"), ops.run_frames(2))
    # This figure comes over the same socket, so the second update has arrived by then.
    board.script("out board.clock 20000000")
    page.wait_for_text("[data-reads=line]", f"{board.json('timing')['line_hz'] / 1000:.3f} kHz")
    assert same(page.canvas(), before)
    page.run("release()")
    page.wait_for_frame(board)


def test_changes_of_size(page, board):
    page.open_board(board)
    board.exec(ops.store(0, random.Random(3).randbytes(800 * 600)))
    for preset, size in [("coco", (372, 243)), ("svga800x600", (800, 600)),
                         ("rs170", (754, 486)), ("vga640x480", (640, 480))]:
        board.script(f"preset {preset}\nrun 2 frames")
        page.wait_for_frame(board)
        assert page.canvas().size == size


def test_a_frame_of_more_than_256_colours(page, board):
    chance = random.Random(4)
    board.script("preset vga640x480\nrun 2 frames")
    board.exec(ops.store(0, bytes(range(256)) * 1200))
    page.open_board(board)
    for _ in range(3):
        for row in (100, 200, 300):
            codes = " ".join(str(chance.randrange(16)) for _ in range(768))
            board.script(f"run to row {row}\nout dac.address 0\nout dac.color {codes}")
        board.exec(ops.run_frames(1))
        assert frame_of(board).getcolors(256) is None
        page.wait_for_frame(board)


def test_a_live_board_changes_by_itself(page, daemon):
    daemon.script("lab", "preset vga640x480")
    page.open("b/lab/")
    page.wait(lambda: page.canvas().size, (640, 480))
    daemon.script("lab", "fill 0 307200 0xE0")
    page.wait(lambda: page.canvas().getcolors(), [(640 * 480, (255, 0, 0))])


def test_a_hidden_tab_stops_watching_and_catches_up(page, daemon, board):
    page.open_board(board)
    assert watchers(daemon) == {"lab": 1}
    page.hide()
    page.wait(lambda: watchers(daemon), {"lab": 0})
    board.exec(ops.store(400, b"WHILE YOU WERE OUT"), ops.run_frames(2))
    page.show()
    page.wait_for_frame(board)
