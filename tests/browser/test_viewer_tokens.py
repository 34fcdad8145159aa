"""Links with tokens, a path prefix, and the content security policy."""

import os
import re
import signal
import subprocess
import time

import pytest
from PIL import Image
from selenium.webdriver import Keys

from support.daemon import program
from support.tokens import KEY_FILE, STAFF, connect, sign
from viewer_class import (COUNT_ATTEMPTS, FORBIDDEN, HEALTHY, JUST_DELETED, listing, put,
                          shell_command)
from viewer_page import Page, frame_of, same
from viewer_proxy import proxy

ADA = sign("ada", "drive")


@pytest.fixture
def daemon(start_daemon, daemon_port, tmp_path):
    (tmp_path / "withdrawn").touch()
    return start_daemon("--http-port", daemon_port,
                        "--key", KEY_FILE, "--withdrawn", tmp_path / "withdrawn")


@pytest.fixture
def board(daemon):
    put(daemon, "ada", HEALTHY)
    return connect(daemon, "ada", ADA)


def assert_refused(page, title, reason):
    page.wait_for_words("#refusal p", reason)
    assert page.texts("h2") == [title]
    assert page.texts("button, canvas") == []
    # As long as the longest pause between tries, so a retry would come first.
    assert page.run("const before = sockets + fetches;"
                    "await new Promise((go) => setTimeout(go, 4000));"
                    "return sockets + fetches - before") == 0


def test_a_class_works_under_a_prefix_and_no_url_has_a_token(page, daemon, board, tmp_path):
    page.tolerated = [JUST_DELETED]
    targets = []

    def strip_prefix(data):
        targets.extend(re.findall(rb"^(?:GET|POST|DELETE|Referer:) (\S+)", data, re.M))
        return re.sub(rb"^(GET|POST|DELETE) /course/video/", rb"\1 /", data)

    with proxy(daemon, strip_prefix) as url:
        page.url = f"{url}course/video/"
        page.open_board(board, f"#token={ADA}")
        assert page.driver.current_url == f"{page.url}b/ada/#token={ADA}"
        page.click("#bench-launcher")
        page.click("#tab-console")
        page.wait_for_words("#panel-console select", "coco")
        page.driver.refresh()
        page.wait_for_frame(board)
        page.download_to(tmp_path)
        page.click("#tab-files")
        for button, name in [("#save-snapshot", "ada.rsnap"), ("#save", "ada.png")]:
            page.click(button)
            page.wait((tmp_path / name).exists)
        assert same(Image.open(tmp_path / "ada.png").convert("RGB"), frame_of(board))

        page.open_board(board, f"b/ada?embed#token={sign('ada', 'watch')}")
        page.open(f"#token={STAFF}")
        page.wait_for_text(".finding", "Nothing wrong")
        assert page.run("return Object.keys(sessionStorage)") == ["staff token /course/video/"]
        page.wait_for_frame(board, ".tile canvas")
        page.click(".tile a")
        page.wait_for_frame(board)
        page.click(".brand")
        page.click("[value=delete]")
        page.click("#yes")
        page.wait_for_text("#empty h3", "No boards yet")
        page.driver.get("about:blank")
    assert b"/course/video/b/ada/findings" in targets
    assert [each for each in targets if b"/course/video/" not in each or b"rstr1" in each] == []


def test_a_staff_token_is_nowhere_to_be_seen_yet_reaches_a_new_tab(page, board):
    page.open(f"#token={STAFF}")
    page.wait_for_text(".name", "ada")
    assert page.driver.current_url == page.url
    assert "rstr1" not in page.driver.page_source
    assert page.run("return {...sessionStorage}") == {"staff token /": STAFF}  # as it was released
    page.driver.refresh()
    page.wait_for_text(".name", "ada")
    page.driver.switch_to.new_window("tab")
    try:
        page.open_board(board, "b/ada/")
        assert page.driver.current_url == f"{page.url}b/ada/"
    finally:
        page.driver.close()
        page.show()


@pytest.mark.parametrize("has_noticed", [True, False], ids=["refused", "hidden meanwhile"])
def test_a_token_that_does_not_work_is_not_shared(page, daemon, board, tmp_path, has_noticed):
    page.tolerated = [FORBIDDEN]
    page.open(f"#token={STAFF}")
    page.wait_for_text(".name", "ada")
    if not has_noticed:
        page.hide()
    (tmp_path / "withdrawn").write_text("teacher staff 1")
    daemon.process.send_signal(signal.SIGHUP)
    page.wait(lambda: daemon.get(f"/boards?token={STAFF}").status, 403)
    if has_noticed:
        page.wait_for_words("#refusal p", "has been withdrawn")
    good, asker = Page(page.driver, page.url), None
    try:
        good.open(f"#token={sign('assistant', 'staff')}")
        good.wait_for_text(".name", "ada")
        # It answers last, so that a bad token would win.
        good.run("const post = BroadcastChannel.prototype.postMessage;"
                 "BroadcastChannel.prototype.postMessage = function (data) {"
                 "  setTimeout(() => post.call(this, data), 500); }")
        asker = Page(page.driver, page.url)
        asker.open_board(board, "b/ada/")
    finally:
        for tab in filter(None, [asker, good]):
            tab.close()
        page.show()


@pytest.mark.parametrize("needs_keys", [False, True], ids=["older way", "Ctrl+C"])
def test_without_a_clipboard_the_token_is_copied_and_never_shown(page, board, needs_keys):
    page.prepare("delete Navigator.prototype.clipboard;" +
                 "document.execCommand = () => false;" * needs_keys)
    page.open(f"#token={STAFF}")
    page.run("timers.hold(2000)")  # so that the button's answer stays
    page.click("#curl button")
    if needs_keys:
        page.wait_for_text("#curl button", "Selected")
        page.press_with(Keys.CONTROL, "c")
    page.wait_for_text("#curl button", "Copied")
    assert "rstr1" not in page.driver.page_source
    page.click("#search")
    page.press_with(Keys.CONTROL, "v")
    assert f"--oauth2-bearer {STAFF} " in page.find("#search").get_attribute("value")


def test_a_link_that_does_not_work_says_why_and_stops(page, board):
    page.tolerated = [FORBIDDEN]
    page.prepare(COUNT_ATTEMPTS)
    for path in ["", "b/ada/"]:
        page.open(path)
        assert_refused(page, "You need a link", "Open the whole link")
    for path, token, reason in [
        ("b/bob/", ADA, 'is for the board "ada"'),
        ("b/ada/?embed", sign("ada", "watch", expires=86400), "expired at 1970-01-0"),
        ("", "%3Cb%3Eé%0A" * 99, "none of rasterd's"),
        ("b/ada/", ADA[:-3], "cut short"),
    ]:
        page.open(f"{path}#token={token}")
        assert_refused(page, "This link does not work", reason)
    page.open_board(board, f"b/ada/#token={ADA}")  # only the fragment differs


def test_a_token_that_ends_takes_its_open_page_with_it(page, daemon, board, tmp_path):
    page.tolerated = [FORBIDDEN]
    page.prepare(COUNT_ATTEMPTS)
    for path, token, shown, line in [("b/ada/?bench=registers", ADA, "#picture", "ada drive 1"),
                                     ("", STAFF, ".tile canvas", "teacher staff 1")]:
        page.open(f"{path}#token={token}")
        page.wait(lambda: page.canvas(shown).size, (640, 400))
        (tmp_path / "withdrawn").write_text(line)
        daemon.process.send_signal(signal.SIGHUP)
        assert_refused(page, "This link does not work", "has been withdrawn")
    page.open(f"b/ada/#token={sign('ada', 'watch', expires=int(time.time()) + 2)}")
    assert_refused(page, "This link does not work", "expired at")


def test_a_limit_is_named_and_waited_out(page, daemon, board):
    page.tolerated = ["/labs - Failed to load resource: the server responded with a status of 429"]
    allowed = board.json("info")["limits"]["token_connections"]
    others = [connect(daemon, "ada", ADA) for _ in range(allowed - 1)]
    page.prepare(COUNT_ATTEMPTS)
    page.open(f"b/ada/#token={ADA}")
    page.wait_for_words(".stale", f"at most {allowed} connections")
    others[0].close()
    page.wait_for_frame(board)


def test_a_watcher_is_offered_only_what_it_may_use(page, daemon):
    page.open(f"b/ada/?bench=console#token={sign('ada', 'watch')}")
    page.wait_for_text("#notice h2", "No board yet")
    assert page.texts("#notice button, #bench button, #stepper") == []
    put(daemon, "ada", HEALTHY)
    page.wait_for_words("#panel-text", "HELLO, WORLD")
    assert page.texts("#bench-launcher, [role=tab], #stepper, #finding-banner") == ["Text"]


def test_the_copied_commands_carry_the_token(page, daemon):
    path = os.path.dirname(program("RASTERCTL")) + os.pathsep + os.environ["PATH"]
    for link, snippet, name in [(f"b/ada/#token={ADA}", "#notice", "ada"),
                                (f"#token={STAFF}", "#rasterctl", "hello")]:
        page.open(link)
        subprocess.run(["sh", "-c", shell_command(page, snippet)], check=True, capture_output=True,
                       env={"PATH": path, "RASTERD_SERVER": f"127.0.0.1:{daemon.port}"})
        assert listing(daemon)[name]["width"] == 640


def test_the_policy_stops_what_is_not_the_daemons_own(page):
    page.tolerated = ["Content Security Policy"]
    for path in [f"#token={STAFF}", "b/ada/", "b/ada/?embed"]:
        page.open(path)
        page.run("""
          window.stopped = [];
          addEventListener("securitypolicyviolation", (e) => stopped.push(e.effectiveDirective));
          document.body.append(Object.assign(document.createElement("script"), {text: "ran = 1"}));
          document.body.insertAdjacentHTML("beforeend",
            '<base href="/x/"><p style="color: red"><img src="data:,x">');
          fetch("data:,x").catch(() => {});""")
        page.wait(lambda: set(page.run("return stopped")),
                  {"script-src-elem", "style-src-attr", "img-src", "connect-src", "base-uri"})
        assert page.run("return window.ran") is None
