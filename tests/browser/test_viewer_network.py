"""The pages on a network that is slow, or fails for a while."""

import pytest

from viewer_class import COUNT_ATTEMPTS, DMA_OFF, HEALTHY, put
from viewer_page import PHONE


@pytest.fixture
def network_port():
    """Any port, so that the viewer's own files cross the network too."""
    return 0


def test_a_board_is_shown_over_a_slow_network_and_again_after_a_cut(page, network, board):
    network.delay = 0.05
    page.open_board(board)
    with network.down():
        page.wait_for_text("#connection", "Reconnecting…")
        board.script('store 0 "MEANWHILE"\nrun 2 frames')
    page.wait_for_frame(board)


def test_no_socket_is_tried_until_the_daemon_answers(page, network, board):
    page.prepare(COUNT_ATTEMPTS)
    page.open_board(board)
    with network.down():
        page.wait(lambda: page.run("return probes") >= 3)
        assert page.texts(".stale") == ["The daemon does not answer. Trying again…"]
        assert page.run("return sockets") == 1
    page.wait_for_text("#connection", "Connected")


def test_a_proxy_that_takes_only_websockets_at_their_address_will_do(page, network, board):
    page.open_board(board)
    network.inward = lambda data: b"" if b"/ws?origin" in data else data
    network.cut()
    board.script('store 0 "MEANWHILE"\nrun 2 frames')
    page.wait_for_frame(board)


def test_a_blocked_page_comes_back_when_the_proxy_is_mended(page, network, board):
    network.inward = lambda data: data.replace(b"Upgrade: websocket\r\n", b"")
    page.open("b/lab/")
    page.wait_for_text("#refusal h2", "A proxy stops the WebSocket")
    network.inward = bytes
    page.wait_for_frame(board)
    assert page.texts("#connection, #refusal") == ["Connected"]


def losing(name):
    return lambda data: b"" if f"GET /static/{name}".encode() in data else data


@pytest.mark.parametrize("lost", ["bench/bench.js", "bench/panels/text.js"])
def test_the_bench_opens_after_a_failed_load(page, network, board, lost):
    page.open_board(board)
    network.inward = losing(lost)
    page.click("#bench-launcher")
    page.wait_for_words("#no-bench", "Press Bench to try again")
    page.run("window.isSamePage = true")
    with network.down():
        page.click("#bench-launcher")
        page.wait_for_words("#no-bench", "Press Bench to try again")
        assert page.run("return isSamePage")  # A reload would lead to the browser's error page.
    network.inward = bytes
    page.click("#bench-launcher")
    page.wait_for_text("[role=tab][aria-selected=true]", "Pipeline")
    assert page.texts("#no-bench:not(:empty)") == []


def test_a_link_to_a_bench_that_never_loads_does_not_reload_for_ever(page, network, board):
    network.inward = losing("bench/bench.js")
    page.open_board(board, "b/lab/?bench=memory")
    page.wait_for_words("#no-bench", "could not be loaded")
    network.inward = bytes
    page.click("#bench-launcher")
    page.wait_for_text("[role=tab][aria-selected=true]", "Memory")


@pytest.mark.parametrize("path", ["b/lab/", ""])
def test_a_page_whose_script_was_lost_says_so(page, network, path):
    network.inward = losing("core/wire.js")
    page.open(path)
    page.finish_animations()
    page.wait(page.find("#unloaded").is_displayed)
    assert "reload the page" in page.find("#unloaded").text


def test_after_a_restart_the_groups_are_right_at_once(page, network, daemon, start_daemon):
    names = [f"s{number:02}" for number in range(30)]
    again = start_daemon()
    for name in names:
        put(daemon, name, HEALTHY)
        put(again, name, DMA_OFF)
    page.resize(*PHONE)
    page.prepare("performance.now = Performance.prototype.now")  # No reading falls due early.
    page.open("?group")
    page.wait_for_text("#groups button", "30 boards: Nothing wrong")
    page.wait(lambda: bool(page.texts("[data-picture=shown]")))
    # So quick that the list of boards may never fail. Most boards are out of view, and would
    # not be read again for longer than a test waits.
    network.upstream = again
    network.cut()
    page.wait_for_text("#groups button, #unconfirmed", "30 boards: DMA is off")


def test_a_reading_that_is_lost_says_nothing_of_its_board(page, network, daemon):
    put(daemon, "ada", DMA_OFF)
    page.open("?group")
    page.wait_for_text("#groups button", "1 board: DMA is off")
    network.inward = lambda data: b"" if b"/findings" in data else data
    page.wait_for_text("#unconfirmed, #groups button",
                       "1 finding to read again", "1 board: DMA is off")
    network.inward = bytes
    page.wait_for_text("#unconfirmed")
