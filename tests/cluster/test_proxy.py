"""The shipped HAProxy configuration, with two nodes."""

import io
import os
import re
import shutil
import signal
import subprocess
from pathlib import Path

import pytest
from PIL import Image

from support import DEADLINE, wire
from support.client import Client
from support.cluster import ROOT, Cluster, command, end_process
from support.manual import examples
from support.transport import UpgradeRefused

import rasterd

STEPPED = 0


def greeting(text):
    return f'preset text80x25\nstore 0 "{text}"\nrun 2 frames\n'


def test_a_board_written_over_tls_is_seen_by_https_and_websockets(cluster, rasterctl):
    for name in "abcdef":
        done = rasterctl("--server", cluster.server, "--ca", cluster.ca, "--board", name,
                         "run", rasterctl.write("s.rast", greeting(f"I AM {name}")))
        assert (done.status, done.err) == (0, "")
        assert f"I AM {name}".encode() in cluster.get(f"/b/{name}/text").body
        client = Client(cluster.websocket(f"/b/{name}/ws"))
        client.hello(name)
        assert f"I AM {name}".encode() in client.get("text")
        picture = Image.open(io.BytesIO(cluster.websocket(f"/b/{name}/frames").receive()))
        assert picture.size == (640, 400) and picture.convert("RGB").getbbox()
    assert all(set("abcdef") & set(cluster.names_on(node)) for node in (0, 1))


def test_a_file_to_restore_may_be_larger_than_a_script(cluster):
    answer = cluster.request("POST", "/b/lab/restore", bytes(2 * wire.PAYLOAD_MAX))
    assert (answer.status, answer.json()["error"]) == (400, "malformed")


def test_a_name_of_any_length_reaches_one_node_by_both_ports(cluster):
    names = [("N.x_-" * 13)[:size] for size in range(1, 65)]
    for name in names:
        cluster.connect(name, STEPPED)
        assert cluster.get(f"/b/{name}/info").json()["board"] == name
    shares = [[name for name in cluster.names_on(node) if name in names] for node in (0, 1)]
    assert sorted(shares[0] + shares[1]) == names
    assert min(map(len, shares)) >= 16


def test_a_hello_in_pieces_reaches_the_boards_node(cluster):
    for name in (f"slow{number}" for number in range(8)):
        client = Client(cluster.tcp())
        for byte in client.encode(wire.HELLO, wire.hello(name, STEPPED)):
            client.transport.write(bytes([byte]))
            cluster.get("/healthz")  # by when the proxy has seen that byte
        client.reply()
        assert cluster.get(f"/b/{name}/info").status == 200


def test_private_boards_work_and_a_missing_hello_gets_the_daemons_error(cluster):
    assert cluster.connect("").script("run 100 dots").time == 100
    with pytest.raises(wire.Refused, match="HELLO"):
        Client(cluster.tcp()).script("run 100 dots")


def test_the_list_of_boards_tells_how_many_nodes_to_ask(cluster):
    assert cluster.get("/boards").headers["rasterd-nodes"] == "2"
    assert cluster.get("/node/1/healthz").body == b"ok\n"
    assert b"<script" in cluster.get("/").body
    for path in "/node/2/boards", "/node/01/boards", "/node/x/boards", "/node/0/b/a/info":
        answer = cluster.get(path)
        assert (answer.status, answer.json()["error"]) == (404, "not found")


def test_with_a_node_down_its_boards_fail_the_others_work_and_it_comes_back_whole(
        tmp_path, start_daemon, rasterctl):
    with Cluster(2, tmp_path / "cluster") as cluster:
        snapshots = {}
        for name in "abcdef":
            client = cluster.connect(name, STEPPED)
            client.script(greeting(name))
            snapshots[name] = client.get("snapshot")
        lost, kept = cluster.names_on(0), cluster.names_on(1)
        assert lost and kept
        node = cluster.nodes[0]
        end_process(node["pid"])

        for name in lost:
            answer = cluster.request("POST", f"/b/{name}/script", b"power")
            assert answer.status == 503 and "is down" in answer.json()["message"]
            with pytest.raises(UpgradeRefused, match="503"):
                cluster.websocket(f"/b/{name}/frames")
        done = rasterctl("--server", cluster.server, "--ca", cluster.ca, "--board", lost[0],
                         "get", "info")
        assert done.status == 2 and "node down" in done.err
        with pytest.raises(rasterd.ConnectionFailed, match="node down"):
            rasterd.Board(lost[0], server=cluster.server, ca=cluster.ca)
        assert cluster.get("/node/0/boards").status == 503
        assert cluster.get("/boards").headers["rasterd-nodes"] == "2"
        assert cluster.get("/").status == 200
        for _ in range(3):
            cluster.connect("").ping()
        for name in kept:
            assert cluster.connect(name).get("snapshot") == snapshots[name]
        assert cluster.names_on(1) == kept

        start_daemon("--port", node["port"], "--http-port", node["http_port"],
                     "--state", node["state"])
        for name, snapshot in snapshots.items():
            assert cluster.connect(name).get("snapshot") == snapshot


def test_tokens_pass_through_and_stay_out_of_the_log(tmp_path, rasterctl):
    assert rasterctl("keygen", "key").status == 0
    token = rasterctl("token", "--key", "key", "--board", "ada", "--role", "drive").out.strip()
    with Cluster(2, tmp_path / "cluster", "--key", tmp_path / "key") as cluster:
        with rasterd.Board("ada", server=cluster.server, ca=cluster.ca, token=token) as board:
            board.store(0, "A")
        assert cluster.get(f"/b/ada/info?token={token}").status == 200
        assert cluster.get(f"/node/1/boards?token={token}").status == 403
        assert cluster.get("/b/ada/info").status == 403
    assert "GET /b/ada/info 200" in cluster.last_log
    assert token.rpartition(".")[2] not in cluster.last_log


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_nothing_outlives_the_cluster(tmp_path, how):
    with Cluster(2, tmp_path) as cluster:
        assert cluster.get("/healthz").status == 200
        pid = cluster.process.pid
        listed = subprocess.run(["ps", "-o", "pid=", "--ppid", str(pid)], capture_output=True)
        children = [int(word) for word in listed.stdout.split()]
        assert len(children) == 3
        end_process(pid, how, children)
    assert (tmp_path / "tls.pem").stat().st_mode & 0o077 == 0


@pytest.mark.parametrize("words, cause", [
    ([0], "from 1 to"), ([2, "--nonsense"], "not an option"), ([2, "--state=x"], "--state"),
    ([2, "--port", "70000"], "another --port")])
def test_a_bad_command_line_is_named(tmp_path, words, cause):
    done = subprocess.run(command(words[0], tmp_path, *words[1:]), capture_output=True, text=True,
                          timeout=DEADLINE)
    assert done.returncode and not done.stdout
    assert cause in done.stderr and "Traceback" not in done.stderr


def test_haproxy_accepts_the_shipped_file_and_the_manuals_two_nodes(cluster, tmp_path):
    shipped = (ROOT / "deploy/haproxy.cfg").read_text()
    [nodes] = examples((ROOT / "docs/teachers/cluster.md").read_text(), "haproxy")
    haproxy = shutil.which("haproxy", path=os.environ["PATH"] + ":/usr/sbin")
    for text in shipped, re.split("^# ---- The nodes", shipped, flags=re.M)[0] + nodes:
        (tmp_path / "haproxy.cfg").write_text(text)
        subprocess.run([haproxy, "-c", "-dW", "-f", tmp_path / "haproxy.cfg"], check=True,
                       env={"RASTERD_PEM": Path(cluster.ca).with_name("tls.pem")})
