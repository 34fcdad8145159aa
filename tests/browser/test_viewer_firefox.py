"""The viewer's main paths in Firefox."""

import io
import random

import pytest
from PIL import Image

from bench_page import lines_with, put_caret, script_of
from support import ops
from support.tokens import KEY_FILE, STAFF, connect, sign
from viewer_class import COUNT_ATTEMPTS, DMA_OFF, HEALTHY, listing, put
from viewer_firefox import FirefoxPage, start_firefox
from viewer_nginx import PASSWORD, USER, nginx
from viewer_page import LAPTOP, frame_of, same


@pytest.fixture(scope="module")
def firefox():
    with start_firefox() as command:
        yield command


@pytest.fixture
def daemon_port():
    """Any port: the usual one would start Chromium."""
    return 0


@pytest.fixture
def network_port():
    return 0


@pytest.fixture
def page(firefox, daemon):
    tab = FirefoxPage(firefox, daemon.url)
    tab.resize(*LAPTOP)
    yield tab
    assert tab.close() == []


@pytest.mark.parametrize("preset", ["text80x25", "coco", "vga640x480"])
def test_pixels_are_exact_and_follow_each_change(page, board, preset):
    noise = random.Random(preset)
    board.script(f"preset {preset}\nrun 2 frames")
    page.open_board(board)
    for address, size in [(0, 512), (100, 1), (0, 300_000), (300, 40)]:
        data = bytes(byte % 0x80 for byte in noise.randbytes(size))
        board.exec(ops.store(address, data), ops.run_frames(2))
        page.wait_for_frame(board)


def test_the_display_shows_the_frames_own_colours_at_a_whole_zoom(page, board):
    board.script("preset coco")
    board.exec(ops.store(0, random.Random(5).randbytes(512)), ops.run_frames(2))
    page.open_board(board)
    page.press("a", "---", "+")
    page.wait_for_text("#scale", "2×")
    wanted = frame_of(board).resize((744, 486), Image.NEAREST)
    box, shot = page.box("#picture"), page.screenshot()
    left, top = int(box["left"]), int(box["top"])
    assert any(same(shot.crop((x, y, x + 744, y + 486)), wanted)
               for x in (left, left + 1) for y in (top, top + 1))


def test_a_live_board_is_followed(page, daemon):
    daemon.script("lab", HEALTHY)
    board = daemon.connect("lab")
    page.open("b/lab/")
    for word in ("ONE", "TWO"):
        board.script(f'store 80 "{word}"\nrun 2 frames')
        page.wait_for_frame(board)
    page.wait_for_text("[data-reads=clock]", "live")


@pytest.mark.parametrize("path, selector", [("b/lab/", "#picture"), ("", ".tile canvas")])
def test_a_long_outage_does_not_delay_the_return(page, daemon, start_daemon, board, path, selector):
    page.prepare(COUNT_ATTEMPTS)
    page.open(path)
    page.wait_for_frame(board, selector)
    daemon.stop()
    # After so many failed handshakes Firefox would hold the next one back for a minute.
    page.wait(lambda: page.run("return probes + sockets") > 20)
    assert page.run("return sockets") == 1
    daemon = start_daemon("--http-port", daemon.http_port)
    put(daemon, "lab", 'preset coco\nstore 0 "BACK"\n')
    page.wait_for_frame(daemon.connect("lab"), selector)
    page.wait_for_text("#connection", "Connected")


def test_the_wall(page, daemon):
    for name, script in [("ada", HEALTHY), ("bjorn", DMA_OFF), ("li", DMA_OFF)]:
        put(daemon, name, script)
    page.open()
    page.wait_for_frame(daemon.connect("ada"), "[data-board=ada] canvas")
    page.click("#group")
    page.wait_for_text("#groups button", "2 boards: DMA is off", "1 board: Nothing wrong")
    page.click("[data-board=li] [value=delete]")
    page.click("#yes")
    page.wait_for_text(".name", "bjorn", "ada")
    assert list(listing(daemon)) == ["ada", "bjorn"]
    page.type("#search", "Bjørn")
    page.wait_for_text(".name", "bjorn")
    page.click(".tile a")
    page.wait_for_text("h1", "bjorn")
    page.run("history.back()")
    page.wait_for_text(".group, .name", "1 board: DMA is off", "bjorn")


def test_tokens(page, start_daemon):
    daemon = start_daemon("--key", KEY_FILE)
    put(daemon, "ada", HEALTHY)
    board = connect(daemon, "ada", STAFF)
    page.url = daemon.url
    page.open("b/ada/")
    page.wait_for_text("#refusal h2", "You need a link")
    page.open(f"b/bob/#token={sign('ada', 'drive')}")
    page.wait_for_words("#refusal p", 'is for the board "ada"')
    page.open_board(board, f"b/ada/#token={sign('ada', 'watch')}")
    page.wait_for_text("#bench-launcher", "Text")
    page.open(f"#token={STAFF}")
    page.wait_for_text(".finding", "Nothing wrong")
    assert "rstr1" not in page.run("return location.href + document.body.outerHTML")
    page.click(".tile a")
    page.wait_for_text("#bench-launcher", "Bench")
    page.wait_for_frame(board)


def test_a_script_runs_in_the_bench(page, daemon):
    page.open_bench("console")
    page.type("#script", 'preset coco\nstore 0 "FIREFOX"\nrun 2 frames')
    page.click("#run")
    page.wait(lambda: page.canvas().size, (372, 243))
    board = daemon.connect("lab")
    assert board.exec(ops.load(0, 7)).read == b"FIREFOX"
    page.wait_for_frame(board)


def test_a_program_is_edited_and_stepped(page):
    page.open_bench("console")
    page.click("#example")
    put_caret(page, 10)
    page.press("\nMVI A, 42H")
    assert "\n        MVI A, 42H\n" in script_of(page)
    page.click("#run")
    page.wait_for_text("#debug-status", "The 8085 is running.")
    for key, line in [("restart", 10), ("into", 11), ("over", 12)]:
        page.click(f"#debug-{key}")
        page.wait(lambda: lines_with(page, ".present"), [line])
    assert page.texts("#cpu-registers mark") == ["42"]


def test_pause_step_and_resume(page, board):
    board.clock(1)
    page.open_board(board)
    page.click("#bench-launcher")
    page.wait_until_usable("#pause")
    page.press("p")
    page.wait_for_words("#stepper", "Paused")
    before = board.json("info")
    assert before["clock"] == "held"
    page.click("#step-character")
    page.wait(lambda: board.json("info")["time"], before["time"] + 8)
    page.click("#pause")
    page.wait(lambda: board.json("info")["clock"], "live")


def test_the_timeline(page, board):
    before = frame_of(board)
    board.script("run 9 frames\nout dma.mode 0\nrun 9 frames")
    page.open_board(board)
    page.click("#when summary")
    page.click("#find-black")
    page.wait_for_words("#timeline-message", "dma.mode")
    page.wait_for_words("#past-badge", "frame 11 ")
    page.press("," * 9)
    page.wait_for_words("#past-badge", "frame 2 ")
    assert same(page.canvas(), before)
    page.click("#go-on")
    page.click("#rewind-yes")
    page.wait_for_words("#timeline-message", "goes on from frame 2.")
    assert board.json("state")["frames"] == 2


def test_a_monitor_and_its_phosphor(page, board):
    page.open("b/lab/?monitor=vga&phosphor=green")
    face = Image.open(io.BytesIO(board.get("monitor.png?type=vga"))).convert("RGB")
    page.wait(lambda: same(page.canvas(), face))

    def is_green():
        box = page.box(".glass")
        glass = page.screenshot().crop((box["left"], box["top"], box["right"], box["bottom"]))
        red, green, _ = (most for _, most in glass.getextrema())
        return green > 2 * red

    page.wait(is_green)
    page.open("b/lab/?monitor=pal")
    page.wait_for_words("#monitor-banner", "lock")


def test_behind_nginx(page, daemon, board, tmp_path):
    page.tolerated.append("establish a connection")
    with nginx(daemon, tmp_path) as front:
        for location, cure in [("host", "Host $http_host"), ("nows", "Upgrade $http_upgrade")]:
            page.url = f"{front}{location}/"
            page.open("b/lab/")
            page.wait_for_words("#refusal p", cure)
        page.url = front.replace("//", f"//{USER}:{PASSWORD}@") + "basic/"
        page.open()
        page.wait_for_frame(board, ".tile canvas")
        page.click("#group")
        page.wait_for_text(".group", "1 board: Nothing wrong")
        page.open_bench("console")
        page.wait_for_words("#panel-console select", "coco")


def test_the_bench_opens_after_a_failed_load(page, network, board):
    page.open_board(board)
    with network.down():
        page.click("#bench-launcher")
        page.wait_for_words("#no-bench", "try again")
    page.click("#bench-launcher")
    page.wait_for_text("[role=tab][aria-selected=true]", "Pipeline")
