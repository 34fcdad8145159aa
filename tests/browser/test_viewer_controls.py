"""The controls of a board's page, by pointer and by keyboard."""

import random

import pytest
from PIL import Image, ImageChops
from selenium.webdriver import Keys

from support import ops
from viewer_page import Page, frame_of, same, start_chromium


def is_on(page, selector, state="pressed"):
    return page.find(selector).get_attribute(f"aria-{state}") == "true"


def is_full(page):
    return page.run("return document.fullscreenElement !== null")


def zoom_to(page, zoom):
    page.press("+", *"-" * 8, *"+" * (zoom - 1))
    page.wait_for_text("#scale", f"{zoom}×")


def test_fit_fills_the_room_and_follows_the_window(page, board):
    page.open_board(board)
    assert is_on(page, "#fit")
    for window, side in [((1366, 768, 1), 1), ((800, 1200, 1), 0), ((1000, 700, 2), 1)]:
        page.resize(*window)
        page.wait(lambda: page.run("return [innerWidth, innerHeight]"), list(window[:2]))
        page.wait(lambda: abs(page.size("#picture")[side] - page.size("#viewport")[side]) <= 1)
        width, height = page.size("#picture")
        assert width / height == pytest.approx(4 / 3, abs=0.005)


def test_zoom_steps_through_whole_numbers(page, board):
    page.open_board(board)
    page.click("#aspect")
    fitted = page.size("#picture")
    assert 400 < fitted[1] < 800
    for button, zoom in [("#larger", 2), ("#larger", 3), ("#smaller", 2), ("#smaller", 1)]:
        page.click(button)
        assert page.size("#picture") == (640 * zoom, 400 * zoom)
        assert page.texts("#scale") == [f"{zoom}×"]
    assert is_on(page, "#smaller", "disabled") and not is_on(page, "#fit")
    page.click("#fit")
    assert page.size("#picture") == fitted


@pytest.mark.parametrize("density", [1, 1.25, 1.5, 2])
def test_whole_zoom_puts_each_pixel_on_the_display_unblurred(daemon, board, density):
    board.script("preset coco")
    board.exec(ops.store(0, random.Random(5).randbytes(512)), ops.run_frames(2))
    # An emulated density is laid out in CSS pixels, unlike a real display's.
    with start_chromium(f"--force-device-scale-factor={density}",
                        "--window-size=1301,1101") as driver:
        page = Page(driver, daemon.url)
        page.open_board(board)
        page.press("a")
        for zoom in (1, 2, 3):
            zoom_to(page, zoom)
            wanted = frame_of(board).resize((372 * zoom, 243 * zoom), Image.NEAREST)
            box, shot = page.box("#picture"), page.screenshot()
            left, top = int(box["left"] * density), int(box["top"] * density)
            assert any(same(shot.crop((x, y, x + wanted.width, y + wanted.height)), wanted)
                       for x in (left, left + 1) for y in (top, top + 1)), zoom


def test_a_fractional_scale_keeps_strokes_even_and_follows_updates(page, board):
    page.open_board(board)
    board.script("preset vga640x480")
    board.exec(ops.store(0, b"\xff\0\0\0\0" * (128 * 480)), ops.run_frames(2))
    page.wait_for_frame(board)
    box = page.box("#picture")
    scale = box["width"] / 640
    assert 1.1 < scale < 1.9
    row = page.screenshot().convert("L").crop(
        (round(box["left"]), 300, round(box["right"]), 301)).tobytes()
    # Repeating pixels would make some of these lines one pixel wide and others two.
    weights = [sum(row[round((x - 2) * scale):round((x + 3) * scale)]) / 255
               for x in range(5, 635, 5)]
    assert weights == pytest.approx([scale] * len(weights), abs=0.3)


@pytest.mark.parametrize("preset", ["text80x25", "coco", "rs170"])
def test_true_aspect_is_the_daemons(page, board, preset):
    board.script(f"preset {preset}\nrun 2 frames")
    timing = board.json("timing")
    page.open_board(board)
    zoom_to(page, 1)
    width, height = page.size("#picture")
    across, down = width / timing["width"], height / timing["height"]
    assert min(across, down) == 1
    assert across / down == pytest.approx(timing["aspect"], abs=0.005)
    page.click("#aspect")
    assert not is_on(page, "#aspect")
    assert page.size("#picture") == (timing["width"], timing["height"])


def test_the_keyboard_scrolls_a_zoomed_picture(page, board):
    page.open_board(board)
    zoom_to(page, 4)
    before = page.box("#picture")["left"]
    page.press(*[Keys.TAB] * 3)
    page.press(Keys.ARROW_RIGHT)
    page.wait(lambda: page.box("#picture")["left"] < before)


def pixel_in_the_middle(page):
    room, box = page.box("#viewport"), page.box(".glass")
    width, height = page.run("return [arguments[0].clientWidth, arguments[0].clientHeight]",
                             page.find("#viewport"))
    return pytest.approx(((room["left"] + width / 2 - box["left"]) * 640 / box["width"],
                          (room["top"] + height / 2 - box["top"]) * 400 / box["height"]), abs=1)


def test_zoom_keeps_the_middle(page, board):
    page.open_board(board)
    zoom_to(page, 8)
    assert pixel_in_the_middle(page) == (320, 200)
    # By 100 pixels, and by 50 of a height of 1.2.
    page.run("arguments[0].scrollBy(-800, 480)", page.find("#viewport"))
    for keys in ["+", "+++++++", "-" * 11, "a"]:
        page.press(*keys)
        assert pixel_in_the_middle(page) == (220, 250), keys
    page.click("#bench-launcher")
    page.wait(lambda: page.box("#viewport")["width"] < 1000)
    page.wait(lambda: pixel_in_the_middle(page) == (220, 250))
    page.press("0", *"+" * 5)
    assert pixel_in_the_middle(page) == (320, 200)


def test_keys_work_wherever_the_focus_is_unless_it_takes_them(page, board):
    page.open_board(board)
    for clicked, is_true in [("#bench-launcher", False), ("#tab-console", True), ("#script", True)]:
        page.click(clicked)
        page.press("a")
        assert is_on(page, "#aspect") == is_true, clicked


@pytest.mark.parametrize("leave", ["button", "f", Keys.ESCAPE], ids=["button", "f", "escape"])
def test_full_screen(page, board, leave):
    page.open_board(board)
    page.click("#full")
    page.wait(lambda: is_full(page))
    page.wait(lambda: page.size("#picture")[1] == page.run("return innerHeight"))
    if leave == "button":
        page.find("#leave").click()
    else:
        page.press(leave)
    page.wait(lambda: is_full(page), False)
    assert page.focus() == page.find("#full")


def test_without_full_screen_the_picture_fills_the_window(page, board):
    page.prepare("delete Document.prototype.fullscreenEnabled")
    page.open_board(board)
    page.press("f")
    page.wait(lambda: page.size("#picture"), (1024, 768))
    assert not is_full(page)
    page.press(Keys.ESCAPE)
    page.wait_for_text("h1", "lab")


@pytest.mark.parametrize("way", ["pointer", "key"])
def test_save_gives_the_daemons_own_file(page, board, tmp_path, way):
    page.download_to(tmp_path)
    page.open_board(board)
    if way == "key":
        page.press("s")
    else:
        page.click("#save")
    saved = tmp_path / "lab.png"
    page.wait(lambda: saved.exists() and saved.read_bytes() == board.get("frame.png"))


def test_tab_reaches_every_control_and_shows_the_focus(page, board):
    page.open_board(board)
    names = []
    page.wait_until_usable("#track")
    for _ in range(22):
        before = page.screenshot()
        page.press(Keys.TAB)
        names.append(page.focus().accessible_name)
        assert page.focus().value_of_css_property("outline-style") == "solid"
        assert ImageChops.difference(before, page.screenshot()).getbbox()
    assert names == ["rasterd: all boards", "Bench", "Screen of lab", "Moment",
                     "Time that the track covers", "Live", "Step back", "Play", "Step forward",
                     "Step through the past by", "Speed of playing", "When did…", "Clip", "Link",
                     "Go on from here", "Zoom out", "Zoom in", "Fit", "True aspect", "Full screen",
                     "Save PNG", "Monitor"]


def test_enter_and_space_press_a_button_which_keeps_the_focus_at_its_limit(page, board):
    page.open_board(board)
    page.press(*[Keys.TAB] * 17, Keys.ENTER, Keys.SPACE)
    assert page.texts("#scale") == ["3×"]
    page.find("#smaller").send_keys(Keys.ENTER * 5)
    assert page.texts("#scale") == ["1×"]
    assert page.focus() == page.find("#smaller")


def test_shortcuts_leave_the_browsers_own_alone(page, board):
    page.open_board(board)
    page.press("=")
    assert not is_on(page, "#fit")
    page.press("0", "A")
    assert is_on(page, "#fit") and not is_on(page, "#aspect")
    page.press_with(Keys.CONTROL, "a")
    assert not is_on(page, "#aspect")
