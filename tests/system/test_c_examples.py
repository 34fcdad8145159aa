"""The C programs in clients/examples."""

import re
import subprocess
import time
from pathlib import Path

import pytest
from support import DEADLINE, wire
from support.checks import eventually
from support.daemon import program

ROOT = Path(__file__).parents[2]


@pytest.fixture
def examples():
    return Path(program()).parents[1] / "clients/examples"


@pytest.fixture
def computer(examples, daemon, monkeypatch):
    if not (examples / "computer").exists():
        pytest.skip("this build had no libz80ex or no pasmo")
    monkeypatch.setenv("RASTERD_SERVER", f"127.0.0.1:{daemon.port}")
    return [examples / "computer", examples / "firmware.bin"]


def screen(board):
    text = board.json("text")
    return [row.rstrip() for row in text["rows"]], (text["cursor"]["column"], text["cursor"]["row"])


def test_the_drivers_unit_test_passes(examples):
    done = subprocess.run([examples / "test_console"], capture_output=True, text=True, timeout=120)
    assert (done.returncode, done.stdout, done.stderr) == (0, "5 tests passed\n", "")


def test_the_firmware_has_only_8080_instructions(computer):
    """It holds no data, so it can be walked from the start."""
    z80_only = {0x08, 0x10, 0x18, 0x20, 0x28, 0x30, 0x38, 0xCB, 0xD9, 0xDD, 0xED, 0xFD}
    rom, at = computer[1].read_bytes(), 0
    while at < len(rom):
        code = rom[at]
        assert code not in z80_only, f"{code:02X} at {at:04X}"
        has_byte = code & 0xC7 in (0x06, 0xC6) or code in (0xD3, 0xDB)
        has_word = (code & 0xCF == 0x01 or code & 0xE7 == 0x22 or code & 0xC7 in (0xC2, 0xC4)
                    or code in (0xC3, 0xCD))
        at += 1 + has_byte + 2 * has_word
    assert at == len(rom) > 0x38


def test_the_terminal_knows_its_control_codes(computer, daemon):
    typed = "\bab\bc\td\r\n" + "long\rL\n" + "=" * 80 + "\n" + "+" * 81 + "\a\x7fé€"
    subprocess.run(computer, input=typed.encode(), check=True, timeout=DEADLINE)
    rows = ["ac      d", "Long", "=" * 80, "+" * 80, "+??"]
    assert screen(daemon.connect("cpu")) == (rows + [""] * 20, (3, 4))


def test_the_terminal_scrolls_by_dma_at_the_pace_of_the_wall(computer, daemon):
    lines = [f"line {number} " + "#" * (60 - number) for number in range(60)]
    began = time.monotonic()
    subprocess.run([*computer, "tty"], input="\n".join(lines).encode(), check=True, timeout=120)
    elapsed = time.monotonic() - began
    board = daemon.connect("tty")
    assert screen(board) == (lines[-25:], (len(lines[-1]), 24))
    state = board.json("state")
    assert state["ports"]["dma_address"] == (60 - 25) % 26 * 80
    assert state["misuse"] == {}
    assert board.json("info")["clock"] == "paced"
    assert state["time"] / 25_175_000 <= elapsed


def test_the_terminal_shows_input_as_it_comes(computer, daemon):
    board = daemon.connect("cpu")

    def shows_it():
        try:
            return board.json("text")["rows"][0].startswith("so far")
        except wire.Refused:
            return False

    with subprocess.Popen(computer, stdin=subprocess.PIPE, bufsize=0) as process:
        process.stdin.write(b"so far")
        eventually(shows_it)
    assert process.returncode == 0


def test_a_missing_rom_is_named(computer):
    done = subprocess.run([computer[0], "no.bin"], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (2, "computer: no.bin: No such file or directory\n")


def test_the_readmes_commands_work(computer, examples, daemon, tmp_path):
    (tmp_path / "build").symlink_to(examples.parents[1])
    page = (ROOT / "clients/examples/README.md").read_text()
    for block in re.findall(r"```sh\n(build/.*?|seq .*?)```", page, re.S):
        subprocess.run(["bash", "-ec", block], cwd=tmp_path, check=True)
    assert screen(daemon.connect("cpu"))[0][-2] == "40"
