"""Flags, the line on standard output, and starting and stopping."""

import json
import os
import re
import signal
import socket
import subprocess

import pytest
from support import DEADLINE, ops, wire
from support.checks import begin_wait, eventually
from support.daemon import program
from support.screen import BITMAP


def run(*flags):
    return subprocess.run([program(), *map(str, flags)], capture_output=True, text=True,
                          timeout=DEADLINE)


def assert_one_line(result, status, *words):
    assert (result.returncode, result.stdout) == (status, "")
    assert re.fullmatch(r"rasterd: [ -~]+\n", result.stderr), result.stderr
    for word in words:
        assert word in result.stderr


def free_ports():
    with socket.create_server(("127.0.0.1", 0)) as one, \
            socket.create_server(("127.0.0.1", 0)) as other:
        return one.getsockname()[1], other.getsockname()[1]


def test_the_line_names_both_ports_and_the_link(start_daemon):
    port, http_port = free_ports()
    daemon = start_daemon("--port", port, f"--http-port={http_port}")
    assert daemon.line.decode() == (
        f'{{"port":{port},"http_port":{http_port},"url":"http://127.0.0.1:{http_port}/"}}\n')
    daemon.connect().ping()
    assert daemon.get("/healthz").status == 200


def test_port_0_frees_the_http_port_too(start_daemon):
    first, second = start_daemon(), start_daemon()
    assert len({first.port, first.http_port, second.port, second.http_port, 0, 6847}) == 6


def test_help_and_version():
    result = run("--help")
    assert (result.returncode, result.stderr) == (0, "")
    for flag in "listen port http-port demo open allow-origin help version".split():
        assert f"  --{flag} " in result.stdout
    assert re.fullmatch(r"rasterd \d+\.\d+\.\d+\n", run("--version").stdout)


@pytest.mark.parametrize("flags, words", [
    (["--colour"], "--colour is not an option"),
    (["-xy"], "-xy is not an option"),
    (["stray"], "stray is not an option"),
    (["--demo=1"], "--demo=1 is not an option"),
    (["--a\nb"], "--a\\x0Ab"),
    (["--port"], "--port needs a value"),
    (["--port", "65536"], '"65536"'),
    (["--port", "-1"], '"-1"'),
    (["--port", ""], '""'),
    (["--http-port", "80x"], "--http-port"),
    (["--port", "7000", "--http-port", "7000"], "must differ"),
    (["--listen", "example.org"], "example.org"),
    (["--listen", "0.0.0.0"], "--open"),
    (["--listen", "::"], "--open"),
    (["--allow-origin", "*"], "--allow-origin"),
    (["--allow-origin", "example.org"], "scheme"),
    (["--allow-origin", "https://example.org/page"], "/page"),
    (["--timeout", "input"], "NAME=SECONDS"),
    (["--timeout", "in=1"], "the names are input, grace, idle,"),
    (["--timeout", "input="], "from 0.01 to 86400"),
    (["--timeout", "input=0"], '"0"'),
    (["--timeout", "input=86401"], '"86401"'),
    (["--timeout", "ping=nan"], '"nan"'),
    (["--timeout", "ping=1.2.3"], '"1.2.3"'),
    (["--timeout", "lock=2s"], '--timeout lock takes seconds'),
    (["--state"], "--state needs a value"),
    (["--key"], "--key needs a value"),
    (["--withdrawn", "list"], "--withdrawn needs --key"),
])
def test_a_wrong_flag_gives_one_line(flags, words):
    assert_one_line(run("--port", 0, *flags), 2, words)


def test_info_has_the_timeouts_in_force(start_daemon):
    daemon = start_daemon("--timeout", "grace=9", "--timeout=grace=0.1", "--timeout", "idle=120.0",
                          "--timeout", "unread=86399.999")
    limits = json.loads(daemon.connect().get("info"), parse_float=str)["limits"]
    assert {key: value for key, value in limits.items() if key.endswith("_seconds")} == {
        "input_seconds": 10, "grace_seconds": "0.1", "idle_seconds": 120,
        "unread_seconds": "86399.999"}


@pytest.mark.parametrize("flag", ["--port", "--http-port"])
def test_a_busy_port_gives_one_line(flag):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        result = run("--port", 0, "--http-port", 0, flag, port)
    assert_one_line(result, 1, f"127.0.0.1:{port}", "already in use", flag)


def has_ipv6():
    try:
        socket.create_server(("::1", 0), family=socket.AF_INET6).close()
    except OSError:
        return False
    return True


@pytest.mark.parametrize("address, host", [
    ("localhost", "127.0.0.1"), ("127.0.0.2", "127.0.0.2"), ("::1", "[::1]"), ("[::1]", "[::1]")])
def test_listen(start_daemon, address, host):
    if ":" in address and not has_ipv6():
        pytest.skip("this machine has no IPv6")
    daemon = start_daemon("--listen", address)
    assert daemon.url == f"http://{host}:{daemon.http_port}/"
    daemon.connect().ping()
    daemon.connect("lab", over="ws").ping()


def test_it_listens_on_that_address_alone(daemon):
    for port in daemon.port, daemon.http_port:
        with socket.socket() as neighbour:
            neighbour.bind(("127.0.0.2", port))  # would be in use under a wildcard


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_ends_it_cleanly_with_clients_of_every_kind(start_daemon, how):
    daemon = start_daemon("--timeout", "grace=0.5")
    board = daemon.connect("lab")
    board.script(BITMAP)
    for over in "tcp", "ws":
        daemon.connect("lab", over=over).watch()
        begin_wait(daemon.connect("lab", over=over), board, ops.run_frames(1 << 30))
        deaf = daemon.connect("lab", over=over)
        for _ in range(20):
            deaf.send(wire.EXEC, ops.load(0, 1 << 20))
    daemon.websocket("/b/lab/frames").receive_any()
    daemon.tcp().write(b"\1\0")
    daemon.http().write(b"GET / HT")
    daemon.http().write(daemon.head("POST", "/b/lab/script", {"Content-Length": "16"})
                        + b"run 99999 frames")
    board.ping()
    daemon.stop(how)
    assert [line.split()[1] for line in daemon.stderr().splitlines()] == ["start:", "stop:"]


def test_a_restart_gets_the_same_ports(start_daemon):
    first = start_daemon()
    first.connect().ping()
    first.get("/healthz", {"Connection": "close"})
    first.stop()
    start_daemon("--port", first.port, "--http-port", first.http_port).connect().ping()


def test_it_runs_with_standard_input_closed(start_daemon):
    start_daemon(preexec_fn=lambda: os.close(0)).connect().ping()


def test_demo_makes_a_live_board_with_a_picture_for_each_demo(start_daemon):
    daemon = start_daemon("--demo")
    demos = re.findall(r"^demo-(\S+)", daemon.get("/presets").body.decode(), re.MULTILINE)
    names = sorted("main" if name == "terminal" else name for name in demos)
    boards = daemon.get("/boards").json()["boards"]
    assert "main" in names and len(names) >= 6
    assert [(board["name"], board["clock"]) for board in boards] == [(n, "live") for n in names]
    for name in names:
        eventually(lambda: daemon.get(f"/b/{name}/frame.png").status == 200)
