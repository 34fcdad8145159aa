"""rasterctl open: each kind of file, moments, bad files, and how it ends."""

import json
import os
import signal
import subprocess
import urllib.request
from contextlib import contextmanager
from pathlib import Path

import pytest

from support import DEADLINE
from support.checks import eventually
from support.daemon import program
from support.rasterctl import Rasterctl

SCRIPT = 'preset text80x25\nstore 0 "ONE"\nrun 3 frames\nstore 0 "TWO"\nrun 3 frames\n'
# MVI A,42H and a jump to itself, at 0100H.
SOURCE = "ORG 100H\nMVI A,42H\nloop: JMP loop\n"
CODE = bytes([0x3E, 0x42, 0xC3, 0x02, 0x01])


@pytest.fixture
def ctl(tmp_path):
    return Rasterctl(tmp_path)


class Opened:
    def __init__(self, process):
        self.process = process
        self.link = process.stdout.readline().strip()
        assert self.link, process.stderr.read()
        self.board, _, self.query = self.link.partition("?")

    def request(self, path, body=None):
        opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        with opener.open(self.board + path, body, timeout=DEADLINE) as reply:
            return reply.read()

    def get(self, resource):
        return json.loads(self.request(resource))

    def run_on(self, amount):
        """On a slow machine the link may come before the file has been played to its end."""
        eventually(lambda: len(self.children()) == 1)
        assert self.get("info")["clock"] == "live"
        self.request("script", f"run {amount}".encode())

    def children(self):
        pid = self.process.pid
        return [int(word) for word in Path(f"/proc/{pid}/task/{pid}/children").read_text().split()]


@contextmanager
def opened(ctl, *arguments):
    with subprocess.Popen([program("RASTERCTL"), "open", *arguments], cwd=ctl.folder, text=True,
                          env={**os.environ, "RASTERD": program(), "RASTERD_SERVER": "nowhere:0"},
                          stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
                          stderr=subprocess.PIPE) as process:
        try:
            yield Opened(process)
        finally:
            process.terminate()
            process.wait(DEADLINE)
        assert "Sanitizer" not in process.stderr.read()


def saved(ctl, kind):
    assert ctl.test(f"{SCRIPT}save {kind} saved\nexpect frame.number 6").status == 0
    return "saved"


def test_a_recording_stands_still_with_its_whole_past(ctl):
    with opened(ctl, saved(ctl, "recording"), "--at", "frame:3") as shown:
        assert shown.query == "at=frame:3" and shown.get("info")["clock"] == "stepped"
        assert shown.get("history")["first"]["time"] == 0 and shown.get("frame")["number"] == 6
        assert shown.get("text?" + shown.query)["rows"][0].startswith("ONE")
        assert shown.get("text")["rows"][0].startswith("TWO")


def test_a_snapshot_stands_still(ctl):
    with opened(ctl, saved(ctl, "snapshot")) as shown:
        assert shown.query == "" and shown.get("info")["clock"] == "stepped"
        assert shown.get("text")["rows"][0].startswith("TWO")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_a_script_runs_and_its_board_goes_on(ctl, encoding):
    with opened(ctl, ctl.write("a.txt", f"# Привет\n{SCRIPT}".encode(encoding))) as shown:
        shown.run_on("1 frame")
        assert shown.get("text?at=frame:3")["rows"][0].startswith("ONE")
        assert shown.get("text?at=frame:6")["rows"][0].startswith("TWO")


@pytest.mark.parametrize("ending, told", [('expect text 0 0 "SIX"', "a.rast:6:1: failed"),
                                          ("expect in 0xFF 0xFF\nrun to key", "stalled")])
def test_a_test_is_shown_as_it_ended_even_if_it_failed(ctl, ending, told):
    with opened(ctl, ctl.write("a.rast", SCRIPT + ending)) as shown:
        assert told in shown.process.stderr.readline()
        assert shown.get("info")["clock"] == "stepped" and shown.get("frame")["number"] == 6
    assert os.listdir(ctl.folder) == ["a.rast"]


def tape():
    low = sum(CODE)
    high = (sum(CODE[:-1]) * 257 + CODE[-1]) >> 8
    return bytes([1, 0, 1, len(CODE) - 1]) + CODE + bytes([0, 0, 0xE6, high & 0xFF, low & 0xFF])


@pytest.mark.parametrize("name, content, options", [
    ("a.asm", SOURCE, []),
    ("a.hex", ":050100003E42C30201B4\n:00000001FF\n", []),
    ("a.rkr", tape(), []),
    ("tape", tape(), []),
    ("a.bin", bytes(0x100) + CODE, []),
    ("a.com", CODE, ["--address", "100h"]),
], ids=lambda value: value if isinstance(value, str) and len(value) < 6 else "")
def test_a_program_runs(ctl, name, content, options):
    with opened(ctl, ctl.write(name, content), *options) as shown:
        shown.run_on("2 ms")
        cpu = shown.get("state")["cpu"]
        assert (cpu["a"], cpu["pc"]) == (0x42, 0x102)


def test_a_program_runs_as_far_as_the_moment(ctl):
    with opened(ctl, ctl.write("a.asm", SOURCE), "--at", "dot:5000") as shown:
        assert shown.get("info")["time"] == 5000
        assert shown.get("state?" + shown.query)["cpu"]["a"] == 0x42


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
@pytest.mark.parametrize("script", [SCRIPT, "fit keyboard\nrun to key"], ids=["ended", "waiting"])
def test_a_signal_ends_it_and_all_that_it_started(ctl, script, number):
    if signal.getsignal(number) == signal.SIG_IGN and number == signal.SIGHUP:
        pytest.skip("the tests run under nohup")
    with opened(ctl, ctl.write("a.rast", script)) as shown:
        children = shown.children()
        shown.process.send_signal(number)
        assert shown.process.wait(DEADLINE) == 0
        assert children and not any(Path(f"/proc/{pid}").exists() for pid in children)
        assert shown.process.stderr.read().endswith("Ctrl-C ends it.\n")


def test_it_says_when_its_daemon_has_gone(ctl):
    with opened(ctl, saved(ctl, "snapshot")) as shown:
        [daemon] = shown.children()
        os.kill(daemon, signal.SIGTERM)
        assert shown.process.wait(DEADLINE) == 2
        assert "the daemon has ended" in shown.process.stderr.read()


@pytest.mark.parametrize("name, content, options, words", [
    ("a.rast", "", [], "a.rast: this file is empty"),
    ("a.rast", "stroe 0 1", [], 'a.rast:1:1: unknown statement "stroe"'),
    ("a.asm", "MVI Q,1", [], "a.asm:1:5: "),
    ("a.hex", ":050100003E42C30201B5\n", [], "checksum"),
    ("a.rkr", tape()[:6], [], "a.rkr: "),
    ("a.rrec", "<html>", [], "recording"),
    ("a.png", b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", [], "no recording, snapshot, script or program"),
    ("a.bin", CODE, ["--address", "high"], '--address takes a number from 0 to 0xFFFF, not "high"'),
    ("a.asm", SOURCE, ["--address", "0"], "only for raw bytes"),
    ("a.rast", SCRIPT, ["--at", "yesterday"], "frame:N"),
    ("a.rast", SCRIPT, ["--at", "frame:7"], "frame:6"),
], ids=lambda value: "")
def test_a_bad_file_or_moment_gets_its_cause_and_no_link(ctl, name, content, options, words):
    done = ctl("open", ctl.write(name, content), *options)
    assert (done.status, done.out) == (2, "") and words in done.err


def test_a_missing_file_a_cut_one_and_a_missing_daemon(ctl):
    assert "cannot read gone: No such file" in ctl("open", "gone").err
    whole = (ctl.folder / saved(ctl, "recording")).read_bytes()
    done = ctl("open", ctl.write("cut", whole[:-9]))
    assert done.status == 2 and "cut short" in done.err
    done = ctl("open", "saved", RASTERD="/none")
    assert done.status == 2 and "/none" in done.err
