"""The bench as a whole: what it costs, whom it is offered to, and how it fits."""

import re

import pytest
from selenium.webdriver import Keys

from viewer_page import LAPTOP, PHONE, faint_texts
from viewer_proxy import proxy

# Each panel, and something that it shows once it has read the board.
PANELS = {
    "console": ".cm-keyword", "pipeline": ".unused[data-stage=vdg]", "pixel": ".chain li",
    "registers": "#panel-registers td", "accesses": "#panel-accesses td", "analyser": ".names li",
    "timing": "#panel-timing td", "palette": ".swatches [title]", "fonts": ".glyph i",
    "memory": ".dump mark", "text": "#screen-text span", "files": "#save-snapshot",
}
STATUS = {"info", "timing", "frame"}
# A driver's timeline adds this. Its marks are read again only when the board has moved.
DRIVERS_STATUS = STATUS | {"history"}

# Notes each request but HELLO, WATCH and SEEN: a GET by its resource, any other by its type.
SPY = """
window.asked = [];
const send = WebSocket.prototype.send;
WebSocket.prototype.send = function (message) {
  if (message[4] === 4) asked.push(new TextDecoder().decode(message.subarray(8)).split("?")[0]);
  else if (![1, 6, 7].includes(message[4])) asked.push(message[4]);
  send.call(this, message);
};
"""


def requests_of_a_few_polls(page):
    """The first round may have begun before the last change, and is left out."""
    for rounds in (2, 3):
        page.run("asked.length = 0")
        page.wait(lambda: page.run("return asked").count("timing") >= rounds)
    return set(page.run("return asked"))


def test_only_the_open_panel_reads_the_board(page, board):
    page.prepare(SPY + "timers.speed = 20")
    page.open_board(board)
    assert requests_of_a_few_polls(page) <= DRIVERS_STATUS
    assert not page.run("return performance.getEntriesByType('resource')"
                        ".some(({ name }) => /panels.*js$/.test(name))")
    page.click("#bench-launcher")
    for panel, reads in [("analyser", set()), ("accesses", {"accesses"}),
                         ("memory", {"state", "memory"})]:
        page.click(f"#tab-{panel}")
        page.wait(lambda: bool(page.texts(PANELS[panel])))
        assert requests_of_a_few_polls(page) - DRIVERS_STATUS == reads | {"findings"}, panel
    page.click("#bench-launcher")
    assert requests_of_a_few_polls(page) <= DRIVERS_STATUS


def test_a_hidden_tab_reads_nothing(page, daemon, board):
    page.prepare(SPY + """document.addEventListener("visibilitychange", () => {
      if (!document.hidden) window.whileHidden = [...asked];
      asked.length = 0;
      if (document.hidden) fetch("script", { method: "POST", body: "run 1 dot" });
    });""")
    page.open_bench("memory")
    page.wait_for_words(".dump", "HELLO")
    time = board.json("info")["time"]
    page.hide()
    page.wait(lambda: board.json("info")["time"], time + 1)
    for _ in range(3):
        page.run("timers.fire(0, 4000)")  # any poll that is still to come
    page.show()
    page.wait(lambda: page.run("return 'whileHidden' in window"))
    # One poll may have been under way.
    assert page.run("return whileHidden").count("memory") <= 1
    assert "timing" not in page.run("return whileHidden")


def test_no_panel_makes_a_board(page, daemon, board):
    page.open_bench("memory")
    page.wait_for_words(".dump", "HELLO")
    daemon.request("DELETE", "/b/lab/")
    page.wait_for_text("#notice h2", "No board yet")
    for panel in PANELS:
        page.click(f"#tab-{panel}")
        if panel not in ("console", "files"):
            page.wait_for_words(".absence", "There is no board yet")
    for key in ("#pause", "#step-line", "#pen"):
        page.find(key).click()
    assert daemon.get("/boards").json() == {"boards": []}


def as_watcher(data):
    """Changes the role in HELLO's reply."""
    return re.sub(rb"(\x02\0\0\0\x81\0..\x01)\x02", b"\\1\0", data, flags=re.DOTALL)


def test_a_watcher_is_offered_the_text_and_nothing_else(page, daemon, board):
    page.prepare(SPY)
    with proxy(daemon, outward=as_watcher) as url:
        page.driver.get(url + "b/lab/?bench=console")
        page.wait_for_words("#screen-text", "HELLO, WORLD")
        board.script("out dma.mode 0\nrun 2 frames")
        page.wait_for_frame(board)
        page.click_pixel(5, 5)
        page.press("p", "n")
        assert page.texts("button") == ["Text", "−", "+", "Fit", "True aspect", "Full screen",
                                        "Save PNG"]
        page.wait(lambda: page.run("return asked").count("timing") > 5)
        assert set(page.run("return asked")) <= STATUS | {"text"}
        page.driver.get(url + "b/other/")
        page.wait_for_text("#notice h2, #notice button, #notice code", "No board yet")
        page.driver.get("about:blank")


def test_embed_has_no_bench(page, board):
    board.script("out dma.mode 0\nrun 2 frames")
    page.prepare(SPY)
    page.open_board(board, "b/lab/?embed&bench=console")
    assert requests_of_a_few_polls(page) <= STATUS
    assert page.find("body").text == ""


@pytest.mark.parametrize("window, theme", [(LAPTOP, "dark"), (PHONE, "light")],
                         ids=["laptop", "phone"])
def test_the_keyboard_reaches_each_panel_which_fits_and_can_be_read(page, board, window, theme):
    board.script("in 0x7F")
    page.resize(*window)
    page.prefer(theme)
    page.open_bench("console")
    page.click("#tab-console")
    for panel, settled in PANELS.items():
        page.wait(lambda: bool(page.texts(settled)))
        assert page.focus().text == panel.capitalize()
        assert faint_texts(page) == [], panel
        for selector in ("html", f"#panel-{panel}"):
            room, used = page.run("return [arguments[0].clientWidth, arguments[0].scrollWidth]",
                                  page.find(selector))
            assert used == room, panel
        if window == LAPTOP:
            assert page.run("return document.documentElement.scrollHeight") == LAPTOP[1], panel
        page.press(Keys.RIGHT)
