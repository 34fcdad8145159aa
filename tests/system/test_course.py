"""A course in the daemon: its folder, its routes and its queue of checks."""

import csv
import hashlib
import io
import json
import os
import re
import signal
import subprocess
from pathlib import Path

import pytest
from support import DEADLINE, ops, wire
from support.checks import eventually, refused
from support.client import Client
from support.course import (GRADE, HALF, HIDDEN, MISSPELT, RIGHT, START, UNTIDY, Person,
                            await_regrade, reload, student, teacher, write_lab, write_roster)
from support.daemon import Response, program
from support.manual import run_console
from support.metrics import scrape
from support.rasterctl import Rasterctl
from support.tokens import KEY_FILE, STAFF, bearer, connect, sign

DOCS = Path(__file__).parents[2] / "docs"
PAGE = (DOCS / "teachers/course-routes.md").read_text("utf-8")
# A program that changes the screen for as long as the grader's limits let it.
ENDLESS = START + "asm\nORG 8000H\nagain: INR M\nJMP again\nEND again\nrun 1000000 frames\n"
SLOW = ENDLESS.replace("1000000", "2000")


@pytest.fixture
def folder(tmp_path):
    write_lab(tmp_path / "course", "hi", hidden=HIDDEN, due="2099-03-31")
    write_roster(tmp_path / "course", {"ada": "Ada Byron", "jose": "José Núñez"})
    return tmp_path / "course"


@pytest.fixture
def start(start_daemon, folder):
    return lambda *flags, **options: start_daemon("--key", KEY_FILE, "--course", folder, *flags,
                                                  **options)


@pytest.fixture
def school(start):
    return start()


@pytest.fixture
def ada(school):
    return student(school, "ada")


def names(person):
    return [lab["name"] for lab in person.json("/labs")["labs"]]


def marks(daemon, query=""):
    response = teacher(daemon).get("/marks.csv" + query)
    assert response.headers["content-type"] == "text/csv; charset=utf-8"
    assert response.body.startswith(b"\xEF\xBB\xBF")
    return list(csv.reader(io.StringIO(response.body.decode("utf-8-sig"))))


def scores(result):
    return result["score"], result["max_score"]


# ---- The folder ----

def test_the_labs_are_listed_in_order_with_their_dates(start, folder):
    write_lab(folder, "10-last", handout="No heading.", start=None)
    write_lab(folder, "9-timed", opens="2001-01-01", due="2099-03-31T18:00+02:00")
    (write_lab(folder, "8-asm", start=None) / "start.asm").write_text("HLT\n")
    ada = student(start(), "ada")
    listing = ada.json("/labs")
    assert [list(lab.values()) for lab in listing["labs"]] == [
        ["8-asm", "Say hi", 3, "asm", None, None],
        ["9-timed", "Say hi", 3, "rast", "2099-03-31T18:00+02:00", 4078656000],
        ["10-last", "10-last", 3, "rast", None, None],
        ["hi", "Say hi", 3, "rast", "2099-03-31", 4078684800]]
    assert (listing["course"], listing["kept"], listing["role"]) == (True, False, "drive")
    assert [ada.get(f"/labs/{lab}/start").body for lab in names(ada)] == [
        b"HLT\n", START.encode(), b"", START.encode()]


def test_a_lab_that_is_not_open_is_only_for_staff(start, folder):
    write_lab(folder, "exam", opens="2099-01-01")
    school = start()
    ada = student(school, "ada")
    assert names(ada) == list(ada.json("labs")["labs"]) == ["hi"]
    for method, path in [("GET", "/labs/exam/"), ("GET", "/labs/exam/start"),
                         ("GET", "labs/exam/source"), ("PUT", "labs/exam/source"),
                         ("POST", "labs/exam/check"), ("POST", "labs/exam/hand-in")]:
        body = None if method == "GET" else RIGHT
        refusal = ada.request(method, path, body)
        assert refusal.status == 404
        assert refusal.body == ada.request(method, path.replace("exam", "none"),
                                           body).body.replace(b"none", b"exam")
        assert teacher(school).request(method, path, body).status == 200
    exam = teacher(school).json("/labs")["labs"][0]
    assert (exam["open"], exam["opens_time"]) == (False, 4070908800)


def test_only_the_handout_and_its_pictures_are_served(start, folder):
    lab = write_lab(folder, "hi", handout="# Hi\n<script>alert(1)</script>\n![](a%20b.PNG)",
                    grade=GRADE + "# golden.png\n")
    (lab / "more").mkdir()
    secrets = ["solution.rast", "solution.png", "golden.png", ".draft.png", "more/deep.png",
               "notes.txt", "page.html"]
    for name in [*secrets, "a b.PNG", "plan.svg"]:
        (lab / name).write_text(name)
    (lab / "link.png").symlink_to("solution.rast")
    os.mkfifo(lab / "pipe.png")
    school = start()
    for person in Person(school, "ada", sign("ada", "watch")), teacher(school):
        page = person.get("/labs/hi/")
        assert b"<main" in page.body and b"<script" not in page.body
        assert "default-src 'none'" in page.headers["content-security-policy"]
        picture, drawing = person.get("/labs/hi/a%20b.PNG"), person.get("/labs/hi/plan.svg")
        assert (picture.body, picture.headers["content-type"]) == (b"a b.PNG", "image/png")
        assert drawing.headers["content-security-policy"].startswith("sandbox; default-src 'none'")
        for name in [*secrets, "grade.rast", "hidden.rast", "lab.json", "handout.md", "link.png",
                     "pipe.png", "../roster.csv", "..%2Froster.csv", "plan.svg%00"]:
            assert person.get(f"/labs/hi/{name}").status == 404, name
        assert person.get("/labs/roster.csv/").status == person.get("/labs/../").status == 404
    assert school.get("/labs/hi").headers["location"] == "hi/"


def test_a_graders_picture_is_served_only_if_the_handout_links_to_it(start, folder):
    shown = {"inline.png": '![](inline.png "A title")', "dotted.png": "[see](./dotted.png)",
             "last.png": "![goal]\n\n[goal]: last.png"}
    secret = {"goal.png": "![](my-goal.png)", "first.png": "![](first.png.svg)",
              "other.png": "![](../next/other.png)", "prose.png": "We compare it with prose.png."}
    pictures = secret | shown
    lab = write_lab(folder, "hi", handout="\n\n".join(pictures.values()),
                    hidden=HIDDEN + f"# {' '.join(pictures)}\n")
    for name in pictures:
        (lab / name).write_text(name)
    ada = student(start(), "ada")
    assert [name for name in pictures if ada.get(f"/labs/hi/{name}").status == 200] == list(shown)


BROKEN = {
    "grade.rast:2: ": {"grade.rast": "run 2 frames\nexpct text 0 0 \"HI\"\n"},
    "hidden.rast:1: ": {"hidden.rast": "check 4\n"},
    "grade.rast:1: ": {"grade.rast": "expect frame \"missing.png\"\n"},
    "grade.rast: No such file": {"grade.rast": None},
    "handout.md: No such file": {"handout.md": None},
    "lab.json:2: it must be JSON": {"lab.json": '{"due": "2099-03-31",\n}'},
    "lab.json:1: it must be JSON": {"lab.json": ""},
    'lab.json:2: "due" takes a day': {"lab.json": '{\n"due": "2099-02-30"}'},
    'lab.json:1: there is no key "Due"': {"lab.json": '{"Due": "2099-02-03"}'},
    "lab.json:1: the lab is due before": {"lab.json": '{"due":"2098-01-01","opens":"2099-01-01"}'},
    "start.asm: there is also start.rast": {"start.asm": "HLT"},
    "start.rast: it has more than the 64 KiB": {"start.rast": "#" * 65537},
    "start.rast: it is a symbolic link": {"start.rast": Path("grade.rast")},
}


def test_a_broken_lab_is_named_and_the_others_go_on(start, folder):
    for number, files in enumerate(BROKEN.values()):
        lab = write_lab(folder, f"bad{number}")
        for name, content in files.items():
            (lab / name).unlink(missing_ok=True)
            if isinstance(content, Path):
                (lab / name).symlink_to(content)
            elif content is not None:
                (lab / name).write_text(content)
    write_lab(folder, "lab one")
    (folder / "linked").symlink_to("hi")
    (folder / "notes").mkdir()
    school = start()
    wanted = [f"bad{number}/{problem}" for number, problem in enumerate(BROKEN)]
    wanted += ["lab one: a lab's folder needs a name", "linked: it is a symbolic link"]
    problems = teacher(school).json("/labs")["problems"]
    assert len(problems) == len(wanted)
    for words in wanted:
        assert any(problem.startswith(words) for problem in problems), (words, problems)
        assert f"course: {words}" in school.stderr()
    ada = student(school, "ada")
    assert names(ada) == ["hi"] and "problems" not in ada.json("/labs")
    assert scores(ada.check("hi", RIGHT)) == (3, 3)
    assert "bad0" in marks(school)[0]


def test_files_may_be_saved_by_any_editor(start, folder):
    encodings = {"grade.rast": "utf-16", "lab.json": "utf-8-sig", "start.rast": "utf-16"}
    for name, encoding in encodings.items():
        path = folder / "hi" / name
        path.write_bytes(path.read_text().replace("\n", "\r\n").encode(encoding))
    ada = student(start(), "ada")
    assert ada.get("/labs/hi/start").body == START.encode()
    assert scores(ada.check("hi", RIGHT)) == (3, 3)


def test_sighup_reads_the_folder_again(school, ada, folder):
    write_lab(folder, "new")
    write_roster(folder, {"ada": "Ada Lovelace"})
    assert names(ada) == ["hi"]
    reload(school)
    assert names(ada) == ["hi", "new"] and ada.json("labs")["person"] == "Ada Lovelace"
    folder.rename(folder.with_name("moved"))
    school.process.send_signal(signal.SIGHUP)
    eventually(lambda: "No such file or directory; the old course goes on" in school.stderr())
    assert names(ada) == ["hi", "new"]
    assert teacher(school).request("POST", "/regrade").status == 404


def test_a_missing_folder_stops_the_start(tmp_path):
    done = subprocess.run([program(), "--port", "0", "--course", "none"], cwd=tmp_path, text=True,
                          capture_output=True, timeout=DEADLINE)
    assert (done.returncode, done.stderr) == (
        1, "rasterd: --course none: No such file or directory\n")


def test_without_a_course_there_are_no_labs(daemon):
    listing = daemon.get("/labs").json()
    assert (listing["labs"], listing["course"]) == ([], False)
    assert daemon.get("/class").json()["students"] == [] and marks(daemon) == [["board"]]
    assert daemon.request("POST", "/regrade").json()["total"] == 0


def test_the_demo_has_the_shipped_labs_without_their_solutions(start_daemon):
    daemon = start_daemon("--demo")
    listing = daemon.get("/labs").json()
    shipped = sorted(path.parent.name for path in DOCS.glob("labs/*/grade.rast"))
    assert ([lab["name"] for lab in listing["labs"]], listing["problems"]) == (shipped, [])
    built = Path(program()).read_bytes()
    for solution in DOCS.glob("labs/*/solution.*"):
        assert solution.read_bytes() not in built
    result = student(daemon, "main").check("1-text",
                                           (DOCS / "labs/1-text/solution.rast").read_bytes())
    assert result["score"] == result["max_score"] > 0


# ---- Drafts ----

def test_a_draft_begins_as_the_starting_text_and_keeps_its_versions(ada):
    first = ada.get("labs/hi/source")
    assert (first.body, first.headers["etag"]) == (START.encode(), '"0"')
    one = ada.save("hi", "# één\n", '"0"')
    two = ada.save("hi", "", "W/" + one.headers["etag"])
    assert ada.save("hi", "").json()["version"] == two.json()["version"] == 2
    draft = ada.get("labs/hi/source")
    assert (draft.body, draft.headers["etag"]) == (b"", two.json()["etag"])
    assert [(each["version"], each["bytes"])
            for each in ada.json("labs/hi/versions")["versions"]] == [(2, 0), (1, 8)]
    assert ada.get("labs/hi/versions/1").body.decode() == "# één\n"
    assert {ada.get(f"labs/hi/versions/{n}").status for n in ("0", "3", "x", "-1")} == {404}
    assert student(ada.daemon, "jose").get("labs/hi/source").body == START.encode()


@pytest.mark.parametrize("stale", ['"0"', '"1"', "", "rubbish"])
def test_a_stale_put_loses_nothing(ada, stale):
    tag = ada.save("hi", RIGHT).headers["etag"]
    refusal = ada.save("hi", HALF, stale)
    assert (refusal.status, refusal.headers["etag"]) == (412, tag)
    assert ada.get("labs/hi/source").body == RIGHT.encode()
    assert ada.save("hi", HALF, tag).status == ada.save("hi", UNTIDY, "*").status == 200


def test_the_caps_are_as_stated(ada):
    limits = ada.json("/labs")["limits"]
    for key, value in limits.items():
        assert re.search(rf"\| {value // 1024} KiB \| `{key}`|\| {value} \| `{key}`", PAGE), key
    largest = "#" * limits["source_bytes"]
    for method, leaf in ("PUT", "source"), ("POST", "check"), ("POST", "hand-in"):
        assert ada.request(method, f"labs/hi/{leaf}", largest + "#").status == 413
        assert ada.request(method, f"labs/hi/{leaf}", largest).status == 200
    for number in range(limits["versions"] + 2):
        ada.save("hi", f"# {number}")
    assert 1 < len(ada.json("labs/hi/versions")["versions"]) <= limits["versions"]


def test_a_students_things_make_no_board_and_outlast_one(school, ada):
    ada.save("hi", HALF)
    ada.hand_in("hi", RIGHT)
    assert teacher(school).json("/boards")["boards"] == []
    before = ada.json("labs/hi")
    ada.json("script", "POST", "power")
    assert ada.request("DELETE", "").status == 204
    assert ada.json("labs/hi") == before


def test_a_page_of_an_allowed_origin_may_save(start):
    origin = {"Origin": "https://course.example.org"}
    ada = student(start("--allow-origin", origin["Origin"]), "ada")
    asked = ada.request("OPTIONS", "labs/hi/source", None, origin).headers
    assert "PUT" in asked["access-control-allow-methods"]
    assert "If-Match" in asked["access-control-allow-headers"]
    assert "ETag" in ada.request("GET", "labs/hi/source", None,
                                 origin).headers["access-control-expose-headers"]


# ---- Checks and hand-ins ----

def test_a_check_is_noted_and_changes_no_draft(ada):
    result = ada.check("hi", HALF)
    assert scores(result) == (2, 3)
    assert [(part["name"], part["status"]) for part in result["tests"]] == [
        ("The greeting", "passed"), ("The second row", "failed")]
    standing = ada.json("labs/hi")
    assert standing["check_result"] == result and standing["draft"] is standing["hand_in"] is None
    assert standing["check"]["failing"]["name"] == "The second row"
    assert ada.json("labs")["labs"]["hi"]["check"] == standing["check"]


@pytest.mark.parametrize("text", [b"", b"\0\xFF\xFE\x80", RIGHT.encode("utf-16")[:-1],
                                  'store 0 "é€'.encode(), b'check "Mine" 100', b"expect text"])
def test_any_bytes_get_a_result(ada, text):
    assert ada.hand_in("hi", text)["max_score"] == 3
    assert ada.get("labs/hi/hand-ins/1").body == text
    assert teacher(ada.daemon).json("/class?lab=hi")["students"][0]["started"]


def test_a_hand_in_has_a_receipt_and_the_latest_counts(school, ada):
    ada.hand_in("hi", RIGHT)
    answer = ada.hand_in("hi", HALF)
    receipt = answer["receipt"]
    assert (scores(answer), answer["late"], answer["kept"]) == ((2, 3), False, False)
    assert (receipt["number"], receipt["bytes"], receipt["sha256"]) == (
        2, len(HALF), hashlib.sha256(HALF.encode()).hexdigest())
    assert ada.json("labs/hi/hand-ins")["hand_ins"][0] == ada.json("labs/hi")["hand_in"] == receipt
    assert ada.get("labs/hi/hand-ins/1").body == RIGHT.encode()
    assert ada.get("labs/hi/hand-ins/3").status == 404
    assert marks(school) == [["Name", "board", "hi"], ["Ada Byron", "ada", "6"],
                             ["José Núñez", "jose", ""]]


def test_a_late_hand_in_is_kept_and_an_extension_makes_it_timely(school, ada, folder):
    write_lab(folder, "hi", due="2001-01-01")
    reload(school)
    assert ada.hand_in("hi", RIGHT)["late"]
    assert [row[2:] for row in marks(school, "?late")] == [
        ["hi", "hi late"], ["7", "late"], ["", ""]]
    write_lab(folder, "hi", due="2099-01-01")
    reload(school)
    assert ada.json("labs/hi")["hand_in"]["late"] is False


def test_only_staff_learn_anything_of_the_hidden_parts(school, ada):
    staff = teacher(school, "ada")
    checked = staff.check("hi", UNTIDY)
    assert scores(checked) == (3, 7) and checked["tests"][2]["visibility"] == "hidden"
    seen = [ada.json("labs/hi"), ada.hand_in("hi", UNTIDY), ada.check("hi", UNTIDY),
            *map(ada.json, ["/labs", "labs", "labs/hi", "labs/hi/hand-ins"])]
    assert not re.search(r'(?i)secret|hidden|score": [^321]|"failing": {', json.dumps(seen))
    assert ada.request("POST", "labs/hi/snapshot?part=2", UNTIDY).status == 404
    assert staff.request("POST", "labs/hi/snapshot?part=2", UNTIDY).status == 200
    standing = staff.json("labs/hi")
    assert scores(standing["hand_in"]) == scores(standing["hand_in_result"]) == (3, 7)
    assert standing["hand_in"]["failing"]["name"] == "Secret tidiness"
    assert staff.json("/labs")["labs"][0]["hidden_max_score"] == 4


def test_the_board_of_a_failed_part_can_be_opened(school, ada):
    snapshot = ada.request("POST", "labs/hi/snapshot?part=1", HALF)
    board = connect(school, "ada", ada.token, clock=wire.STEPPED)
    board.call(wire.RESTORE, snapshot.body)
    assert "".join(board.json("text")["rows"]).strip() == "HI"
    assert ada.json("labs/hi")["check"] is None
    for query, text, status in [("?part=0", HALF, 404), ("?part=9", HALF, 404), ("", HALF, 400),
                                ("?part=1", MISSPELT, 404), ("?part=-1", HALF, 400)]:
        assert ada.request("POST", f"labs/hi/snapshot{query}", text).status == status


def test_a_teacher_tries_a_change_on_a_copy(school, ada):
    ada.check("hi", HALF)
    before = teacher(school).json("/class?lab=hi")["students"]
    assert scores(teacher(school).json("/labs/hi/check", "POST", RIGHT)) == (7, 7)
    assert teacher(school).json("/class?lab=hi")["students"] == before


def test_a_page_can_have_a_private_board_for_a_copy(school, ada):
    def greet(token, name=""):
        client = Client(school.websocket("/b/ada/ws?private"))
        client.call(wire.HELLO, wire.hello(name, None, token))
        return client

    greet(STAFF).script(RIGHT)
    assert teacher(school).json("/boards")["boards"] == []
    with refused(wire.Code.MALFORMED, "asks for a private one"):
        greet(STAFF, "jose")
    with refused(wire.Code.DENIED):
        greet(sign("ada", "watch"))


def test_a_mended_grader_regrades_on_sighup(school, ada, folder):
    time = ada.hand_in("hi", HALF)["receipt"]["time"]
    reload(school)
    assert teacher(school).json("/regrade")["total"] == 0
    write_lab(folder, "hi", grade=GRADE.replace('greeting" 2', 'greeting" 2.5'))
    reload(school)
    assert marks(school)[1] == ["Ada Byron", "ada", "6.5"]
    receipt = ada.json("labs/hi")["hand_in"]
    assert (receipt["number"], receipt["time"], scores(receipt)) == (1, time, (2.5, 3.5))


def test_regrading_is_one_request(school, ada, folder):
    write_lab(folder, "other")
    reload(school)
    for person in ada, student(school, "jose"):
        person.hand_in("hi", UNTIDY)
        person.hand_in("other", HALF)
    write_lab(folder, "hi", hidden=HIDDEN.replace('"  "', '"XX"'))
    staff = teacher(school)
    assert staff.json("/regrade?lab=hi", "POST")["total"] == 2
    await_regrade(school)
    assert staff.json("/regrade") == {"done": 2, "total": 2, "failed": 0, "problems": []}
    assert [row[2:] for row in marks(school)[1:]] == [["7", "2"], ["7", "2"]]
    assert staff.json("/regrade", "POST")["total"] == 4
    assert staff.request("POST", "/regrade?lab=none").status == 404


def test_a_start_regrades_what_changed_while_the_daemon_was_down(start, folder, tmp_path):
    school = start("--state", tmp_path / "state")
    assert student(school, "ada").hand_in("hi", UNTIDY)["kept"]
    school.stop()
    (folder / "hi/hidden.rast").write_text(HIDDEN.replace('"  "', '"XX"'))
    school = start("--state", tmp_path / "state")
    await_regrade(school)
    assert marks(school)[1][2] == "7"


# ---- The queue ----

def one_processor():
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})


def send_together(daemon, *requests):
    """The daemon finds all of them waiting at once. Each is a board, a leaf and a text."""
    streams = [daemon.http() for _ in requests]
    for stream in streams:
        stream.write(daemon.head("GET", "/healthz"))
        Response.read(stream)
    daemon.process.send_signal(signal.SIGSTOP)
    os.waitpid(daemon.process.pid, os.WUNTRACED)
    for stream, (board, leaf, text) in zip(streams, requests):
        headers = {**bearer(sign(board, "drive")), "Content-Length": str(len(text))}
        stream.write(daemon.head("POST", f"/b/{board}/labs/hi/{leaf}", headers) + text.encode())
    daemon.process.send_signal(signal.SIGCONT)
    return streams


def under_way(daemon):
    return scrape(daemon, STAFF)["rasterd_checks"]


def test_a_student_has_four_checks_at_once_and_others_are_not_refused(school):
    streams = send_together(school, *[("ada", "check", RIGHT)] * 5, ("jose", "check", RIGHT))
    statuses = [Response.read(stream).status for stream in streams]
    assert sorted(statuses[:5]) == [200, 200, 200, 200, 429] and statuses[5] == 200


def test_a_whole_class_is_answered_and_the_memory_comes_back(school):
    class_of = [(f"s{number}", "check", (RIGHT, HALF)[number % 2]) for number in range(40)]

    def press_check():
        assert [Response.read(stream).json()["score"]
                for stream in send_together(school, *class_of)] == [3, 2] * 20
        return scrape(school, STAFF)["rasterd_memory_bytes"]

    first = press_check()
    assert press_check() < first + (64 << 10)


def test_one_students_checks_let_the_others_have_a_turn(start):
    school = start(preexec_fn=one_processor)
    streams = send_together(school, ("ada", "check", RIGHT), *[("ada", "check", ENDLESS)] * 3,
                            ("jose", "check", RIGHT))
    assert Response.read(streams[4]).json()["score"] == 3
    assert scrape(school, STAFF)["rasterd_checks_total"] <= 3


def test_a_gone_clients_check_is_dropped_but_not_its_hand_in(start):
    school = start("--timeout", "grace=0.01", preexec_fn=one_processor)
    for stream in send_together(school, *[("ada", "check", ENDLESS)] * 3, ("ada", "hand-in", HALF)):
        stream.close()
    eventually(lambda: marks(school)[1][2] == "6" and not under_way(school))
    assert scrape(school, STAFF)["rasterd_checks_total"] < 4


def test_a_stop_interrupts_the_checks(school):
    streams = send_together(school, *[("ada", "hand-in", ENDLESS)] * 4)
    eventually(lambda: under_way(school))
    school.stop()
    answers = [Response.read(stream) for stream in streams]
    stopped = [answer.json()["message"] for answer in answers if answer.status == 409]
    assert len(stopped) >= 2 and set(stopped) == {"the daemon is stopping"}


def test_a_reload_leaves_a_check_under_way_as_it_began(school, folder):
    streams = send_together(school, ("ada", "check", SLOW), ("ada", "hand-in", RIGHT))
    eventually(lambda: under_way(school) or scrape(school, STAFF)["rasterd_checks_total"])
    write_lab(folder, "hi", grade=GRADE.replace('greeting" 2', 'greeting" 12'))
    reload(school)
    assert [Response.read(stream).json()["max_score"] for stream in streams] == [3, 3]
    await_regrade(school)
    assert marks(school)[1][2] == "17"


# ---- The class ----

def test_the_class_has_everybody_with_their_errors(school, ada):
    staff = teacher(school)
    assert "line 3" in ada.check("hi", MISSPELT)["error"]
    student(school, "guest").check("hi", HALF)
    rows = staff.json("/class?lab=hi")["students"]
    assert [(row["board"], row["person"], row["on_roster"], row["started"]) for row in rows] == [
        ("ada", "Ada Byron", True, True), ("jose", "José Núñez", True, False),
        ("guest", None, False, True)]
    assert "line 3" in rows[0]["error"]["message"] and "lab" not in rows[1]
    assert rows[2]["lab"]["check"]["failing"]["name"] == "The second row"

    def error():
        return staff.json("/class")["students"][0]["error"]

    ada.check("hi", HALF)
    assert error() is None
    assert ada.request("PUT", "labs/hi/error", b"<b>\xE9" + "€".encode() * 200).status == 204
    assert (error()["lab"], error()["message"]) == ("hi", "<b>é" + "€" * 131)
    assert ada.request("PUT", "labs/hi/error", "").status == 204 and error() is None
    assert staff.get("/class?lab=none").status == 404


def test_a_hand_is_raised_and_lowered(school, ada):
    def hands():
        return [row["hand"] for row in teacher(school).json("/class")["students"]]

    raised = ada.json("hand", "PUT", "")
    again = ada.json("hand", "PUT", json.dumps({"lab": "hi", "note": "é" * 500}))
    assert again == {"time": raised["time"], "lab": "hi", "note": "é" * 100}
    for body in "[]", "{", '{"note": 3}', '{"notes": ""}':
        assert ada.request("PUT", "hand", body).status == 400
    assert hands() == [again, None] and ada.json("labs")["hand"] == again
    assert teacher(school, "ada").request("DELETE", "hand").status == 204
    assert hands() == [None, None]


@pytest.mark.parametrize("separator, encoding", [(",", "utf-8"), (";", "cp1252"),
                                                 ("\t", "utf-16"), (",", "utf-8-sig")])
def test_the_gradebook_has_the_rosters_columns_but_no_token(start, folder, tmp_path, separator,
                                                            encoding):
    ctl = Rasterctl(tmp_path)
    ctl.write("class.csv", "First name,Last name,E-mail,Street,board\n"
                           "José,Núñez,j@example.org,Oberstr. 1,pair\n"
                           "Li,Wei,l@example.org,\"a, b\",pair\n"
                           "=1+1,Smith,s@example.org,,smith\n")
    printed = ctl("roster", "class.csv", "--key", KEY_FILE, "--url", "https://lab.example.org/").out
    rows = list(csv.reader(io.StringIO(printed.replace("'=", "=").replace(",link,", ",URL,"))))
    with open(folder / "roster.csv", "w", encoding=encoding, newline="") as saved:
        csv.writer(saved, delimiter=separator).writerows(rows)
    school = start()
    student(school, "pair").hand_in("hi", RIGHT)
    student(school, "visitor").hand_in("hi", HALF)
    assert marks(school) == [["First name", "Last name", "E-mail", "Street", "board", "hi"],
                             ["José", "Núñez", "j@example.org", "Oberstr. 1", "pair", "7"],
                             ["Li", "Wei", "l@example.org", "a, b", "pair", "7"],
                             ["'=1+1", "Smith", "s@example.org", "", "smith", ""],
                             ["", "", "", "", "visitor", "6"]]
    assert student(school, "pair").json("labs")["person"] == "José Núñez, Li Wei"


@pytest.mark.parametrize("text, problem", [
    ("Name,email\nAda,ada@example.org\n", 'roster.csv: no column is headed "board"'),
    ("Name,board\nAda,ada\nBob,b b\n", 'roster.csv:3: "b b" is no board name')])
def test_a_broken_roster_is_named_and_the_labs_go_on(start, folder, text, problem):
    (folder / "roster.csv").write_text(text)
    school = start()
    assert teacher(school).json("/labs")["problems"][0].startswith(problem)
    student(school, "ada").hand_in("hi", RIGHT)
    assert marks(school) == [["board", "hi"], ["ada", "7"]]


# ---- A lecture ----

@pytest.fixture
def lecturer(school):
    grace = teacher(school, "grace")
    grace.json("script?clock=stepped", "POST", RIGHT + "run 2 frames")
    grace.save("hi", "# not for the class")
    grace.json("lecture", "PUT", json.dumps({"source": RIGHT, "title": "Text"}))
    return grace


@pytest.mark.parametrize("over", ["tcp", "ws"])
def test_the_class_reads_an_open_board_and_changes_nothing(school, ada, lecturer, over):
    [heading] = ada.json("/lectures")["lectures"]
    assert ada.json("/b/grace/lecture") == {**heading, "source": RIGHT}
    before = lecturer.get("snapshot").body
    guest = connect(school, "grace", ada.token, over)
    assert guest.get("snapshot") == ada.get("/b/grace/snapshot").body == before
    assert guest.exec(ops.load(0, 2)).read == b"HI"
    for change in [lambda: guest.exec(ops.load(0, 1), ops.store(0, b"X")),
                   lambda: guest.exec(ops.inp(0x31)), lambda: guest.script("power"),
                   lambda: guest.clock(wire.LIVE), lambda: guest.call(wire.RESTORE, before),
                   lambda: guest.breakpoints(wire.breakpoint(wire.EXECUTE, 0)),
                   lambda: connect(school, "grace", ada.token, over, wire.LIVE)]:
        with refused(wire.Code.DENIED):
            change()
    for route in ["GET labs", "GET labs/hi/source", "POST script", "DELETE ", "PUT lecture",
                  "DELETE lecture", "PUT hand"]:
        method, leaf = route.split(" ")
        assert ada.request(method, f"/b/grace/{leaf}").status == 403, route
    assert lecturer.get("snapshot").body == before
    assert ada.get("/b/jose/state").status == 403


def test_the_class_does_not_see_the_past_of_an_open_board(school, ada, lecturer):
    guest = connect(school, "grace", ada.token)
    for name in ("text.txt?at=frame:1", "memory?size=2&at=frame:1", "clip.gif", "marks",
                 "moment?find=black"):
        assert lecturer.get(name).status == 200
        assert ada.get(f"/b/grace/{name}").status == 403, name
        with refused(wire.Code.DENIED, "not its past"):
            guest.get(name)
    assert guest.get("memory?size=2") == b"HI"


def test_a_watch_link_shows_no_more_of_an_open_board(school, lecturer):
    for board in "grace", "ada":
        watcher = Person(school, "grace", sign(board, "watch"))
        assert {watcher.get(leaf).status for leaf in ("lecture", "state", "/lectures")} == {403}
        assert watcher.get("frame.png").status == (200 if board == "grace" else 403)


def test_closing_a_lecture_cuts_its_guests_off(school, ada, lecturer):
    guest, own = connect(school, "grace", ada.token), connect(school, "ada", ada.token)
    revision = ada.json("/b/grace/lecture")["revision"]
    assert lecturer.request("PUT", "lecture", '{"language": "c"}').status == 400
    assert lecturer.json("lecture", "PUT", '{"source": "HLT"}')["revision"] > revision
    assert lecturer.request("DELETE", "").status == 204
    with refused(wire.Code.DENIED):
        guest.exec(ops.load(0, 1))  # which would make the board again
    assert lecturer.request("DELETE", "lecture").status == 204
    assert "no longer open" in wire.Refused(guest.receive().payload).message
    own.ping()
    assert ada.get("/b/grace/lecture").status == ada.get("/b/grace/info").status == 403
    assert (lecturer.get("lecture").status, ada.json("/lectures")) == (404, {"lectures": []})


# ---- The manual ----

def test_the_pages_examples(start_daemon, tmp_path):
    (tmp_path / "course").mkdir()
    daemon = start_daemon("--key", KEY_FILE, "--course", tmp_path / "course")
    run_console(PAGE, tmp_path, URL=daemon.url, ADA=sign("ada", "drive"), STAFF=STAFF, no_proxy="*")


def test_every_key_is_described(school, ada, lecturer):
    def keys(value):
        if isinstance(value, dict):
            return {*value}.union(*map(keys, value.values()))
        return set().union(*map(keys, value)) if isinstance(value, list) else set()

    staff = teacher(school, "ada")
    answers = [ada.save("hi", HALF).json(), ada.json("hand", "PUT", ""),
               ada.hand_in("hi", UNTIDY), ada.json("/b/grace/lecture"),
               ada.check("hi", MISSPELT)["error"], {**staff.json("labs/hi"), "check_result": 0,
                                                    "hand_in_result": 0},
               *map(staff.json, ["/labs", "labs", "/class?lab=hi", "/regrade", "/lectures",
                                 "labs/hi/versions", "labs/hi/hand-ins"])]
    assert [key for key in keys(answers) - {"hi"} if f"`{key}`" not in PAGE] == []
