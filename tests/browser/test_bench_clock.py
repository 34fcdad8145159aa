"""Pause, steps, the beam and the light pen."""

import pytest
from PIL import Image
from selenium.webdriver import Keys

from support import ops, wire
from viewer_page import frame_of, same

WHERE = "#stepper .report"


def clock_of(board):
    return board.json("info")["clock"]


def test_pause_stops_a_running_driver_until_resume(page, daemon, board):
    board.clock(1)
    page.open_bench("registers")
    page.click("#pause")
    page.wait_for_words(WHERE, "Paused")
    time = board.json("info")["time"]
    driver = daemon.connect("lab")
    driver.send(wire.EXEC, ops.run_frames(2) + ops.store(0, b"J"))
    page.click("#step-character")
    page.wait(lambda: board.json("info")["time"], time + 8)
    assert board.exec(ops.load(0, 1)).read == b"H"
    page.wait_for_text("#pause", "Resume")
    page.click("#pause")
    driver.reply()
    assert (clock_of(board), board.exec(ops.load(0, 1)).read) == ("live", b"J")
    page.wait_for_text("[data-reads=clock], #beam, #partial", "live")


def test_steps_move_the_beam_over_the_frame_drawn_so_far(page, board):
    board.script("out dac.address 0\nout dac.color 0 0 15")
    page.open_bench("console")
    page.click("#step-line")
    page.wait_for_words(WHERE, "Paused at x 0, row 0 · 2 frames")
    page.press("l")
    page.press_with(Keys.SHIFT, "l")
    page.press("c", "c")
    page.wait_for_words(WHERE, "Paused at x 16, row 17 ")
    shown = page.canvas("#partial").resize((640, 400), Image.NEAREST)
    assert [shown.getpixel(at) for at in [(639, 16), (15, 17), (16, 17), (0, 18)]] == [
        (0, 0, 255), (0, 0, 255), (0, 0, 0), (0, 0, 0)]
    glass, spot = page.box(".glass"), page.box("#beam span")
    assert (spot["left"] + 6 - glass["left"], spot["top"] + 6 - glass["top"]) == pytest.approx(
        (glass["width"] * 16 / 640, glass["height"] * 17.5 / 400), abs=1)

    # A script's runs are steps too.
    page.type("#prompt", "run 700 dots", Keys.ENTER)
    page.wait_for_words(WHERE, "Paused in horizontal blanking after row 17 ")
    page.click("#step-frame")
    page.wait_for_words(WHERE, "Paused in vertical blanking · 3 frames")
    page.wait_for_frame(board)
    assert page.texts("#partial") == [] and not same(shown, frame_of(board))


def test_stopping_a_script_keeps_the_pause(page, board):
    page.open_bench("console")
    page.click("#pause")
    page.wait_for_text("#pause", "Resume")
    # What is written in each frame keeps the daemon from skipping any.
    page.type("#script", "repeat 100000\nrun 1 frame\nout dac.color 1 2 3\nend")
    page.click("#run")
    page.wait_for_text("#run", "Stop")
    page.click("#run")
    page.wait_for_text("#panel-console .report", "Stopped.")
    assert (clock_of(board), page.texts("#pause")) == ("held", ["Resume"])
    page.click("#pause")
    page.wait(lambda: clock_of(board), "stepped")


def test_a_pause_ends_with_the_bench_and_gives_way_to_others(page, board):
    page.open_bench("pipeline")
    page.click("#pause")
    page.wait(lambda: clock_of(board), "held")
    page.click("#door")
    page.wait(lambda: clock_of(board), "stepped")

    page.click("#door")
    page.click("#pause")
    page.wait_for_text("#pause", "Resume")
    board.clock(0)
    page.wait_for_text("#pause", "Pause")
    board.clock(3)
    page.wait_for_words(WHERE, "Held by another client")

    board.script("out board.clock 0")
    page.click("#step-frame")
    page.wait_for_words(f"{WHERE}.failed", "board.clock is 0 Hz")


def test_the_mouse_is_the_light_pen(page, board):
    board.clock(1)
    page.open_bench("console")
    page.wait_for_frame(board)
    page.click("#pen")
    page.click_pixel(20 * 8 + 4, 5 * 16 + 8)
    # The 8275's column is three too high.
    page.wait_for_text(WHERE, "Light pen: column 23, row 5; LP is set.")
    assert board.json("state")["crtc"]["light_pen"] == {"column": 23, "row": 5}
    assert page.texts("[aria-selected=true]") == ["Console"]
