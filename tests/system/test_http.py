"""HTTP itself: connections, bodies and broken requests."""

import subprocess

import pytest
from support import PATIENCE, wire
from support.checks import eventually, peek
from support.daemon import Response
from support.screen import BITMAP


def script_request(daemon, text, query=""):
    length = {"Content-Length": str(len(text))}
    return daemon.head("POST", "/b/lab/script" + query, length) + text.encode()


def curl(daemon, *flags, data):
    result = subprocess.run(
        ["curl", "-q", "--noproxy", "*", "-sS", "-w", "%{http_code}", *flags, "--data-binary", "@-",
         daemon.url + "b/lab/script"], input=data, capture_output=True, timeout=PATIENCE)
    assert result.returncode == 0, result.stderr
    return int(result.stdout[-3:]), result.stdout[:-3]


def test_head_has_the_headers_of_get_and_no_body(daemon):
    daemon.script("lab", BITMAP + "run 2 frames", clock="stepped")
    stream = daemon.http()
    for path in "/", "/b/lab/frame.png", "/nothing":
        stream.write(daemon.head("HEAD", path))
        head = Response.read(stream, has_body=False)
        stream.write(daemon.head("GET", path))
        get = Response.read(stream)
        assert (head.status, head.headers) == (get.status, get.headers)
        assert get.headers["x-content-type-options"] == "nosniff"
        assert get.headers["cache-control"] == "no-store"


def test_pipelined_requests_and_a_half_close(daemon):
    stream = daemon.http()
    stream.write(script_request(daemon, "run 1000 dots") + daemon.head("GET", "/nothing")
                 + b"\r\n" + script_request(daemon, "in shifter.prog")
                 + daemon.head("GET", "/healthz") * 300)
    stream.end_input()
    assert Response.read(stream).json()["time"] >= 1000
    assert Response.read(stream).status == 404
    assert Response.read(stream).json()["read"] == [0x88]
    assert [Response.read(stream).body for _ in range(300)] == [b"ok\n"] * 300
    assert stream.has_ended()


def test_a_request_split_at_any_byte(daemon):
    stream, other = daemon.http(), daemon.connect()
    request = script_request(daemon, "in shifter.prog")
    for cut in range(1, len(request)):
        stream.write(request[:cut])
        other.ping()  # the daemon has now seen the first part alone
        stream.write(request[cut:])
        assert Response.read(stream).json()["read"] == [0x88]


def test_percent_encoding_is_refused_on_a_used_connection_too(daemon):
    stream = daemon.http()
    stream.write(script_request(daemon, "") + daemon.head("GET", "/b/l%61b/info"))
    assert [Response.read(stream).status for _ in range(2)] == [200, 400]


@pytest.mark.parametrize("rest", [b"HTTP/1.0\r\n", b"HTTP/1.1\r\nConnection: close\r\n"])
def test_a_client_that_asks_for_a_close(daemon, rest):
    stream = daemon.http()
    stream.write(b"GET /healthz " + rest + b"Host: localhost\r\n\r\n")
    assert Response.read(stream).headers["connection"] == "close"
    assert stream.has_ended()


def test_a_request_typed_with_bare_line_feeds(daemon):
    stream = daemon.http()
    stream.write(b"GET /healthz HTTP/1.1\nHost: localhost\n\n")
    assert Response.read(stream).body == b"ok\n"


def test_a_script_is_run_though_its_client_closes_at_once(daemon):
    stream = daemon.http()
    stream.write(script_request(daemon, "run 100000 dots\nstore 0 7", "?clock=live"))
    stream.close()
    board = daemon.connect("lab")
    eventually(lambda: peek(board, 0) == b"\7")


@pytest.mark.parametrize("size", [11, 1025, 70_000, (1 << 20) + 1, wire.PAYLOAD_MAX])
def test_curl_posts_any_size_up_to_the_limit(daemon, size):
    assert curl(daemon, data=b"\nstore 0 42".rjust(size, b"#"))[0] == 200
    assert peek(daemon.connect("lab"), 0) == b"*"


def test_curl_with_other_habits(daemon):
    assert curl(daemon, data=b"")[0] == 200
    assert curl(daemon, "--http2", data=b"power")[0] == 200
    status, body = curl(daemon, "-H", "Transfer-Encoding: chunked", data=b"power")
    assert status == 411 and b"Content-Length" in body


def test_a_post_without_a_length_is_empty(daemon):
    assert daemon.request("POST", "/b/lab/script").json()["read"] == []


def test_expect_gets_its_continue(daemon):
    stream = daemon.http()
    stream.write(daemon.head("POST", "/b/lab/script",
                             {"Content-Length": "5", "Expect": "100-continue"}))
    assert stream.read_head() == (100, {})
    stream.write(b"power")
    assert Response.read(stream).status == 200


def test_an_oversized_body_gets_its_error_however_it_is_sent(daemon):
    data = b"#" * (wire.PAYLOAD_MAX + 1)
    assert curl(daemon, data=data)[0] == 413
    response = daemon.request("POST", "/b/lab/script", data * 4)
    assert (response.status, response.json()["error"]) == (413, "too large")
    assert "4 MiB" in response.json()["message"]
    assert daemon.get("/boards").json() == {"boards": []}


def test_large_cookies_are_fine_up_to_the_limit(daemon):
    cookie = {"Cookie": "a=" + "x" * 30_000}
    assert daemon.get("/healthz", cookie).status == 200
    assert daemon.websocket("/b/lab/frames", cookie).receive_any() == "no signal"
    assert daemon.get("/healthz", {"Cookie": "x" * 40_000}).status == 431


def test_broken_requests_get_an_error_and_a_close(daemon):
    post = b"POST /b/lab/script HTTP/1.1\r\nHost: localhost\r\n"
    lines = [b"GET", b"GET /", b"GET / HTTP/2", b"GET nothing HTTP/1.1", b"GET /\0 HTTP/1.1",
             b"GET /\xff HTTP/1.1", b"BREW / HTTP/1.1", b"CONNECT / HTTP/1.1",
             b"GET /?a=%zz HTTP/1.1", b"GET /" + b"x" * 3000 + b" HTTP/1.1"]
    headers = [b"Content-Length: -1", b"Content-Length: 1x", b"Content-Length: " + b"9" * 30,
               b"Content-Length: 1\r\nContent-Length: 2", b"Upgrade: pigeon"]
    for request in ([line + b"\r\nHost: localhost\r\n\r\n" for line in lines]
                    + [post + header + b"\r\n\r\n" for header in headers]
                    + [wire.message(wire.HELLO, wire.hello())]):
        stream = daemon.http()
        stream.write(request)
        response = Response.read(stream)
        assert (response.status, response.json()["error"]) == (400, "malformed"), request
        assert stream.has_ended()
    assert daemon.get("/boards").json() == {"boards": []}


def test_a_body_that_is_cut_short_is_not_run(daemon):
    stream = daemon.http()
    stream.write(script_request(daemon, "store 0 123")[:-1])
    stream.end_input()
    assert Response.read(stream).status == 400
    assert daemon.get("/boards").json() == {"boards": []}
