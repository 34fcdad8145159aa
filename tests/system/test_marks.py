"""rasterctl grade, course, marks and regrade, and the examples of docs/teachers/marks.md."""

import csv
import io
import json
import os
import pty
import re
import shutil
import subprocess
import tarfile

import pytest

from support import DEADLINE
from support.cluster import ROOT, Cluster, end_process
from support.course import (GRADE, HALF, HIDDEN, MISSPELT, RIGHT, START, UNTIDY, student,
                            write_lab, write_roster)
from support.daemon import program
from support.manual import examples, run_console
from support.rasterctl import Rasterctl
from support.tokens import KEY_FILE, STAFF, sign

PAGE = (ROOT / "docs/teachers/marks.md").read_text()
CANVAS = """Student,ID,SIS User ID,SIS Login ID,Section,Essay (101),Current Score
,,,,,Manual Posting,
    Points Possible,,,,,10.00,(read only)
"Núñez, José",501,U1001,jnunez,EE 210,9.00,90.00
"Lind, Bo",502,U1002,blind,EE 210,,
"""
MOODLE = """\ufeffNome,Sobrenome,"Endereço de e-mail",Grupos
João,Silva,Joao.Silva@example.edu,
=1+1,Lima,ana@example.edu,
"""


@pytest.fixture
def ctl(tmp_path):
    return Rasterctl(tmp_path)


@pytest.fixture
def lab(tmp_path):
    return write_lab(tmp_path / "course", "hi", hidden=HIDDEN)


def rows(text):
    return list(csv.reader(io.StringIO(text.removeprefix("\ufeff"))))


def as_staff(daemon):
    return {"RASTERD_SERVER": f"127.0.0.1:{daemon.port}", "RASTERD_TOKEN": STAFF}


# ---- grade

def test_every_file_gets_its_row_in_order(ctl, lab):
    files = {"right": RIGHT, "half": HALF, "untidy": UNTIDY, "misspelt": MISSPELT,
             "binary": b"\0\xff" * 99}
    names = [ctl.write(*each) for each in files.items()] + ["missing", "course"]
    done = ctl("grade", lab, *names * 5)
    assert done.status == 0
    assert done.out.splitlines() == [
        "submission,score,max_score,The greeting,The second row,Secret tidiness",
        *["right,7,7,2,1,4", "half,6,7,2,0,4", "untidy,3,7,2,1,0",
          *(f"{name},0,7,0,0,0" for name in names[3:])] * 5]
    assert re.findall(r"rasterctl: (\w+) scores 0: ", done.err) == names[3:] * 5
    assert "misspelt scores 0: line 3" in done.err


def test_standard_input_that_is_too_large_is_not_graded_by_its_end(ctl, lab):
    with open(ctl.folder / "large", "w+b") as file:
        file.seek((64 << 20) + (64 << 10))  # as far as a first reading goes
        file.write(RIGHT.encode())
        file.seek(0)
        done = subprocess.run([program("RASTERCTL"), "grade", lab, "-"], stdin=file, check=True,
                              capture_output=True, text=True, timeout=DEADLINE)
    assert rows(done.stdout)[1][1:3] == ["0", "7"]
    assert "scores 0: cannot read it: File too large" in done.stderr


def test_names_stay_text_and_columns_distinct(ctl, tmp_path):
    grade = 'run 2 frames\ncheck "=größe, A" 0.5\nexpect text 0 0 "HI"\n'
    lab = write_lab(tmp_path, "hi", grade=grade, hidden=grade)
    done = ctl("grade", lab, ctl.write("@josé.rast", RIGHT), ctl.write("\udce9", RIGHT))
    assert done.out.startswith("\ufeff")
    assert rows(done.out) == [
        ["submission", "score", "max_score", "'=größe, A", "'=größe, A (hidden)"],
        ["'@josé.rast", "1", "1", "0.5", "0.5"], ["é", "1", "1", "0.5", "0.5"]]


def test_a_renamed_program_is_read_in_the_labs_language(ctl, tmp_path):
    lab = write_lab(tmp_path, "hi", start=None, grade="run to halt\nexpect memory 0x5000 7\n")
    (lab / "start.asm").touch()
    done = ctl("grade", lab, ctl.write("upload.txt", " ORG 4000H\n MVI A,7\n STA 5000H\n HLT\n"))
    assert rows(done.out)[1] == ["upload.txt", "1", "1", "1"]


def test_progress_is_shown_on_a_terminal_and_then_removed(ctl, lab):
    terminal, its_end = pty.openpty()
    subprocess.run([program("RASTERCTL"), "grade", lab, *[ctl.write("a", RIGHT)] * 3], check=True,
                   cwd=ctl.folder, stdout=subprocess.DEVNULL, stderr=its_end, timeout=DEADLINE)
    os.write(its_end, b"$")
    shown = b""
    while not shown.endswith(b"$"):
        shown += os.read(terminal, 999)
    os.close(its_end)
    os.close(terminal)
    assert re.fullmatch(rb"(\rGrading: \d of 3)+\r {15,}\r\$", shown)
    assert ctl("grade", lab, "a").err == ""


@pytest.mark.parametrize("words, cause", [
    ("grade course/hi", "one or more submissions"), ("grade course a", "course/grade.rast"),
    ("grade broken/hi a", "hidden.rast:1:"), ("grade course/hi a a --results r", "one submission"),
    ("grade course/hi a --results a", "overwrite"), ("grade course/hi a --url x", "not take --url"),
    ("course none", "cannot read"), ("course course/hi", "has no labs"),
    ("marks hi", "one too many"), ("marks --for excel", "moodle or canvas"),
    ("marks --for canvas --late", "does not go"), ("marks --url localhost", "viewer's address"),
    ("regrade course/hi", "not a path"),
])
def test_a_mistake_is_named(ctl, lab, words, cause):
    write_lab(ctl.folder / "broken", "hi", hidden="expct")
    ctl.write("a", RIGHT)
    done = ctl(*words.split())
    assert (done.status, done.out) == (2, "") and cause in done.err


# ---- course

def test_the_shipped_labs_have_no_problem(ctl):
    done = ctl("course", ROOT / "docs/labs")
    assert done.status == 0 and "no solution" not in done.out, done.out


def test_every_problem_of_a_course_is_named(ctl):
    course = ctl.folder / "course"
    links = write_lab(course, "1", handout="""# One
[good](#one) [good](../../students/board.md#ports) [good](../2/handout.md) ![good](a%20b.png)
[bad](#two) in the text, gone.png
![bad](gone.png)
[bad](../../students/bord.md) [good](https://example.org/) [good](start.rast)

[bad](../../students/board.md#prots)
[bad](../9/handout.md)
[bad](solution.rast)
""")
    for name, text in {"a b.png": "", "solution.rast": RIGHT, "solution-2.rast": HALF,
                       "solution-3.rast": MISSPELT, "Hidden.rast": HIDDEN}.items():
        (links / name).write_text(text)
    write_lab(course, "2", grade=GRADE + "expct\n", hidden="\nrun", due="31.3.2099")
    write_lab(course, "3", start=HALF, opens="2099-03-01", due="2099-03-31")
    (course / "roster.csv").write_text("Name,board\nAda,a b\n")
    done = ctl("course", course)
    assert done.status == 1
    assert done.out.splitlines()[1:3] == [
        "2: broken, and not served",
        "3: 3 points; start.rast gets 2; there is no solution to try; "
        "open from 2099-03-01 00:00 UTC; late from 2099-04-01 00:00 UTC"]
    places = [line.partition(": ")[0] for line in done.out.splitlines()[3:]]
    assert [re.sub(r"(solution-2.rast):\d+", r"\1", place) for place in places] == [
        "2/lab.json:1", "roster.csv:2", "1/Hidden.rast", "1/solution-2.rast", "1/solution-3.rast",
        *(f"1/handout.md:{line}" for line in (3, 4, 5, 7, 8, 9)),
        "2/grade.rast:6", "2/hidden.rast:2", "3/start.rast", "14 problems"]


# ---- marks and regrade

@pytest.fixture
def course_from(ctl, lab, start_daemon):
    """The first student of the export has full marks, as has a board that is not in it."""
    def start(export):
        links = ctl("roster", ctl.write("list.csv", export), "--key", KEY_FILE, "--url", "http://x")
        ctl.write("course/roster.csv", links.out)
        daemon = start_daemon("--key", KEY_FILE, "--course", lab.parent)
        for board in re.search(r"/b/(.+?)/", links.out)[1], "stranger":
            student(daemon, board).hand_in("hi", RIGHT)
        return daemon
    return start


def test_the_gradebook_goes_back_into_canvas(ctl, course_from):
    daemon = course_from(CANVAS)
    done = ctl("marks", "--for", "canvas", **as_staff(daemon))
    assert done.out == ("Student,ID,SIS User ID,SIS Login ID,Section,hi\nPoints Possible,,,,,7\n"
                        '"Núñez, José",501,U1001,jnunez,EE 210,7\n'
                        '"Lind, Bo",502,U1002,blind,EE 210,\n')
    assert "names nobody for the board stranger, so it is left out" in done.err
    whole = ctl("marks", **as_staff(daemon)).out
    assert whole.encode() == daemon.get("/marks.csv", {"Authorization": f"Bearer {STAFF}"}).body
    assert rows(whole)[-1] == [""] * 7 + ["stranger", "7"] and "rstr1" not in whole


def test_the_gradebook_goes_back_into_moodle(ctl, course_from):
    daemon = course_from(MOODLE)
    assert ctl("marks", "--for", "Moodle", **as_staff(daemon)).out == (
        "\ufeffNome,Sobrenome,Endereço de e-mail,Grupos,hi\n"
        "João,Silva,Joao.Silva@example.edu,,7\n'=1+1,Lima,ana@example.edu,,\n")
    done = ctl("marks", "--for", "canvas", **as_staff(daemon))
    assert (done.status, done.out) == (2, "") and "Section" in done.err


def test_a_teacher_may_move_and_add_columns_and_break_a_lab(ctl, lab, start_daemon):
    ctl.write("course/roster.csv", "board;Student;ID;Section;Remarks\nada;Ada;501;A;good\n")
    write_lab(lab.parent, "broken", grade="expct")
    daemon = start_daemon("--key", KEY_FILE, "--course", lab.parent)
    student(daemon, "ada").hand_in("hi", HALF)
    done = ctl("marks", "--for", "canvas", **as_staff(daemon))
    assert done.out == "Student,ID,Section,broken,hi\nPoints Possible,,,,7\nAda,501,A,,6\n"
    assert "warning: broken/grade.rast:1" in done.err


def test_marks_need_a_course_and_staff(ctl, lab, daemon, start_daemon):
    assert "no course" in ctl("marks", "--url", daemon.url).err
    keyed = start_daemon("--key", KEY_FILE, "--course", lab.parent)
    for command in "marks", "regrade":
        for token in "", sign("ada", "drive"):
            done = ctl(command, "--url", keyed.url, RASTERD_TOKEN=token)
            assert (done.status, done.out) == (2, "") and "give a staff token" in done.err
    assert ctl("marks", "--url", keyed.url, "--token", STAFF).out == "\ufeffboard,hi\n"
    assert 'no open lab "ho"' in ctl("regrade", "ho", **as_staff(keyed)).err
    keyed.stop()
    assert "cannot reach 127.0.0.1" in ctl("marks", **as_staff(keyed)).err


def test_marks_and_regrading_reach_every_node(ctl, lab):
    boards = [f"s{number}" for number in range(12)]
    write_roster(lab.parent, {board: board.upper() for board in boards})
    with (lab.parent / "roster.csv").open("a") as roster:
        roster.write("Partner,s0\n")
    with Cluster(3, ctl.folder, "--course", lab.parent) as cluster:
        for board in boards[:-1]:
            assert cluster.request("POST", f"/b/{board}/labs/hi/hand-in", HALF).status == 200
        assert all(b",6\n" in cluster.get(f"/node/{node}/marks.csv").body for node in range(3))

        def wanted(mark):
            return [["Name", "board", "hi"], *([each.upper(), each, mark] for each in boards[:-1]),
                    ["S11", "s11", ""], ["Partner", "s0", mark]]

        by_server = "--server", cluster.server, "--ca", cluster.ca
        assert rows(ctl("marks", *by_server).out) == wanted("6")
        (lab / "grade.rast").write_text(GRADE.replace('greeting" 2', 'greeting" 2.5'))
        assert ctl("regrade", "hi", *by_server).out == "Regraded 11 hand-ins\n"
        assert rows(ctl("marks", "--url", cluster.url, "--ca", cluster.ca).out) == wanted("6.5")
        assert "not trusted" in ctl("marks", "--server", cluster.server).err

        (lab / "grade.rast").write_text("expct")
        done = ctl("regrade", *by_server)
        assert done.status == 1 and done.err.count("hi/grade.rast:1") == 1
        assert rows(ctl("marks", *by_server).out) == wanted("6.5")

        write_lab(lab.parent, "new")
        cluster.request("POST", "/node/1/regrade")
        assert "node 1: its columns differ" in ctl("marks", *by_server).err

        end_process(cluster.nodes[2]["pid"])
        done = ctl("marks", *by_server)
        assert (done.status, done.out) == (2, "") and "node 2" in done.err


# ---- The manual

def test_the_pages_commands(ctl, start_daemon):
    lab = write_lab(ctl.folder / "course", "hi", hidden=HIDDEN, due="2020-03-31")
    ctl.write("course/hi/solution.rast", RIGHT)
    shown = re.search(r"\$ cat marks.csv\n([^`]*)", PAGE)[1]
    ctl.write("course/roster.csv", re.sub(r",[^,\n]*,[^,\n]*$", "", shown, flags=re.M))
    daemon = start_daemon("--key", KEY_FILE, "--course", lab.parent)
    for board, text in ("ada", RIGHT), ("jose", HALF):
        student(daemon, board).hand_in("hi", text)
        ctl.write(f"{board}.rast", text)
    run_console(PAGE.replace(shown, "\ufeff" + shown).replace(
        "$ rasterctl course course\n", "$ rasterctl course course; test $? = 1\n"),
        ctl.folder, **as_staff(daemon))


@pytest.mark.parametrize("answer, score, message", [
    (HALF, 6, "THERE"), (MISSPELT, 0, "line 3"), (None, 0, "No such file")])
def test_the_autograder(tmp_path, lab, answer, score, message):
    root = tmp_path / "autograder"
    shutil.copytree(lab, root / "source/lab")
    for folder in "submission", "results":
        (root / folder).mkdir()
    if answer:
        (root / "submission/answer.rast").write_text(answer)
    run = tmp_path / "run"  # in place of the real one, which would build everything
    run.write_text(f"#!/bin/sh\nmkdir rasterd/build; ln -s {program('RASTERCTL')} rasterd/build/\n")
    run.chmod(0o755)
    with tarfile.open(root / "source/rasterd.tar", "w") as source:
        source.add(run, "rasterd/run")
    for script in examples(PAGE, "bash"):
        subprocess.run(["bash", "-c", script.replace("/autograder", str(root))], check=True,
                       capture_output=True, timeout=DEADLINE)
    result = json.loads((root / "results/results.json").read_text())
    assert result["score"] == score and message in result["tests"][1]["output"]
    assert [part.get("visibility") for part in result["tests"]] == [None, None, "after_published"]


def test_the_ci_jobs(tmp_path):
    def status(job, folder):
        path = f"{os.path.dirname(program('RASTERCTL'))}:{os.environ['PATH']}"
        return subprocess.run(re.search(r"- (rasterctl .*)", job)[1], shell=True, cwd=folder,
                              env={"PATH": path}, capture_output=True, timeout=DEADLINE).returncode

    for_course, for_student = examples(PAGE, "yaml")
    lab = write_lab(tmp_path, "hi")
    for text, wanted in (RIGHT, 0), (START, 1):
        for name in "solution.rast", "answer.rast":
            (lab / name).write_text(text)
        assert [status(for_course, tmp_path), status(for_student, lab)] == [wanted] * 2
    assert (lab / "results.xml").exists() and (lab / "results.json").exists()
