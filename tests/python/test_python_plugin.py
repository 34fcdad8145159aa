"""The pytest plug-in, in a pytest of its own."""

import os
import select

from PIL import Image

from support import DEADLINE

SCREEN = """
def test_screen(board, golden):
    board.script("preset vga640x480")
    board.fill(640 * 20 + 10, {dots}, 0xE0)
    board.run(frames=2)
    golden.check(board)
"""


def test_the_life_of_a_golden_picture(run_pytest, tmp_path):
    name = "golden/test_a/test_screen"
    golden = tmp_path / f"{name}.png"

    def files():
        return sorted(path.name for path in golden.parent.iterdir())

    (tmp_path / "test_a.py").write_text(SCREEN.format(dots=0))
    result = run_pytest()
    assert result.returncode == 1 and f"{name}.png: it does not exist" in result.stdout
    assert "run pytest --rasterd-update" in result.stdout
    assert files() == ["test_screen.actual.png"]

    result = run_pytest("--rasterd-update")
    assert result.returncode == 0 and result.stdout.count(f"\nwrote {name}.png\n") == 1
    assert files() == ["test_screen.png"]

    Image.open(golden).convert("1").save(golden, optimize=True)
    optimised = golden.read_bytes()
    assert run_pytest().returncode == 0
    assert "none was rewritten" in run_pytest("--rasterd-update").stdout

    (tmp_path / "test_a.py").write_text(SCREEN.format(dots=5))
    result = run_pytest()
    assert result.returncode == 1 and golden.read_bytes() == optimised
    assert f"{name}.png: 5 pixels differ, from (10, 20) to (14, 20)" in result.stdout
    for kind, color in (("actual", (255, 0, 0)), ("diff", (255, 0, 255))):
        assert f"{name}.{kind}.png" in result.stdout
        picture = Image.open(tmp_path / f"{name}.{kind}.png")
        assert (picture.getbbox(), picture.getpixel((10, 20))) == ((10, 20, 15, 21), color)

    assert f"rewrote {name}.png: 5 pixels differ" in run_pytest("--rasterd-update").stdout
    assert files() == ["test_screen.png"]
    assert Image.open(golden).getbbox() == (10, 20, 15, 21)


def test_names_of_golden_pictures(run_pytest, tmp_path):
    (tmp_path / "sub").mkdir()
    (tmp_path / "sub/test_a.py").write_text("""
import pytest
from rasterd import Frame

@pytest.mark.parametrize("word", ["ok", "../x", "..:x", "x" * 300])
def test_word(golden, word):
    golden.check(Frame(len(word), 1, word.encode() * 3))

class TestMany:
    def test_three(self, golden):
        golden.check(Frame(1, 1, b"one"))
        golden.check(Frame(1, 1, b"two"))
        golden.check(Frame(1, 1, b"own"), "pictures/own.png")
""")
    assert run_pytest("--rasterd-update", RASTERD="/no/daemon/is/needed").returncode == 0
    assert run_pytest().returncode == 0
    names = {path.name for path in (tmp_path / "sub/golden/test_a").iterdir()}
    assert len(names) == 6 and (tmp_path / "sub/pictures/own.png").exists()
    assert names > {"test_word-ok.png", "TestMany-test_three.png", "TestMany-test_three.2.png"}


def test_failures_explain_themselves(run_pytest, tmp_path):
    Image.new("RGB", (2, 1)).save(tmp_path / "wide.png")
    (tmp_path / "cut.png").write_bytes((tmp_path / "wide.png").read_bytes()[:40])
    (tmp_path / "test_a.py").write_text("""
from rasterd import Frame
DOT = Frame(1, 1, bytes(3))

def test_cut(golden): golden.check(DOT, "cut.png")
def test_size(golden): golden.check(DOT, "wide.png")
def test_name(golden): golden.check(DOT, "test_a.py")
def test_no_room(golden): golden.check(DOT, "cut.png/x.png")
def test_frames(): assert DOT == Frame(1, 1, b"abc")
def test_text(board):
    board.script('preset text80x25\\nstore 160 "HEL" "P"\\nrun 2 frames')
    assert "HELLO" in board.text()
""")
    output = run_pytest().stdout
    for wanted in ("6 failed", "cut.png: the PNG is cut short", "the size is 1 x 1, not 2 x 1",
                   "ends in .png", "cannot write cut.png/x.actual.png", " 2 |HELP",
                   "1 pixel differs, from (0, 0) to (0, 0)", "the board's screen"):
        assert wanted in output


def test_an_update_refuses_two_pictures_for_one_file(run_pytest, tmp_path):
    (tmp_path / "test_a.py").write_text("""
from rasterd import Frame
def test_a(golden): golden.check(Frame(1, 1, b"one"), "same.png")
def test_b(golden): golden.check(Frame(1, 1, b"one"), "same.png")
def test_c(golden): golden.check(Frame(1, 1, b"two"), "same.png")
""")
    output = run_pytest("--rasterd-update").stdout
    assert "1 failed, 2 passed" in output and "test_b has checked another picture" in output
    assert Image.open(tmp_path / "same.png").tobytes() == b"one"


def test_one_daemon_gives_fresh_boards_and_is_found_in_three_ways(run_pytest, tmp_path):
    (tmp_path / "test_a.py").write_text("""
import pytest
servers = set()

@pytest.mark.parametrize("turn", range(3))
def test_fresh(board, turn):
    servers.add(board.server)
    assert (len(servers), board.name, board.clock, board.load(0, 1)) == (1, "", "stepped", b"\\0")
    board.store(0, 1)
""")
    (tmp_path / "bin").mkdir()
    (tmp_path / "bin/rasterd").symlink_to(os.environ["RASTERD"])
    assert "3 passed" in run_pytest(PATH="", RASTERD_BOARD="lab", RASTERD_SERVER="no/use").stdout
    assert "3 passed" in run_pytest("--rasterd=bin/rasterd", RASTERD="/nowhere").stdout
    assert "3 passed" in run_pytest(RASTERD=None, PATH=str(tmp_path / "bin")).stdout
    output = run_pytest(RASTERD=None, PATH=str(tmp_path)).stdout
    assert "3 errors" in output and "no rasterd on PATH. Set RASTERD" in output
    assert "--rasterd=PATH" in output and "Traceback" not in output


def test_the_daemon_does_not_outlive_a_pytest_that_is_killed(run_pytest, tmp_path):
    (tmp_path / "test_a.py").write_text("""
import os, pathlib, signal
def test_dies(board, rasterd_daemon):
    pathlib.Path("pid").write_text(str(rasterd_daemon._process.pid))
    os.kill(os.getpid(), signal.SIGKILL)
""")
    assert run_pytest().returncode == -9
    try:
        process = os.pidfd_open(int((tmp_path / "pid").read_text()))
    except ProcessLookupError:
        return  # it has ended already
    ended = select.select([process], [], [], DEADLINE)[0]
    os.close(process)
    assert ended
