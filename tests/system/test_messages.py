"""Each message, and what a bad one gets. Most run over TCP and over a WebSocket."""

import random

import pytest
from support import ops, wire
from support.checks import eventually, peek, refused
from support.client import Client
from support.wire import Code


@pytest.fixture(params=["tcp", "ws"])
def over(request):
    return request.param


@pytest.fixture
def stranger(daemon, over):
    """Has not said HELLO."""
    return Client(daemon.tcp() if over == "tcp" else daemon.websocket("/b/lab/ws"))


@pytest.fixture
def board(daemon, over):
    return daemon.connect("lab", wire.STEPPED, over)


def test_hello_answers_version_and_role_and_makes_no_board(daemon, stranger):
    assert stranger.call(wire.HELLO, wire.hello("lab", token="unused")) == b"\1\2"
    stranger.ping()
    assert daemon.get("/boards").json() == {"boards": []}


def test_hello_sets_the_clock_only_of_a_board_that_it_makes(daemon, over):
    assert daemon.connect("lab", wire.PACED, over).json("info")["clock"] == "paced"
    assert daemon.connect("lab", wire.STEPPED, over).json("info")["clock"] == "paced"


@pytest.mark.parametrize("kind, payload", [
    (wire.EXEC, b""), (wire.SCRIPT, b""), (wire.CLOCK, bytes([wire.LIVE]))])
def test_a_write_makes_a_live_board_that_outlives_its_client(daemon, kind, payload):
    name = "A0._-" + "x" * 59
    client = daemon.connect(name)
    client.call(kind, payload)
    client.close()
    assert daemon.connect(name).json("info")["clock"] == "live"


@pytest.mark.parametrize("kind, payload, code", [
    (wire.PING, b"", Code.MALFORMED),
    (wire.HELLO, b"", Code.MALFORMED),
    (wire.HELLO, b"RSTX\1\0\0", Code.MALFORMED),
    (wire.HELLO, b"RSTR\1\x09lab", Code.MALFORMED),
    (wire.HELLO, wire.hello("a/b"), Code.MALFORMED),
    (wire.HELLO, wire.hello("x" * 65), Code.MALFORMED),
    (wire.HELLO, wire.hello("lab", version=2), Code.VERSION),
    (wire.HELLO, wire.hello("lab", clock=4), Code.OUT_OF_RANGE),
])
def test_a_bad_hello_ends_the_connection(daemon, stranger, kind, payload, code):
    stranger.send(kind, payload)
    stranger.send(wire.EXEC)
    with refused(code):
        stranger.reply()
    assert stranger.transport.has_ended()
    assert daemon.get("/boards").json() == {"boards": []}


def test_the_connection_survives_other_errors(board):
    for kind, payload, code in [
        *((kind, b"", Code.UNKNOWN_TYPE) for kind in (0, 0x0A, 0x7E, 0x7F, 0x82, 0xFE, 0xFF)),
        (wire.CLOCK, b"", Code.MALFORMED),
        (wire.CLOCK, b"\0\0", Code.MALFORMED),
        (wire.CLOCK, b"\4", Code.OUT_OF_RANGE),
        (wire.WATCH, b"", Code.MALFORMED),
        (wire.WATCH, b"\2", Code.OUT_OF_RANGE),
        (wire.SEEN, b"\1", Code.MALFORMED),
        (wire.PING, b"x", Code.MALFORMED),
        (wire.GET, b"", Code.NOT_FOUND),
        (wire.GET, b"\xff\0" * 500, Code.NOT_FOUND),
        (wire.SCRIPT, b"nonsense", Code.SCRIPT),
    ]:
        with refused(code):
            board.call(kind, payload)
        board.ping()
    assert board.json("info")["clock"] == "stepped"


def test_a_second_hello_does_not_change_the_board(daemon, board):
    with refused(Code.MALFORMED, "HELLO"):
        board.hello("other", wire.STEPPED)
    assert board.transport.has_ended()
    assert [entry["name"] for entry in daemon.get("/boards").json()["boards"]] == ["lab"]


@pytest.mark.parametrize("tag, flags", [(0, 0), (5, 1), (5, 0x80)])
def test_tag_0_and_unknown_flags_are_refused(board, tag, flags):
    board.transport.send(wire.message(wire.EXEC, ops.store(0, b"x"), tag, flags))
    board.owed.append((wire.EXEC, tag))
    with refused(Code.MALFORMED):
        board.reply()
    assert peek(board, 0) == b"\0"


def test_a_script_error_names_its_line_and_applies_nothing(board):
    with refused(Code.SCRIPT, "line 3", where=3):
        board.script("store 0 1\n\nout nowhere 1")
    with refused(Code.SCRIPT, "rasterctl", where=2):
        board.script("store 0 1\nsave frame out.png")
    assert peek(board, 0) == b"\0"


def test_a_request_of_exactly_the_limit(board):
    data = random.Random(1).randbytes((wire.PAYLOAD_MAX >> 2) - 9)
    board.exec(ops.store(0, data) * 4)
    assert peek(board, 0, len(data)) == data


def test_an_oversized_request_gets_its_error_after_earlier_replies(daemon, board):
    board.send(wire.EXEC, ops.store(0, b"a"))
    board.send(wire.EXEC, ops.store(0, b"b") * (2 * wire.PAYLOAD_MAX // 10))
    board.reply()
    with refused(Code.TOO_LARGE, "4 MiB"):
        board.reply()
    assert board.transport.has_ended()
    assert peek(daemon.connect("lab"), 0) == b"a"


def test_pipelined_requests_are_answered_in_order(board):
    for count in range(2000):
        board.send(wire.EXEC, ops.run_dots(1) if count % 7 else b"\xff")
    time = 0
    for count in range(2000):
        if count % 7:
            time += 1
            assert board.outcome().time == time
        else:
            with refused(Code.MALFORMED):
                board.reply()


def test_messages_split_at_any_byte(daemon):
    other = daemon.connect()
    for cut in range(1, 60):
        client = Client(daemon.tcp())
        data = (client.encode(wire.HELLO, wire.hello())
                + client.encode(wire.EXEC, ops.store(9, b"split") + ops.load(9, 5))
                + client.encode(wire.PING))
        client.transport.write(data[:cut])
        other.ping()  # the daemon has now seen the first part alone
        client.transport.write(data[cut:])
        assert (client.reply(), client.outcome().read, client.reply()) == (b"\1\2", b"split", b"")


def test_a_half_close_still_gets_every_reply(daemon):
    client = Client(daemon.tcp())
    client.send(wire.HELLO, wire.hello("lab"))
    client.send(wire.EXEC, ops.run_dots(500_000))
    for _ in range(30):
        client.send(wire.EXEC, ops.load(0, 1 << 20))
    client.transport.end_input()
    client.reply()
    assert client.outcome().time >= 500_000
    assert [len(client.outcome().read) for _ in range(30)] == [1 << 20] * 30
    assert client.transport.has_ended()


def test_a_message_cut_short_by_the_end_is_not_applied(daemon):
    client = daemon.connect("lab")
    client.transport.write(client.encode(wire.EXEC, ops.store(0, b"x") + ops.power())[:-1])
    client.transport.end_input()
    with refused(Code.MALFORMED):
        client.reply()
    assert client.transport.has_ended()
    assert peek(daemon.connect("lab"), 0) == b"\0"


def test_requests_are_carried_out_though_the_client_closes_at_once(daemon):
    stranger = Client(daemon.tcp())
    stranger.send(wire.HELLO, wire.hello("lab"))
    stranger.send(wire.EXEC, ops.run_dots(500_000))
    stranger.send(wire.EXEC, ops.run_dots(500_000) + ops.store(0, b"done"))
    stranger.close()
    board = daemon.connect("lab")
    eventually(lambda: peek(board, 0, 4) == b"done")


def test_a_browser_on_the_wrong_port_is_told_and_changes_nothing(daemon):
    stream = daemon.tcp()
    stream.write(daemon.head("POST", "/b/lab/script"))
    assert wire.Message.decode(stream.receive()).kind == wire.ERROR
    assert stream.has_ended()


def test_random_requests_each_get_one_answer(board):
    rng = random.Random(2)
    for _ in range(1500):
        kind = rng.choice([wire.EXEC, wire.EXEC, wire.SCRIPT, wire.GET, wire.PING, 0x55])
        board.send(kind, bytes(rng.choices([0, 1, 2, 3, 4, 5, 6, 8, 9, 32, 65, 255],
                                           k=rng.randrange(14))))
        assert board.receive().tag == board.owed.popleft()[1]
