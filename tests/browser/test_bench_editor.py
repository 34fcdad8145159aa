"""The console's editor: colours, completion, meanings, errors and the keyboard."""

from pathlib import Path

import pytest
from selenium.webdriver import Keys

from bench_page import (EDITOR, STATUS_LINE, add_to_script, caret_of, drop, lines_with, middle_of,
                        put_caret, script_of, write_script)
from support import ops
from support.tables import tables
from viewer_page import PHONE, faint_texts

ROOT = Path(__file__).resolve().parents[2]
PROGRAM = """\
let SIZE = 2000      # cells
fill 0 SIZE 0x20
asm
main:   MVI A, 'x'   ; a letter
        OUT dac.color
        IN 01H
        END main
run 2 frames"""
IMPORT = "const module = await import(`../../static/bench/${arguments[0]}.js`);"


@pytest.fixture
def console(page, board):
    page.open_bench("console")
    page.wait_for_words("#presets", "coco")
    return page


def offered(page):
    page.wait_until_drawn()  # The list follows the keys a frame later.
    return page.texts(".CodeMirror-hint code")


def test_scripts_and_assembler_have_their_colours_in_both_themes(console):
    write_script(console, PROGRAM)
    for kind, words in {
        "keyword": ["let", "fill", "asm", "MVI", "OUT", "IN", "run"], "label": ["SIZE", "main"],
        "directive": ["END", "frames"], "register": ["A"], "string": ["'x'"],
        "port": ["dac.color"], "comment": ["# cells", "; a letter"],
    }.items():
        console.wait_for_text(f".CodeMirror-code .cm-{kind}", *words)
    for theme in ("dark", "light"):
        console.prefer(theme)
        assert faint_texts(console) == []


def test_each_place_is_completed_with_its_own_words(console):
    for text, wanted in [
        ("re", ["repeat"]), ("preset co", ["coco"]), ("out col", ["dac.color"]),
        ("run 2 fr", ["frames"]), ("asm\nLDA", None), ("asm\nLH", ["LHLD"]),
        ("asm\nPUSH PS", ["PSW"]), ("asm\nagain: NOP\nJMP ag", ["again"]), ("# re", None),
    ]:
        write_script(console, text[:-1])
        console.press(text[-1])
        console.wait(lambda: offered(console), wanted or [])
    write_script(console, "asm\n")
    console.press("xc")
    console.wait(lambda: offered(console), ["XCHG"])
    console.press(Keys.TAB, "\nout key.")
    console.wait(lambda: offered(console), ["key.data", "key.status"])
    console.press(Keys.DOWN, Keys.ENTER, "\nPOP ")
    console.press_with(Keys.CONTROL, " ")
    console.wait(lambda: "SP" in offered(console))
    console.press(Keys.ESCAPE, "PS")
    console.wait(lambda: offered(console), ["PSW"])
    console.press(Keys.ENTER)  # nothing was chosen, so it only ends the line
    assert script_of(console) == "asm\nxchg\nout key.status\nPOP PS\n"


def test_the_pointer_and_f1_tell_what_a_word_means(console):
    write_script(console, PROGRAM)
    for place, words in [((5, 15), "dac.color, port 21H The colour table."),
                         ((6, 13), "crtc.status, port 01H"), ((4, 10), "MVI r, byte Loads")]:
        console.mouse("Moved", *middle_of(console, *place))
        console.wait_for_words(".meaning", words)
    put_caret(console, 2, 10)
    console.press(Keys.F1)
    console.wait_for_words(".meaning", "SIZE Defined on line 1.")
    console.press(Keys.ESCAPE)
    assert console.texts(".meaning:not(:empty)") == []


def test_every_port_and_every_mnemonic_of_intel_has_a_meaning(console):
    known = console.run(IMPORT + "return [module.PORT_NAMES, module.MNEMONICS].map((words) =>"
                        "[...words.values()].filter((w) => w.meaning).map((w) => w.name))",
                        "editor/vocabulary")
    assert known[0] == [port["name"] for port in tables()["ports"]]
    assert len(set(known[1])) == 80  # the 8080's 78, with RIM and SIM


def test_tab_indents_but_never_traps_the_keyboard(console):
    def is_in_editor():
        return console.run(f"return !!document.activeElement.closest('{EDITOR}')")

    write_script(console, "asm\n")
    console.press("a:", Keys.TAB, "NOP")
    assert script_of(console) == "asm\na:      NOP"
    console.press(Keys.ESCAPE, Keys.TAB)
    assert not is_in_editor()
    console.press_with(Keys.SHIFT, Keys.TAB)
    assert is_in_editor()
    console.press_with(Keys.SHIFT, Keys.TAB)  # somebody who is only passing through
    assert not is_in_editor() and script_of(console) == "asm\na:      NOP"


def test_bare_assembler_runs_and_its_mistakes_stand_at_their_own_lines(console, board, tmp_path):
    console.download_to(tmp_path)
    (tmp_path / "mine.asm").write_text("  ORG 1000H\n  MVI A, FFH\n  STA 0\n  HLT\n")
    drop(console, tmp_path / "mine.asm")
    console.wait_for_words(STATUS_LINE, "This is mine.asm.")
    for key in ("#afresh", "#run"):
        console.click(key)
        console.wait_for_words(f"{STATUS_LINE}.failed", "Line 2: ")
        assert (caret_of(console), lines_with(console, ".band")) == ([2, 10], [2])
        assert "0FFH" in console.texts(".error-note")[0]
    console.press("0")
    assert console.texts(".error-note") == []
    console.press_with(Keys.CONTROL, Keys.ENTER)
    console.wait_for_words(STATUS_LINE, "it was run as a program")
    assert board.exec(ops.run_frames(1), ops.load(0, 2)).read == b"\xFFE"
    console.click("#save-script")
    console.wait(lambda: (tmp_path / "lab.asm").exists())


def test_no_preset_is_taken_for_bare_assembler(console):
    texts = [path.read_text() for path in (ROOT / "protocol/presets").glob("*.rast")]
    bare = ["START MVI A, 1", "start: HLT", "LD A, 1", "out 21H\nfill DB 1", "; only\nCOUNT EQU 3"]
    scripts = ["", "out 0x21 1", "let sub = 3", "fill 0 1 2\nMVI A, 1", "step out", *texts]
    assert console.run(IMPORT + "return arguments[1].filter((t) => module.outlineOf(t).isBare)",
                       "editor/language", bare + scripts) == bare


def test_on_a_phone_one_types_completes_and_sets_a_breakpoint_by_touch(page, board):
    def tap(x, y):
        page.devtools("Input.dispatchTouchEvent", type="touchStart", touchPoints=[{"x": x, "y": y}])
        page.devtools("Input.dispatchTouchEvent", type="touchEnd", touchPoints=[])

    page.resize(*PHONE)
    # CodeMirror takes its input in another way there.
    page.devtools("Emulation.setUserAgentOverride", userAgent="Chrome/120 Android Mobile")
    page.devtools("Emulation.setTouchEmulationEnabled", enabled=True)
    page.open_bench("console")
    page.run("document.querySelector('#bench').scrollIntoView()")
    page.find("#script").send_keys(Keys.CONTROL, "a", Keys.NULL, "asm\n")
    put_caret(page)
    assert page.focus().get_attribute("contenteditable") == "true"
    page.press("XC")
    page.wait(lambda: offered(page), ["XCHG"])
    box = page.box(".CodeMirror-hint")
    tap(box["left"] + 20, box["top"] + 10)
    page.wait(lambda: script_of(page), "asm\nXCHG")
    tap(page.box(EDITOR)["left"] + 25, middle_of(page, 2, 1)[1])
    page.wait(lambda: lines_with(page, ".idle-breakpoint"), [2])


def test_a_program_can_still_drive_the_page_by_its_text_area(console, board):
    console.type("#script", 'store 0 "BY A PROGRAM"')
    assert script_of(console) == 'store 0 "BY A PROGRAM"'
    console.press_with(Keys.CONTROL, Keys.ENTER)
    console.wait_for_words(STATUS_LINE, "Done")
    assert board.exec(ops.load(0, 4)).read == b"BY A"
    add_to_script(console, " 0")
    assert console.find("#script").get_attribute("value") == 'store 0 "BY A PROGRAM" 0'
