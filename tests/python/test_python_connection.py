"""Addresses, defaults, time-outs, servers that misbehave, and private daemons."""

import gc
import os
import signal
import socket
import struct
import subprocess
import sys
import threading
from contextlib import contextmanager

import pytest

import rasterd
from rasterd import Board, Daemon
from rasterd._address import Address


def message(kind, tag, payload=b""):
    return struct.pack("<IBBH", len(payload), kind, 0, tag) + payload


WELCOME = message(0x81, 1, b"\1\2more")


@contextmanager
def mock(*answers):
    """Gives each answer to one request, then hangs up. Yields its address and the requests."""
    requests = []

    def serve():
        with listener.accept()[0] as peer, peer.makefile("rb") as stream:
            for answer in answers:
                requests.append(stream.read(int.from_bytes(stream.read(8)[:4], "little")))
                peer.sendall(answer)

    with socket.create_server(("127.0.0.1", 0)) as listener:
        thread = threading.Thread(target=serve, daemon=True)
        thread.start()
        yield f"127.0.0.1:{listener.getsockname()[1]}", requests
        thread.join()


@pytest.mark.parametrize("text, meant", [
    ("", "127.0.0.1:8275"), ("lab", "lab:8275"), (":9", "127.0.0.1:9"), ("[::1]", "[::1]:8275"),
    ("[::1]:65535", "[::1]:65535")])
def test_addresses(text, meant):
    assert str(Address.parse(text)) == meant


@pytest.mark.parametrize("text, advice", [
    ("tls://lab:1/", "link"), ("http://lab:6847/", "viewer's link"), ("8275", "needs its host"),
    ("::1", "brackets"), ("a b", "no spaces"), ("lab:0", "1 to 65535"), ("lab:", "1 to 65535"),
    ("lab:x", "1 to 65535"), ("[::1", "IPV6"), ("a..b", "host's name")])
def test_bad_addresses(text, advice):
    with pytest.raises(ValueError, match=advice):
        Address.parse(text)


def test_arguments_come_before_variables_and_those_before_defaults(monkeypatch):
    def greeting(*name, **options):
        with mock(WELCOME) as (server, requests):
            monkeypatch.setenv("RASTERD_SERVER", server)
            Board(*name, **options).close()
        return requests[0]

    monkeypatch.setenv("RASTERD_BOARD", "")
    assert greeting() == b"RSTR\1\4main\0"
    monkeypatch.setenv("RASTERD_BOARD", "lab")
    monkeypatch.setenv("RASTERD_TOKEN", "key")
    assert greeting() == b"RSTR\1\3lab\3key"
    assert greeting("", token="k") == b"RSTR\1\0\1k"


def test_nobody_listens():
    with socket.socket() as taken:
        taken.bind(("127.0.0.1", 0))
        with pytest.raises(rasterd.ConnectionFailed, match="refused. Is rasterd running"):
            Board(server=f"127.0.0.1:{taken.getsockname()[1]}")


def test_the_viewers_port_and_a_bad_name(daemon, server):
    with pytest.raises((rasterd.ConnectionFailed, rasterd.Timeout), match="rasterd's --port"):
        Board(server=f"127.0.0.1:{daemon.http_port}", timeout=0.3)
    with pytest.raises(rasterd.Malformed, match="name"):
        Board("my board", server=server)


def test_a_timeout_closes_the_board(board):
    board.clock = "live"
    with pytest.raises(ValueError, match="positive"):
        board.timeout = 0
    board.timeout = 0.05
    with pytest.raises(rasterd.Timeout, match="in 0.05 s"):
        board.run(dots=10 ** 12)
    with pytest.raises(rasterd.ConnectionFailed, match="earlier request timed out"):
        board.info()


def test_ctrl_c_leaves_no_stale_reply_for_the_next_request(board, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(socket.socket, "recv", interrupt)
        board.info()
    with pytest.raises(rasterd.ConnectionFailed, match="interrupted"):
        board.info()


def test_a_newer_daemon_may_say_more():
    outcome = struct.pack("<QQBI", 1, 2, 0x30, 1) + b"\x2a" + b"more"
    answers = (WELCOME, message(0xFD, 0, b"news") + message(0x82, 2, outcome),
               message(0xFF, 3, struct.pack("<HIH", 99, 0, 3) + b"new"))
    with mock(*answers) as (server, _), Board(server=server) as board:
        assert board.inp(0) == 42
        with pytest.raises(rasterd.RequestError, match="new") as caught:
            board.power()
    assert caught.value.code == 99


@pytest.mark.parametrize("answer, cause", [
    (b"", "the server closed it"), (message(0x82, 2, bytes(21))[:-1], "the server closed it"),
    (message(0x82, 2, bytes(20)), "cut short"), (message(0xFF, 2, b"\1"), "cut short"),
    (message(0x82, 9, bytes(21)), "not in rasterd's protocol"),
    (message(0xFF, 0, struct.pack("<HIH", 9, 0, 4) + b"late"), "failed: late")])
def test_a_broken_answer(answer, cause):
    with mock(WELCOME, answer) as (server, _), Board(server=server) as board:
        with pytest.raises(rasterd.ConnectionFailed, match=cause):
            board.power()


def test_a_daemon_ends_with_its_block():
    with Daemon(flags=["--demo"]) as daemon:
        board = daemon.board("main")
        assert board.timing()["signal"] and daemon.url.startswith("http://127.0.0.1:")
    with pytest.raises(rasterd.ConnectionFailed):
        board.info()
    with pytest.raises(rasterd.DaemonError, match="closed"):
        daemon.board()


def test_a_board_keeps_its_daemon():
    with Daemon().board() as board:
        gc.collect()
        assert board.clock == "stepped"


def test_a_daemon_outlives_a_forked_child():
    code = ("import os, sys, rasterd\n"
            "board = rasterd.Daemon().board()\n"
            "os.wait() if os.fork() else sys.exit()\n"
            "board.power()")
    subprocess.run([sys.executable, "-c", code], check=True, cwd=rasterd.__path__[0] + "/..")


def test_a_daemon_that_has_died_says_so():
    with Daemon() as daemon:
        os.kill(daemon._process.pid, signal.SIGKILL)
        daemon._process.wait()
        with pytest.raises(rasterd.DaemonError, match="has ended with status -9"):
            daemon.board()


def test_a_daemon_that_does_not_start(tmp_path):
    with pytest.raises(rasterd.DaemonError, match="did not start: .*--colour"):
        Daemon(flags=["--colour"])
    other = tmp_path / "other"
    with pytest.raises(rasterd.DaemonError, match="other does not exist"):
        Daemon(other)
    other.write_text("#!/bin/sh\necho hello\n")
    with pytest.raises(rasterd.DaemonError, match="other is not a program"):
        Daemon(other)
    other.chmod(0o755)
    with pytest.raises(rasterd.DaemonError, match="is not rasterd: it printed b'hello'"):
        Daemon(other)
