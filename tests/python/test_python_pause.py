"""Time-outs on a board that another client has paused, and on a connection that has died."""

import errno
import signal
import socket
from concurrent.futures import ThreadPoolExecutor, wait

import pytest

import rasterd
from rasterd import Board
from support import DEADLINE
from support.tokens import KEY_FILE, sign

SHORT = 0.6


def with_short_default(board):
    """The default time-out is known by its type, so this is one that a test can outlast."""
    assert board.timeout == 60
    board.timeout = type(board.timeout)(SHORT)
    return board


@pytest.fixture
def connect(start_daemon):
    """Connects to one board, on a daemon that wants a token."""
    daemon, boards = start_daemon("--key", KEY_FILE), []

    def connect(**options):
        boards.append(Board("lab", server=f"127.0.0.1:{daemon.port}", token=sign("lab", "drive"),
                            **options))
        return boards[-1]
    connect.daemon = daemon
    yield connect
    for board in boards:
        board.close()


@pytest.mark.parametrize("clock", ["stepped", "held"])
@pytest.mark.parametrize("call", [lambda board: board.run(dots=5),
                                  lambda board: board.script("run 5 dots")], ids=["run", "script"])
def test_the_default_outlasts_a_pause(connect, call, clock):
    driver = with_short_default(connect(clock=clock))
    before = driver.info()["time"]
    with ThreadPoolExecutor() as pool, connect(clock="held") as viewer:
        running = pool.submit(call, driver)
        assert not wait([running], timeout=2.5 * SHORT).done
        viewer.clock = "stepped"
        assert running.result(DEADLINE).time == before + 5


def test_the_default_runs_out_if_the_daemon_hangs_during_a_pause(connect):
    driver = with_short_default(connect())
    with ThreadPoolExecutor() as pool, connect(clock="held"):
        running = pool.submit(driver.run, dots=5)
        assert not wait([running], timeout=1.5 * SHORT).done
        connect.daemon.process.send_signal(signal.SIGSTOP)
        try:
            error = running.exception(DEADLINE)
        finally:
            connect.daemon.process.send_signal(signal.SIGCONT)
    assert isinstance(error, rasterd.Timeout) and "paused" not in str(error)


@pytest.mark.parametrize("clock", ["live", "held"])
def test_the_default_runs_out_if_the_run_itself_is_long(connect, clock):
    driver = with_short_default(connect(clock=clock))
    with pytest.raises(rasterd.Timeout, match="for a longer wait"):
        driver.script("preset text80x25\nrepeat 100000\nrun 1000000 frames\nend")


def test_a_chosen_timeout_runs_out_and_names_the_pause(connect):
    driver = connect(timeout=SHORT)
    connect(clock="held")
    with pytest.raises(rasterd.Timeout, match="in 0.6 s: the board is paused"):
        driver.run(dots=5)


@pytest.mark.parametrize("timeout", [None, 30])
@pytest.mark.parametrize("method", ["recv", "send"])
def test_the_system_gives_a_connection_up(board, monkeypatch, timeout, method):
    def give_up(*_):
        raise OSError(errno.ETIMEDOUT, "Connection timed out")
    board.timeout = timeout
    with monkeypatch.context() as patch, pytest.raises(rasterd.Timeout, match="timed out: is the"):
        patch.setattr(socket.socket, method, give_up)
        board.info()
    with pytest.raises(rasterd.ConnectionFailed, match="timed out"):
        board.info()
