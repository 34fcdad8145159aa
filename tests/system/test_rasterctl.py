"""rasterctl, as a shell runs it."""

import json
import os
import pty
import re
import resource
import socket
import struct
import subprocess
from concurrent.futures import ThreadPoolExecutor

import pytest

from support import DEADLINE, ops, wire
from support.daemon import program

PICTURE = 'clock stepped\npreset text80x25\nstore 0 "HELLO"\nrun 2 frames\n'


@pytest.fixture
def unused():
    """A socket of our own that nobody listens on."""
    with socket.socket() as bound:
        bound.bind(("127.0.0.1", 0))
        bound.settimeout(DEADLINE)
        yield bound


def address(bound):
    return "127.0.0.1:%d" % bound.getsockname()[1]


@pytest.fixture
def alone(unused, tmp_path):
    """Runs rasterctl with no daemon to reach. Capital keywords are environment variables."""
    def run(*arguments, script="", stdout=subprocess.PIPE, preexec_fn=None, **variables):
        return subprocess.run(
            [program("RASTERCTL"), *map(str, arguments)], input=script.encode(), cwd=tmp_path,
            env={"RASTERD_SERVER": address(unused), **variables}, stdout=stdout,
            stderr=subprocess.PIPE, preexec_fn=preexec_fn, timeout=DEADLINE)
    return run


@pytest.fixture
def rasterctl(alone, daemon):
    return lambda *arguments, **options: alone(
        *arguments, **{"RASTERD_SERVER": f"127.0.0.1:{daemon.port}", **options})


def output(done):
    assert (done.returncode, done.stderr) == (0, b"")
    return done.stdout


def complaint(done):
    assert done.returncode == 2 and done.stderr.count(b"\n") == 1, done
    return done.stderr.decode()


def boards(daemon):
    return [board["name"] for board in daemon.get("/boards").json()["boards"]]


def test_help_and_version_need_no_daemon(alone):
    assert b"RASTERD_SERVER" in output(alone("--help"))
    assert output(alone("run", "-h")) == output(alone("--help"))
    assert re.fullmatch(rb"rasterctl \d+\.\d+\.\d+\n", output(alone("--version")))


@pytest.mark.parametrize("option", ["--board", "--token", "--output"])
def test_the_last_of_two_values_counts_with_a_warning(rasterctl, daemon, tmp_path, option):
    for name in "main", "second":
        output(rasterctl("run", "-", "--board", name, script="power"))
    output(rasterctl("get", "info", option, "second", option, "second"))
    done = rasterctl("get", "info", option, "first", option, "second")
    assert (done.returncode, done.stderr.decode()) == (
        0, f"rasterctl: warning: {option} is given more than once, and only the last counts\n")
    assert not (tmp_path / "first").exists() and "first" not in boards(daemon)


@pytest.mark.parametrize("arguments, words", [
    ([], "give a command"),
    (["rnu", "x"], 'did you mean "run"?'),
    (["run"], "run needs a script"),
    (["get"], "get needs a resource"),
    (["run", "a", "b"], '"b" is one too many'),
    (["run", "-", "-o", "x"], "does not take -o"),
    (["run", "-", "--update"], "run does not take --update"),
    (["test", "-", "--print"], "test does not take --print"),
    (["test", "-", "--trim"], "--trim needs a --submission"),
    (["test"], "test needs one or more scripts"),
    (["test", "-", "--timeout", "soon"], "--timeout takes seconds"),
    (["get", "info", "--board"], "--board needs a value"),
    (["--tokn=secret", "get", "info"], "unknown option --tokn (see"),
    (["-x"], "unknown option -x"),
    (["get", "info", "--board", "a/b"], "no board name"),
    (["get", "info", "--token", "t" * 256], "at most 255 bytes"),
    (["preset", "text80x24"], 'did you mean "text80x25"?'),
    (["run", "missing.rast"], "cannot read missing.rast: No such file"),
    (["run", "--", "-h"], "cannot read -h"),
    (["run", "."], "Is a directory"),
    (["run", "/dev/zero"], "too large"),
    (["run", "-"], "is rasterd running"),
])
def test_a_wrong_call_gets_one_clear_line(alone, arguments, words):
    done = alone(*arguments)
    assert words in complaint(done) and not done.stdout


def test_presets_are_the_daemons(alone, daemon):
    lines = output(alone("preset")).decode().splitlines()
    listed = dict(line.split(None, 1) for line in lines)
    assert {"text80x25", "coco", "rs170", "palette", "demo-terminal"} <= set(listed)
    for name, description in listed.items():
        text = output(alone("preset", name.upper()))
        assert text.startswith(f"# {description}\n".encode())
        assert text == daemon.get(f"/presets/{name}").body


def test_run_prints_what_in_reads(rasterctl, daemon):
    script = "out dma.address 0x0A004F\nin dma.address\nin 0xFF"
    assert output(rasterctl("run", "-", script=script)) == b"0x4F\n0x00\n0x0A\n0xFF\n"
    assert boards(daemon) == ["main"]


def test_options_beat_the_environment_wherever_they_stand(alone, rasterctl, daemon):
    server = f"127.0.0.1:{daemon.port}"
    output(rasterctl("run", "-", script="", RASTERD_BOARD="a"))
    output(alone("--server", server, "--board=b", "run", "-", script="power", RASTERD_BOARD="x"))
    output(alone("run", "--board", "c", "-", "--server", server, script="power",
                 POSIXLY_CORRECT="1"))
    output(rasterctl("run", "-", "--board", "", script="power"))
    assert boards(daemon) == ["a", "b", "c"]
    output(rasterctl("run", "-", script="power", RASTERD_BOARD=""))
    assert "main" in boards(daemon)


def test_ipv6(alone, start_daemon):
    try:
        socket.create_server(("::1", 0), family=socket.AF_INET6).close()
    except OSError:
        pytest.skip("this machine has no IPv6 loopback")
    server = f"[::1]:{start_daemon('--listen', '::1').port}"
    assert output(alone("--server", server, "run", "-", script="in 0xFF")) == b"0xFF\n"


@pytest.mark.parametrize("arguments, token", [([], "old"), (["--token", "new"], "new")])
def test_the_token_goes_in_hello_and_a_refusal_is_shown(alone, unused, arguments, token):
    unused.listen()
    with ThreadPoolExecutor() as pool:
        running = pool.submit(alone, "get", "info", *arguments, RASTERD_TOKEN="old")
        with unused.accept()[0] as peer, peer.makefile("rb") as stream:
            length, kind, _, tag = wire.HEADER.unpack(stream.read(wire.HEADER.size))
            assert (kind, stream.read(length)) == (wire.HELLO, wire.hello("main", token=token))
            peer.sendall(wire.message(wire.ERROR, struct.pack("<HIH", 5, 0, 6) + b"denied", tag))
        assert complaint(running.result()) == "rasterctl: denied\n"


def test_the_http_port_is_pointed_out(alone, daemon):
    done = alone("get", "info", "--server", f"127.0.0.1:{daemon.http_port}")
    assert "HTTP port" in complaint(done)
    assert "viewer's link" in complaint(alone("get", "info", "--server", daemon.url))


@pytest.mark.parametrize("bad, message", [
    (" stroe 0 1", '3:2: unknown statement "stroe": did you mean "store"?'),
    ("clock steped", '3:7: unknown clock "steped": did you mean "stepped"?'),
    ("store 0 @gone.bin", "3:9: cannot read gone.bin: No such file"),
    ("store 0 @.", "3:9: cannot read .: Is a directory"),
    ("store 0 @/dev/zero", "3:9: /dev/zero is larger than"),
    ("store 0x104FFF @lab.rast", "3:16: this passes the end of memory"),
    ("font @a.psf", "3:6: cannot read a.psf: No such file"),
    ("font", "3:5: a file's name is missing"),
    ("save fram a.png", '3:6: unknown resource "fram": did you mean "frame"?'),
    ("restore @lab.rast", "3:9: this is no rasterd snapshot or recording"),
    ("repeat 2\nflush\nend", "4:1: this statement cannot stand inside a repeat"),
    ("expect txet 0 0 1", '3:8: unknown expectation "txet": did you mean "text"?'),
    ("expect timming.width 1", '3:8: unknown resource "timming": did you mean "timing"?'),
    ("expect timing 1", "3:8: expected a resource with a key"),
    ("expect timing.width", "3:20: the value is missing"),
    ("expect timing.width 1 witin 2", '3:23: unknown word "witin": did you mean "within"?'),
    ("expect timing.width 1 within -2", "3:30: expected a margin of 0 or more"),
    ("expect timing.master crtc within 2", '3:27: "within" goes only with a number'),
    ("expect text 0 0 HELLO", "3:17: expected a string in double quotes"),
    ('expect text 0 0 ""', "3:17: an empty string would match any screen"),
    ("expect pixel 0 0 #00FF00", "3:17: a colour is missing, as in: expect pixel 3 4 0x00FF00"),
    ("expect in crtc.status 256", "3:23: 256 is too large for the value"),
    ('expect text 0 0 "é"\nstore 0 "é"', "4:10: a string is plain ASCII"),
    ("repeat 2000000\nout 0x30 0\nend", "3:1: limit reached"),
    ("store 0 @" + "é" * 300, "3:9: cannot read éé"),
])
def test_a_mistake_is_placed_and_nothing_is_sent(rasterctl, daemon, tmp_path, bad, message):
    (tmp_path / "lab.rast").write_bytes(f"store 0 1\nclock stepped\n{bad}".encode())
    assert complaint(rasterctl("run", "lab.rast")).startswith(f"lab.rast:{message}")
    assert boards(daemon) == []


def test_files_are_found_beside_the_script(rasterctl, daemon, tmp_path):
    (tmp_path / "lab").mkdir()
    (tmp_path / "lab/é 1.bin").write_bytes(b"\0\r\n")
    (tmp_path / "far.bin").write_bytes(b"far")
    script = f'store 0 1 @"é 1.bin" @../far.bin @"{tmp_path}/far.bin"'
    (tmp_path / "lab/a.rast").write_text(script, encoding="utf-16")
    output(rasterctl("run", "lab/a.rast"))
    output(rasterctl("run", "-", script="store 10 @far.bin"))
    assert daemon.connect("main").exec(ops.load(0, 13)).read == b"\1\0\r\nfarfarfar"


def test_all_of_memory_comes_from_one_file(rasterctl, daemon, tmp_path):
    memory = os.urandom(0x105000)
    (tmp_path / "all.bin").write_bytes(memory)
    output(rasterctl("run", "-", script="store 0 @all.bin"))
    assert daemon.connect("main").exec(ops.load(0, len(memory))).read == memory


def test_the_clock_is_set_in_its_place(rasterctl):
    script = "clock live\nin 0xFF\nrepeat 2\nclock stepped\npower\nrun 99 dots\nend\nclock paced"
    assert output(rasterctl("run", "-", script=script)) == b"0xFF\n"
    info = json.loads(output(rasterctl("get", "info")))
    assert (info["clock"], info["time"]) == ("paced", 99)


def test_a_stall_is_placed_after_what_was_read(rasterctl):
    done = rasterctl("run", "-", script="preset coco\nrepeat 2\nclock stepped\nin 0xFF\n"
                                        "  run 1 frame\nout board.clock 0\nend\nin 0xFF")
    assert complaint(done).startswith("<stdin>:5:3: stalled: ")
    assert done.stdout == b"0xFF\n0xFF\n"


def test_get_gives_the_resources_bytes(rasterctl, daemon, tmp_path):
    output(rasterctl("run", "-", script=PICTURE))
    pixels = daemon.get("/b/main/frame.rgb").body
    assert len(pixels) == 640 * 400 * 3
    for where in [], ["-o", "-"], ["--output", "/dev/stdout"]:
        assert output(rasterctl("get", "frame.rgb", *where)) == pixels
    assert output(rasterctl("get", "frame.rgb", "-o", "/dev/null")) == b""
    assert output(rasterctl("-o", "a.rgb", "get", "frame.rgb", preexec_fn=lambda: os.umask(0o27))) \
        == b""
    assert (tmp_path / "a.rgb").read_bytes() == pixels
    assert (tmp_path / "a.rgb").stat().st_mode & 0o777 == 0o640


def test_get_replaces_a_file_only_when_all_goes_well(rasterctl, tmp_path):
    old = tmp_path / "old"
    old.write_bytes(b"precious")
    old.chmod(0o604)
    (tmp_path / "link").symlink_to("old")
    complaint(rasterctl("get", "frame.rgb", "-o", "link"))
    output(rasterctl("run", "-", script=PICTURE))
    assert "File too large" in complaint(rasterctl(
        "get", "frame.rgb", "-o", "link",
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (100000, 100000))))
    assert old.read_bytes() == b"precious"

    output(rasterctl("get", "frame.rgb", "-o", "link"))
    assert (old.stat().st_size, old.stat().st_mode & 0o777) == (640 * 400 * 3, 0o604)
    assert sorted(os.listdir(tmp_path)) == ["link", "old"]


def test_a_failed_write_is_an_error(rasterctl):
    output(rasterctl("run", "-", script="power"))
    assert "cannot write no/x: No such file" in complaint(rasterctl("get", "info", "-o", "no/x"))
    assert "Is a directory" in complaint(rasterctl("get", "info", "-o", "."))
    for arguments in ["get", "info"], ["run", "-"], ["preset"]:
        with open("/dev/full", "wb") as full:
            assert "No space" in complaint(rasterctl(*arguments, script="in 0x31", stdout=full))
    assert "cannot write" in complaint(rasterctl("get", "info", preexec_fn=lambda: os.close(1)))
    reader, writer = os.pipe()
    os.close(reader)
    with open(writer, "wb") as broken:
        assert "Broken pipe" in complaint(rasterctl("get", "info", stdout=broken))


def test_a_terminal_gets_text_but_no_picture(rasterctl):
    output(rasterctl("run", "-", script=PICTURE))
    screen, terminal = (open(end, "r+b", buffering=0) for end in pty.openpty())
    with screen, terminal:
        for name in "frame.png", "frame.rgb":
            assert "-o FILE" in complaint(rasterctl("get", name, stdout=terminal))
        output(rasterctl("get", "frame", stdout=terminal))
        shown = b""
        while not shown.endswith(b"}\r\n"):
            shown += screen.readline()
    assert json.loads(shown)["width"] == 640
