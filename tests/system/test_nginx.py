"""The real nginx in front of a daemon: the example, and the mistakes that its page lists."""

import base64
import copy
import os
import shutil
import socket
import subprocess
from pathlib import Path
from urllib.parse import quote, urljoin

import pytest
from support import DEADLINE, wire
from support.checks import eventually, peek
from support.client import Client
from support.course import RIGHT, student, write_lab
from support.screen import BITMAP, HEIGHT, WIDTH
from support.tokens import KEY_FILE, STAFF, bearer, connect, sign
from support.transport import UpgradeRefused

EXAMPLE = (Path(__file__).parents[2] / "deploy/nginx.conf").read_text()
HOST_LINE = "proxy_set_header Host $http_host;"
PASSWORD = {"Authorization": "Basic " + base64.b64encode(b"ada:secret").decode()}
WITH_PASSWORD = HOST_LINE, HOST_LINE + "auth_basic lab; auth_basic_user_file passwords;"


def is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@pytest.fixture
def school(start_daemon, tmp_path):
    write_lab(tmp_path / "course", "hi")
    return start_daemon("--key", KEY_FILE, "--course", tmp_path / "course")


@pytest.fixture
def start_nginx(school, tmp_path):
    """start_nginx(old, new) runs the example with one change, and gives the daemon as seen
    through it, under the name lab.example.org."""
    processes = []

    def start(old="", new=""):
        assert old in EXAMPLE
        # Bound but not listening, it keeps the port for nginx, which may share it.
        with socket.socket() as holder:
            holder.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            holder.bind(("127.0.0.1", 0))
            port = holder.getsockname()[1]
            site = (EXAMPLE.replace(old, new).replace("listen 8080", f"listen 127.0.0.1:{port}")
                    .replace("127.0.0.1:6847", f"127.0.0.1:{school.http_port}"))
            folders = "".join(f"{use}_temp_path temp;"
                              for use in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi"))
            (tmp_path / "passwords").write_text("ada:{PLAIN}secret\n")
            (tmp_path / "nginx.conf").write_text(
                "daemon off; master_process off; pid nginx.pid; events {}\n"
                f"http {{ access_log off; {folders}\n{site}}}\n")
            program = shutil.which("nginx", path=os.environ["PATH"] + ":/usr/sbin")
            assert program, "install nginx"
            processes.append(subprocess.Popen(
                [program, "-p", tmp_path, "-e", "stderr", "-c", "nginx.conf"]))
            eventually(lambda: is_listening(port))
        front = copy.copy(school)
        front.http_port, front.authority = port, f"lab.example.org:{port}"
        return front

    yield start
    for process in processes:
        process.terminate()
        process.wait(DEADLINE)


def origin_of(front):
    return {"Origin": "http://" + front.authority}


def test_the_example_serves_pages_under_its_prefix(start_nginx):
    front = start_nginx()
    moved = front.get("/rasterd/b/lab?embed")
    assert urljoin("/rasterd/b/lab", moved.headers["location"]) == "/rasterd/b/lab/?embed"
    for path in "", "b/lab/", "static/board.js":
        assert front.get("/rasterd/" + path, origin_of(front)).status == 200
    assert front.get("/rasterd").status == 301


def test_the_example_carries_websockets(start_nginx):
    front = start_nginx()
    client = Client(front.websocket("/rasterd/b/lab/ws", origin_of(front)))
    client.call(wire.HELLO, wire.hello("lab", wire.STEPPED, STAFF))
    client.script(BITMAP + "run 2 frames")
    frames = front.websocket(f"/rasterd/b/lab/frames?token={STAFF}", origin_of(front))
    assert frames.receive().startswith(b"\x89PNG")


def test_the_example_carries_large_bodies(school, start_nginx):
    front = start_nginx()
    script = f"\n{BITMAP}run 2 frames\nstore 0 42".encode().rjust(wire.PAYLOAD_MAX, b"#")
    path = "/rasterd/b/lab/script?clock=stepped"
    assert front.request("POST", path, script, bearer(sign("lab", "watch"))).status == 403
    assert front.request("POST", path, script, bearer(STAFF)).status == 200
    assert peek(connect(school, "lab", STAFF), 0) == b"*"
    assert len(front.get("/rasterd/b/lab/frame.rgb", bearer(STAFF)).body) == WIDTH * HEIGHT * 3

    stream = front.http()
    stream.write(front.head("POST", path, {"Transfer-Encoding": "chunked", **bearer(STAFF)})
                 + b"%x\r\n%s\r\n0\r\n\r\n" % (len(script), script[:-2] + b"43"))
    assert stream.read_head()[0] == 200
    assert peek(connect(school, "lab", STAFF), 0) == b"+"


def test_the_example_lets_the_largest_file_to_restore_through(start_nginx):
    answer = start_nginx().request("POST", "/rasterd/b/lab/restore", bytes(64 << 20), bearer(STAFF))
    assert (answer.status, answer.json()["error"]) == (400, "malformed")


def test_the_example_with_a_password(start_nginx):
    front = start_nginx(*WITH_PASSWORD)
    assert front.get("/rasterd/boards", bearer(STAFF)).status == 401
    headers = {**PASSWORD, "Rasterd-Token": STAFF}
    assert front.get("/rasterd/boards", headers).json() == {"boards": []}
    assert front.websocket("/rasterd/b/lab/frames", headers).receive_any() == "no signal"


@pytest.mark.parametrize("change, status, words, logged", [
    ((HOST_LINE, "proxy_set_header Host $host;"), 403, HOST_LINE[:-1], "does not match the Host"),
    ((HOST_LINE, ""), 403, HOST_LINE[:-1], "does not match the Host"),
    (("proxy_set_header Upgrade $http_upgrade;", ""), 426, "Upgrade", "without its upgrade"),
    (("proxy_set_header Connection $rasterd_connection;", ""), 426, "Connection",
     "without its upgrade"),
    (WITH_PASSWORD, 426, "proxy", "behind Basic authentication")],
    ids=["$host", "no Host", "no Upgrade", "no Connection", "password"])
def test_a_page_loads_behind_a_mistake_and_is_told_the_cause(school, start_nginx, change, status,
                                                             words, logged):
    front = start_nginx(*change)
    password = PASSWORD if change is WITH_PASSWORD else {}
    assert front.get("/rasterd/static/board.js", {**origin_of(front), **password}).status == 200
    with pytest.raises(UpgradeRefused):
        front.websocket("/rasterd/b/lab/ws", origin_of(front))
    why = front.get("/rasterd/b/lab/ws?origin=" + quote(origin_of(front)["Origin"], safe=""),
                    password)
    assert why.status == status and words in why.json()["message"]
    assert logged in school.stderr()


def test_drafts_and_hand_ins_pass_a_site_that_compresses(start_nginx):
    ada = student(start_nginx("server {", "server { gzip on; gzip_types *;"), "ada")
    source = "/rasterd/b/ada/labs/hi/source"
    tag = ada.request("GET", source, headers={"Accept-Encoding": "gzip"}).headers["etag"]
    assert ada.request("PUT", source, RIGHT, {"If-Match": tag}).status == 200
    assert ada.request("PUT", source, "", {"If-Match": tag}).status == 412
    assert ada.json("/rasterd/b/ada/labs/hi/hand-in", "POST", RIGHT)["score"] == 3
