"""Chromium, and one of its tabs as the tests see it."""

import base64
import io
import os
import re
import shutil
import time
from pathlib import Path

from PIL import Image
from selenium import webdriver
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.by import By

from support import DEADLINE

LAPTOP = (1366, 768, 1)
PHONE = (360, 740, 3)
# Not the script of that name on PATH: the driver would end that and leave the browser running.
HEADLESS_SHELL = "/usr/lib/chromium/chromium-headless-shell"
FLAGS = [
    "--headless", "--disable-gpu", "--disable-quic", "--no-first-run",
    "--disable-background-networking", "--disable-component-update", "--disable-sync",
    "--disable-dev-shm-usage", "--force-color-profile=srgb",
    # On a busy machine Chromium drops an animated scroll of what has only just become scrollable.
    "--disable-smooth-scrolling",
    f"--window-size={LAPTOP[0]},{LAPTOP[1]}",
]
# Chromium reports the daemon's yes, when a page asks whether it may open a WebSocket, as an error.
PROBE_ANSWER = "status of 426"

TIMERS = Path(__file__).with_name("viewer_timers.js").read_text()
# How long a page waits for the daemon's answer.
TIMEOUT_MS = 15000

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
# The middle of the first match, once it can be clicked there, or else what is in the way. If the
# page moves before the click comes, nothing else gets it.
PLACE_TO_CLICK = """
const target = document.querySelector(arguments[0]);
const usable = document.querySelectorAll(`${arguments[0]}:not([aria-disabled=true])`);
if (![...usable].some((e) => e.checkVisibility())) return "hidden or disabled";
const middle = () => {
  const { left, top, right, bottom } = target.getClientRects()[0] ?? new DOMRect();
  return [(Math.max(left, 0) + Math.min(right, innerWidth)) >> 1,
          (Math.max(top, 0) + Math.min(bottom, innerHeight)) >> 1];
};
const isOnTop = () => target.contains(document.elementFromPoint(...middle()));
if (!isOnTop()) target.scrollIntoView({ block: "nearest", inline: "nearest" });
if (!isOnTop()) target.scrollIntoView({ block: "center" });
const place = middle();
await new Promise((go) => requestAnimationFrame(() => setTimeout(go)));
if (String(middle()) !== String(place)) return "moving";
if (!isOnTop()) return "covered";
window.clickGuard = new AbortController();
addEventListener("click", (event) => {
  if (event.target.closest(arguments[0])) return clickGuard.abort();
  clickGuard.missed = true;
  event.preventDefault();
  event.stopImmediatePropagation();
}, { capture: true, signal: clickGuard.signal });
return place;
"""
AFTER_CLICK = 'window.clickGuard?.abort(); return window.clickGuard?.missed ? "missed" : "clicked"'


def luminance(colour):
    """As WCAG 2 defines it."""
    parts = [int(part) / 255 for part in re.findall(r"\d+", colour)]
    linear = [c / 12.92 if c <= 0.04045 else ((c + 0.055) / 1.055) ** 2.4 for c in parts]
    return 0.2126 * linear[0] + 0.7152 * linear[1] + 0.0722 * linear[2]


def faint_texts(page):
    """Those with less contrast than WCAG asks for."""
    texts = page.run(TEXT_COLOURS)
    assert len(texts) > 10
    lights = [(text, *sorted(map(luminance, colours))) for text, *colours in texts]
    return [text for text, darker, lighter in lights if (lighter + 0.05) / (darker + 0.05) < 4.5]


def locate(name):
    path = shutil.which(name)
    assert path, f"{name} is not on PATH: install the packages chromium and chromium-driver"
    return path


def start_chromium(*flags):
    options = webdriver.ChromeOptions()
    # The shell is Chromium without a browser's own windows, and needs half the processor time.
    shell = shutil.which(HEADLESS_SHELL)
    options.binary_location = shell or locate("chromium")
    # Either way a new tab finds the viewer's files read and compiled. The first saves a fifth more.
    options.add_argument("--single-process" if shell else "--process-per-site")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    for flag in [*FLAGS, *flags, *(["--no-sandbox"] if os.geteuid() == 0 else [])]:
        options.add_argument(flag)
    return webdriver.Chrome(service=Service(locate("chromedriver")), options=options)


def decode(data):
    return Image.open(io.BytesIO(base64.b64decode(data))).convert("RGB")


def frame_of(board):
    """The board's last frame, from the daemon's raw bytes."""
    frame = board.json("frame")
    return Image.frombytes("RGB", (frame["width"], frame["height"]), board.get("frame.rgb"))


def same(one, other):
    return one.size == other.size and one.tobytes() == other.tobytes()


def watchers(daemon):
    return {board["name"]: board["watchers"] for board in daemon.get("/boards").json()["boards"]}


class Page:
    def __init__(self, driver, url):
        self.driver = driver
        self.url = url
        self.tolerated = []  # parts of the console errors that the test brings about on purpose
        self.first_tab = driver.current_window_handle
        driver.switch_to.new_window("tab")
        self.tab = driver.current_window_handle

    def close(self):
        """Returns what the console complained of."""
        log = self.driver.get_log("browser")
        self.driver.switch_to.window(self.tab)
        self.driver.close()
        self.driver.switch_to.window(self.first_tab)
        log += self.driver.get_log("browser")  # or its last words would fail the next test
        return [entry["message"] for entry in log if entry["level"] in ("SEVERE", "WARNING")
                and not any(part in entry["message"] for part in [*self.tolerated, PROBE_ANSWER])]

    def devtools(self, command, **arguments):
        return self.driver.execute_cdp_cmd(command, arguments)

    def resize(self, width, height, density):
        # To emulate a density, even the real one, makes the process forget the files it has read.
        present = self.run("return [innerWidth, innerHeight, devicePixelRatio]")
        if present == [width, height, density]:
            return
        self.devtools("Emulation.setDeviceMetricsOverride", width=width, height=height,
                      deviceScaleFactor=density, mobile=width < 500)

    def prefer(self, theme):
        self.devtools("Emulation.setEmulatedMedia",
                      features=[{"name": "prefers-color-scheme", "value": theme}])

    def prepare(self, script):
        """Runs a script in each page before the page's own."""
        self.devtools("Page.addScriptToEvaluateOnNewDocument", source=script)

    def forget_storage(self):
        """An earlier test's daemon may have had the same port, and so the same origin."""
        self.devtools("Storage.clearDataForOrigin", origin=self.url.rstrip("/"),
                      storageTypes="local_storage")

    def open(self, path=""):
        self.driver.get(self.url + path)

    def open_board(self, board, path="b/lab/"):
        self.open(path)
        self.wait_for_frame(board)

    def open_bench(self, panel):
        self.open(f"b/lab/?bench={panel}")
        self.wait_for_text("[role=tab][aria-selected=true]", panel.capitalize())

    def hide(self):
        self.set_window_state("minimized")
        self.wait(lambda: self.run("return document.hidden"))

    def show(self):
        self.driver.switch_to.window(self.tab)
        self.set_window_state("normal")

    def set_window_state(self, state):
        window = self.devtools("Browser.getWindowForTarget")["windowId"]
        self.devtools("Browser.setWindowBounds", windowId=window, bounds={"windowState": state})

    def time_out(self):
        """Each request that the page waits for runs out of time now."""
        self.run("timers.fire(arguments[0])", TIMEOUT_MS)

    def finish_animations(self):
        self.run("for (const animation of document.getAnimations()) animation.finish()")

    def run(self, script, *arguments):
        return self.driver.execute_script(script, *arguments)

    def find(self, selector):
        return self.driver.find_element(By.CSS_SELECTOR, selector)

    def texts(self, selector):
        """The text of each match that is shown."""
        return self.run("return [...document.querySelectorAll(arguments[0])]"
                        ".filter((e) => e.checkVisibility()).map((e) => e.textContent)", selector)

    def box(self, selector):
        return self.run("return document.querySelector(arguments[0]).getBoundingClientRect()"
                        ".toJSON()", selector)

    def size(self, selector):
        """In device pixels."""
        box, density = self.box(selector), self.run("return devicePixelRatio")
        return round(box["width"] * density), round(box["height"] * density)

    def press(self, *keys):
        ActionChains(self.driver).send_keys(*keys).perform()

    def press_with(self, modifier, key):
        ActionChains(self.driver).key_down(modifier).send_keys(key).key_up(modifier).perform()

    def wait_until_usable(self, selector):
        self.wait(lambda: len(self.texts(f"{selector}:not([aria-disabled=true])")) > 0)

    def click(self, selector):
        """With the mouse. WebDriver's own click takes several times the processor time."""
        def try_to_click():
            place = self.run(PLACE_TO_CLICK, selector)
            if isinstance(place, str):
                return place
            self.click_at(*place)
            return self.run(AFTER_CLICK)
        self.wait(try_to_click, "clicked")

    def type(self, selector, *keys):
        """In place of what the field holds."""
        self.find(selector).send_keys(Keys.CONTROL, "a", Keys.NULL, *keys)

    def mouse(self, kind, x, y, **more):
        self.devtools("Input.dispatchMouseEvent", type=f"mouse{kind}", x=x, y=y, **more)

    def click_at(self, x, y):
        for kind in ("Pressed", "Released"):
            self.mouse(kind, x, y, button="left", clickCount=1)

    def click_pixel(self, x, y):
        # The screen follows a change of its room in the next animation frame.
        self.wait_until_drawn()
        box, (width, height) = self.box(".glass"), self.canvas().size
        self.click_at(box["left"] + (x + 0.5) * box["width"] / width,
                      box["top"] + (y + 0.5) * box["height"] / height)

    def rows(self):
        """The cells of the open panel's table."""
        return self.run("return [...document.querySelectorAll('.panel:not([hidden]) tbody tr')]"
                        ".map((row) => [...row.cells].map((cell) => cell.textContent))")

    def download_to(self, folder):
        self.devtools("Browser.setDownloadBehavior", behavior="allow", downloadPath=str(folder))

    def focus(self):
        return self.driver.switch_to.active_element

    def screenshot(self):
        return decode(self.devtools("Page.captureScreenshot")["data"])

    def canvas(self, selector="#picture"):
        url = self.run("return document.querySelector(arguments[0])?.toDataURL()", selector)
        return decode(url.partition(",")[2]) if url else Image.new("RGB", (0, 0))

    def wait(self, read, wanted=True):
        """Asks ever less often, since on a busy machine each question slows the page down."""
        deadline, pause = time.monotonic() + DEADLINE, 0.01
        while (value := read()) != wanted:
            assert time.monotonic() < deadline, f"waited for {wanted!r}, but it is {value!r}"
            time.sleep(pause)
            pause = min(pause * 1.5, 0.2)

    def wait_until_drawn(self):
        """Whatever the page has put off until an animation frame is done then."""
        self.run("for (const _ of [1, 2]) await new Promise(requestAnimationFrame)")

    def wait_for_text(self, selector, *texts):
        self.wait(lambda: self.texts(selector), list(texts))

    def wait_for_words(self, selector, words):
        """Shows the whole text if the words never come."""
        def read():
            text = " ".join(self.texts(selector))
            return words if words in text else text
        self.wait(read, words)

    def wait_for_frame(self, board, selector="#picture"):
        frame = frame_of(board)
        self.wait(lambda: same(self.canvas(selector), frame))
