"""The Monitor switch. What the page shows is held against the daemon's `monitor.png`."""

import io

import pytest
from PIL import Image
from selenium.webdriver import Keys
from selenium.webdriver.support.select import Select

from support.course import write_lab
from support.tokens import KEY_FILE, connect, sign
from viewer_class import HEALTHY, put
from viewer_page import LAPTOP, PHONE, Page, faint_texts, same

BANNER = "#monitor-banner p"
STAGE = "[data-stage=monitor] small"
WHERE = "#stepper .status-line"
CARD = "preset demo-test-card\nrun 3 frames\n"
STRIPES = "preset coco\nout vdg.mode 0xF8\nfill 0 6144 0xAA\nrun 3 frames\n"
WHITE = "preset coco\nout vdg.mode 0xF8\nfill 0 6144 0xFF\nrun 3 frames\n"
# Notes the arguments of each MONITOR that the page sends, and each GET.
SPY = """{
  window.spy = { monitors: [], gets: [] };
  const send = WebSocket.prototype.send;
  WebSocket.prototype.send = function (message) {
    const text = new TextDecoder().decode(message.subarray(8));
    ({ 4: spy.gets, 15: spy.monitors })[message[4]]?.push(text);
    send.call(this, message);
  };
}"""


def face(board, query):
    return Image.open(io.BytesIO(board.get("monitor.png?" + query))).convert("RGB")


def wait_for_face(page, board, query):
    wanted = face(board, query)
    page.wait(lambda: same(page.canvas(), wanted))


def open_face(page, board, kind, more=""):
    page.open(f"b/lab/?monitor={kind}{more}")
    wait_for_face(page, board, f"type={kind}")


def choose(page, name, switch="#monitor-type"):
    Select(page.find(switch)).select_by_visible_text(name)


def wait_for_query(page, query):
    page.wait(lambda: page.run("return location.search"), query)


def chosen_pixel(page):
    return {axis: int(page.find(f"#pixel-{axis}").get_attribute("value")) for axis in "xy"}


def place_of(page, selector):
    """The pixel of the canvas that is under the element's middle."""
    box, glass, (width, height) = page.box(selector), page.box(".glass"), page.canvas().size
    return ((box["left"] + box["width"] / 2 - glass["left"]) * width / glass["width"],
            (box["top"] + box["height"] / 2 - glass["top"]) * height / glass["height"])


def test_the_switch_is_live_and_kept_in_the_link(page, board):
    page.prepare(SPY)
    page.open_board(board)
    page.wait_for_text("[data-reads=size]", "640 × 400")
    assert page.texts("#knobs") == []
    assert not [get for get in page.run("return spy.gets") if get.startswith("monitor")]
    choose(page, "VGA")
    wait_for_face(page, board, "type=vga")
    width, height = page.size(".glass")
    assert width == pytest.approx(height * 4 / 3, abs=2)
    board.script('store 0 "CHANGED"\nrun 2 frames')
    wait_for_face(page, board, "type=vga")
    page.driver.refresh()
    wait_for_face(page, board, "type=vga")
    assert page.find("#monitor-type").get_attribute("value") == "vga"
    assert page.texts(BANNER) == []
    choose(page, "Ideal")
    page.wait_for_frame(board)
    wait_for_query(page, "")


def test_two_tabs_have_a_monitor_each(page, board):
    board.script(CARD)
    open_face(page, board, "ntsc")
    other = Page(page.driver, page.url)
    open_face(other, board, "pal")
    board.script("sync 1 43\nsync 2 111\nrun 2 frames")
    wait_for_face(other, board, "type=pal")
    assert other.close() == []
    page.show()
    wait_for_face(page, board, "type=ntsc")


def test_a_watcher_has_it_and_so_has_an_embedded_screen(page, start_daemon):
    daemon = start_daemon("--key", KEY_FILE)
    put(daemon, "lab", CARD)
    token = sign("lab", "watch")
    board, page.url = connect(daemon, "lab", token), daemon.url
    page.open_board(board, f"b/lab/#token={token}")
    choose(page, "VGA")
    wait_for_face(page, board, "type=vga")
    page.wait_for_words(BANNER, "VGA monitor · out of range")
    assert page.driver.current_url.endswith(f"?monitor=vga#token={token}")
    page.open(f"b/lab/?embed&monitor=ntsc&v_hold=-12.5&phosphor=green#token={token}")
    wait_for_face(page, board, "type=ntsc&v_hold=-12.5")
    assert page.texts(f"{BANNER}, #knobs") == [] and len(page.texts(".phosphor")) == 1


@pytest.mark.parametrize("query, words", [
    ("monitor=secam&embed", "There is no monitor “secam”; there are ideal, ntsc, pal, vga."),
    ("monitor=<b>", "There is no monitor “<b>”"),
    ("h_hold=21", "h_hold is a percentage from -20 to 20, not “21”."),
    ("v_hold=x&phosphor=blue", "not “x”. There is no phosphor “blue”"),
])
def test_a_mistake_in_the_link_is_named(page, board, query, words):
    page.open_board(board, "b/lab/?" + query)
    page.wait_for_words(BANNER, words)


def test_a_lost_lock_is_explained_under_the_screen_and_in_the_pipeline(page, board, daemon):
    board.script(CARD)
    page.open_bench("pipeline")
    page.wait_for_text(STAGE, "Ideal: needs no sync")
    page.click("[data-stage=monitor]")
    page.press("N")
    page.wait_for_text(STAGE, "NTSC: locked")
    board.script("sync 6 7\nrun 2 frames")
    page.wait_for_words(BANNER, "no vertical lock The picture rolls: there is no vertical sync.")
    page.wait_for_text(STAGE, "NTSC: no vertical lock")
    assert page.texts(".all-well") == []
    link = page.find("#monitor-banner a").get_attribute("href")
    assert link == daemon.url + "manual/students/monitors.md#symptoms"
    assert daemon.get("/manual/students/monitors.md").status == 200
    board.script("sync 6 13\nrun 2 frames")
    page.wait_for_text(BANNER)


def test_a_hold_turned_by_the_keyboard_loses_the_lock(page, board):
    board.script(CARD)
    open_face(page, board, "ntsc")
    page.find("#v_hold").send_keys(Keys.HOME, Keys.RIGHT)
    wait_for_face(page, board, "type=ntsc&v_hold=-19.9")
    page.wait_for_words(BANNER, "Turn its vertical hold back.")
    assert page.focus().get_attribute("aria-valuetext") == "−19.9 %"
    assert page.focus().accessible_name == "V hold, vertical"
    wait_for_query(page, "?monitor=ntsc&v_hold=-19.9")
    page.click("#centre-holds")
    wait_for_face(page, board, "type=ntsc")
    page.wait_for_text(BANNER)


def test_a_knob_does_not_flood_a_slow_link_and_outlasts_a_lost_one(page, board, network):
    page.prepare(SPY)
    open_face(page, board, "vga")
    before = page.run("return spy.monitors.length")
    with network.held():
        page.find("#h_hold").send_keys(Keys.RIGHT * 50)
    wait_for_face(page, board, "type=vga&h_hold=5")
    assert page.run("return spy.monitors")[before:] == ["type=vga&h_hold=0.1", "type=vga&h_hold=5"]
    with network.down():
        page.wait_for_words(".stale", "Trying again")
        choose(page, "PAL")
    wait_for_face(page, board, "type=pal")


def test_the_colour_phase_is_there_only_for_composite_colour(page, board):
    board.script(STRIPES)
    open_face(page, board, "ntsc")
    before = page.canvas().getpixel((170, 110))
    page.click("#phase")
    wait_for_face(page, board, "type=ntsc&phase=1")
    after = page.canvas().getpixel((170, 110))
    assert (before[0] > before[2]) != (after[0] > after[2])
    board.script(CARD)
    page.wait_for_text("#phase")


def test_phosphor_and_scan_lines_lie_over_an_exact_picture(page, board):
    def column():
        page.wait_until_drawn()
        box, shot = page.box("#viewport"), page.screenshot()
        x, y = int(box["left"] + box["width"] / 2), int(box["top"] + box["height"] / 2)
        return [shot.getpixel((x, y + down)) for down in range(16)]

    board.script(WHITE)
    open_face(page, board, "ntsc")
    choose(page, "Green", "#phosphor")
    (red, green, blue), = set(column())
    assert green > 1.5 * max(red, blue)
    choose(page, "Amber", "#phosphor")
    (red, green, blue), = set(column())
    assert red > green > 2 * blue
    page.click("#scanlines")
    page.press("++++++")
    pitch = page.size(".glass")[1] // page.canvas().height
    reds = [pixel[0] for pixel in column()]
    assert reds[pitch:] == pytest.approx(reds[:-pitch], abs=12) and min(reds) < 0.6 * max(reds)
    wait_for_face(page, board, "type=ntsc")
    wait_for_query(page, "?monitor=ntsc&phosphor=amber&scanlines=1")
    page.press("-" * 10)
    page.wait_for_text("#scanlines-hint", "Zoom in to see them.")
    choose(page, "Ideal")
    page.wait_for_text(".phosphor, .monochrome")


def test_a_click_finds_its_pixel_and_the_marks_lie_on_it(page, board):
    open_face(page, board, "vga", "&bench=pixel")
    page.wait_for_words(WHERE, "Click a pixel")
    picture = board.json("monitor?type=vga")["face"]["picture"]
    page.click_pixel(picture["x"] + 164, picture["y"] + 88)
    page.wait_for_words("#panel-pixel .status-line", "Pixel 164, 88 of")
    assert place_of(page, ".mark") == pytest.approx(
        (picture["x"] + 164.5, picture["y"] + 88.5), abs=0.5)
    page.click_pixel(1, 1)
    page.wait_for_words(WHERE, "No pixel is drawn there")
    assert chosen_pixel(page) == {"x": 164, "y": 88}

    page.click("#pen")
    page.wait_for_words(WHERE, "Light pen: column")
    page.click_pixel(picture["x"] + 164, picture["y"] + 88)
    page.wait_for_words(WHERE, "waits for the beam to reach x 164, row 88")
    page.click("#step-line")
    page.wait_for_words(WHERE, "Paused at x 0, row 0")
    page.press_with(Keys.SHIFT, "l")
    page.wait_for_words(WHERE, "Paused at x 0, row 16")
    assert place_of(page, "#beam span") == pytest.approx(
        (picture["x"], picture["y"] + 16.5), abs=0.5)
    assert page.texts("#partial") == []
    page.find("#v_hold").send_keys(Keys.HOME)
    page.find("#h_hold").send_keys(Keys.END)
    page.wait_for_words(BANNER, "hold back")
    assert page.texts(".mark, #beam") == []


def test_a_click_on_a_rolling_picture_finds_the_pixel_that_was_shown(page, board, network):
    board.script(CARD)
    open_face(page, board, "pal", "&bench=pixel")
    page.wait_for_words(BANNER, "rolls")
    page.wait_for_words(WHERE, "Click a pixel")
    shown = board.json("monitor?type=pal&x=300&y=100")["pixel"]
    with network.held():
        board.script("run 1 frame")
        assert board.json("monitor?type=pal&x=300&y=100")["pixel"] != shown
        page.click_pixel(300, 100)
    page.wait(lambda: chosen_pixel(page), shown)
    assert page.texts(".mark") == []


def test_a_live_board_that_is_made_later_rolls_until_it_is_mended(page, daemon):
    page.open("b/lab/?monitor=ntsc&bench=pipeline")
    page.wait_for_words("#notice h2", "No board yet")
    assert page.texts(BANNER) == []
    put(daemon, "lab", "preset demo-test-card\nsync 6 7\n", clock="live")
    page.wait_for_words(BANNER, "The picture rolls")
    page.wait_for_words(".findings", "vertical sync")
    assert page.texts("#finding-banner") == []
    first = page.canvas()
    page.wait(lambda: same(page.canvas(), first), False)
    daemon.script("lab", "sync 6 13")
    page.wait_for_text(STAGE, "NTSC: locked")


def test_reduced_motion_holds_a_rolling_picture_still(page, board):
    board.script(CARD)
    open_face(page, board, "pal")
    page.devtools("Emulation.setEmulatedMedia",
                  features=[{"name": "prefers-reduced-motion", "value": "reduce"}])
    wait_for_face(page, board, "type=pal&frozen=1")
    page.wait_for_words(BANNER, "asks for reduced motion")
    assert not same(page.canvas(), face(board, "type=pal"))
    wait_for_query(page, "?monitor=pal")


def test_the_past_and_the_saved_files_show_the_monitor(page, board, tmp_path):
    board.script('store 0 "LATER"\nrun 5 frames')
    page.download_to(tmp_path)
    page.open("b/lab/?at=frame:2&monitor=vga")
    wait_for_face(page, board, "type=vga&at=frame:2")
    choose(page, "PAL")
    wait_for_face(page, board, "type=pal&at=frame:2")
    choose(page, "VGA")
    wait_for_face(page, board, "type=vga&at=frame:2")
    page.click("#save")
    page.click("#clip summary")
    page.click("#clip-png")
    for name in ("lab.png", "lab-clip.png"):
        page.wait((tmp_path / name).exists)
        assert same(Image.open(tmp_path / name).convert("RGB"), page.canvas())
    page.click("#live")
    wait_for_face(page, board, "type=vga")


def test_a_lab_opens_with_the_first_monitor_in_its_handout(page, start_daemon, tmp_path):
    write_lab(tmp_path / "course", "tv", handout="# TV\n\nUse [a television](?monitor=ntsc), "
              "and then [another](?monitor=vga&v_hold=2).\n")
    daemon = start_daemon("--key", KEY_FILE, "--course", tmp_path / "course")
    put(daemon, "lab", HEALTHY)
    token = sign("lab", "drive")
    board, page.url = connect(daemon, "lab", token), daemon.url
    page.open(f"b/lab/?lab=tv#token={token}")
    wait_for_face(page, board, "type=ntsc")
    page.click("#handout a:last-child")
    wait_for_face(page, board, "type=vga&v_hold=2")
    choose(page, "Ideal")
    page.driver.refresh()
    page.wait_until_usable("#check")
    page.wait_for_frame(board)
    assert page.find("#monitor-type").get_attribute("value") == "ideal"


@pytest.mark.parametrize("window, theme", [(LAPTOP, "light"), (PHONE, "dark")])
def test_the_screen_is_in_view_while_a_knob_is(page, board, window, theme):
    page.resize(*window)
    page.prefer(theme)
    open_face(page, board, "ntsc")
    page.wait_for_words(BANNER, "The picture")
    page.find("#v_hold").send_keys(Keys.RIGHT)
    glass, knob = page.box(".glass"), page.box("#v_hold")
    assert 0 <= glass["top"] < glass["bottom"] <= knob["top"] < knob["bottom"] <= window[1] + 1
    assert knob["width"] > 150 and faint_texts(page) == []
    assert page.run("return document.documentElement.scrollWidth") == window[0]
