"""rasterctl watch on a pseudo-terminal, and the resource text.txt."""

import os
import select
import signal
from contextlib import ExitStack
from pathlib import Path

import pytest
from support import DEADLINE, manual, ops, tokens, wire
from support.daemon import program
from support.rasterctl import Rasterctl
from support.screen import BITMAP, HEIGHT, NO_SIGNAL, WIDTH
from support.terminal import ALTERNATE_SCREEN, CURSOR, Cell, Terminal

TEXT = 'preset text80x25\nfill 0 2000 0x20\nstore 0 "HELLO"\nrun 2 frames\n'
KEY_DATA = 0x78
CTRL_C, CTRL_T, CTRL_V = b"\x03", b"\x14", b"\x16"


@pytest.fixture
def watch():
    with ExitStack() as stack:
        def start(daemon, *arguments, size=(80, 26), **variables):
            command = [program("RASTERCTL"), "watch", "--server", f"127.0.0.1:{daemon.port}",
                       "--board", "lab", *arguments]
            terminal = stack.enter_context(Terminal(command, *size, {"TERM": "xterm", **variables}))
            terminal.wait(lambda: "Ctrl+C quits" in terminal.status()
                          or terminal.process.poll() is not None)
            return terminal
        yield start


@pytest.fixture
def board(daemon):
    client = daemon.connect("lab", wire.STEPPED)
    client.script(TEXT)
    return client


@pytest.fixture
def terminal(daemon, board, watch):
    terminal = watch(daemon)
    terminal.wait(lambda: terminal.line(0) == "HELLO")
    return terminal


def move_cursor(column, row):
    return f"out crtc.command 0x80\nout crtc.param {column} {row}\nrun 2 frames\n"


def read_keys(terminal, board, count):
    keys = bytearray()

    def has_all():
        keys.extend(board.exec(ops.inp(KEY_DATA) * board.json("keyboard")["waiting"]).read)
        return len(keys) >= count
    terminal.wait(has_all)
    return bytes(keys)


def test_text_has_its_attributes_and_cursor(terminal, board):
    # A field attribute is 10URGGBH, and takes a cell.
    board.script('store 80 0x90 "r" 0xA0 "u" 0x82 "b" 0x81 "h" 0x84 "g" 0x80 "p"\n'
                 + move_cursor(7, 3))
    terminal.wait(lambda: terminal.line(1) == " r u b h g p"
                  and (terminal.column, terminal.row) == (7, 3))
    assert [set(terminal.cell(column, 1).styles) for column in range(1, 12, 2)] == [
        {"reverse"}, {"underline"}, {"blink"}, {"bold"}, set(), set()]
    assert (terminal.cell(9, 1).foreground, terminal.cell(11, 1).foreground) == (3, None)
    cursor = board.json("text")["cursor"]
    shape = {"block": 2, "underline": 4}[cursor["shape"]] - cursor["blink"]
    terminal.wait(lambda: CURSOR in terminal.modes and terminal.cursor_shape == shape)


def test_only_changes_are_sent(terminal, board):
    before = len(terminal.output)
    board.script('run 100 frames\nstore 410 "x"\nrun 2 frames')
    terminal.wait(lambda: terminal.line(5) == " " * 10 + "x")
    assert len(terminal.output) - before <= len("\x1b[6;11Hx\x1b[25;80H")


def test_no_byte_of_the_board_is_a_control_code(terminal, board):
    board.exec(ops.store(80, b"\x1b]0;title\x07\x1b[2J" + bytes(range(0x80))), ops.run_frames(2))
    rows = [row.rstrip() for row in board.json("text")["rows"]]
    assert "]0;title" in rows[1]
    terminal.wait(lambda: [terminal.line(row) for row in range(25)] == rows)


@pytest.mark.parametrize("variables, black, red, green, blue", [
    ({}, 16, 196, 46, 21),
    ({"COLORTERM": "truecolor"}, (0, 0, 0), (255, 0, 0), (0, 255, 0), (0, 0, 255))])
def test_graphics_are_half_blocks(daemon, board, watch, variables, black, red, green, blue):
    board.script("power\n" + BITMAP)
    # At 80 x 60 half cells, each is 8 x 8 pixels.
    board.exec(ops.fill(0, 8 * WIDTH, 1), ops.fill(8 * WIDTH, 8 * WIDTH, 2), ops.run_frames(2))
    terminal = watch(daemon, size=(80, 31), **variables)
    terminal.wait(lambda: terminal.cell(79, 29) == Cell(" ", None, black))
    assert {terminal.cell(column, 0) for column in range(80)} == {Cell("▀", red, green)}
    assert CURSOR not in terminal.modes

    board.exec(*(ops.fill(y * WIDTH + WIDTH - 8, 8, 3) for y in range(HEIGHT - 8, HEIGHT)),
               ops.run_frames(2))
    terminal.wait(lambda: terminal.cell(79, 29) == Cell("▀", black, blue))

    terminal.resize(100, 16)  # 15 rows have room for 40 columns, in the middle
    terminal.wait(lambda: terminal.cell(30, 14).background == black and terminal.status())
    assert [x for x in range(100) if terminal.cell(x, 5).background] == list(range(30, 70))


def test_the_vdg_shows_text_or_graphics_as_its_mode_is(daemon, board, watch):
    # BF is a full block of semigraphics 4, in red.
    board.script("power\npreset coco\nfill 0 512 0x60\nstore 0 0x48 0x49 0xBF\nrun 2 frames")
    red = tuple(board.get("frame.rgb")[3 * (30 * 372 + 58 + 20):][:3])
    terminal = watch(daemon, COLORTERM="truecolor")
    terminal.wait(lambda: terminal.line(0) == "HI█" and terminal.cell(2, 0).foreground == red)
    board.script("out vdg.mode 0xF0\nrun 2 frames")
    terminal.wait(lambda: "Ctrl+T text" in terminal.status() and terminal.cell(40, 12).background)


def test_ctrl_t_changes_between_text_and_picture(terminal):
    terminal.type(CTRL_T)
    terminal.wait(lambda: terminal.cell(40, 12).background == 16)
    terminal.type(CTRL_T)
    terminal.wait(lambda: terminal.line(0) == "HELLO" and terminal.cell(40, 12) == Cell())


def test_text_that_nobody_could_see_is_called_so(terminal, board):
    assert "blank" not in terminal.status()
    board.exec(ops.out(0x20, 0), ops.outs(0x21, bytes(3 * 256)), ops.run_frames(2))
    terminal.wait(lambda: "the real screen is blank" in terminal.status())
    board.script('store 0 "J"\nrun 2 frames')
    terminal.wait(lambda: terminal.line(0) == "JELLO")


def test_a_small_terminal_follows_the_cursor_and_scrolls(terminal, board):
    board.script('store 1920 "LAST"\n' + move_cursor(0, 24))
    terminal.resize(80, 24)
    terminal.wait(lambda: terminal.line(22) == "LAST" and "rows 3-25 of 25" in terminal.status())
    terminal.type(b"\x1b[5~")
    terminal.wait(lambda: terminal.line(0) == "HELLO" and CURSOR not in terminal.modes)
    terminal.resize(1, 1)
    terminal.wait(lambda: terminal.cells == {(0, 0): Cell("L")})


@pytest.mark.parametrize("blocked_by_parent", [[], [signal.SIGWINCH]])
def test_a_resize_to_the_same_size_keeps_the_scroll(daemon, board, watch, blocked_by_parent):
    board.script(move_cursor(0, 24))
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, blocked_by_parent)
    try:
        terminal = watch(daemon, size=(80, 24))
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)
    terminal.wait(lambda: "rows 3-25 of 25" in terminal.status())
    terminal.type(b"\x1b[5~")
    terminal.wait(lambda: "rows 1-23 of 25" in terminal.status())
    before = len(terminal.output)
    terminal.resize(80, 24)
    terminal.wait(lambda: b"\x1b[2J" in terminal.output[before:] and "of 25" in terminal.status())
    assert "rows 1-23 of 25" in terminal.status() and terminal.line(0) == "HELLO"


def test_a_page_key_just_after_a_resize_scrolls(daemon, board, watch):
    terminal = watch(daemon, size=(80, 24))
    terminal.wait(lambda: "rows 1-23 of 25" in terminal.status())
    terminal.process.send_signal(signal.SIGSTOP)
    os.waitpid(terminal.process.pid, os.WUNTRACED)
    terminal.resize(80, 24)
    terminal.type(b"\x1b[6~")
    assert select.select([terminal.slave], [], [], DEADLINE)[0]
    terminal.process.send_signal(signal.SIGCONT)
    terminal.wait(lambda: "rows 3-25 of 25" in terminal.status())


def test_keys_go_to_the_board(terminal, board):
    terminal.type(b"aZ\r\x7f\t\x01\x1b[A\x1bOB\x1b[D\x1b[C\x1b[H\x1b[4~\x1bOP\x1b[15~\x1b[3~"
                  + "é\x1b[24~\x1b[1;5A".encode() + CTRL_V + CTRL_C + b"\x1bx\x1b")
    expected = b"aZ\r\x08\t\x01\x80\x81\x82\x83\x84\x85\x86\x8a\x7f\x03\x1bx\x1b"
    assert read_keys(terminal, board, len(expected)) == expected


def test_a_paste_waits_for_room_in_the_keyboard(terminal, board):
    paste = b"".join(b"%d " % n for n in range(250))
    terminal.type(paste)
    terminal.wait(lambda: "the keyboard is full" in terminal.status())
    assert read_keys(terminal, board, len(paste)) == paste


def test_a_watch_token_sees_but_cannot_type(start_daemon, watch):
    daemon = start_daemon("--key", tokens.KEY_FILE)
    board = tokens.connect(daemon, "lab", tokens.STAFF, clock=wire.STEPPED)
    board.script(TEXT)
    terminal = watch(daemon, "--token", tokens.sign("lab", "watch"))
    terminal.type(b"x")
    terminal.wait(lambda: terminal.line(0) == "HELLO" and "cannot type" in terminal.status())
    assert board.json("keyboard") == {"fitted": None, "waiting": 0}

    stranger = watch(daemon)
    status, errors = stranger.wait_for_end()
    assert (status, stranger.output) == (2, b"") and "token" in errors


def test_it_waits_for_a_board_and_for_a_signal(daemon, watch):
    terminal = watch(daemon, size=(120, 30))
    terminal.type(b"x")
    terminal.wait(lambda: "no board" in terminal.line(0) and "no board" in terminal.status())
    assert daemon.get("/b/lab/info").status == 404
    daemon.script("lab", TEXT, "stepped")
    terminal.wait(lambda: terminal.line(0) == "HELLO")
    daemon.script("lab", NO_SIGNAL)
    terminal.wait(lambda: terminal.line(0).startswith("there is no signal: "))


def test_ctrl_c_quits_and_puts_the_terminal_back(terminal):
    assert ALTERNATE_SCREEN in terminal.modes
    terminal.type(b"\x1b[" + CTRL_C)
    assert terminal.wait_for_end() == (0, "")
    assert terminal.is_as_at_first()


@pytest.mark.parametrize("how", [signal.SIGTERM, signal.SIGINT, signal.SIGHUP])
def test_a_signal_puts_the_terminal_back(terminal, how):
    terminal.process.send_signal(how)
    assert terminal.wait_for_end() == (-how, "")
    assert terminal.is_as_at_first()


def test_the_terminal_is_the_shell_s_while_it_is_suspended(terminal):
    terminal.process.send_signal(signal.SIGTSTP)
    assert os.WIFSTOPPED(os.waitpid(terminal.process.pid, os.WUNTRACED)[1])
    terminal.wait(terminal.is_as_at_first)
    terminal.cells.clear()
    terminal.process.send_signal(signal.SIGCONT)
    terminal.wait(lambda: terminal.line(0) == "HELLO" and ALTERNATE_SCREEN in terminal.modes)
    terminal.type(CTRL_C)
    assert terminal.wait_for_end() == (0, "")


def test_a_daemon_that_stops_ends_it_with_the_cause(daemon, terminal):
    daemon.stop()
    status, errors = terminal.wait_for_end()
    assert status == 2 and f"the daemon at 127.0.0.1:{daemon.port}" in errors
    assert terminal.is_as_at_first()


def test_it_needs_a_terminal(daemon, watch, tmp_path):
    done = Rasterctl(tmp_path)("watch", "--server", f"127.0.0.1:{daemon.port}")
    assert (done.status, done.out) == (2, "") and "rasterctl get text.txt" in done.err
    status, errors = watch(daemon, TERM="dumb").wait_for_end()
    assert status == 2 and "dumb" in errors
    status, errors = watch(daemon, "lab").wait_for_end()
    assert status == 2 and "--board" in errors


@pytest.mark.parametrize("script, lines", [
    (TEXT + 'store 161 "A" 0xC0 0x90 "B  "', "HELLO\n\n A┌ B\n"),
    ("preset coco\nfill 0 512 0x60\nstore 32 0x48 0x49 0x89", "\nHI▚\n"),
    (BITMAP, "")])
def test_text_txt_is_the_screen_as_lines(daemon, script, lines):
    daemon.script("lab", script + "\nrun 2 frames", "stepped")
    response = daemon.get("/b/lab/text.txt")
    assert (response.status, response.body.decode()) == (200, lines)
    assert response.headers["content-type"] == "text/plain; charset=utf-8"


def test_the_manual_s_example_prints_what_it_shows(daemon, tmp_path):
    page = Path(__file__).parents[2] / "docs/students/terminal.md"
    manual.run_console(page.read_text(), tmp_path, RASTERD_SERVER=f"127.0.0.1:{daemon.port}")
