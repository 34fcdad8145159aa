"""Behind nginx and in sandboxed frames, the pages work or else name the cause and the cure."""

import pytest

from support.tokens import KEY_FILE, STAFF, connect
from viewer_class import HEALTHY, JUST_DELETED, listing, put
from viewer_nginx import PASSWORD, USER, nginx
from viewer_page import PHONE, faint_texts


@pytest.fixture
def daemon(start_daemon, request):
    return start_daemon(*getattr(request, "param", []))


@pytest.fixture
def board(daemon):
    put(daemon, "lab", HEALTHY)
    return connect(daemon, "lab", STAFF)


@pytest.fixture
def front(page, daemon, tmp_path):
    page.tolerated += ["WebSocket connection to", "status of 403", JUST_DELETED]
    with nginx(daemon, tmp_path) as url:
        yield url
        page.driver.get("about:blank")


@pytest.mark.parametrize("location, title, cure", [
    ("host", "The daemon refuses this page", "proxy_set_header Host $http_host"),
    ("default", "The daemon refuses this page", "proxy_set_header Host $http_host"),
    ("nows", "A proxy stops the WebSocket", "proxy_set_header Upgrade $http_upgrade"),
])
def test_a_wrong_nginx_is_named_and_the_daemon_never_blamed(page, front, board, location, title,
                                                            cure):
    page.prepare("""window.said = "";
      new MutationObserver(() => (said += document.body?.innerText))
        .observe(document, {subtree: true, childList: true});""")
    page.url = f"{front}{location}/"
    page.resize(*PHONE)
    for path in ["b/lab/", "b/lab/?embed"]:
        page.open(path)
        page.wait_for_text("#refusal h2", title)
        assert cure in page.texts("#refusal p")[0]
        assert "does not answer" not in page.run("return said")
    page.open()
    page.wait_for_words("#obstacle", cure)
    page.wait_for_text(".no-socket, .finding", "No connection", "Nothing wrong")
    assert page.run("return document.documentElement.scrollWidth") == PHONE[0]
    assert faint_texts(page) == []


def test_a_proxy_that_cannot_reach_the_daemon_is_waited_out(page, front, daemon, start_daemon,
                                                            board):
    page.tolerated.append("status of 502")
    page.url = f"{front}good/"
    for path, selector, note in [("b/lab/", "#picture", ".stale"), ("", "canvas", "#obstacle")]:
        page.open(path)
        page.wait_for_frame(board, selector)
        daemon.stop()
        page.wait_for_text(note, "The proxy cannot reach the daemon (status 502). Trying again…")
        daemon = start_daemon("--http-port", daemon.http_port)
        put(daemon, "lab", f'preset coco\nstore 0 "{selector}"\n')
        board = daemon.connect("lab")
        page.wait_for_frame(board, selector)
        page.wait_for_text(f"{note}:not(:empty)")


@pytest.mark.parametrize("daemon", [[], ["--key", KEY_FILE]], ids=["no key", "key"], indirect=True)
@pytest.mark.parametrize("password_in_url", [False, True], ids=["signed in", "password in URL"])
def test_everything_works_behind_basic_authentication(page, front, daemon, board, tmp_path,
                                                      password_in_url):
    page.url = front.replace("//", f"//{USER}:{PASSWORD}@") + "basic/"
    if not password_in_url:
        page.open("healthz")  # The browser remembers the password, as if it had been typed.
        page.url = front + "basic/"
    page.open(f"#token={STAFF}")
    page.wait_for_frame(board, ".tile canvas")
    page.click("#group")
    page.wait_for_text(".group", "1 board: Nothing wrong")
    assert PASSWORD not in page.texts("#curl code")[0]
    assert "rstr1" not in page.driver.current_url
    page.click(".tile a")
    page.wait_for_frame(board)
    page.click("#bench-launcher")
    page.click("#tab-console")
    page.wait_for_words("#panel-console select", "coco")
    assert page.driver.current_url.endswith("/b/lab/?bench=console")
    page.click(".brand")
    page.click("[value=delete]")
    page.click("#yes")
    page.wait_for_text("#empty h3", "No boards yet")
    assert listing(daemon) == {}
    assert "rstr1" not in (tmp_path / "access.log").read_text()


@pytest.mark.parametrize("path, selector", [("b/lab/", "#picture"), ("", ".tile canvas")])
def test_a_password_that_has_ended_is_named(page, front, daemon, board, tmp_path, path, selector):
    page.tolerated.append("status of 401")
    page.url = front.replace("//", f"//{USER}:{PASSWORD}@") + "basic/"
    page.open(path)
    page.wait_for_frame(board, selector)
    # As if the user dismissed the browser's question.
    page.run("const get = fetch;"
             "window.fetch = (url, options) => get(url, {...options, credentials: 'omit'})")
    daemon.stop()
    page.wait_for_text("#refusal h2, #connection", "Blocked", "The proxy wants a password")


def open_frame(page, front, folder, sandbox, path):
    (folder / "course/index.html").write_text(
        f'<iframe sandbox="{sandbox}" src="/{path}" width="900" height="600"></iframe>')
    page.driver.get(f"{front}course/?{sandbox}{path}")
    page.driver.switch_to.frame(0)


@pytest.mark.parametrize("path, selector", [
    ("b/lab/?embed", "#picture"), ("b/lab/", "#picture"), ("", ".tile canvas")])
def test_a_sandboxed_frame_names_the_cure_which_works(page, front, board, tmp_path, path, selector):
    page.tolerated += ["CORS policy", "net::ERR_FAILED", "can escape its sandboxing"]
    open_frame(page, front, tmp_path, "allow-scripts", f"good/{path}")
    page.wait_for_text("#refusal h2", "This frame is sandboxed")
    assert "allow-same-origin" in page.texts("#refusal p")[0]
    open_frame(page, front, tmp_path, "allow-scripts allow-same-origin", f"good/{path}")
    page.wait_for_frame(board, selector)


@pytest.mark.parametrize("path", ["b/lab/?embed", ""])
def test_a_frame_without_scripts_names_the_cure(page, front, tmp_path, path):
    page.tolerated.append("Blocked script execution")
    open_frame(page, front, tmp_path, "", f"good/{path}")
    page.finish_animations()
    page.wait(page.find("#unloaded").is_displayed)
    assert "allow-scripts allow-same-origin" in page.find("#unloaded").text
    assert "Connecting" not in page.find("body").text
