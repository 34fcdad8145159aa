"""Both pages in other places: on a phone, in either theme, embedded, and under a path prefix."""

import re
import select
import socket
import socketserver
import threading

import pytest

from viewer_page import LAPTOP, PHONE

LONG_NAME = "w" * 64
# A path, and something that is shown once the page has settled.
PAGES = [("", "[data-picture=absent]"), ("b/lab/", ".glass"), (f"b/{LONG_NAME[1:]}/", "h2")]

# Each piece of text that is shown and can be used, with its colour and the colour behind it.
TEXT_COLOURS = """
const behind = (e) => {
  const colour = getComputedStyle(e).backgroundColor;
  return colour.startsWith("rgba") ? behind(e.parentElement) : colour;
};
return [...document.body.querySelectorAll(":not([aria-disabled=true])")]
  .filter((e) => e.checkVisibility() && [...e.childNodes].some((n) => n.nodeValue?.trim()))
  .map((e) => [e.textContent, getComputedStyle(e).color, behind(e)]);
"""


def luminance(colour):
    """As WCAG 2 defines it."""
    parts = [int(part) / 255 for part in re.findall(r"\d+", colour)]
    linear = [c / 12.92 if c <= 0.04045 else ((c + 0.055) / 1.055) ** 2.4 for c in parts]
    return 0.2126 * linear[0] + 0.7152 * linear[1] + 0.0722 * linear[2]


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
        texts = page.run(TEXT_COLOURS)
        assert len(texts) > 10
        for text, *colours in texts:
            darker, lighter = sorted(map(luminance, colours))
            assert (lighter + 0.05) / (darker + 0.05) >= 4.5, (path, text)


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


class PrefixProxy(socketserver.BaseRequestHandler):
    """Serves the daemon under /video/, and hangs up on a request for anything else."""

    def handle(self):
        with socket.create_connection(self.server.upstream) as upstream:
            while True:
                source = select.select([self.request, upstream], [], [])[0][0]
                data = source.recv(1 << 16)
                if not data or re.match(rb"GET (?!/video/)", data):
                    return
                if source is upstream:
                    self.request.sendall(data)
                else:
                    upstream.sendall(re.sub(rb"^GET /video/", b"GET /", data))


@pytest.fixture
def prefixed(daemon):
    with socketserver.ThreadingTCPServer(("127.0.0.1", 0), PrefixProxy) as proxy:
        proxy.daemon_threads = True
        proxy.upstream = (daemon.host, daemon.http_port)
        threading.Thread(target=proxy.serve_forever).start()
        yield f"http://127.0.0.1:{proxy.server_address[1]}/video/"
        proxy.shutdown()


def test_under_a_path_prefix(prefixed, page, board):
    page.driver.get(prefixed)
    page.wait_for_frame(board, ".tile canvas")
    assert f"{prefixed}b/hello/script" in page.find("#curl code").text
    page.find(".tile a").click()
    page.wait_for_frame(board)
    assert page.find(".brand").get_attribute("href") == prefixed
