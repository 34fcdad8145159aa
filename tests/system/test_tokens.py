"""Keys and tokens: making them, their limits, and their end."""

import itertools
import re
import shutil
import signal
import socket
import struct
import subprocess
import time
from pathlib import Path

import pytest
from support import DEADLINE, ops, wire
from support.checks import begin_wait, eventually, peek, refused
from support.client import Client
from support.daemon import Response, program
from support.manual import run_console
from support.process import descriptors, wakeups
from support.rasterctl import Rasterctl
from support.tokens import KEY, KEY_FILE, STAFF, bearer, connect, sign
from support.transport import UpgradeRefused
from support.wire import Code

DOCS = Path(__file__).parents[2] / "docs"
SAMPLES = [line.split() for line in
           KEY_FILE.with_name("test-only-format-1.tokens").read_text().splitlines()[2:]]
DRIVE, WATCH = sign("lab", "drive"), sign("lab", "watch")
FOR_EVER = ops.run_dots(1 << 50)


@pytest.fixture
def rasterctl(tmp_path):
    return Rasterctl(tmp_path)


@pytest.fixture
def withdrawn(tmp_path):
    (tmp_path / "withdrawn").touch()
    return tmp_path / "withdrawn"


@pytest.fixture
def school(start_daemon, withdrawn):
    daemon = start_daemon("--key", KEY_FILE, "--withdrawn", withdrawn.name, cwd=withdrawn.parent)
    yield daemon
    assert "rstr" not in daemon.stderr()


def reload(daemon, withdrawn, text):
    """Returns the line that the daemon logs."""
    before = daemon.stderr().count(" reload: ")
    withdrawn.unlink()
    if text is not None:
        withdrawn.write_bytes(text.encode() if isinstance(text, str) else text)
    daemon.process.send_signal(signal.SIGHUP)
    eventually(lambda: daemon.stderr().count(" reload: ") > before)
    return re.findall(" reload: (.*)", daemon.stderr())[-1]


def is_valid(daemon, token):
    return daemon.get("/b/lab/info", bearer(token)).status != 403


def start(*flags, folder):
    return subprocess.run([program(), "--port", "0", *map(str, flags)], cwd=folder, text=True,
                          capture_output=True, timeout=DEADLINE)


def test_the_manuals_examples(start_daemon, tmp_path):
    first, rest = (DOCS / "teachers/access.md").read_text("utf-8").split("## Giving a token")
    run_console(first, tmp_path)
    shutil.rmtree(tmp_path / "bin")
    daemon = start_daemon(*re.search(r"^    rasterd (.*)", first, re.M)[1].split(), cwd=tmp_path)
    run_console(rest, tmp_path, URL=daemon.url, PID=str(daemon.process.pid),
                RASTERD_SERVER=f"127.0.0.1:{daemon.port}")


def test_format_1_is_made_and_taken(rasterctl, school):
    for board, role, expires, generation, token in SAMPLES:
        dated = [] if expires == "never" else ["--expires", expires]
        done = rasterctl("token", "--key", KEY_FILE, "--board", board, "--role", role,
                         "--generation", generation, *dated)
        assert (done.status, done.out, done.err) == (0, token + "\n", "")
        assert re.fullmatch(r"[\w.-]{1,255}", token)
        connect(school, board, token).ping()


def test_keygen_never_overwrites(rasterctl, tmp_path):
    assert rasterctl("keygen", "a").status == rasterctl("keygen", "b").status == 0
    key = (tmp_path / "a").read_text()
    assert key != (tmp_path / "b").read_text() and (tmp_path / "a").stat().st_mode & 0o777 == 0o600
    (tmp_path / "link").symlink_to("elsewhere")
    for name in "a", "link":
        done = rasterctl("keygen", name)
        assert done.status == 2 and "exists" in done.err
    assert (tmp_path / "a").read_text() == key and not (tmp_path / "elsewhere").exists()
    assert "No such file" in rasterctl("keygen", "no/key").err


@pytest.mark.parametrize("date, seconds", [
    ("2100-01-01", 4102531200), ("2100-01-01T00:00Z", 4102444800), ("2100-01-01 0:01", 4102444860),
    ("2100-01-01T02:00:07+02:00", 4102444807), ("2099-12-31T19:00-0500", 4102444800),
    ("9999-12-31", 253402300799), ("2000-02-29", 951868800)])
def test_dates(rasterctl, date, seconds):
    done = rasterctl("token", "--key", KEY_FILE, "--role", "Watch", "--expires", date, TZ="EST5")
    assert done.out == sign("main", "watch", seconds) + "\n"
    assert ("has passed" in done.err) == (seconds < time.time())


@pytest.mark.parametrize("arguments, words", [
    *((["--expires", date], "--expires takes") for date in (
        "", "2100-02-29", "01/02/2100", "31-03-25", "2100-01-01T25:00", "2100-01-01x",
        "2100-01-01T", "1970-01-01T00:00Z")),
    *((["--generation", number], "--generation takes") for number in ("-1", "4294967296", "1.0")),
    (["--role", "admin"], "--role"), (["--board", "a/b"], "no board name"),
    (["--board", STAFF], "(a token)"), (["--key", "none"], "No such file"), (["ada"], "--board"),
    (["--key", __file__], "--key"), (["--url", "http://example.org"], "does not take --url")])
def test_a_token_that_cannot_be_made(rasterctl, arguments, words):
    done = rasterctl("token", "--key", KEY_FILE, "--role", "drive", *arguments)
    assert (done.status, done.out) == (2, "") and words in done.err


@pytest.mark.parametrize("text", ["", "secret", KEY.hex()[2:], KEY.hex() + "00", KEY.hex() + "\nx"])
def test_a_bad_key_stops_the_daemon(tmp_path, text):
    (tmp_path / "key").write_text(text)
    done = start("--key", "key", folder=tmp_path)
    assert (done.returncode, done.stdout) == (1, "") and "rasterctl keygen" in done.stderr
    assert "secret" not in done.stderr and KEY.hex()[2:20] not in done.stderr


def test_a_key_lifts_the_rules_of_loopback_but_not_of_origins(school, tmp_path):
    assert start("--key", KEY_FILE, "--listen", "::", "--version", folder=tmp_path).returncode == 0
    headers = {"Host": "lab.example.org", **bearer(STAFF)}
    assert school.get("/boards", headers).status == 200
    assert school.get("/boards", {**headers, "Origin": "https://example.net"}).status == 403


def test_without_a_key_tokens_are_ignored(daemon):
    connect(daemon, "lab", "nonsense").script("preset coco")
    assert daemon.get("/b/lab/trace.vcd?token=nonsense&dots=8").status == 200


def test_ways_to_write_it_over_http(school):
    connect(school, "lab", DRIVE).script("preset coco\nrun 2 frames")
    for query in "token=T&x=1&y=2", "x=1&token=T&y=2", "x=1&y=2&token=T&token=T":
        assert school.get("/b/lab/pixel?" + query.replace("T", DRIVE)).status == 200
    assert school.get("/b/lab/info", {"Authorization": f"bearer  {DRIVE}"}).status == 200
    assert school.get(f"/b/lab/info?token={DRIVE}", {"Authorization": "Basic eDp5"}).status == 200
    assert school.get(f"/b/lab/info?token={DRIVE}", bearer("wrong")).status == 403
    assert school.get("/b/lab/info", bearer("x" * 2000)).status == 403
    assert school.request("OPTIONS", "/b/lab/script").status == 204


def test_a_token_is_not_remembered_for_the_next_request(school):
    stream = school.http()
    stream.write(school.head("GET", "/boards", bearer(STAFF)) + school.head("GET", "/boards"))
    assert [Response.read(stream).status for _ in range(2)] == [200, 403]


def test_hellos_token_comes_before_the_urls(school):
    client = Client(school.websocket(f"/b/lab/ws?token={DRIVE}"))
    assert client.call(wire.HELLO, wire.hello("", token=WATCH)) == b"\1\0"


def test_a_misplaced_token_is_not_echoed(school):
    for path in f"/b/lab/%23token={DRIVE}", f"/{DRIVE}", f"/b/{DRIVE}/", f"/b/lab/info&t={DRIVE}":
        assert "(a token)" in school.get(path, bearer(STAFF)).json()["message"]


def test_nothing_is_done_behind_a_refused_hello(school):
    client = Client(school.tcp())
    client.transport.send(client.encode(wire.HELLO, wire.hello("lab"))
                          + client.encode(wire.SCRIPT, b"store 0 1"))
    with refused(Code.DENIED, "needs a token"):
        client.reply()
    assert client.transport.has_ended()
    assert school.get("/boards", bearer(STAFF)).json() == {"boards": []}


def test_a_stranger_is_refused_before_a_large_payload_is_read(school):
    stream = school.tcp()
    stream.write(wire.HEADER.pack(1 << 20, wire.HELLO, 0, 1))
    assert wire.Refused(Client(stream).receive().payload).code == Code.TOO_LARGE
    stream = school.http()
    stream.write(school.head("POST", "/b/lab/script", {"Content-Length": "1000000"}))
    assert Response.read(stream).status == 403


def test_the_limits_of_each_role_are_the_manuals(school):
    rows = re.findall(r"^\| `(token_\w+)` \|.*?\| (\d+) \| (\d+) \| (\d+) \|$",
                      (DOCS / "teachers/daemon.md").read_text("utf-8"), re.M)
    for column, token in (3, STAFF), (2, DRIVE), (1, WATCH):
        client = connect(school, "lab", token, clock=None if token == WATCH else wire.STEPPED)
        assert {key: value for key, value in client.json("info")["limits"].items()
                if key.startswith("token_")} == {row[0]: int(row[column]) for row in rows}


def test_private_boards_are_capped_for_a_holder(school):
    clients = [connect(school, "", DRIVE) for _ in range(16)]
    with refused(Code.LIMIT, "16 private boards"):
        connect(school, "", sign("lab", "drive", generation=1))
    connect(school, "lab", DRIVE)
    connect(school, "", sign("other", "drive"))
    clients[0].transport.end_input()
    assert clients[0].transport.has_ended()
    connect(school, "", DRIVE)


def test_connections_are_capped_for_a_holder(school):
    clients = [connect(school, "lab", DRIVE) for _ in range(63)]
    last = Client(school.websocket(f"/b/lab/ws?token={DRIVE}"))
    last.hello()
    with refused(Code.LIMIT, "64 connections"):
        connect(school, "lab", DRIVE)
    assert school.get("/b/lab/info", bearer(DRIVE)).status == 429
    with pytest.raises(UpgradeRefused, match="429"):
        school.websocket("/b/lab/frames", bearer(DRIVE))
    connect(school, "lab", WATCH)
    clients[0].transport.end_input()
    assert clients[0].transport.has_ended()
    connect(school, "lab", DRIVE)


def assert_terminated(client, words):
    last = client.receive()
    assert (last.kind, last.tag) == (wire.ERROR, 0)
    assert wire.Refused(last.payload).code == Code.DENIED
    assert words in wire.Refused(last.payload).message and client.transport.has_ended()


@pytest.mark.parametrize("end", ["expired", "withdrawn"])
def test_the_end_of_a_token_ends_its_connections(school, withdrawn, end):
    staff = connect(school, "lab", sign("teacher", "staff", int(time.time()) + 1000))
    staff.script("preset coco\nrun 2 frames")
    for seconds in itertools.count(2):  # until the machine has been quick enough
        expires = int(time.time()) + seconds if end == "expired" else 0
        drive, watch = sign("lab", "drive", expires), sign("lab", "watch", expires)
        try:
            holder, waiter = connect(school, "lab", drive), connect(school, "lab", drive, "ws")
            private, watcher = connect(school, "", drive), connect(school, "lab", watch)
            watcher.watch()
            holder.clock(wire.HELD)
            begin_wait(waiter, staff, FOR_EVER, ops.store(0x1000, b"\1"))
            waiter.send(wire.EXEC, ops.store(0x1001, b"\1"))
            frames = school.websocket(f"/b/lab/frames?token={watch}")
            silent = Client(school.websocket(f"/b/lab/ws?token={watch}"))
            post = school.http()
            script = b"store 0x2000 1\nrun 1000 frames"
            post.write(school.head("POST", "/b/lab/script",
                                   {"Content-Length": str(len(script)), **bearer(drive)}) + script)
            eventually(lambda: peek(staff, 0x2000) == b"\1" or 0 < expires < time.time())
            break
        except (wire.Refused, UpgradeRefused):
            assert 0 < expires <= time.time()
    if end == "withdrawn":
        reload(school, withdrawn, "lab drive 1\nlab watch 1")

    for _ in range(2):
        with refused(Code.DENIED, end):
            waiter.reply()
    for client in holder, waiter, private, watcher, silent:
        assert_terminated(client, end)
    while not frames.has_ended():
        pass
    assert frames.close_code == waiter.transport.close_code == 1008
    assert end in Response.read(post).json()["message"]
    assert peek(staff, 0x1000, 2) == b"\0\0" and staff.json("info")["clock"] == "live"


def test_rasterctl_says_why_its_run_ended(school, withdrawn):
    staff = connect(school, "lab", STAFF)
    staff.script("preset coco")
    with subprocess.Popen(
            [program("RASTERCTL"), "run", "-", "--server", f"127.0.0.1:{school.port}", "--board",
             "lab", "--token", DRIVE], stdin=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdin.write(b"store 0x2000 1\nrun 1000 frames")
        process.stdin.close()
        eventually(lambda: peek(staff, 0x2000) == b"\1")
        reload(school, withdrawn, "lab drive 1")
        assert process.wait(DEADLINE) == 2 and b"withdrawn" in process.stderr.read()


def test_rasterctl_passes_on_what_it_was_told_between_requests():
    why = b"the token expired"
    with socket.create_server(("127.0.0.1", 0)) as listener, subprocess.Popen(
            [program("RASTERCTL"), "get", "info", "--server",
             f"127.0.0.1:{listener.getsockname()[1]}"], stderr=subprocess.PIPE) as process:
        listener.settimeout(DEADLINE)
        with listener.accept()[0] as peer:
            tag = wire.HEADER.unpack(peer.recv(wire.HEADER.size, socket.MSG_WAITALL))[3]
            error = struct.pack("<HIH", Code.DENIED, 0, len(why)) + why
            peer.sendall(wire.message(wire.HELLO + wire.REPLY, b"\1\1", tag)
                         + wire.message(wire.ERROR, error, 0))
            peer.shutdown(socket.SHUT_WR)
            assert process.wait(DEADLINE) == 2 and why in process.stderr.read()


def test_a_terminated_client_cannot_stay_by_not_reading(start_daemon, withdrawn):
    school = start_daemon("--key", KEY_FILE, "--withdrawn", withdrawn.name,
                          "--timeout", "grace=0.5", cwd=withdrawn.parent)
    staff = connect(school, "lab", STAFF)
    before = descriptors(school)
    client = connect(school, "lab", DRIVE)
    client.clock(wire.HELD)
    for _ in range(64):
        client.send(wire.EXEC, ops.load(0, 1 << 20))
    begun = client.transport.file.peek(1)
    reload(school, withdrawn, "lab drive 1")
    eventually(lambda: descriptors(school) == before)
    assert begun and staff.json("info")["clock"] == "live"


def test_a_token_that_will_expire_costs_no_wakeups(school):
    client = connect(school, "lab", sign("lab", "drive", int(time.time()) + 1000))
    client.ping()
    before = wakeups(school)
    time.sleep(1.2)  # there is no event to wait for: that is the claim
    assert wakeups(school) - before <= 1


@pytest.mark.parametrize("text", [
    "lab drive 2", "\ufeff# leaked\r\n\r\nlab\tDRIVE\u00a02 # twice\r\n", '"lab";"drive";2\r',
    "lab,drive,2\nlab drive 1\n", "lab drive 2".encode("utf-16")])
def test_the_withdrawn_file_as_people_save_it(school, withdrawn, text):
    assert "now has" in reload(school, withdrawn, text)
    assert [is_valid(school, sign("lab", "drive", 0, n)) for n in range(4)] == [0, 0, 1, 1]
    assert is_valid(school, WATCH)
    reload(school, withdrawn, "")
    assert is_valid(school, DRIVE)


@pytest.mark.parametrize("line, words", [
    ("lab watch", "line 3: a line has"), ("lab watch 1 2", "line 3: a line has"),
    ("lab see 1", '"see" is no role'), ("lab watch -1", '"-1" is no generation'),
    ("lab watch 4294967296", "no generation"), ("l/b watch 1", "no board name"),
    (f"{DRIVE} drive 1", "(a token)"), pytest.param("#" * (1 << 20), "1024 KiB", id="huge"),
    (None, "No such file")])
def test_a_bad_withdrawn_file_changes_nothing(school, withdrawn, line, words):
    reload(school, withdrawn, "lab drive 1")
    logged = reload(school, withdrawn, line and f"lab watch 1\n\n{line}\n")
    assert words in logged and "old list stays" in logged
    assert not is_valid(school, DRIVE) and is_valid(school, WATCH)
    done = start("--key", KEY_FILE, "--withdrawn", withdrawn.name, folder=withdrawn.parent)
    assert (done.returncode, done.stdout) == (1, "") and words in done.stderr
