"""HTTP itself: connections, bodies and broken requests."""

import http.client
import json
import resource
import subprocess
import time
from email.utils import parsedate_to_datetime

import pytest
from support import DEADLINE, wire
from support.checks import eventually, peek
from support.daemon import Response
from support.screen import BITMAP


def script_request(daemon, text, query=""):
    length = {"Content-Length": str(len(text))}
    return daemon.head("POST", "/b/lab/script" + query, length) + text.encode()


def curl(daemon, *flags, data):
    result = subprocess.run(
        ["curl", "-q", "--noproxy", "*", "-sS", "-w", "%{http_code}", *flags, "--data-binary", "@-",
         daemon.url + "b/lab/script"], input=data, capture_output=True, timeout=DEADLINE)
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
        del head.headers["date"], get.headers["date"]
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
    chunked = "-H", "Transfer-Encoding: chunked"
    assert curl(daemon, *chunked, data=b"\nstore 0 42".rjust(wire.PAYLOAD_MAX, b"#"))[0] == 200
    assert peek(daemon.connect("lab"), 0) == b"*"
    assert curl(daemon, *chunked, data=b"#" * (wire.PAYLOAD_MAX + 1))[0] == 413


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
               b"Content-Length: 1\r\nContent-Length: 2"]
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


POST = b"POST /b/lab/script HTTP/1.1\r\nHost: localhost\r\n"
CHUNKED = POST + b"Transfer-Encoding: chunked\r\n\r\n"
HEALTH = b"GET /healthz HTTP/1.1\r\nHost: localhost\r\n\r\n"


@pytest.mark.parametrize("header", [
    b"User: ada", b"Auth: x", b"Cache: x", b"Content: x", b"Content-Lengt: 1", b"X-Empty:",
    b"Transfer-Encodings: chunked", b"X-Name: Zo\xc3\xab", b"Upgrade: pigeon",
    b"Upgrade: TLS/1.2\r\nConnection: Upgrade", b"Proxy-Connection: close", b"X[1]: y"])
def test_a_header_that_means_nothing_here_changes_nothing(daemon, header):
    stream = daemon.http()
    stream.write(POST + header + b"\r\nContent-Length: 15\r\n\r\nin shifter.prog"
                 + HEALTH[:-2] + header + b"\r\n\r\n" + HEALTH)
    assert Response.read(stream).json()["read"] == [0x88]
    assert [Response.read(stream).body for _ in range(2)] == [b"ok\n"] * 2


@pytest.mark.parametrize("rest", [b"content-LENGTH:%s15%s\r\n\r\nin shifter.prog",
                                  b"Transfer-Encoding:%sChunked%s\r\n\r\n"
                                  b"f\r\nin shifter.prog\r\n0\r\n\r\n"])
@pytest.mark.parametrize("space", [b"", b"  ", b"\t "])
def test_white_space_around_values(daemon, rest, space):
    stream = daemon.http()
    stream.write(b"POST /b/lab/script HTTP/1.1\r\nHost:%slocalhost%s\r\n"
                 b"Origin:%shttp://localhost%s\r\n" % ((space,) * 4) + rest % (space, space))
    assert Response.read(stream).json()["read"] == [0x88]


def test_a_chunked_body_split_at_any_byte(daemon):
    stream, other = daemon.http(), daemon.connect()
    request = (CHUNKED + b'2;a="b;c"\r\nin\r\n00D\r\n shifter.prog\r\n0;z\r\n'
               b"Origin: null\r\nConnection: close\r\n\r\n")
    for cut in range(1, len(request)):
        stream.write(request[:cut])
        other.ping()
        stream.write(request[cut:])
        assert Response.read(stream).json()["read"] == [0x88]


BODY = b"9\r\nstore 0 1\r\n0\r\n\r\n"


@pytest.mark.parametrize("request_bytes", [POST + header + b"\r\n\r\n" + BODY for header in (
    b"Content-Length: 4\r\nTransfer-Encoding: chunked",
    b"Transfer-Encoding: chunked\r\nContent-Length: 4",
    b"Transfer-Encoding: chunked\r\nTransfer-Encoding: chunked",
    b"Transfer-Encoding:\r\nContent-Length: 4", b"Transfer-Encoding: chunkedchunked",
    b"Transfer-Encoding: gzip, chunked", b"Transfer-Encoding: chunked, identity",
    b"Transfer-Encoding : chunked", b"Transfer-Encoding:\r\n chunked",
    b"X: y\r\n Transfer-Encoding: chunked", b"X: y\rTransfer-Encoding: chunked",
    b"X:\rxTransfer-Encoding: chunked", b"X: y\r\n\rX", b"X: y\r\n ", b": y", b"X y: z", b"X",
    b"X: \0", b"Content-Length : 4", b"Content-Length:", b"Content-Length: +4",
    b"Content-Length: 4, 4", b"Content-Length: 4 4")] + [CHUNKED + body for body in (
        b"9\r\nstore 0 1XX0\r\n\r\n", b"9\r\nstore 0 1\n0\r\n\r\n", b"9\nstore 0 1\r\n0\r\n\r\n",
        b"9\r\rstore 0 1\r\n0\r\n\r\n", b"9;a\nb\r\nstore 0 1\r\n0\r\n\r\n",
        b'9;a="\r\n"\r\nstore 0 1\r\n0\r\n\r\n', b"9 9" + BODY[1:], b"0x" + BODY, b" " + BODY,
        b"\r\n" + BODY, b"1" + b"0" * 15 + BODY, BODY[:-2] + b"\n", BODY[:-2] + b"\rX\r\n",
        BODY[:-2] + b"Content-Length: 4\r\n\r\n")] + [
    CHUNKED.replace(b"1.1", b"1.0") + BODY, b"GET /\r\n\r\n", b"GET / RTSP/1.0\r\n\r\n",
    b"GET  / HTTP/1.1\r\n\r\n", b"GET http:///boards HTTP/1.1\r\n\r\n"])
def test_a_request_that_a_proxy_might_frame_otherwise_ends_its_connection(daemon, request_bytes):
    stream = daemon.http()
    stream.write(request_bytes + HEALTH)
    response = Response.read(stream)
    assert (response.status, response.json()["error"]) == (400, "malformed")
    assert stream.has_ended()
    assert daemon.get("/boards").json() == {"boards": []}


@pytest.mark.parametrize("body, status", [
    ((b"1;" + b"x" * 1000 + b"\r\n#\r\n") * 40, 431), (b"0\r\n" + b"X: y\r\n" * 6000, 431),
    (b"1\r\n#\r\n" + b"F" * 16 + b"\r\n", 413), (b"5\r\npower\r\n", 400)],
    ids=["extensions", "trailers", "size", "cut short"])
def test_a_chunked_body_has_limits_and_must_end(daemon, body, status):
    stream = daemon.http()
    stream.write(CHUNKED + body)
    stream.end_input()
    assert Response.read(stream).status == status
    assert daemon.get("/boards").json() == {"boards": []}


def test_a_body_that_nobody_wants_is_never_read_as_a_request(daemon):
    inner = script_request(daemon, "store 0 1")
    stream = daemon.http()
    for method, path, status in ("GET", "/healthz", 200), ("POST", "/x", 404), ("PUT", "/", 405):
        stream.write(daemon.head(method, path, {"Content-Length": str(len(inner))}) + inner
                     + daemon.head(method, path, {"Transfer-Encoding": "chunked"})
                     + b"%x\r\n%s\r\n0\r\n\r\n" % (len(inner), inner))
        assert [Response.read(stream).status for _ in range(2)] == [status] * 2
    stream.write(daemon.head("POST", "/x", {"Transfer-Encoding": "chunked"}) + inner)
    assert Response.read(stream).status == 404 and stream.has_ended()
    assert daemon.get("/boards").json() == {"boards": []}


def test_an_absolute_target_stands_for_the_host(daemon):
    assert daemon.get("HTTP://localhost:1/healthz?a", {"Host": "example.org"}).body == b"ok\n"
    assert daemon.get("http://[::1]").body == daemon.get("https://localhost?a").body
    assert daemon.get("http://localhost").body == daemon.get("/").body
    for host in "example.org", "localhost@example.org":
        assert daemon.get(f"http://{host}/boards").status == 403


def test_every_response_has_the_date(daemon):
    for path in "/healthz", "/nothing", "nonsense":
        before = int(time.time()) - 1
        date = daemon.get(path).headers["date"]
        assert date.endswith(" GMT")
        assert before <= parsedate_to_datetime(date).timestamp() <= time.time()


def test_pythons_client_with_a_body_of_unknown_length(daemon):
    client = http.client.HTTPConnection(daemon.host, daemon.http_port, timeout=DEADLINE)
    for path, status in ("/b/lab/script", 200), ("/b/-/script", 400), ("/b/lab/script", 200):
        client.request("POST", path, iter([b"#" * 3_000_000, b"\nin shifter", b".prog"]))
        response = client.getresponse()
        answer = json.load(response)
        assert response.status == status and not response.will_close
    assert answer["read"] == [0x88]
    client.close()


BROWSER = {"Accept": "text/html,application/xhtml+xml,application/xml;q=0.9,*/*;q=0.8"}


@pytest.mark.parametrize("path, headers, status, words, home", [
    ('/<b>"&', {}, 404, "nothing at &#34;/&#60;b&#62;&#34;&#38;&#34;.", "./"),
    ("/b/my%20board/", {}, 400, "percent-encoded", "./../../"),
    ("/b/-lab/", {}, 400, "name", "./../../"),
    ("/b/lab/frame.png", {}, 404, "lab", "./../../"),
    ("/", {"Host": "example.org"}, 403, "--open", "./")])
def test_a_browser_gets_a_page_for_a_bad_address(daemon, path, headers, status, words, home):
    response = daemon.get(path, {**BROWSER, **headers})
    page = response.body.decode()
    assert (response.status, response.headers["content-type"]) == (
        status, "text/html; charset=utf-8")
    assert words in page and "<b>" not in page and f'href="{home}"' in page
    assert "default-src 'none'" in response.headers["content-security-policy"]


@pytest.mark.parametrize("accept", [
    "*/*", "application/json, text/html", "text/html;q=0",
    "text/html, image/gif, image/jpeg, *; q=.2, */*; q=.2"])  # Java's HttpURLConnection
def test_a_program_gets_json_for_a_bad_address(daemon, accept):
    assert daemon.get("/nothing", {"Accept": accept}).json()["error"] == "not found"


def test_a_failure_of_storage_has_its_phrase(start_daemon, tmp_path):
    daemon = start_daemon("--state", tmp_path / "state")
    _, hard = resource.prlimit(daemon.process.pid, resource.RLIMIT_FSIZE)
    resource.prlimit(daemon.process.pid, resource.RLIMIT_FSIZE, (1, hard))
    stream = daemon.http()
    stream.write(script_request(daemon, "preset coco"))
    line = stream.file.readline()
    resource.prlimit(daemon.process.pid, resource.RLIMIT_FSIZE, (hard, hard))
    assert line == b"HTTP/1.1 507 Insufficient Storage\r\n"
