"""The page of all boards."""

import os
import subprocess

import pytest
from selenium.webdriver import Keys

from support import ops
from support.daemon import program
from viewer_class import JUST_DELETED, tiles_in_view
from viewer_page import PHONE, frame_of, same, watchers


def thumbnail(name):
    return f"a[href='b/{name}/'] canvas"


def test_boards_come_and_go_in_order(page, daemon):
    page.tolerated = [JUST_DELETED]
    page.open()
    page.wait_for_text("#empty h3", "No boards yet")
    for name in ("m", "z"):
        daemon.script(name, "preset coco")
    page.wait_for_text(".name", "m", "z")
    assert page.texts("#empty") == []
    page.run("document.querySelector('.tile a').focus()")
    for name in ("a", "p"):
        daemon.script(name, "preset coco")
    daemon.request("DELETE", "/b/z/")
    page.wait_for_text(".name", "a", "m", "p")
    assert page.texts("#count") == ["3"]
    page.wait(lambda: watchers(daemon), {"a": 1, "m": 1, "p": 1})
    page.press(Keys.ENTER)
    page.wait_for_text("h1", "m")
    page.find(".brand").click()
    page.wait_for_text(".name", "a", "m", "p")


def test_a_thumbnail_is_live(page, board):
    page.open()
    page.wait_for_frame(board, thumbnail("lab"))
    assert page.texts(".mode") == ["640 × 400 · stepped"]
    board.exec(ops.store(500, b"NEWS"), ops.run_frames(2))
    page.wait_for_frame(board, thumbnail("lab"))
    board.script("power\nout board.clock 0")
    page.wait_for_text(".absence", "No signal")
    board.script("preset coco")
    page.wait_for_text(".absence", "No frame yet")


def test_only_what_can_be_seen_is_watched(page, daemon):
    names = [f"b{number}" for number in range(10)]
    for name in names:
        daemon.script(name, "preset coco", clock="stepped")

    def watched():
        return [name for name, count in watchers(daemon).items() if count]

    page.resize(*PHONE)
    page.open()
    page.wait_for_text(".name", *names)
    first = tiles_in_view(page)
    page.wait(watched, first)
    page.run("document.querySelector('.tile:last-child').scrollIntoView(false)")
    last = tiles_in_view(page)
    assert (first[0], last[-1]) == ("b0", "b9") and not set(first) & set(last)
    page.wait(watched, last)
    page.hide()
    page.wait(watched, [])
    page.show()
    page.wait(watched, last)


@pytest.mark.parametrize("tool", ["curl", "rasterctl"])
def test_a_copied_command_makes_the_first_board(page, daemon, board, tool):
    page.open()
    page.devtools("Browser.grantPermissions", origin=daemon.url,
                  permissions=["clipboardReadWrite", "clipboardSanitizedWrite"])
    page.find(f"#{tool} button").send_keys(Keys.ENTER)
    page.wait_for_text(f"#{tool} button", "Copied")
    command = page.run("return navigator.clipboard.readText()")
    path = os.path.dirname(program("RASTERCTL")) + os.pathsep + os.environ["PATH"]
    subprocess.run(["sh", "-c", command], check=True, capture_output=True,
                   env={"PATH": path, "RASTERD_SERVER": f"127.0.0.1:{daemon.port}"})
    greeting = frame_of(board)
    page.wait(lambda: same(page.canvas(thumbnail("hello")), greeting))


def test_without_a_clipboard_the_command_is_selected(page):
    page.prepare("delete Navigator.prototype.clipboard")
    page.open()
    page.find("#curl button").click()
    page.wait_for_text("#curl button", "Selected")
    assert page.run("return String(getSelection())") == page.texts("#curl code")[0]


def test_every_demo_shows(page, start_daemon):
    demos = start_daemon("--demo")
    page.resize(1920, 1200, 1)
    page.driver.get(demos.url)
    page.wait_for_text("[data-picture=shown] .name", *watchers(demos))
    assert "main" in page.texts(".name")


def test_back_and_forward_return_to_live_pages(page, board):
    page.open()
    page.wait_for_frame(board, thumbnail("lab"))
    page.find(".tile a").click()
    page.wait_for_frame(board)
    for go, selector in [(page.driver.back, thumbnail("lab")), (page.driver.forward, "#picture")]:
        go()
        board.exec(ops.store(160, selector.encode()), ops.run_frames(2))
        page.wait_for_frame(board, selector)
