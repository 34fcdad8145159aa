"""The shipped labs as a whole: solutions, starting texts, pictures and pages.

test_lab_answers.py has their other right answers, and the wrong ones. To draw a lab's goal.png
again, run these tests with RASTERD_UPDATE_GOALS=1.
"""

import json
import os
import re
import shutil
from urllib.request import urlopen

import pytest
from PIL import Image

from support import DEADLINE
from support.faces import as_on_a_tube, assert_is_stored
from support.labs import (
    COURSE, FOLDER, LABS, MENU, MONITOR, ONE_SCREEN, POLLING, SCROLL, SPLIT, TABS, TEXT, TIMING,
    copy_of, failures, grade, solution)
from support.manual import run_console
from support.rasterctl import Rasterctl
from support.screen import decode

PRESETS = sorted(path.stem for path in (FOLDER.parents[1] / "protocol/presets").glob("*.rast"))
SHORT = {"repeat 300": "repeat 2"}
# What has been typed in each handout's picture.
KEYS = {POLLING: 'type "Ada"', SCROLL: "type down down down", MENU: "type down down enter"}


@pytest.fixture
def ctl(tmp_path):
    return Rasterctl(tmp_path)


def text_of(lab, name):
    return (FOLDER / lab / name).read_text()


def points(ctl, lab, submission):
    failures(ctl, lab, submission)
    result = json.loads((ctl.folder / "results.json").read_text())
    assert result["max_score"] == 10
    return result["score"]


def test_the_folder_is_the_course_that_its_page_lists():
    assert sorted(path.name for path in FOLDER.iterdir() if path.is_dir()) == list(COURSE)
    assert re.findall(r"^\| `(\d-\w+)`", (FOLDER / "README.md").read_text(), re.M) == list(COURSE)
    assert not list(FOLDER.glob("*/lab.json")), "a shipped lab has no dates"


@pytest.mark.parametrize("lab", ONE_SCREEN)
def test_a_solution_gets_full_marks_as_a_script_and_as_a_recording(ctl, daemon, lab):
    script = text_of(lab, "solution.rast")
    board = daemon.connect()
    board.script(script + "run 60 frames\nrun 4321 dots")
    for grader in (FOLDER / lab).glob("[gh]*.rast"):
        for submission in script, board.get("recording"):
            assert failures(ctl, lab, submission, "--strict", script=grader.name) == {}


@pytest.mark.parametrize("lab", LABS)
def test_the_first_labs_also_take_a_snapshot_or_a_trimmed_recording(ctl, daemon, lab):
    board = daemon.connect()
    board.script(solution(lab) + "run 60 frames\nrun 4321 dots")
    for submission, *options in (board.get("snapshot"),), (board.get("recording"), "--trim"):
        done = grade(ctl, lab, submission, "--strict", *options)
        assert done.status == 0, done


@pytest.mark.parametrize("lab", COURSE)
def test_the_starting_text_and_an_empty_one_get_next_to_nothing(ctl, lab):
    # Lab 3 starts from a preset, which has the timing that its first point is for.
    assert points(ctl, lab, text_of(lab, "start.rast")) == (lab == SPLIT)
    assert points(ctl, lab, "") == 0


@pytest.mark.parametrize("lab", COURSE)
def test_no_preset_or_demo_gets_far(ctl, lab):
    assert len(PRESETS) >= 21
    files = [f"--submission={ctl.write(f'{name}.rast', f'preset {name}')}" for name in PRESETS]
    report = ctl("test", copy_of(ctl, lab) / "grade.rast", *files).out
    scores = {name: int(score) for score, name
              in re.findall(r"(\d+) / 10 +in all\n\w+ .* on (.*)", report)}
    assert len(scores) == len(PRESETS) and max(scores.values()) <= 3, scores


@pytest.mark.parametrize("lab", ONE_SCREEN)
def test_the_handouts_picture_is_the_solutions(ctl, lab):
    assert "](goal.png)" in text_of(lab, "handout.md")
    update = ["--update"] if os.environ.get("RASTERD_UPDATE_GOALS") else []
    goal = FOLDER / lab / "goal.png" if update else shutil.copy(FOLDER / lab / "goal.png",
                                                                ctl.folder)
    done = ctl.test(f"{solution(lab, SHORT if lab == SPLIT else {})}{KEYS.get(lab, '')}\n"
                    f'run 6 frames\nexpect frame "{goal}"', *update)
    assert done.status == 0, done


def set_ups(script):
    return script.split("run to key\nin key.data\n")


def test_lab_9s_solution_gets_full_marks_and_its_faces_are_the_handouts_picture(ctl, daemon):
    script = text_of(MONITOR, "solution.rast")
    assert failures(ctl, MONITOR, script, "--strict") == {}
    assert "](goal.png)" in text_of(MONITOR, "handout.md")
    board, goal = daemon.connect(), Image.new("RGB", (3 * 248 - 8, 180), "#444")
    for number, (set_up, kind) in enumerate(zip(set_ups(script), ("ntsc", "vga", "ntsc"))):
        board.script(set_up + "run 2 frames")
        assert {finding["severity"] for finding in board.json("findings")["findings"]} <= {"note"}
        face = decode(board.get(f"monitor.png?type={kind}"))
        goal.paste(as_on_a_tube(face, 240), (248 * number, 0))
    assert_is_stored(goal, FOLDER / MONITOR / "goal.png")


def test_lab_9_shows_the_symptoms_of_its_steps_and_answers_its_question(daemon):
    card, frame, sky = set_ups(text_of(MONITOR, "start.rast"))
    board = daemon.connect()
    for step, kind, words in [
            (card, "ntsc", "VSYNC alone"), ("sync 0 0x400", "ntsc", "rolls"),
            ("sync 6 13", "ntsc", ""), (frame, "vga", "dark"),
            ("out board.clock 25144000", "vga", "Retrace lines"), (sky, "ntsc", "no colour")]:
        board.script(step + "\nrun 2 frames")
        seen = board.json(f"monitor?type={kind}")
        assert words in seen["message"] and bool(words) == bool(seen["message"]), step
        assert not seen["interlaced"]
    board.script(set_ups(solution(MONITOR, {"sync 6 13": "sync 6 7"}))[0] + "run 2 frames")
    assert round(1 / board.json("monitor?type=ntsc")["roll_hz"]) == 17
    assert board.json("monitor?type=ntsc&v_hold=-0.1")["roll_hz"] < 0.001


def painting(path):
    """A script that shows the picture as a bitmap, in a raster of just that size."""
    picture = Image.open(path).convert("RGB")
    width, height = picture.size
    colors = [color for _, color in picture.getcolors()]
    palette = " ".join(str(level // 17) for color in colors for level in color)
    pixels = bytes(map(colors.index, picture.getdata()))
    runs = "".join(f"fill {run.start()} {len(run[0])} {run[1][0]}\n"
                   for run in re.finditer(rb"([^\0])\1*", pixels))
    return (f"preset vga640x480\nsync 4 {80 + width // 2}\nsync 8 {45 + height}\n"
            f"out bitmap.stride {width}\nout dac.address 0\nout dac.color {palette}\n{runs}")


@pytest.mark.parametrize("lab", ONE_SCREEN)
def test_a_bitmap_of_the_handouts_picture_earns_nothing_but_for_a_bitmap(ctl, lab):
    script = painting(shutil.copy(FOLDER / lab / "goal.png", ctl.folder))
    assert ctl.test(script + "run 2 frames\nexpect frame goal.png").status == 0
    assert points(ctl, lab, script) == (2 if lab == TIMING else 0)  # lab 2's bars are a bitmap
    first = json.loads((ctl.folder / "results.json").read_text())["tests"][0]
    assert first["failure"] and first["hint"]


@pytest.mark.parametrize("lab", COURSE)
def test_every_expectation_has_a_hint_and_a_name_for_its_failure(lab):
    for grader in (FOLDER / lab).glob("[gh]*.rast"):
        for part in grader.read_text().split("\ncheck ")[1:]:
            assert "\nfailure " in part.partition("expect ")[0], part
            assert not re.findall(r"^ *expect [^#\n]*$", part.partition("\nhint ")[0], re.M)


def test_the_program_in_the_handout_of_lab_3_keeps_the_split(ctl):
    program = re.search(r"   fit 8085\n.*?END BEGIN\n", text_of(SPLIT, "handout.md"), re.S)[0]
    for value in "0", "73", "0C0H":
        program = program.replace("...", value, 1)
    script = solution(SPLIT, {"repeat 300...END BEGIN\n": program})
    assert [part["name"] for part in failures(ctl, SPLIT, script).values()] == ["Three bands"]


def test_the_arrow_in_the_handout_of_lab_6_is_the_pictures():
    picture = Image.open(FOLDER / TABS / "goal.png").convert("L")
    drawn = re.findall(r"^line +(\d+)  ([.#]{12})$", text_of(TABS, "handout.md"), re.M)
    assert len(drawn) == 7
    for line, dots in drawn:
        assert "".join(".#"[picture.getpixel((x, 48 + int(line))) > 0] for x in range(12)) == dots


def test_the_answers_to_the_questions(daemon):
    board = daemon.connect()
    board.script(solution(TIMING, {"0x65B": "0x643"}))
    assert round(board.json("timing")["field_hz"], 2) == 140.17
    board.script("power\n" + solution(SPLIT, {**SHORT, "row 73": "row 74"}))
    assert [board.json(f"pixel?x=58&y={row}")["address"] for row in (74, 75)] == [128, 160]
    board.script("power\n" + solution(TABS, {"": "fill 800 160 ('i')\nrun 2 frames"}))
    assert [board.json(f"pixel?x={x}&y=167")["byte"] for x in (479, 480)] == [ord("i"), None]
    board.script("power\n" + solution(MENU, {"": "out vdg.wiring 0x60\nrun 3 frames"}))
    assert board.json("pixel?x=138&y=73")["vdg"]["color"] == "dark orange"


def test_the_teachers_example(tmp_path):
    shutil.copytree(FOLDER / TEXT, tmp_path / TEXT)
    run_console((FOLDER / "README.md").read_text(), tmp_path)


def test_the_page_on_writing_a_lab(tmp_path):
    run_console((FOLDER.parent / "teachers/writing-a-lab.md").read_text(), tmp_path)


def test_the_demos_course_is_these_labs(start_daemon):
    daemon = start_daemon("--demo")
    assert [lab["name"] for lab in daemon.get("/labs").json()["labs"]] == list(COURSE)
    for lab in COURSE:
        with urlopen(f"{daemon.url}labs/{lab}/check", (FOLDER / lab / "solution.rast").read_bytes(),
                     DEADLINE) as reply:
            result = json.load(reply)
        assert result["score"] == result["max_score"] == (12 if lab == SCROLL else 10)
