"""Both pages in other places: on a phone, in either theme, embedded, and under a path prefix."""

import re

import pytest

from viewer_page import LAPTOP, PHONE, faint_texts
from viewer_proxy import proxy

LONG_NAME = "w" * 64
# A path, and something that is shown once the page has settled.
PAGES = [("", "[data-picture=absent]"), ("b/lab/", ".glass"), (f"b/{LONG_NAME[1:]}/", "h2")]


def each_page(page, daemon):
    daemon.script(LONG_NAME, "out board.clock 0")
    for path, settled in PAGES:
        page.open(path)
        page.wait(lambda: bool(page.texts(settled)))
        yield path


@pytest.mark.parametrize("window", [(320, 568, 2), PHONE, (740, 360, 3), (768, 1024, 2), LAPTOP])
def test_nothing_sticks_out_sideways(page, daemon, board, window):
    page.resize(*window)
    for path in each_page(page, daemon):
        room, used = page.run("const e = document.documentElement;"
                              "return [e.clientWidth, e.scrollWidth]")
        assert used == room <= window[0], path


def test_a_phone_shows_the_screen_and_every_control_at_once(page, board):
    page.resize(*PHONE)
    page.open_board(board)
    page.wait(lambda: page.box("#picture")["width"] > 0.85 * PHONE[0])
    for control in ("#smaller", "#larger", "#fit", "#aspect", "#full", "#save"):
        box = page.box(control)
        assert box["bottom"] <= PHONE[1] and min(box["width"], box["height"]) >= 36, control


@pytest.mark.parametrize("theme", ["light", "dark"])
def test_each_theme_is_followed_and_can_be_read(page, daemon, board, theme):
    page.prefer(theme)
    for path in each_page(page, daemon):
        assert (page.screenshot().convert("L").getpixel((2, 2)) > 128) == (theme == "light")
        assert faint_texts(page) == [], path


def test_embed_is_the_screen_alone(page, board):
    page.resize(800, 600, 1)
    page.open_board(board, "b/lab/?embed")
    assert page.size("#picture") == (800, 600)
    assert page.find("body").text == ""
    board.script("out board.clock 0")
    page.wait_for_text("#notice h2", "No signal")


def test_a_course_page_can_frame_the_screen(page, daemon, board, tmp_path):
    course = tmp_path / "course.html"
    course.write_text(f'<iframe src="{daemon.url}b/lab/?embed" width="640" height="480"></iframe>')
    page.driver.get(course.as_uri())
    page.driver.switch_to.frame(0)
    page.wait_for_frame(board)


def strip_prefix(data):
    """Hangs up on a request for anything that is not under /video/."""
    return b"" if re.match(rb"GET (?!/video/)", data) else re.sub(rb"^GET /video/", b"GET /", data)


@pytest.fixture
def prefixed(daemon):
    with proxy(daemon, inward=strip_prefix) as url:
        yield url + "video/"


def test_under_a_path_prefix(prefixed, page, board):
    page.driver.get(prefixed)
    page.wait_for_frame(board, ".tile canvas")
    assert f"{prefixed}b/hello/script" in page.find("#curl code").text
    page.click(".tile a")
    page.wait_for_frame(board)
    assert page.find(".brand").get_attribute("href") == prefixed
    page.driver.get(prefixed + "b/lab/?bench=console")
    page.wait(lambda: "coco" in page.run("return document.body.textContent"))
