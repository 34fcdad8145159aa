"""The timeline under the screen. What it shows is held against what the board gave at the time."""

import re

import pytest
from PIL import Image
from selenium.webdriver import Keys
from selenium.webdriver.support.select import Select

from bench_page import STATUS_LINE, click_margin, lines_with, write_script
from support.tokens import KEY_FILE, connect, sign
from viewer_class import HEALTHY, put
from viewer_page import LAPTOP, PHONE, faint_texts, frame_of, same

MESSAGE = "#timeline-message p"
# Each word is shown for 20 frames: the first from frame 3 to frame 22.
WORDS = ["ALPHA", "BRAVO", "CHARLIE"]
LAST = 62
# The frames whose pictures the tests compare.
COMPARED = {12, 22, 30, 31, 42, 43, LAST - 1, LAST}
PROGRAM = """\
asm
        ORG 1000H
main:   MVI A, 'X'
        STA 80
        INR B
        INR B
stop:   JMP stop
        END main
"""
STA = 4
# Notes each GET that the page sends, and the most pictures that were ever asked for together.
SPY = """{
  window.spy = { gets: [], pictures: new Set(), most: 0 };
  const send = WebSocket.prototype.send;
  WebSocket.prototype.send = function (message) {
    const text = new TextDecoder().decode(message.subarray(8));
    const tag = (bytes) => bytes[6] | bytes[7] << 8;
    if (message[4] === 4) spy.gets.push(text);
    if (message[4] === 4 && text.startsWith("frame.png")) {
      spy.most = Math.max(spy.most, spy.pictures.add(tag(message)).size);
      this.addEventListener("message", ({ data }) => {
        if (tag(new Uint8Array(data)) === tag(message)) spy.pictures.delete(tag(message));
      });
    }
    send.call(this, message);
  };
}"""


@pytest.fixture
def frames(board):
    """Gives the board a past, and returns those pictures by their numbers."""
    pictures = {}
    for word in WORDS:
        board.script(f'store 0 "{word:12}"')
        for _ in range(20):
            board.script("run 1 frame")
            if (number := board.json("state")["frames"]) in COMPARED:
                pictures[number] = frame_of(board)
    assert number == LAST
    return pictures


def wait_in_past(page, frame, picture=None):
    page.wait_for_words("#past-badge", f"Past · frame {frame} ·")
    page.wait_until_usable("#go-on")
    assert picture is None or same(page.canvas(), picture)


def wait_in_present(page, board):
    page.wait(lambda: page.find("#live").get_attribute("aria-pressed"), "true")
    page.wait_for_frame(board)
    assert page.texts("#past-badge") == [] and "at=" not in page.driver.current_url


def open_at(page, frame, more=""):
    page.open(f"b/lab/?at=frame:{frame}{more}")
    wait_in_past(page, frame)


def on_track(page, part):
    page.wait_until_usable("#track")
    box = page.box("#track .marks")
    return box["left"] + part * box["width"], box["top"] + box["height"] / 2


def time_shown(page):
    page.wait_until_usable("#go-on")
    return int(page.find("#track").get_attribute("aria-valuenow"))


def choose(page, menu, item):
    page.click(f"{menu} summary")
    page.click(item)


def copy_link(page):
    page.run("navigator.clipboard.writeText = async (text) => { window.copied = text; }")
    page.click("#copy-moment")
    page.wait_for_words(MESSAGE, "Copied")
    return page.run("return copied")


def offer(page, label):
    page.wait(lambda: label in page.texts(".offers button"))
    index = page.texts(".offers button").index(label)
    page.click(f".offers button:nth-child({index + 1})")


def test_a_link_shows_its_moment_and_live_leaves_it(page, board, frames):
    before = board.get("snapshot")
    open_at(page, 30)
    assert same(page.canvas(), frames[30]) and not same(frames[30], frames[LAST])
    page.wait_for_text("[data-reads=clock]", "past")
    page.click("#live")
    wait_in_present(page, board)
    page.wait_for_text("[data-reads=clock]", "stepped")
    assert board.get("snapshot") == before


def test_a_live_board_runs_on_behind_its_past(page, daemon, board, frames):
    daemon.script("lab", "run 1 dot", clock="live")
    open_at(page, 30)
    board.script('store 0 "DELTA  "\nrun 2 frames')
    time = board.json("info")["time"]
    page.wait(lambda: int(page.find("#track").get_attribute("aria-valuemax")) > time)
    assert same(page.canvas(), frames[30])
    page.press("v")
    wait_in_present(page, board)


def test_steps_by_frame_survive_a_reload_and_end_in_the_present(page, board, frames):
    page.open_board(board)
    page.click("#step-back")
    wait_in_past(page, LAST - 1, frames[LAST - 1])
    page.press_with(Keys.SHIFT, ",")
    page.press(",,,")
    wait_in_past(page, 42, frames[42])
    page.press(".")
    wait_in_past(page, 43, frames[43])
    page.wait(lambda: "?at=" in page.driver.current_url and page.run(
        "return new URLSearchParams(location.search).get('at')"), "frame:43")
    page.driver.refresh()
    wait_in_past(page, 43, frames[43])
    for _ in range(2):
        page.press_with(Keys.SHIFT, ".")
    wait_in_present(page, board)


def test_a_step_by_line_is_a_line_of_dots_and_shows_the_beam(page, board, frames):
    timing = board.json("timing")
    open_at(page, 30, "&bench=timing")
    Select(page.find("#step-unit")).select_by_value("line")
    page.find("#track").send_keys(Keys.SHIFT, Keys.LEFT)
    wait_in_past(page, 29)
    start = time_shown(page)
    page.click("#step-back")
    page.wait(lambda: time_shown(page), start - timing["line_dots"])
    page.wait_for_words("#stepper .status-line", "In the past ")
    page.wait(lambda: page.find("#partial").is_displayed())
    page.click("#live")
    page.wait(lambda: page.find("#partial").is_displayed(), False)


def test_a_drag_shows_the_past_as_it_goes_and_ends_on_a_whole_frame(page, board, frames):
    page.open_board(board)
    page.mouse("Pressed", *on_track(page, 0.9), button="left", clickCount=1)
    page.mouse("Moved", *on_track(page, 0.5), button="left", buttons=1)
    page.wait(lambda: same(page.canvas(), frames[31]))
    page.mouse("Released", *on_track(page, 0.5), button="left", clickCount=1)
    page.wait(lambda: "at=frame:3" in page.driver.current_url)
    page.click_at(*on_track(page, 1.005))
    wait_in_present(page, board)


def test_a_slow_link_has_one_picture_on_its_way(network, page, board, frames):
    page.prepare(SPY)
    page.open_board(board)
    page.mouse("Pressed", *on_track(page, 0.95), button="left", clickCount=1)
    with network.held():
        for percent in range(90, 15, -5):
            page.mouse("Moved", *on_track(page, percent / 100), button="left", buttons=1)
        page.mouse("Released", *on_track(page, 0.2), button="left", clickCount=1)
    wait_in_past(page, 12, frames[12])
    assert page.run("return [spy.most, spy.gets.filter((name) => /^frame.png/.test(name)).length]"
                    ) == [1, 2]


def test_a_lost_connection_keeps_the_moment_and_the_step(network, page, board, frames):
    open_at(page, 23)
    with network.held():
        page.click("#step-back")
        network.cut()
    wait_in_past(page, 22, frames[22])


def test_playing_runs_into_the_present_and_backwards_to_the_start(page, board, frames):
    open_at(page, 10)
    page.type("#speed", "0.001")
    start = time_shown(page)
    page.click("#play")
    page.wait(lambda: int(page.find("#track").get_attribute("aria-valuenow")) > start)
    assert page.find("#play").accessible_name == "Stop playing"
    page.type("#speed", "3")
    wait_in_present(page, board)
    page.type("#speed", "-3")
    page.click("#play")
    wait_in_past(page, 0)
    assert time_shown(page) == 0


def test_marks_lead_to_writes_keys_and_findings(page, board, frames):
    typed = board.script('fit keyboard\nrun 5 frames').time
    board.script('type "<b>"\nrun 5 frames\nout dma.mode 0\nrun 20 frames')
    page.open_board(board)
    page.wait(lambda: len(page.texts(".marks .key")), 1)
    box = page.box(".marks .key")
    place = box["left"] + box["width"] / 2, box["top"] + box["height"] / 2
    page.mouse("Moved", *place)
    page.wait_for_text("#track .tip", "3 keys: “<b>”")
    page.click_at(*place)
    page.wait(lambda: time_shown(page), typed)
    page.wait(lambda: bool(page.texts(".marks .finding[data-severity=error]")))
    page.press(Keys.DOWN)
    wait_in_past(page, LAST)
    page.press(Keys.DOWN)
    wait_in_past(page, 42, frames[42])
    assert page.find("#track").get_attribute("aria-valuetext").endswith("1 write")
    page.press(Keys.END)
    wait_in_present(page, board)


def test_a_short_span_enlarges_the_track_around_the_moment(page, board, frames):
    open_at(page, 30)
    Select(page.find("#span")).select_by_visible_text("0.1 s")
    least, most = (int(page.find("#track").get_attribute(f"aria-value{end}"))
                   for end in ("min", "max"))
    assert most - least == round(board.json("state")["ports"]["board_clock"] / 10)
    assert least < time_shown(page) < most


def test_the_panels_and_the_banner_follow(page, board, frames):
    board.script("out dma.mode 0\nrun 3 frames")
    open_at(page, 30, "&bench=text")
    page.wait_for_words("#screen-text", "BRAVO")
    page.click("#tab-memory")
    page.wait_for_words(".dump", "BRAVO")
    assert page.texts("#finding-banner") == []
    page.press_with(Keys.SHIFT, ",")
    page.wait_for_words(".dump", "ALPHA")
    page.click("#live")
    page.wait_for_words(".dump", "CHARLIE")
    page.wait_for_words("#finding-banner", "DMA")


def test_nothing_writes_in_the_past_but_a_script_which_leaves_it(page, board, frames):
    board.script("fit 8085\nrun 2 frames")
    before = board.get("recording")
    open_at(page, LAST + 1, "&bench=console")
    page.wait_for_words("#keyboard-hint", "This is the past")
    for control in ("#pause", "#pen", "#step-frame", "#debug-into", "#debug-trap", "#type"):
        assert page.find(control).get_attribute("aria-disabled") == "true", control
    page.press("nkx", Keys.F11)
    write_script(page, 'store 0 "DELTA"\nrun 1 frame')
    assert board.get("recording") == before
    page.click("#run")
    page.wait_for_words(STATUS_LINE, "Done at dot")
    wait_in_present(page, board)


def test_a_pixels_change_leads_to_the_instruction_and_steps_go_on_from_it(page, board):
    board.script(PROGRAM + "run 5 frames")
    picture = frame_of(board)
    x, y = next((x, y) for y in range(16, 32) for x in range(8) if any(picture.getpixel((x, y))))
    page.open_board(board)
    choose(page, "#when", "#find-pixel")
    page.wait_until_usable("#pixel-when")
    page.click_pixel(x, y)
    page.wait_for_words("#panel-pixel .status-line", f"Pixel {x}, {y} ")
    page.click("#pixel-when")
    page.wait_for_words(MESSAGE, "STA")
    wait_in_past(page, 2)
    offer(page, f"Show line {STA}")
    page.wait_for_words("#debug-status", "In the past at 1005H")  # after MVI and STA
    Select(page.find("#step-unit")).select_by_value("instruction")
    page.click("#step-forward")
    page.click("#step-forward")
    page.wait(lambda: lines_with(page, ".present"), [STA + 3])
    page.click("#step-back")
    page.wait(lambda: lines_with(page, ".present"), [STA + 2])
    offer(page, "Show frame 3")
    wait_in_past(page, 3)
    assert page.canvas().getpixel((x, y)) == picture.getpixel((x, y))


def test_a_step_back_from_a_breakpoint_leaves_the_pause_as_it_is(page, daemon):
    page.open_bench("console")
    write_script(page, "preset text80x25\n" + PROGRAM)
    click_margin(page, STA + 3)
    page.click("#run")
    page.wait_for_words("#debug-status", f"Breakpoint at line {STA + 3}")
    page.wait(page.find("#step-unit [value=instruction]").is_enabled)
    Select(page.find("#step-unit")).select_by_value("instruction")
    page.click("#step-back")
    page.wait_for_words("#debug-status", f"In the past at line {STA + 2}")
    page.wait_for_text("[data-register=BC] dd > :first-child", "0000")
    page.click("#go-on")
    page.click("#rewind-yes")
    page.wait_for_words("#debug-status", f"Paused at line {STA + 2}")
    page.click("#debug-continue")
    page.wait_for_words("#debug-status", f"Breakpoint at line {STA + 3}")
    page.wait_for_text("[data-register=BC] dd > :first-child", "0100")


def test_a_black_screen_leads_to_the_write_that_did_it(page, board, frames):
    page.open_board(board)
    choose(page, "#when", "#find-black")
    page.wait_for_words(MESSAGE, "not black")
    assert page.texts("#past-badge") == []
    written = board.script("run 1000 dots").time
    board.script("out dma.mode 0\nrun 30 frames")
    choose(page, "#when", "#find-black")
    page.wait_for_words(MESSAGE, "dma.mode")
    assert time_shown(page) == written


def test_going_on_from_here_asks_first(page, board, frames, tmp_path):
    page.download_to(tmp_path)
    open_at(page, 30)
    page.click("#go-on")
    page.wait_for_words("#rewind", "All that happened after it, 32 frames so far, is lost.")
    assert page.focus().text == "Cancel"
    page.click("#rewind-save")
    saved = tmp_path / "lab.rrec"
    page.wait(lambda: saved.exists() and saved.read_bytes() == board.get("recording"))
    page.press(Keys.ESCAPE)
    assert board.json("state")["frames"] == LAST
    page.click("#go-on")
    page.click("#rewind-yes")
    page.wait_for_text(MESSAGE, "The board goes on from frame 30.")
    assert board.json("state")["frames"] == 30 and same(frame_of(board), frames[30])
    wait_in_present(page, board)


def test_a_past_that_is_replaced_is_left_and_never_rewound_to(page, board, frames):
    open_at(page, 30)
    page.click("#go-on")
    page.wait_until_usable("#rewind-yes")
    page.run("timers.hold(1000)")
    board.script(f"power\n{HEALTHY}run 40 frames")
    page.run("document.querySelector('#rewind[open] #rewind-yes')?.click()")
    page.wait_for_words(MESSAGE, "replaced the past")
    wait_in_present(page, board)
    assert page.texts("#rewind") == [] and board.json("state")["frames"] == 40


def test_a_deleted_board_takes_its_timeline_with_it(page, daemon, board, frames):
    open_at(page, 30)
    daemon.request("DELETE", "/b/lab/")
    page.wait_for_words(MESSAGE, "deleted")
    page.wait_for_text("#notice h2", "No board yet")
    assert page.texts("#timeline") == []


@pytest.mark.parametrize("moment, words", [("frame:900", str(LAST)), ("<i>&x=1", "frame:N")])
def test_a_bad_link_says_why_and_shows_the_present(page, board, frames, moment, words):
    page.open(f"b/lab/?at={moment}")
    page.wait_for_words(MESSAGE, words)
    wait_in_present(page, board)


def test_a_moment_without_a_picture_says_why(page, board, frames):
    board.script("out board.clock 0")
    open_at(page, 30)
    assert page.texts("#notice") == []
    page.find("#track").send_keys(Keys.HOME)
    page.wait(lambda: page.texts("#notice h2") in (["No signal"], ["No frame yet"]))
    assert page.texts(".glass") == []


@pytest.mark.parametrize("ending", ["png", "gif"])
def test_a_clip_begins_with_the_moment_shown(page, board, frames, tmp_path, ending):
    page.download_to(tmp_path)
    open_at(page, 30)
    choose(page, "#clip", f"#clip-{ending}")
    page.wait_for_text(MESSAGE, f"Downloaded lab-clip.{ending}.")
    page.wait((tmp_path / f"lab-clip.{ending}").exists)
    with Image.open(tmp_path / f"lab-clip.{ending}") as clip:
        assert same(clip.convert("RGB"), frames[30])
        clip.seek(clip.n_frames - 1)
        assert same(clip.convert("RGB"), frames[LAST])


def test_a_link_has_no_token_and_a_watcher_no_timeline(page, start_daemon):
    daemon = start_daemon("--key", KEY_FILE)
    put(daemon, "lab", HEALTHY + "run 3 frames\n")
    page.url = daemon.url
    open_at(page, 2, f"#token={sign('lab', 'drive')}")
    assert re.fullmatch(rf"{daemon.url}b/lab/\?at=frame:2&sum=[0-9a-f]+", copy_link(page))
    token = sign("lab", "watch")
    page.open(f"b/lab/?at=frame:1#token={token}")
    page.wait_for_words(MESSAGE, "only those who may drive")
    page.wait_for_frame(connect(daemon, "lab", token))
    assert page.texts("#timeline, #past-badge") == []


def test_a_link_warns_if_its_moment_has_come_out_differently(page, board):
    def run_afresh(word):
        board.script(f'power\n{HEALTHY}store 80 "{word}"\nrun 9 frames')

    run_afresh("FIRST")
    page.prepare(SPY)
    open_at(page, 5, "&bench=timing")
    link = copy_link(page)
    run_afresh("FIRST")
    page.driver.get(link)
    page.wait(lambda: page.run("return spy.gets.includes('frame?at=frame%3A5')"))
    page.click("#tab-text")  # Its answer comes after the checksum's.
    page.wait_for_words("#screen-text", "FIRST")
    assert page.texts(MESSAGE) in ([], [""]) and "sum=" not in page.driver.current_url
    run_afresh("OTHER")
    page.driver.get(link)
    page.wait_for_words(MESSAGE, "not what the link was made to show")
    wait_in_past(page, 5)


def test_a_finding_under_the_screen_gets_its_mark_unasked(page, board, frames):
    page.prepare(SPY)
    page.open_board(board)
    page.wait(lambda: bool(page.texts(".marks .write")))
    assert all("findings=0" in get for get in page.run("return spy.gets") if "marks?" in get)
    board.script("out dma.mode 0\nrun 20 frames")
    page.wait(lambda: bool(page.texts(".marks .finding[data-severity=error]")))


@pytest.mark.parametrize("window, query, least", [
    (LAPTOP, "", 510), (LAPTOP, "bench=console", 380),
    (LAPTOP, "bench=pipeline&monitor=pal&at=frame:5", 290),
    (PHONE, "monitor=ntsc&at=frame:5", 235)])
def test_the_rows_under_the_screen_leave_it_large(page, board, window, query, least):
    board.script("preset demo-raster-bars\nrun 9 frames")
    page.resize(*window)
    page.open(f"b/lab/?{query}")
    page.wait_until_usable("#track")
    page.wait_for_text("[data-reads=master]", "M5C6847")
    if "pal" in query:
        page.wait_for_words("#monitor-banner", "rolls")
    page.wait(lambda: min(page.box(".glass")["height"], least), least)


def test_a_narrow_bench_can_step_back_from_the_present_by_an_instruction(page, board):
    board.script(PROGRAM + "run 2 instructions")
    page.resize(*PHONE)
    page.open_bench("console")
    page.wait(lambda: page.find("#step-unit [value=instruction]").is_enabled())
    page.wait_until_usable("#step-unit")
    Select(page.find("#step-unit")).select_by_value("instruction")
    page.click("#step-back")
    page.wait_for_words("#past-badge", " µs back")
    assert page.box("#past-badge")["bottom"] <= page.box("#viewport")["top"]
    page.run("document.querySelector('#bench').scrollIntoView()")
    page.wait_for_words("#debug-status", "1002H")  # after MVI


def test_an_embedded_screen_is_always_the_present(page, board, frames):
    page.open_board(board, "b/lab/?embed&at=frame:10")
    assert page.find("body").text == ""


@pytest.mark.parametrize("window, theme", [((320, 568, 2), "dark"), (PHONE, "light"),
                                           (LAPTOP, "dark")])
def test_the_past_fits_the_window_and_can_be_read(page, board, frames, window, theme):
    page.resize(*window)
    page.prefer(theme)
    open_at(page, 30)
    for menu in ("#when", "#clip"):
        page.click(f"{menu} summary")
        box = page.box(f"{menu} .menu")
        assert 0 <= box["left"] and box["right"] <= window[0]
        assert page.run("return document.documentElement.scrollWidth") <= window[0]
        assert faint_texts(page) == []
        page.press(Keys.ESCAPE)
        assert page.texts(".menu button") == []
