"""A boards.db with lost pages. DAMAGE_BOARDS in the environment asks for a larger file."""

import os
import random
import resource
import shutil
import sqlite3
import subprocess
from collections import Counter
from contextlib import closing, contextmanager
from pathlib import Path

import pytest
from support import DEADLINE, ops
from support.checks import eventually, peek
from support.daemon import Daemon, program
from support.manual import examples
from support.storage import kill, names, sql, storage_events

STEPPED = 0
PAGE = 4096
MANUAL = (Path(__file__).parents[2] / "docs/teachers/storage.md").read_text()


class Sample:
    """A file with trees of two levels, overflow pages, and free pages that hold deleted rows."""

    def __init__(self, folder, count):
        noise = random.Random(count)
        self.folder = folder
        self.recordings = {}
        with Daemon("--state", folder) as daemon:
            for number in range(count):
                name = f"board-{number}"
                board = daemon.connect(name, STEPPED)
                for size in (9000, 700, 20) if number % 3 == 0 else (1500, 30):
                    board.exec(ops.store(size, noise.randbytes(size)), ops.run_dots(size))
                self.recordings[name] = board.get("recording")
            for number in range(6):
                daemon.connect(f"gone-{number}").exec(ops.store(0, noise.randbytes(1500)))
            for number in range(6):
                assert daemon.request("DELETE", f"/b/gone-{number}/").status == 204
        self.file = (folder / "boards.db").read_bytes()
        self.pages = range(1, len(self.file) // PAGE + 1)
        assert sql(folder, "PRAGMA freelist_count")[0][0] > 1
        self.owners = self.find_owners()

    def find_owners(self):
        """By SQLite's own account, the boards with a part on each page."""
        rows = iter(sql(self.folder, "SELECT name FROM parts ORDER BY rowid"))
        owners, on_leaf = {}, []
        for page, kind, path, cells in sql(self.folder, "SELECT pageno, pagetype, path, ncell "
                                           "FROM dbstat WHERE name = 'parts' ORDER BY path"):
            if kind == "leaf":
                on_leaf = [next(rows)[0] for _ in range(cells)]
                owners[page] = set(on_leaf)
            elif kind == "overflow":
                owners[page] = {on_leaf[int(path.rpartition("/")[2].partition("+")[0], 16)]}
        return owners

    def copy(self, state, *lost_pages):
        state.mkdir()
        (state / "boards.db").write_bytes(self.file)
        for page in lost_pages:
            zero(state, page)
        return state

    def whole_boards(self, daemon):
        """Any other must say that it is set aside, or be gone."""
        whole = set()
        assert set(names(daemon)) <= set(self.recordings)
        for name, recording in self.recordings.items():
            response = daemon.get(f"/b/{name}/recording")
            if response.status == 200:
                assert response.body == recording, name
                whole.add(name)
            else:
                assert response.status == 404 or "set aside" in response.json()["message"], name
        return whole


def zero(state, page):
    with open(state / "boards.db", "r+b") as file:
        file.seek((page - 1) * PAGE)
        file.write(bytes(PAGE))


@pytest.fixture(scope="module")
def sample(tmp_path_factory):
    return Sample(tmp_path_factory.mktemp("sample"), int(os.environ.get("DAMAGE_BOARDS", 4)))


def use_every_name(daemon, boards, mark):
    for name in boards:
        board = daemon.connect(name)
        board.exec(ops.store(0, b"w"))
        board.exec(ops.power())
        assert daemon.request("DELETE", f"/b/{name}/").status == 204
        board.exec(ops.store(0, mark * 3000))


@contextmanager
def open_elsewhere(state):
    """Keeps a daemon from rebuilding the file."""
    with closing(sqlite3.connect(state / "boards.db")) as shell:
        shell.execute("SELECT * FROM boards").fetchall()
        yield


def daemon_with_damage(state):
    """One that meets the damage in use, as with a file too large to be checked at the start."""
    with open_elsewhere(state):
        return Daemon("--state", state)


@pytest.mark.parametrize("met", ["at the start", "in use"])
def test_any_one_lost_page_costs_at_most_the_boards_that_were_on_it(sample, tmp_path, met):
    in_use = met == "in use"
    total = Counter()
    for page in sample.pages[2 if in_use else 0:]:  # every start needs the first two
        state = sample.copy(tmp_path / str(page), page)
        with daemon_with_damage(state) if in_use else Daemon("--state", state) as daemon:
            lost = set(sample.recordings) - sample.whole_boards(daemon)
            assert lost <= sample.owners.get(page, set()), page
            use_every_name(daemon, sample.recordings, b"1")
            total.update(pages=1, rebuilt=storage_events(daemon).count("rebuilt"), lost=len(lost),
                         harmless=not lost)
            assert all(f"set-aside: board {name}:" in daemon.stderr() for name in lost), page
            kill(daemon)
        with Daemon("--state", state) as daemon:
            assert [peek(daemon.connect(name), 0) for name in names(daemon)] == [
                b"1"] * len(sample.recordings), page
            use_every_name(daemon, sample.recordings, b"2")
        assert sql(state, "PRAGMA integrity_check") == [("ok",)], page
        shutil.rmtree(state)
    print(total)
    assert total["rebuilt"] and total["lost"]


def test_without_the_header_and_every_root_all_boards_are_found_and_no_deleted_one(
        sample, tmp_path, start_daemon):
    state = sample.copy(tmp_path / "state", 1, 2, 3, 4, 5)
    damaged = (state / "boards.db").read_bytes()
    daemon = start_daemon("--state", state)
    assert sample.whole_boards(daemon) == set(sample.recordings)
    assert f"of which {len(sample.recordings)} lost their clock's mode" in daemon.stderr()
    assert (state / "boards.db.damaged-1").read_bytes() == damaged


def test_random_damage_never_gives_a_wrong_board(sample, tmp_path):
    for seed in range(int(os.environ.get("DAMAGE_TRIES", 10))):
        chance, file = random.Random(seed), bytearray(sample.file)
        for page in chance.sample(sample.pages[2:], 4):
            file[(page - 1) * PAGE + chance.choice([chance.randrange(24), chance.randrange(PAGE)])
                 ] = chance.randrange(256)
        state = sample.copy(tmp_path / str(seed))
        (state / "boards.db").write_bytes(file[:len(file) - chance.choice([0, 5000])])
        (state / "rebuild").touch()
        with Daemon("--state", state) as daemon:
            for name, recording in sample.recordings.items():
                response = daemon.get(f"/b/{name}/recording")
                assert response.body == recording or response.status in (404, 507), seed
            use_every_name(daemon, sample.recordings, b"1")


@pytest.mark.parametrize("page", [1, 3])
def test_a_rebuild_has_the_last_commits_of_a_killed_daemon(sample, tmp_path, start_daemon, page):
    state = sample.copy(tmp_path / "state")
    first = start_daemon("--state", state)
    first.connect("board-1").exec(ops.store(0, b"last"))
    kill(first)
    zero(state, page)
    (state / "rebuild").touch()
    assert peek(start_daemon("--state", state).connect("board-1"), 0, 4) == b"last"


def test_a_damaged_file_stays_as_it_is_until_it_can_be_rebuilt(sample, tmp_path, start_daemon):
    state = sample.copy(tmp_path / "state", 3)
    damaged = (state / "boards.db").read_bytes()

    def is_refused_for(cause):
        return cause in daemon.get("/b/board-0/info").json()["message"]

    with open_elsewhere(state):
        daemon = start_daemon("--state", state)
        assert storage_events(daemon) == ["damaged"]
        assert is_refused_for("cannot be rebuilt: another program has it open")
        resource.prlimit(daemon.process.pid, resource.RLIMIT_FSIZE,
                         (9 * PAGE, resource.RLIM_INFINITY))
    eventually(lambda: is_refused_for("cannot be rebuilt: database or disk is full"))
    assert (state / "boards.db").read_bytes() == damaged
    assert not [*state.glob("*.new*"), *state.glob("*.damaged*")]
    resource.prlimit(daemon.process.pid, resource.RLIMIT_FSIZE, (resource.RLIM_INFINITY,) * 2)
    eventually(lambda: daemon.get("/b/board-0/info").status == 200)
    assert sample.whole_boards(daemon) == set(sample.recordings)


def test_a_board_in_memory_outlasts_the_loss_of_its_pages(sample, tmp_path, start_daemon):
    state = sample.copy(tmp_path / "state")
    daemon = start_daemon("--state", state)
    board = daemon.connect("board-0")
    assert board.get("recording") == sample.recordings["board-0"]
    sql(state, "PRAGMA user_version = 1")  # any outside commit empties the daemon's cache of pages
    zero(state, min(page for page, owners in sample.owners.items() if owners == {"board-0"}))
    zero(state, 4)
    assert daemon.connect("board-1").get("recording") == sample.recordings["board-1"]
    assert storage_events(daemon) == ["rebuilt"]
    daemon.stop()
    assert sample.whole_boards(start_daemon("--state", state)) == set(sample.recordings)


def test_a_board_whose_empty_recording_is_lost_is_set_aside(tmp_path, start_daemon):
    first = start_daemon("--state", tmp_path)
    first.connect("lab", STEPPED).exec(ops.power())
    first.stop()
    sql(tmp_path, "DELETE FROM parts WHERE kind = 'history'")
    assert "set aside" in start_daemon("--state", tmp_path).get("/b/lab/info").json()["message"]


def test_a_newer_releases_damaged_file_is_left_alone(sample, tmp_path):
    state = sample.copy(tmp_path / "state")
    sql(state, "PRAGMA user_version = 3")
    os.truncate(state / "boards.db", 6 * PAGE)
    before = (state / "boards.db").read_bytes()
    done = subprocess.run([program(), "--port", "0", "--state", state], capture_output=True,
                          text=True, timeout=DEADLINE)
    assert done.returncode == 1 and "newer release" in done.stderr
    assert (state / "boards.db").read_bytes() == before


@pytest.mark.parametrize("page", [1, 4])
def test_the_manuals_way_saves_a_file_that_reshard_then_reads(sample, tmp_path, start_daemon, page):
    def reshard(folder):
        return subprocess.run([Path(__file__).parents[2] / "deploy/reshard.py", "--nodes", "1",
                               "--out", "new", folder],
                              cwd=tmp_path, capture_output=True, text=True)

    state = sample.copy(tmp_path / "state", page)
    assert "A damaged file" in reshard(state).stderr
    (tmp_path / "rasterd").symlink_to(program())
    [steps] = [text for text in examples(MANUAL, "sh") if "rebuild" in text]
    subprocess.run(["sh", "-ec", steps.replace("/var/lib/rasterd", str(state))], cwd=tmp_path,
                   env={"PATH": f"{tmp_path}:{os.environ['PATH']}"}, check=True, timeout=DEADLINE)
    assert not (tmp_path / "saved/rebuild").exists()
    assert reshard("saved").returncode == 0
    daemon = start_daemon("--state", tmp_path / "new/0")
    assert sample.whole_boards(daemon) == set(sample.recordings)
