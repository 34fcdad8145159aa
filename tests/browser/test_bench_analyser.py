"""The logic analyser. The distances are the standards' and the presets' own."""

import pytest
from selenium.webdriver import Keys

STATUS_LINE = "#panel-analyser .status-line"


def open_analyser(page, board, preset):
    board.script(f"preset {preset}\nrun 2 frames")
    page.open_bench("analyser")
    page.wait_for_words(STATUS_LINE, "They ran on a copy")


def cursor(page, name):
    return float(page.find(f"#cursor-{name}").get_attribute("aria-valuenow"))


def window(page):
    words = page.find(".plot canvas").get_attribute("aria-label").split()
    return int(words[-3]), int(words[-1])


@pytest.mark.parametrize("preset, pulses, bus", [
    ("text80x25", {"line": "160 dots · 6.356 µs", "vsync": "38,400 dots", "dma": "640 dots"},
     "crtc.LC"),
    ("coco", {"line": "35 dots · 4.889 µs", "vsync": "1,368 dots"}, "vdg.A"),
    ("rs170", {"line": "68 dots · 4.749 µs", "vsync": "2,730 dots"}, "dac.PD"),
], ids=["8275", "vdg", "lm1882"])
def test_the_ready_views_follow_the_master(page, board, preset, pulses, bus):
    open_analyser(page, board, preset)
    time = board.json("info")["time"]
    for view, distance in pulses.items():
        page.click(f"#panel-analyser [value={view}]")
        page.wait_for_words("#distance", f"A to B: {distance}")
    page.click("[value=dma]")
    page.wait_for_words(".names", bus)
    assert board.json("info")["time"] == time


def test_the_keyboard_measures_a_serration(page, board):
    open_analyser(page, board, "rs170")
    page.click("[value=vsync]")
    page.wait_for_words("#distance", "2,730 dots")
    start = cursor(page, "A")
    page.find("#cursor-B").send_keys(Keys.UP * 8, Keys.HOME)
    # Six equalising pulses come first, and then the first broad one starts.
    for _ in range(13):
        page.press_with(Keys.SHIFT, Keys.RIGHT)
    assert cursor(page, "B") == start
    page.press_with(Keys.SHIFT, Keys.RIGHT)
    page.wait_for_words("#distance", "A to B: 387 dots · 27.029 µs")
    assert page.texts(".names .chosen") == ["sync.VCSYNC 1"]
    page.press(Keys.LEFT)
    assert page.texts(".names .chosen") == ["sync.VCSYNC 0"]

    whole = window(page)
    page.press("+", "+")
    left, right = window(page)
    assert right - left == pytest.approx(whole[1] / 4, abs=1) and left < cursor(page, "B") < right
    page.find(".plot").send_keys(Keys.RIGHT)
    assert window(page)[0] > left
    page.press("0")
    assert window(page) == whole


def test_the_pointer_measures_zooms_and_pans(page, board):
    board.script("fill 0 640 0\nfill 153600 320 0xFF")
    open_analyser(page, board, "vga640x480")
    assert page.texts("#distance")[0].startswith("A to B: 96 dots · 3.813 µs")
    plot = page.box(".plot")
    names = [name.split()[0] for name in page.texts(".names li")]
    lane = page.box(f".names li:nth-child({names.index('dac.G') + 1})")

    def x_of(dot):
        return plot["left"] + plot["width"] * dot / 1000

    # The green output is high for half of the row, and is drawn so.
    waves = page.canvas(".plot canvas")
    top = round(lane["top"] - plot["top"]) + 5
    assert [waves.getpixel((round(x_of(dot) - plot["left"]), top))[1] > 150
            for dot in (150, 450)] == [True, False]

    page.click_at(x_of(5), lane["top"] + 20)
    assert page.texts(".names .chosen") == ["dac.G 0.71 V"]
    page.click_at(x_of(326), lane["top"] + 20)
    assert (cursor(page, "A"), cursor(page, "B")) == (0, 320)

    page.mouse("Wheel", x_of(500), lane["top"], deltaX=0, deltaY=-240)
    page.wait(lambda: window(page), pytest.approx((250, 750), abs=3))
    page.mouse("Pressed", x_of(700), lane["top"], button="left", clickCount=1)
    page.mouse("Moved", x_of(500), lane["top"], button="left", buttons=1)
    page.mouse("Released", x_of(500), lane["top"], button="left", clickCount=1)
    page.wait(lambda: window(page), pytest.approx((350, 850), abs=3))
    assert (cursor(page, "A"), cursor(page, "B")) == (0, 320)


def test_a_capture_of_ones_own_and_its_download(page, board, tmp_path):
    page.download_to(tmp_path)
    open_analyser(page, board, "text80x25")
    page.click("#panel-analyser summary")
    page.click(".signals [value='crtc.VRTC']")
    page.wait_for_words(".names", "crtc.VRTC")
    page.type("#dots", "9999999", Keys.ENTER)
    page.wait_for_words(f"{STATUS_LINE}.failed", "2097152")
    page.type("#dots", "0x100")
    page.type("#from", "soon", Keys.ENTER)
    page.wait_for_words(f"{STATUS_LINE}.failed", "vsync")
    page.type("#from", "vsync", Keys.ENTER)
    page.wait_for_words(STATUS_LINE, "256 dots at 25.175 MHz, from vsync.")
    page.click("#save-trace")
    signals = ",".join(page.texts(".names span"))
    wanted = board.get(f"trace.vcd?from=vsync&dots=256&signals={signals}")
    saved = tmp_path / "lab.vcd"
    page.wait(lambda: saved.exists() and saved.read_bytes() == wanted)


def test_a_ready_view_measures_the_board_as_it_is_now(page, board):
    open_analyser(page, board, "text80x25")
    page.wait_for_words("#distance", "6.356 µs")
    board.script("preset vga640x480\nrun 2 frames")  # its line is as long
    page.click("#capture")
    page.wait_for_words("#distance", "96 dots · 3.813 µs")

    # Cursors that were moved stay while the pulse does, until the view is chosen again.
    page.find("#cursor-B").send_keys(Keys.RIGHT)
    page.click("#capture")
    page.wait_for_words(STATUS_LINE, "They ran on a copy")
    assert page.texts("#distance")[0].startswith("A to B: 97 dots")
    page.click("#panel-analyser [value=line]")
    page.wait_for_words("#distance", "A to B: 96 dots")

    # This pulse is under way as the trace starts, so its first two edges are those of a gap.
    board.script("sync 1 61\nsync 2 101")
    page.click("#capture")
    page.wait_for_words("#distance", "A to B: 80 dots")
    board.script("sync 1 0")
    page.click("#capture")
    page.wait_for_words(STATUS_LINE, "sync.HSYNVDR has no whole pulse here.")
    assert page.texts("#distance")[0].startswith("A to B: 0 dots")


def test_zoom_keeps_the_middle(page, board):
    open_analyser(page, board, "vga640x480")
    for key, wanted in [("in", (250, 750)), ("in", (375, 625)), ("out", (250, 750))]:
        page.click(f"#scope-{key}")
        assert window(page) == wanted


def test_a_slow_capture_leaves_what_is_being_typed(page, network, board):
    open_analyser(page, board, "text80x25")
    page.click("#panel-analyser summary")
    with network.held():
        page.click("[value=vsync]")
        page.type("#dots", "123")
    page.wait_for_words(STATUS_LINE, "123 dots at")
    assert page.find("#dots").get_attribute("value") == "123"
