"""A student's labs on their board's page: the list, drafts, Check, Hand in and a lecture."""

import hashlib
from contextlib import contextmanager

import pytest
from PIL import Image
from selenium.webdriver import Keys

from bench_page import (STATUS_LINE, add_to_script, caret_of, lines_with, put_caret, script_of,
                        write_script)
from support.course import (HALF, HIDDEN, MISSPELT, RIGHT, START, student, teacher, write_lab,
                            write_roster)
from support.storage import kill
from support.tokens import KEY_FILE, STAFF, sign
from viewer_page import LAPTOP, PHONE, TIMERS, Page, faint_texts

MARKUP = "<img src=x onerror=alert(1)>"
HANDOUT = f"""# Say hi

Put `HI` at the top left. {MARKUP} See [the ports](../../students/board.md#ports),
[the end](#bench), [the old lab](../old/handout.md) and [this](javascript:alert(1)).

![What it looks like](goal.png)

## Bench
"""
LINES = "# one\n# two\n# three\n# four\n"
SAVE_MS, POLL_MS = 1500, 3000
RESULT = "#results .status-line"


@pytest.fixture
def flags(tmp_path):
    course = tmp_path / "course"
    lab = write_lab(course, "hi", handout=HANDOUT, hidden=HIDDEN, due="2099-03-31")
    Image.new("RGB", (40, 30), "teal").save(lab / "goal.png")
    write_lab(course, "old", handout="# An old lab\n", start=LINES, due="2020-01-31")
    write_lab(course, "soon", opens="2099-01-01")
    write_roster(course, {"ada": f"Ada {MARKUP}", "bob": "Bob"})
    return "--key", KEY_FILE, "--course", course, "--state", tmp_path / "state"


@pytest.fixture
def daemon(start_daemon, daemon_port, flags):
    return start_daemon("--http-port", daemon_port, *flags)


@pytest.fixture
def ada(daemon):
    return student(daemon, "ada")


def open_lab(page, lab, token=sign("ada", "drive")):
    page.open(f"b/ada/?lab={lab}#token={token}")
    page.wait_until_usable("#check")


def draft_of(person, lab):
    return person.get(f"labs/{lab}/source").body.decode()


def type_at(page, line, text):
    put_caret(page, line)
    page.press(text)


@contextmanager
def other_tab(page):
    tab = Page(page.driver, page.url)
    tab.tolerated = page.tolerated
    tab.resize(*LAPTOP)
    tab.prepare(TIMERS)
    try:
        yield tab
    finally:
        assert tab.close() == []


def test_from_the_link_to_a_receipt(page, daemon, ada):
    page.open(f"b/ada/#token={ada.token}")
    page.wait_for_text("#labs b", "Say hi", "An old lab")
    assert page.texts("#person") == [f"Ada {MARKUP}"]
    assert [due.split()[0] for due in page.texts(".due")] == ["Due", "Was"]
    assert page.texts("#unkept") == []
    page.find("#labs a").send_keys(Keys.ENTER)
    page.wait_for_text("#saved", "Saved")
    assert script_of(page) == START
    assert MARKUP in page.texts("#handout")[0]
    page.wait(lambda: page.run("return [...document.images].map((e) => e.naturalWidth)"), [40])
    assert page.run("return [...document.querySelectorAll('#handout a[href]')]"
                    ".map((e) => e.getAttribute('href'))") == [
        f"{daemon.url}manual/students/board.md#ports", "#bench", f"?lab=old#token={ada.token}"]
    page.click("#handout a[href='#bench']")
    assert page.driver.current_url.endswith(ada.token)

    write_script(page, MISSPELT)
    page.click("#run")
    page.wait(lambda: (ada.json("labs/hi")["error"] or {}).get("message", "")[:6], "line 3")
    page.click("#check")
    page.wait_for_words(".compile-error", "Line 3")
    page.wait(lambda: lines_with(page, ".mistake"), [3])

    write_script(page, HALF.replace("HI", "HO"))
    page.click("#check")
    page.wait_for_text(".results .points", "0 of 2", "0 of 1")
    page.wait_for_words(".results dl", "the first row begins at address 0")
    assert '"HI"' in page.texts(".results dd")[1] and '"HO"' in page.texts(".results dd")[2]
    page.driver.refresh()
    page.click("#course [value=results]")
    page.click(".open-board")
    page.wait_for_words(RESULT, "as it was when “The greeting” failed, and paused")
    page.wait_for_text("#pause", "Resume")
    page.click("#tab-text")
    page.wait_for_words("#panel-text", "HO")
    page.click("#tab-registers")
    page.wait(lambda: bool(page.texts("td a[href$='manual/students/chips/8275.md#commands']")))

    page.click("#tab-console")
    write_script(page, RIGHT)
    page.wait_for_words("#outdated", "changed")
    page.click("#hand-in")
    page.wait_for_words("#receipt", "hand-in 1: 3 of 3")
    assert page.texts("#receipt code") == [hashlib.sha256(RIGHT.encode()).hexdigest()[:12]]
    assert page.texts("#receipt .warning") == [] and "Secret" not in page.texts("body")[0]
    add_to_script(page, "#")
    page.wait_for_text("#receipt .warning", "The draft differs from what was handed in.")

    page.click("#hand")
    page.wait_for_text("#hand", "Lower my hand")
    assert ada.json("labs")["hand"]["lab"] == "hi"
    page.click("#hand")
    page.wait(lambda: ada.json("labs")["hand"], None)
    page.click("#all-labs")
    page.wait_for_text(".standing", "Handed in: 3 of 3", "Not started, 3 points to earn")
    assert draft_of(ada, "hi") == RIGHT + "#"


def test_a_late_hand_in_on_a_phone(page):
    page.resize(*PHONE)
    open_lab(page, "old")
    page.click("#hand-in")
    page.wait_for_words("#receipt", "marked late")
    for theme in "light", "dark":
        page.prefer(theme)
        assert faint_texts(page) == []
    assert page.run("return document.documentElement.scrollWidth") == PHONE[0]


def test_a_text_that_is_replaced_before_it_is_saved_can_be_brought_back(page, ada):
    page.open(f"b/ada/?bench=console#token={ada.token}")
    write_script(page, "# the console's own")
    open_lab(page, "hi")
    page.run("timers.hold(arguments[0])", SAVE_MS)
    write_script(page, RIGHT)
    write_script(page, "# a slip")
    assert page.texts("#saved") == ["Saving…"]
    page.click("#show-versions")
    page.wait(lambda: len(page.texts("#drafts summary")), 2)
    page.click("#drafts details:last-child summary")
    page.wait_for_text("#drafts pre", RIGHT)
    page.click("#drafts button")
    page.wait(lambda: script_of(page), RIGHT)
    page.click("#undo")
    page.wait(lambda: script_of(page), "# a slip")
    page.click("#all-labs")
    page.wait_until_usable("#labs a")
    page.click("#bench-launcher")
    page.wait(lambda: page.texts("#run") and script_of(page), "# the console's own")


def test_two_tabs_are_merged_and_a_clash_is_offered(page, ada):
    page.tolerated.append("status of 412")
    open_lab(page, "old")
    page.run("timers.hold(...arguments)", SAVE_MS, POLL_MS)
    with other_tab(page) as tab:
        open_lab(tab, "old")
        type_at(tab, 1, "!")
        type_at(tab, 4, "!")
        page.wait(lambda: draft_of(ada, "old"), "# one!\n# two\n# three\n# four!\n")
    type_at(page, 2, "?")
    page.run("timers.fire(arguments[0])", SAVE_MS)
    merged = "# one!\n# two?\n# three\n# four!\n"
    page.wait(lambda: (draft_of(ada, "old"), script_of(page)), (merged, merged))
    assert caret_of(page) == [2, 7]

    page.wait_for_text("#saved", "Saved")
    type_at(page, 3, "?")
    ada.save("old", merged.replace("three", "3"))
    page.run("timers.release()")
    page.wait(lambda: draft_of(ada, "old").split("\n")[2:7],
              ["<<<<<<< saved first", "# 3", "=======", "# three?", ">>>>>>> saved second"])
    page.wait_for_words("#clash", "line 3")
    page.click("#keep-lower")
    page.wait(lambda: draft_of(ada, "old"), merged.replace("three", "three?"))
    assert page.texts("#clash") == []
    ada.save("old", LINES)
    page.wait(lambda: script_of(page), LINES)


def test_work_done_offline_outlasts_its_tab(page, network, ada):
    with other_tab(page) as tab:
        open_lab(tab, "old")
        with network.down():
            type_at(tab, 1, "!")
            tab.wait_for_words("#not-saved", "This browser keeps your text")
            tab.driver.get("about:blank")
    ada.save("old", LINES + "# five\n")
    open_lab(page, "old")
    page.wait(lambda: draft_of(ada, "old"), LINES.replace("one", "one!") + "# five\n")
    page.wait(lambda: page.run("return Object.keys(localStorage).join().includes('draft')"), False)


def test_a_save_whose_answer_is_lost_does_not_clash_with_itself(page, network, ada):
    page.tolerated.append("status of 412")
    open_lab(page, "old")
    network.delay = 0.05
    with network.held("outward"):
        type_at(page, 1, "!")
        page.wait(lambda: draft_of(ada, "old"), LINES.replace("one", "one!"))
        type_at(page, 1, "?")
        ada.save("old", draft_of(ada, "old") + "# five\n")
        network.cut()
    page.wait(lambda: draft_of(ada, "old"), LINES.replace("one", "one!?") + "# five\n")


@pytest.mark.parametrize("is_kept", [True, False])
def test_a_killed_daemon_loses_no_text(page, network, daemon, start_daemon, flags, is_kept):
    open_lab(page, "old")
    type_at(page, 1, "!")
    page.wait_for_text("#saved", "Saved")
    kill(daemon)
    type_at(page, 3, "?")
    page.wait_for_text("#saved", "Not saved")
    network.upstream = start_daemon(*flags[:None if is_kept else -2])
    page.wait(lambda: draft_of(student(network.upstream, "ada"), "old"),
              "# one!\n# two\n# three?\n# four\n")
    page.driver.refresh()
    page.wait_for_text("#saved", "Saved" if is_kept else "Saved until the daemon stops")
    assert len(page.texts("#unkept")) == (not is_kept)


def test_staff_leave_no_trace_in_a_students_records(page, ada):
    ada.save("hi", HALF)
    before = ada.json("labs/hi")
    open_lab(page, "hi", STAFF)
    assert script_of(page) == HALF
    write_script(page, MISSPELT)
    page.click("#run")
    page.wait_for_words(STATUS_LINE, "Line 3")
    write_script(page, RIGHT)
    page.click("#check")
    page.wait_for_text(RESULT, "Checked: 7 of 7.")
    assert page.texts("#hand-in, #hand, #lecture") == []
    assert ada.json("labs/hi") == before
    assert page.run("return Object.keys(localStorage).join().includes('draft')") is False


def test_a_lecture(page, network, daemon, start_daemon, flags, ada):
    page.tolerated.append("status of 403")
    page.open(f"b/teacher/?bench=console#token={STAFF}")
    write_script(page, HALF)
    page.click("#run")
    page.click("#lecture")
    page.wait_for_words("#lecturing", "The class can see")
    write_script(page, RIGHT)
    page.wait(lambda: ada.json("/b/teacher/lecture")["source"], RIGHT)
    kill(daemon)
    page.wait_for_words("#connection", "Reconnecting")
    daemon = ada.daemon = network.upstream = start_daemon(*flags)
    page.wait(lambda: ada.get("/b/teacher/lecture").json().get("source"), RIGHT)
    teacher(daemon).json("script", "POST", HALF)
    with other_tab(page) as tab:
        tab.open(f"b/ada/?bench=console#token={ada.token}")
        write_script(tab, "# my own")
        tab.click("#lectures a")
        tab.wait(lambda: tab.texts("#copy-lecture") and script_of(tab), RIGHT)
        assert tab.texts("#run, #pause, #tab-files") == []
        tab.click("#tab-registers")
        tab.wait(lambda: len(tab.rows()) > 5)
        tab.wait(lambda: tab.canvas().size, (640, 400))
        tab.click("#tab-console")
        tab.click("#copy-lecture")
        tab.wait(lambda: tab.texts("#undo") and script_of(tab), RIGHT)
        tab.click("#undo")
        assert script_of(tab) == "# my own"
        tab.click("#lectures a")
        tab.wait_until_usable("#copy-lecture")
        teacher(daemon).request("DELETE", "lecture")
        tab.wait_for_words("#guest", "not open to the class now")
        teacher(daemon).json("lecture", "PUT", '{"source": "# again"}')
        tab.wait(lambda: tab.texts("#copy-lecture") and script_of(tab), "# again")
    page.wait_for_words("#lecturing", "The class can see")
    page.click("#lecture")
    page.wait(lambda: ada.json("/lectures"), {"lectures": []})


def test_changes_to_different_lines_always_merge(page):
    """Each line of a text is given to one side, which keeps, drops, changes or follows it."""
    page.open(f"b/ada/#token={sign('ada', 'watch')}")
    page.wait_for_text("#bench-launcher", "Text")
    assert page.run("""
        const { merge } = await import("../../static/course/merge.js");
        const fates = (line) => [[line], [], [line + "x"], [line + "y", line + "z"]];
        const lines = ["a", "b", "c", "d"], wrong = [];
        for (let choice = 0; choice < 8 ** lines.length; choice++) {
          const textOf = (sides) => lines.flatMap((line, row) => {
            const own = choice >> 3 * row;
            return sides.includes(own >> 2 & 1) ? fates(line)[own & 3] : [line];
          }).concat("").join("\\n");
          const found = merge(textOf([]), textOf([0]), textOf([1]));
          if (found !== textOf([0, 1])) wrong.push(found);
        }
        return wrong""") == []
    assert page.texts("#course, #course-launcher") == []
