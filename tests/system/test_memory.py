"""--memory: one budget, a share of it for each token, and what gives way near it."""

import socket
import subprocess
from pathlib import Path

import pytest
from support import DEADLINE, hogs, ops, process, tokens, wire
from support.checks import eventually, peek, refused
from support.daemon import program
from support.metrics import scrape
from support.tokens import KEY_FILE, STAFF, sign
from support.transport import BINARY, CONTINUATION, frame
from support.wire import Code

MIB = 1 << 20


def used(daemon):
    return scrape(daemon, STAFF)["rasterd_memory_bytes"]


def fill_up(daemon):
    """Makes boards of a MiB each until one is refused. Returns the names, that one's last."""
    names = []
    for number in range(500):
        names.append(f"board-{number}")
        client = daemon.connect(names[-1])
        try:
            client.exec(ops.fill(0, MIB, 7))
        except wire.Refused as refusal:
            assert refusal.code == Code.LIMIT and "--memory" in refusal.message
            return names
        finally:
            client.close()
    raise AssertionError("nothing was refused")


@pytest.mark.parametrize("text, size", [
    ("512M", 512 * MIB), ("2G", 2048 * MIB), ("1.5g", 1536 * MIB), ("64MiB", 64 * MIB),
    ("64mb", 64 * MIB), ("65536K", 64 * MIB), ("10000000", 10_000_000)])
def test_the_budget_is_shown(start_daemon, text, size):
    daemon = start_daemon("--memory", text)
    assert daemon.connect().json("info")["memory"] == {"budget_bytes": size, "share_bytes": size}
    assert scrape(daemon)["rasterd_max_memory_bytes"] == size


@pytest.mark.parametrize("text", ["", "lots", "-1G", "1e9", "0x1000000", "2GG", "2 G", "inf", "512",
                                  "0", "99999999999T"])
def test_a_bad_size_is_refused(text):
    done = subprocess.run([program(), "--port", "0", "--memory", text], capture_output=True,
                          text=True, timeout=DEADLINE)
    assert done.returncode == 2 and "--memory" in done.stderr and f'"{text}"' in done.stderr


def test_the_default_is_at_most_half_of_the_machine(daemon):
    machine = int(Path("/proc/meminfo").read_text().split()[1]) * 1024
    assert 0 < scrape(daemon)["rasterd_max_memory_bytes"] <= machine / 2


@pytest.mark.parametrize("budget, role, share", [
    (1024, "watch", 128), (1024, "drive", 128), (1024, "staff", 512), (128, "drive", 32),
    (32, "drive", 8)])
def test_the_shares_are_the_manuals(start_daemon, budget, role, share):
    daemon = start_daemon("--memory", f"{budget}M", "--key", KEY_FILE)
    tokens.connect(daemon, "lab", STAFF).script("store 0 1")
    memory = tokens.connect(daemon, "lab", sign("lab", role)).json("info")["memory"]
    assert memory["share_bytes"] == share * MIB


def test_a_full_daemon_refuses_whole_requests_and_can_be_read_and_emptied(start_daemon):
    daemon = start_daemon("--memory", "32M")
    first = daemon.connect("first", wire.STEPPED)
    first.script('preset coco\nstore 0 "A"\nrun 2 frames')
    *made, unmade = fill_up(daemon)
    assert 20 <= len(made) < 28 and used(daemon) <= 28 * MIB
    assert daemon.get(f"/b/{unmade}/info").status == 404

    with refused(Code.LIMIT, "--memory"):
        first.exec(ops.store(0, b"B"), ops.fill(4096, MIB - 4096, 1), ops.fill(4096, 500_000, 2))
    assert peek(first, 0) == b"A"
    assert first.get("frame.png").startswith(b"\x89PNG")
    first.watch()
    assert first.update().width == 372

    daemon.connect(made[0]).exec(ops.power())
    assert daemon.request("DELETE", f"/b/{made[1]}/").status == 204
    daemon.connect(unmade).exec(ops.fill(0, MIB, 7))


def test_all_that_is_counted_is_given_up_in_the_end(start_daemon, tmp_path):
    daemon = start_daemon("--state", tmp_path, "--key", KEY_FILE)
    for board, over in ("", "tcp"), ("lab", "ws"):
        client = tokens.connect(daemon, board, sign("lab", "drive"), over, wire.STEPPED)
        client.watch()
        client.script("preset demo-five-chips\nrun 2 frames")
        for resource in "frame.png", "frame.rgb", "findings", "trace.vcd", "recording":
            client.get(resource)
        client.call(wire.RESTORE, client.get("snapshot"))
        assert scrape(daemon, STAFF)["rasterd_token_memory_bytes"] > 50_000
        client.close()
    assert daemon.request("DELETE", "/b/lab/", headers=tokens.bearer(STAFF)).status == 204
    eventually(lambda: used(daemon) < 4096)  # what is left is the request that asks


def test_one_token_cannot_take_anothers_memory(start_daemon):
    daemon = start_daemon("--memory", "128M", "--key", KEY_FILE)
    greedy = sign("greedy", "drive")
    with refused(Code.LIMIT, "share of 32 MiB"):
        for _ in range(16):
            tokens.connect(daemon, "", greedy).exec(ops.store(0, bytes(MIB)) * 2)
    assert scrape(daemon, STAFF)["rasterd_token_memory_bytes"] <= 32 * MIB
    tokens.connect(daemon, "ada", sign("ada", "drive")).exec(ops.store(0, bytes(MIB)))


def send_head(client, over, kind, size):
    """Sends a message's header alone, and returns how to send its payload."""
    header = client.encode(kind, bytes(size))[:wire.HEADER.size]
    if over == "tcp":
        client.transport.write(header)
        return lambda: client.transport.write(bytes(size))
    client.transport.write(frame(BINARY, header, final=False))
    return lambda: client.transport.write(frame(CONTINUATION, bytes(size)))


@pytest.mark.parametrize("over", ["tcp", "ws"])
@pytest.mark.parametrize("role, code", [("watch", Code.DENIED), ("drive", Code.LIMIT)])
def test_rights_and_room_are_judged_from_the_header(start_daemon, over, role, code):
    daemon = start_daemon("--memory", "16M", "--key", KEY_FILE)
    client = tokens.connect(daemon, "lab", sign("lab", role), over)
    send_payload = send_head(client, over, wire.RESTORE, 9 * MIB)
    with refused(code):
        client.reply()
    assert used(daemon) < 65536
    send_payload()
    client.ping()


def test_payloads_that_have_not_come_count_until_their_client_goes(start_daemon):
    daemon = start_daemon("--memory", "64M")
    first, second = daemon.connect("lab"), daemon.connect("lab")
    send_head(first, "tcp", wire.RESTORE, 40 * MIB)
    eventually(lambda: used(daemon) > 40 * MIB)
    send_head(second, "tcp", wire.RESTORE, 40 * MIB)
    with refused(Code.LIMIT):
        second.reply()
    first.close()
    eventually(lambda: used(daemon) < MIB)


@pytest.mark.parametrize("over", ["tcp", "ws"])
def test_replies_that_are_not_read_stay_within_the_share(start_daemon, over):
    daemon = start_daemon("--memory", "256M", "--key", KEY_FILE)
    staff = tokens.connect(daemon, "lab", STAFF, clock=wire.STEPPED)
    staff.script(hogs.raster(2048, 1024) + "run 2 frames")
    readers = [tokens.connect(daemon, "lab", sign("lab", "watch"), over) for _ in range(12)]
    for reader in readers:
        for _ in range(3):
            reader.send(wire.GET, b"frame.rgb")
    eventually(lambda: scrape(daemon, STAFF)['rasterd_errors_total{error="limit reached"}'])
    assert len(staff.get("frame.rgb")) == 6 * MIB
    assert 6 * MIB < scrape(daemon, STAFF)["rasterd_token_memory_bytes"] <= 32 * MIB
    for reader in readers:
        reader.close()


@pytest.mark.parametrize("over", ["tcp", "ws"])
def test_pipelined_requests_are_all_answered_while_memory_is_short(start_daemon, over):
    daemon = start_daemon("--memory", "16M")
    fill_up(daemon)
    client = daemon.connect("board-0", over=over)
    for number in range(3000):
        client.send(wire.PING if number % 2 else 0x7E)
    if over == "tcp":
        client.transport.end_input()
    for _ in range(1500):
        with refused(Code.UNKNOWN_TYPE):
            client.reply()
        assert client.reply() == b""


def test_a_small_file_that_unpacks_to_too_much_is_refused(daemon, start_daemon):
    source = daemon.connect()
    for _ in range(3):
        source.exec(ops.store(0, bytes([1]) * MIB))
    recording = source.get("recording")
    assert len(recording) < 100_000
    board = start_daemon("--memory", "8M").connect("lab")
    board.exec(ops.store(0, b"kept"))
    with refused(Code.LIMIT, "--memory"):
        board.call(wire.RESTORE, recording)
    assert peek(board, 0, 4) == b"kept"


def test_pictures_give_way_and_are_drawn_again_the_same(start_daemon):
    daemon = start_daemon("--memory", "48M")
    boards, pictures = [], []
    for number in range(10):  # 2 MiB of memory and recording, and 3 of picture
        boards.append(hogs.noisy_board(daemon, f"board-{number}", 1024, 1024))
        pictures.append(boards[-1].get("frame.png"))
    assert used(daemon) <= 48 * MIB
    assert [board.get("frame.png") for board in boards] == pictures


def test_stored_boards_give_way_and_come_back_whole(start_daemon, tmp_path):
    daemon = start_daemon("--memory", "16M", "--state", tmp_path)
    for number in range(40):
        client = daemon.connect(f"board-{number}")
        client.exec(ops.fill(0, MIB, number))
        client.close()
    figures = scrape(daemon)
    assert figures["rasterd_stored_boards"] == 40 and figures["rasterd_boards"] < 14
    for number in range(40):
        client = daemon.connect(f"board-{number}")
        assert peek(client, MIB - 1) == bytes([number])
        client.close()


def test_a_stored_board_that_nobody_uses_leaves_by_itself(start_daemon, tmp_path):
    daemon = start_daemon("--state", tmp_path, "--unload-after", 0)
    watched, unused = daemon.connect("watched"), daemon.connect("unused", wire.STEPPED)
    watched.script("preset coco")
    unused.script("preset demo-five-chips\nrun 2 frames\nrun 1234 dots")
    before = [unused.get(name) for name in ("state", "frame.rgb", "recording")]
    assert scrape(daemon)["rasterd_boards"] == 2
    unused.close()
    eventually(lambda: scrape(daemon)["rasterd_boards"] == 1)
    again = daemon.connect("unused")
    assert [again.get(name) for name in ("state", "frame.rgb", "recording")] == before


def test_without_storage_no_board_leaves(start_daemon):
    daemon = start_daemon("--unload-after", 0)
    daemon.script("lab", "store 0 5")
    assert peek(daemon.connect("lab"), 0) == b"\5"


def test_memory_goes_back_to_the_system(start_daemon):
    daemon = start_daemon(env=process.environment_that_frees_at_once())
    start = process.resident_kib(daemon)
    large = [daemon.connect() for _ in range(64)]
    for number, client in enumerate(large):
        client.exec(ops.fill(0, MIB, 1))
        daemon.script(f"small-{number}", "store 0 1")  # so that no free page is the heap's last
    peak = process.resident_kib(daemon)
    assert peak - start > 60 * 1024
    for client in large:
        client.close()
    eventually(lambda: daemon.get("/healthz") and  # ASan gives back only as it frees
               process.resident_kib(daemon) - start < (peak - start) * 0.6)


@pytest.mark.parametrize("over", ["tcp", "ws"])
def test_an_unread_reply_is_held_only_once(start_daemon, over):
    daemon = start_daemon(env=process.environment_that_frees_at_once())
    hogs.noisy_board(daemon, "lab").get("frame.rgb")
    resident, counted = process.resident_kib(daemon) * 1024, used(daemon)
    readers = [daemon.connect("lab", over=over) for _ in range(20)]
    for reader in readers:
        reader.send(wire.GET, b"frame.rgb")
        reader.transport.socket.recv(1, socket.MSG_PEEK)
    counted = used(daemon) - counted
    assert counted > 100 * MIB
    assert process.resident_kib(daemon) * 1024 - resident < 1.6 * counted
    for reader in readers:
        reader.close()


def test_a_daemon_that_shows_all_it_can_still_runs_its_boards(start_daemon):
    daemon = start_daemon("--memory", "48M")
    boards = [hogs.noisy_board(daemon, f"board-{n}", 800, 600) for n in range(14)]
    for board in boards:
        board.watch()
    eventually(lambda: used(daemon) > 41 * MIB)
    for board in boards:
        board.exec(ops.store(0, b"A"), ops.run_frames(1))


def test_a_full_daemon_deletes_a_stored_board_and_shows_one_when_it_can(start_daemon, tmp_path):
    first = start_daemon("--state", tmp_path)
    for name in "doomed", "watched":
        hogs.noisy_board(first, name, 64, 64)
    first.stop()
    daemon = start_daemon("--state", tmp_path, "--memory", "8M")
    uploader = daemon.connect("other")
    send_head(uploader, "tcp", wire.RESTORE, 6_900_000)
    eventually(lambda: used(daemon) > 6_900_000)
    assert daemon.get("/b/doomed/info").status == 429
    frames = daemon.websocket("/b/watched/frames")
    assert daemon.request("DELETE", "/b/doomed/").status == 204
    uploader.close()
    assert frames.receive().startswith(b"\x89PNG")


def test_what_can_never_fit_unloads_nothing(start_daemon, tmp_path):
    daemon = start_daemon("--state", tmp_path, "--memory", "32M")
    daemon.script("idle", "store 0 1")
    client = daemon.connect("lab")
    send_head(client, "tcp", wire.RESTORE, 60 * MIB)
    with refused(Code.LIMIT):
        client.reply()
    assert scrape(daemon)["rasterd_boards"] == 1


def test_the_default_is_half_of_the_control_groups_limit(start_daemon, tmp_path, monkeypatch):
    """The daemon sees groups of the test's own. The topmost has the limit, in both versions."""
    wrapper = tmp_path / "in-a-group"
    wrapper.write_text(f"""#!/bin/sh
exec unshare --user --map-root-user --mount sh -ec '
    mount -t tmpfs none /sys/fs/cgroup
    mkdir /sys/fs/cgroup/memory
    echo {300 * MIB} | tee /sys/fs/cgroup/memory.max >/sys/fs/cgroup/memory/memory.limit_in_bytes
    exec "$@"' sh '{program()}' "$@"
""")
    wrapper.chmod(0o755)
    monkeypatch.setenv("RASTERD", str(wrapper))
    assert scrape(start_daemon())["rasterd_max_memory_bytes"] == 150 * MIB
