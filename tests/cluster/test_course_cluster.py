"""A course on several nodes, behind the shipped HAProxy configuration."""

import shutil
import subprocess

import pytest

from support import DEADLINE
from support.cluster import ROOT, Cluster
from support.course import HALF, RIGHT, student, teacher, write_lab, write_roster
from support.storage import sql
from support.tokens import KEY_FILE

BOARDS = [f"student-{number}" for number in range(8)]


@pytest.fixture
def flags(tmp_path):
    write_lab(tmp_path / "course", "hi", due="2020-01-01")
    write_roster(tmp_path / "course", {board: board.title() for board in BOARDS})
    return "--key", KEY_FILE, "--course", tmp_path / "course"


def work(server, board, text=RIGHT):
    person = student(server, board)
    assert person.save("hi", f"{text}# {board}", '"0"').status == 200
    person.hand_in("hi", text)


def reshard(folder, count, *folders):
    return subprocess.run([ROOT / "deploy/reshard.py", "--nodes", str(count), "--out", "new/state",
                           *folders], cwd=folder, capture_output=True, text=True,
                          timeout=DEADLINE, check=True).stdout


def test_every_route_of_a_course_reaches_the_right_node(tmp_path, flags):
    with Cluster(2, tmp_path, *flags) as cluster:
        for board in BOARDS:
            work(cluster, board)
            assert student(cluster, board).save("hi", HALF, '"0"').status == 412
            assert student(cluster, board).request("PUT", "hand", "").status == 200
            teacher(cluster, board).json("lecture", "PUT", '{"source": ""}')
        assert b"<em>hi</em>" in student(cluster, "new").get("/labs/hi/").body

        staff, shares = teacher(cluster), []
        for node in "/node/0", "/node/1":
            rows = [row for row in staff.json(f"{node}/class?lab=hi")["students"] if row["started"]]
            share = [row["board"] for row in rows]
            assert share and all(row["hand"] and row["lab"]["hand_in"]["late"] for row in rows)
            marks = staff.get(f"{node}/marks.csv?late").body.decode().splitlines()
            assert [line.split(",")[1] for line in marks if line.endswith(",3,late")] == share
            lectures = staff.json(f"{node}/lectures")["lectures"]
            assert [lecture["board"] for lecture in lectures] == share
            assert staff.json(f"{node}/regrade?lab=hi", "POST", "")["total"] == len(share)
            assert student(cluster, BOARDS[0]).get(f"{node}/marks.csv").status == 403
            shares += share
        assert sorted(shares) == BOARDS
        assert staff.get("/node/2/marks.csv").status == 404


def test_a_reshard_carries_the_work_of_students_who_have_no_board(tmp_path, flags):
    def kept(cluster):
        return [student(cluster, board).get(f"labs/hi{path}").body for board in BOARDS
                for path in ("", "/source", "/hand-ins/1")]

    with Cluster(2, tmp_path, *flags) as cluster:
        for board in BOARDS:
            work(cluster, board)
        before = kept(cluster)
    (tmp_path / "new").mkdir()
    assert "0 boards, and the lab work of" in reshard(tmp_path, 3, "state/0", "state/1")
    with Cluster(3, tmp_path / "new", *flags) as cluster:
        assert kept(cluster) == before


def test_a_reshard_joins_both_formats_and_keeps_format_1_if_it_can(tmp_path):
    for name in "format-1", "format-2":
        (tmp_path / name / "new").mkdir(parents=True)
        shutil.copy(ROOT / f"tests/data/{name}.db", tmp_path / name / "boards.db")
    reshard(tmp_path / "format-1", 1, ".")
    assert sql(tmp_path / "format-1/new/state/0", "PRAGMA user_version") == [(1,)]
    reshard(tmp_path / "format-2", 1, "../format-1", ".")
    for query in "PRAGMA user_version", "SELECT * FROM records", "SELECT * FROM boards":
        assert sql(tmp_path / "format-2/new/state/0", query) == sql(tmp_path / "format-2", query)


def test_of_two_copies_of_a_students_work_the_served_one_is_taken(tmp_path, flags, start_daemon):
    with Cluster(2, tmp_path, *flags) as cluster:
        work(cluster, "ada")
    [other] = [folder for folder in (tmp_path / "state/0", tmp_path / "state/1")
               if sql(folder, "PRAGMA user_version") == [(1,)]]
    stale = start_daemon("--state", other, *flags)
    work(stale, "ada", HALF)
    student(stale, "ada").hand_in("hi", HALF)
    stale.stop()
    (tmp_path / "new").mkdir()
    assert "ada's work on hi is in several folders" in reshard(tmp_path, 1, "state/0", "state/1")
    assert sql(tmp_path / "new/state/0", "SELECT data FROM records WHERE kind = 'hand-in'") == [
        (RIGHT.encode(),)]
