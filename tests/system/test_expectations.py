"""rasterctl test: what passes, what a failure says, the JUnit file and submissions."""

import os
import re
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import pytest

from support import DEADLINE
from support.daemon import program
from support.manual import examples, run_console
from support.rasterctl import Rasterctl

ROOT = Path(__file__).parents[2]
# 0xC0, 0xE0 and 0xC4 are the 8275's top left corner, horizontal line and top right corner.
SCREEN = 'preset text80x25\nstore 0 "HELLO"\nstore 80 0xC0 0xE0 0xC4 "A#" 1\nrun 2 frames\n'
GOOD = SCREEN + 'expect text 0 0 "HELLO"\n'
BAD = SCREEN + 'expect text 0 0 "HELP"\n'


@pytest.fixture
def ctl(tmp_path):
    return Rasterctl(tmp_path)


def test_true_expectations_pass(ctl):
    done = ctl.test(SCREEN + r"""
        expect text 1 0 "ELLO "
        expect text 0 1 "┌─┐A#"
        expect text 3 1 "A#\x01"
        expect text 79 24 " "
        expect pixel 639 399 0
        expect in board.clock 25175000
        expect in shifter.control 0x20 mask 0xF0
        expect timing.field_hz 70.24 within 0.01
        expect timing.line_hz 31468.75
        expect timing.line_hz 31468.76 within 0.01
        expect timing.width 280h
        expect timing.width 6.4e2
        expect timing.signal true
        EXPECT Timing.Interlaced FALSE
        expect timing.master crtc
        expect timing.master "crtc"
        expect timing.h.sync 160
        expect frame.height 400
        expect pixel?x=9&y=4.byte 0x45
        expect info.clock stepped
        expect text.cursor null
        expect text.rows.length 25
        expect text.codes[0][1] 0x45
        expect text.codes.0.1 0x45
        expect state.ports.board_clock 25175000
        store 0 "later"
        expect text 0 0 "HELLO"
        run 2 frames
        expect text 0 0 "later"
    """)
    assert (done.status, done.out, done.err) == (0, "PASS  t.rast\n1 passed, 0 failed\n", "")


@pytest.mark.parametrize("line, wanted, got", [
    ('text 0 0 "Hello"', '"Hello"', '"HELLO"'),
    ('text 1 1 "──"', '"──"', '"─┐"'),
    ('text 79 0 "  "', '"  "', '" ", where the row of 80 cells ends'),
    ('text 200 0 " "', '" "', '"", where the row of 80 cells ends'),
    ('text 0 25 " "', '" "', "nothing, because the last row is 24"),
    ("pixel 639 399 0xFF", "0x0000FF", "0x000000"),
    ("pixel 640 0 0", "0x000000", "nothing, because the frame is 640 x 400"),
    ("in shifter.prog 0x87", "0x87", "0x88"),
    ("in shifter.prog 0 mask 0x0F", "0x00 under the mask 0x0F",
     "0x88, which is 0x08 under the mask"),
    ("in dma.count 256", "0x0100 (256)", "0x0000 (0)"),
    ("timing.line_hz 31468.77 within 0.01", "31468.77 within 0.01", "31468.75"),
    ("timing.width 641", "641", "640"),
    ('timing.width "640"', '"640"', "640"),
    ("timing.width wide", "wide", "640"),
    ("timing.signal false", "false", "true"),
    ('timing.master "CRTC"', '"CRTC"', '"crtc"'),
    ("text.cursor.row 0", "0", "nothing, because text.cursor is null"),
    ("text.codes[0][80] 0", "0", "nothing, because the length of text.codes[0] is 80"),
    ("text.vdg.source vdg", "vdg", "nothing, because there is no text.vdg"),
])
def test_a_failure_shows_file_line_wanted_got_and_hint(ctl, line, wanted, got):
    done = ctl.test(f"{SCREEN}  expect {line}   ;; mind the gap, é \n")
    assert (done.status, done.err) == (1, "")
    assert done.out.startswith(f"t.rast:5:3: failed: expect {line}\n  wanted: {wanted}\n"
                               f"  got:    {got}\n  hint:   mind the gap, é\n")
    assert done.out.endswith("FAIL  t.rast\n0 passed, 1 failed\n")


def test_a_text_failure_shows_the_screen_and_marks_the_cell(ctl):
    out = ctl.test(SCREEN + 'expect text 2 1 "┐B"\nexpect text 0 3 "LLO"').out
    assert "   0 |HELLO\n   1 |┌─┐A#\n         ^\n" in out
    assert "That text is at column 2, row 0." in out and out.count("The screen") == 1


@pytest.mark.parametrize("line", ['text 0 0 " "', "pixel 0 0 0", "frame a.png", "frame.width 1"])
def test_a_board_with_no_frame_fails_with_advice(ctl, line):
    done = ctl.test(f"preset text80x25\nexpect {line}", "--update")
    assert done.status == 1 and "run 2 frames first" in done.out
    assert sorted(os.listdir(ctl.folder)) == ["rasterd-failures", "t.rast"]


@pytest.mark.parametrize("key, words", [
    ("timing.feild_hz", 'in timing: unknown key "feild_hz": did you mean "field_hz"?'),
    ("timing.h", "as in timing.h.front"),
    ("text.rows", "text.rows is a list"),
    ("text.rows.first", "text.rows is a list"),
    ("timing.width.x", "timing.width is a single value"),
])
def test_a_wrong_key_is_a_mistake(ctl, key, words):
    done = ctl.test(f"{SCREEN}expect {key} 1")
    assert done.status == 2 and done.err.startswith("t.rast:5:8: ") and words in done.err


def test_every_json_resource_can_be_expected(ctl, daemon):
    daemon.connect("lab").script(SCREEN)
    listed = daemon.get("/b/lab/nothing").json()["message"].split("there are ")[1].split(", ")
    queries = {"pixel": "?x=0&y=0", "trace.vcd": "?dots=1"}
    names = [name for name in listed if daemon.get(f"/b/lab/{name}{queries.get(name, '')}")
             .headers["content-type"].startswith("application/json")]
    assert "state" in names
    for name in names:
        assert "unknown resource" not in ctl.test(f"{SCREEN}expect {name}.x 1").err


@pytest.mark.parametrize("script", ["", SCREEN, "repeat 0\nexpect timing.signal false\nend"])
def test_a_script_with_no_expectation_is_an_error(ctl, script):
    done = ctl.test(script)
    assert done.status == 2 and "no expectation" in done.err


def test_failures_in_a_loop_are_cut_short(ctl):
    done = ctl.test("repeat 9999\nexpect in dma.mode 1\nend")
    assert done.status == 1 and done.out.count("failed: ") == 25


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be"])
def test_a_test_survives_its_editor(ctl, encoding):
    clean = SCREEN + 'expect text 0 1 "┌─┐A"\nexpect frame é.png\nexpect timing.width 1 # hint\n'
    saved = re.sub('"(.*)"', r"“\1”", clean).replace(" ", "\u00a0").replace("\n", "\r\n")
    assert ctl.test(clean, "--update").status == 1
    assert ctl.test(saved.encode(encoding)).out.replace("\u00a0", " ") == ctl.test(clean).out


def test_run_judges_too(ctl, daemon):
    server = f"127.0.0.1:{daemon.port}"
    assert ctl("run", ctl.write("a", "clock stepped\n" + GOOD), "--server", server).status == 0
    done = ctl("run", ctl.write("a", BAD + "in 0xFF"), "--server", server)
    assert (done.status, done.out) == (1, "0xFF\n") and "a:5:1: failed" in done.err


def test_each_test_has_a_fresh_private_board_on_a_named_server(ctl, daemon):
    script = ctl.write("a", "expect in dma.mode 0\nexpect info.time 0\nout dma.mode 1\nrun 9 dots")
    server = f"127.0.0.1:{daemon.port}"
    assert ctl("test", script, script, RASTERD_SERVER=server, RASTERD="/none").status == 0
    assert daemon.get("/boards").json()["boards"] == []


def test_the_daemon_is_found_with_no_help(ctl):
    assert ctl("test", ctl.write("a", GOOD), RASTERD="", PATH="/none").status == 0


def test_a_missing_daemon_is_said_once(ctl):
    done = ctl("test", ctl.write("a", GOOD), "a", RASTERD="/none")
    assert done.status == 2 and done.err.count("/none") == 1 and "2 could not run" in done.out


def test_junit_holds_any_text(ctl):
    odd = ctl.write(os.fsdecode(b'<a&"b\n\xff\x01>.rast'), BAD.rstrip() + " # ]]> \0\x1b \uffff")
    names = [ctl.write("good", GOOD), odd, ctl.write("typo", BAD + "stroe"),
             ctl.write("stall", "expect in 0xFF 0\nout board.clock 0\nrun 1 frame"), "gone",
             ctl.write("more", BAD.rstrip() + " # <b>\x1b&\uffff")]
    done = ctl("test", *names, "--junit", "out/junit.xml")
    assert done.status == 2 and done.out.endswith("1 passed, 2 failed, 3 could not run\n")
    assert "\x1b" not in done.out
    [suite] = ElementTree.parse(ctl.folder / "out/junit.xml").getroot()
    assert [suite.get(key) for key in ("tests", "failures", "errors")] == ["6", "2", "3"]
    assert [[child.tag for child in case] for case in suite] == [
        [], ["failure"], ["error"], ["error"], ["error"], ["failure"]]
    assert suite[1].get("name") == '<a&"b\nÿ\ufffd>.rast'
    assert "]]>" in suite[1][0].text and "   1 |┌─┐" in suite[1][0].text
    assert suite[3][0].get("message").startswith("stall:3:1: stalled")


def test_a_junit_file_that_cannot_be_written_is_an_error(ctl):
    done = ctl.test(GOOD, "--junit", ".")
    assert done.status == 2 and "cannot write" in done.err


@pytest.mark.parametrize("kind", ["script", "recording", "snapshot"])
def test_a_submission_runs_before_each_test(ctl, daemon, kind):
    board = daemon.connect()
    board.script(SCREEN)
    work = ctl.write("work", SCREEN.encode("utf-16") if kind == "script" else board.get(kind))
    grader = ctl.write("grade", 'run 2 frames\nexpect text 0 0 "HELLO"\npower')
    assert ctl("test", grader, grader, "--submission", work).status == 0
    assert ctl.test('expect text 0 0 "BYE"', "--submission", work).status == 1
    assert ctl.test("", "--submission", work).status == 2


@pytest.mark.parametrize("line", [
    "store 0 @secret", "font @secret", "restore @secret", "save frame made.png", "clock live",
    "expect in 0xFF 0xFF", "expect frame made.png", "flush", "repeat 0\nsave frame made.png\nend"])
def test_a_submission_may_only_drive_the_board(ctl, line):
    ctl.write("secret", "hidden")
    done = ctl.test(GOOD, "--submission", ctl.write("work", SCREEN + line), "--update")
    assert done.status == 2 and re.match(r"work:[56]:\d+: a submission may not", done.err)
    assert sorted(os.listdir(ctl.folder)) == ["secret", "t.rast", "work"]


def test_a_submission_cannot_run_for_ever(ctl):
    # The writes keep the daemon from skipping frames.
    endless = SCREEN + "repeat 100000\nout dma.mode 2\nout dma.count 1999\nrun 9999999 frames\nend"
    done = ctl.test(GOOD, "t.rast", "--submission", ctl.write("work", endless), "--timeout", 0.2)
    assert done.status == 2 and done.err.count("work: stopped, because it runs for too long") == 1


def test_each_of_several_submissions_is_graded_and_named(ctl):
    works = {"slow": SCREEN + "repeat 100000\nout dma.mode 2\nrun 9999999 frames\nend",
             "<ada>": SCREEN, "typo": "stroe", "bo": SCREEN.replace("HELLO", "HULLO")}
    options = [word for name in works for word in ("--submission", ctl.write(name, works[name]))]
    done = ctl.test('expect text 0 0 "HELLO"', *options, "--junit", "j.xml", "--timeout", 2)
    assert done.status == 2 and done.out.endswith("1 passed, 1 failed, 2 could not run\n")
    assert re.findall(r"^(\w+) +t.rast on (.*)", done.out, re.M) == list(
        zip(["ERROR", "PASS", "ERROR", "FAIL"], works))
    [suite] = ElementTree.parse(ctl.folder / "j.xml").getroot()
    assert [(case.get("classname"), case.get("name"), len(case)) for case in suite] == [
        (name, "t.rast", name != "<ada>") for name in works]


def test_junit_names_a_single_submission_too(ctl):
    for options, name in ([], "rasterctl"), (["--submission", ctl.write("ada", SCREEN)], "ada"):
        assert ctl.test(GOOD, "--junit", "j.xml", *options).out.startswith("PASS  t.rast\n")
        assert ElementTree.parse(ctl.folder / "j.xml").find("*/testcase").get("classname") == name


@pytest.mark.parametrize("ending, frames", [
    ("run 50 frames", 3), ("run 9 frames\nin crtc.status\nrun 9 frames", 3), ("run 9 dots", 2),
    ("", 2), ("run 9 frames\nstore 1 2\nrun 9 frames", 12)])
def test_trim_ends_a_recording_with_the_frame_of_its_last_write(ctl, daemon, ending, frames):
    board = daemon.connect()
    board.script(f"preset text80x25\nrun 2 frames\nrun to row 9\nstore 0 1\n{ending}")
    work = ctl.write("work", board.get("recording"))
    done = ctl.test(f"expect frame.number {frames}", "--submission", work, "--trim")
    assert done.status == 0, done
    assert ctl.test(f"expect frame.number {board.json('frame')['number']}",
                    "--submission", work).status == 0


def test_trim_leaves_a_board_without_a_signal_to_the_test(ctl, daemon):
    board = daemon.connect()
    board.script("preset text80x25\nout board.clock 0\nrun 9 dots")
    work = ctl.write("work", board.get("recording"))
    assert ctl.test("expect timing.signal false", "--submission", work, "--trim").status == 0


def test_a_recording_that_cannot_be_trimmed_is_an_error(ctl, daemon):
    work = ctl.write("work", daemon.connect().get("recording")[:-1])
    done = ctl.test(GOOD, "--submission", work, "--trim")
    assert done.status == 2 and done.err.startswith("work: cannot trim it: ")


def test_the_manual(tmp_path):
    page = (ROOT / "docs/test-authors/testing.md").read_text(encoding="utf-8")
    run_console(page, tmp_path)
    [job] = examples(page, "yaml")
    [command] = re.findall(r"- (rasterctl test .*)", job)
    subprocess.run(command, shell=True, check=True, cwd=tmp_path, timeout=DEADLINE,
                   env={"PATH": str(tmp_path / "bin"), "RASTERD": program()})
    assert ElementTree.parse(tmp_path / re.search("junit: (.*)", job)[1]).findall("*/testcase")


def test_a_key_that_only_other_pixels_have_fails_but_a_misspelt_one_is_an_error(ctl):
    done = ctl.test(SCREEN + "expect pixel?x=0&y=0.vdg.border true")
    assert done.status == 1 and "there is no pixel?x=0&y=0.vdg\n" in done.out
    assert ctl.test(SCREEN + "expect pixel?x=0&y=0.vdq.border true").status == 2


# After it A is 0x2A, and the word 0x1234 is at 0x2000.
PROGRAM = """let BASE = 0x2000
asm
        ORG 100H
begin:  LXI H,1234H
        SHLD BASE
        MVI A,42
done:   HLT
        END begin
"""


def test_names_and_expressions_stand_for_numbers_in_every_expectation(ctl):
    done = ctl.test(SCREEN + PROGRAM + """
        let crtc = 5
        run to address done
        expect memory BASE 0x34 (0x1234 / 256)
        expect memory (BASE - BASE) "HE" 0x4C
        expect state.cpu.pc done
        expect state.cpu.a (6 * 7)
        expect state.cpu.a 40 within crtc
        expect state.cpu.a "*"
        expect state.cpu.model 8085
        expect state.cpu.halted false
        expect timing.master crtc
        expect text (crtc - 1) 0 "O"
        expect pixel (BASE / 16) crtc (0)
        expect in board.clock (25175 * 1000) mask (BASE - 1)
        repeat 2 as i
          expect memory (BASE + i) (0x34 - 0x22 * i)
        end
    """)
    assert (done.status, done.err) == (0, ""), done.out


@pytest.mark.parametrize("line, report", [
    ("memory BASE 1", ["wanted: 0x01 (1)", "got:    0x34 (52)", "The byte at 0x2000 differs."]),
    ("memory BASE 0x12 0x34",
     ["wanted: 0x12 0x34", "got:    0x34 0x12", "2 of the 2 bytes differ, the first at 0x2000.",
      "They are swapped. The CPU stores a word with its low byte first."]),
    ('memory BASE "42"', ["wanted: 0x34 0x32  |42|", "got:    0x34 0x12  |4.|",
                          "The byte at 0x2001 differs."]),
    ("memory (BASE - 20)" + " 0" * 40,
     ["wanted: ..." + " 0x00" * 12 + " ...",
      "got:    ..." + " 0x00" * 4 + " 0x34 0x12" + " 0x00" * 6 + " ...",
      "2 of the 40 bytes differ, the first at 0x2000."]),
    ("state.cpu.a 0x2B", ["wanted: 0x2B", "got:    0x2A (42)"]),
    ("state.cpu.pc begin", ["wanted: begin, which is 0x0100 (256)", "got:    0x0108 (264)"]),
])
def test_a_failure_in_memory_or_a_register(ctl, line, report):
    done = ctl.test(f"{PROGRAM}run to address done\nexpect {line}")
    *told, found, command = done.out.splitlines()[1:-2]
    assert done.status == 1 and told == ["  " + each for each in report]
    assert found.startswith("  found:  about the picture: ") and command.startswith("  open: ")


def test_a_cpu_that_has_had_no_time_is_the_cause_once(ctl):
    done = ctl.test(PROGRAM + "expect memory BASE 0x34\nexpect state.cpu.a 42")
    assert done.out.count("cause:  The CPU has not done an instruction yet") == 1
    assert "nothing, because state.cpu is null" in ctl.test("expect state.cpu.a 0").out


@pytest.mark.parametrize("line, words", [
    ("memory 0", "is missing"),
    ('memory 0 ""', "would match any memory"),
    ("memory 0 0x1234", "too large for a byte"),
    ("memory 0x104FFF 1 2", "passes the end of memory"),
    ("memory nowhere 1", "nowhere"),
    ("memroy 0 1", 'did you mean "memory"?'),
    ("state.cpu.a (1 / 0)", "zero"),
    ("state.cpu.pc dnoe", 'did you mean "done"?'),
    ("state.cpu.hl 0", 'unknown key "hl"'),
])
def test_a_mistake_in_an_expectation_of_a_program(ctl, line, words):
    done = ctl.test(f"{PROGRAM}expect {line}")
    assert done.status == 2 and done.err.startswith("t.rast:9:") and words in done.err
