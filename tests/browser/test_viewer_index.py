"""The page of all boards."""

import os
import subprocess

import pytest
from selenium.webdriver import Keys

from support import ops
from support.daemon import program
from viewer_class import DMA_OFF, HEALTHY, JUST_DELETED, put, tiles_in_view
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
    page.click(".brand")
    page.wait_for_text(".name", "a", "m", "p")


def test_a_thumbnail_is_live(page, board):
    page.open()
    page.wait_for_frame(board, thumbnail("lab"))
    assert page.texts(".mode") == ["640 × 400 · stepped"]
    board.exec(ops.store(500, b"WARNING"), ops.run_frames(2))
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
    page.run("timers.hold(2000)")  # so that the button's answer stays
    page.find(f"#{tool} button").send_keys(Keys.ENTER)
    page.wait_for_text(f"#{tool} button", "Copied")
    command = page.run("return navigator.clipboard.readText()")
    path = os.path.dirname(program("RASTERCTL")) + os.pathsep + os.environ["PATH"]
    subprocess.run(["sh", "-c", command], check=True, capture_output=True,
                   env={"PATH": path, "RASTERD_SERVER": f"127.0.0.1:{daemon.port}"})
    greeting = frame_of(board)
    page.wait(lambda: same(page.canvas(thumbnail("hello")), greeting))


def test_every_demo_shows(page, start_daemon):
    demos = start_daemon("--demo")
    page.resize(1920, 1200, 1)
    page.driver.get(demos.url)
    page.wait_for_text("[data-picture=shown] .name", *watchers(demos))
    assert "main" in page.texts(".name")


@pytest.mark.parametrize("way", ["back", "reload"])
def test_the_wall_keeps_its_place(page, daemon, way):
    for number in range(40):
        put(daemon, f"{'xy'[number % 5 == 0]}{number:02}", DMA_OFF if number % 2 else HEALTHY)
    page.prepare("addEventListener('unload', () => {})")  # so that the page is not kept alive
    page.resize(*PHONE)
    page.open("?group")
    page.type("#search", "x")
    page.wait_for_text("#groups button", "16 boards: DMA is off", "16 boards: Nothing wrong")
    page.run("document.querySelector('[data-board=x12]').scrollIntoView({block: 'center'})")
    page.wait(lambda: bool(page.texts("[data-board=x12][data-picture=shown]")))
    top = page.box("[data-board=x12]")["top"]
    if way == "back":
        page.click("[data-board=x12] a")
        page.wait_for_text("h1", "x12")
        for name in ("x01", "x03"):
            daemon.request("DELETE", f"/b/{name}/")
        page.driver.back()
    else:
        page.wait(lambda: page.run("return history.state?.place.scrollY === scrollY"))
        page.driver.refresh()
    page.wait_for_text("#count, #unconfirmed", "30 of 38" if way == "back" else "32 of 40")
    assert page.box("[data-board=x12]")["top"] == pytest.approx(top, abs=1)
    if way == "back":
        assert page.focus().get_attribute("title") == "x12"


def test_back_and_forward_return_to_live_pages(page, board):
    page.open()
    page.wait_for_frame(board, thumbnail("lab"))
    page.click(".tile a")
    page.wait_for_frame(board)
    for go, selector in [(page.driver.back, thumbnail("lab")), (page.driver.forward, "#picture")]:
        go()
        board.exec(ops.store(160, selector.encode()), ops.run_frames(2))
        page.wait_for_frame(board, selector)
