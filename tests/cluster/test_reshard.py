"""Carrying boards over when the number of nodes changes."""

import http.client
import os
import re
import shutil
import signal
import socket
import ssl
import sqlite3
import subprocess
from contextlib import ExitStack, closing

import pytest

from support import DEADLINE
from support.checks import eventually
from support.cluster import ROOT, Cluster, command
from support.manual import examples

STEPPED, PACED = 0, 2


def reshard(folder, *words):
    return subprocess.run([ROOT / "deploy/reshard.py", *map(str, words)], cwd=folder,
                          capture_output=True, text=True, timeout=DEADLINE)


def whole(cluster, name):
    client = cluster.connect(name)
    return client.json("info")["clock"], client.get("snapshot"), client.get("recording")


def test_the_manuals_steps_carry_every_board_over(tmp_path):
    folder = tmp_path / "build/cluster"
    names = sorted(f"student-{number}" for number in range(30))
    with Cluster(2, folder) as cluster:
        for number, name in enumerate(names):
            cluster.connect(name, PACED if number % 2 else STEPPED).script(
                f'preset coco\nstore 0 "{name}"\nrun {1000 + number} dots')
        before = {name: whole(cluster, name) for name in names}

    refused = subprocess.run(command(3, folder), capture_output=True, text=True, timeout=DEADLINE)
    assert refused.returncode == 1 and "of 2 nodes, not 3" in refused.stderr
    (tmp_path / "deploy").symlink_to(ROOT / "deploy")
    [steps] = [text for text in examples((ROOT / "docs/teachers/cluster.md").read_text(), "sh")
               if "deploy/reshard.py" in text]
    subprocess.run(["sh", "-ec", steps], cwd=tmp_path, check=True)

    with Cluster(3, folder) as cluster:
        assert {name: whole(cluster, name) for name in names} == before
        shares = [cluster.names_on(node) for node in range(3)]
        assert all(shares) and sorted(sum(shares, [])) == names


def test_a_reload_of_the_proxy_takes_the_new_number_of_nodes_and_certificate(tmp_path):
    """The proxy runs as under Debian's unit, whose reload is the signal USR2 to its master."""
    names = [f"student-{number}" for number in range(12)]

    def configure(cluster):
        folder = os.path.dirname(cluster.ca)
        with open(f"{folder}/haproxy.cfg") as file:
            text = file.read().replace("/etc/rasterd/tls.pem", f"{folder}/tls.pem")
        (tmp_path / "haproxy.cfg").write_text(
            re.sub(r"RASTERD_NODES \d+", f"RASTERD_NODES {len(cluster.nodes)}", text))

    def get(cluster, path):
        with closing(http.client.HTTPSConnection(*https.getsockname(), timeout=DEADLINE,
                                                 context=cluster.context)) as connection:
            try:
                connection.request("GET", path)
                answer = connection.getresponse()
            except (ssl.SSLError, ConnectionError):  # from the proxy that is leaving
                return None
            return answer.status, answer.getheader("Rasterd-Nodes")

    with ExitStack() as stack:
        tls, https = (stack.enter_context(socket.create_server(("127.0.0.1", 0))) for _ in "12")
        with Cluster(1, tmp_path / "old") as cluster:
            configure(cluster)
            proxy = stack.enter_context(subprocess.Popen(
                ["haproxy", "-W", "-db", "-f", tmp_path / "haproxy.cfg"],
                pass_fds=(tls.fileno(), https.fileno()),
                env={"PATH": os.environ["PATH"] + ":/usr/sbin", "RASTERD_UNPRIVILEGED": "1",
                     "RASTERD_TLS_BIND": f"fd@{tls.fileno()}",
                     "RASTERD_HTTPS_BIND": f"fd@{https.fileno()}"}))
            stack.callback(proxy.terminate)
            for name in names:
                cluster.connect(name).script("run 5 dots")
                assert get(cluster, f"/b/{name}/info") == (200, "1")

        (tmp_path / "new").mkdir()
        assert reshard(tmp_path, "--nodes", 3, "--out", "new/state", "old/state/0").returncode == 0
        with Cluster(3, tmp_path / "new") as cluster:
            configure(cluster)
            proxy.send_signal(signal.SIGUSR2)
            eventually(lambda: get(cluster, "/healthz") == (200, "3"))
            assert {get(cluster, f"/b/{name}/info") for name in names} == {(200, "3")}


@pytest.fixture
def old(tmp_path, start_daemon):
    """A running daemon on the folder "old", with the board "ada"."""
    daemon = start_daemon("--state", tmp_path / "old")
    daemon.script("ada", "run 5 dots", clock="stepped")
    return daemon


def test_the_last_commits_of_a_killed_daemon_come_along(tmp_path, old, start_daemon):
    shutil.copytree(tmp_path / "old", tmp_path / "killed")
    assert (tmp_path / "killed/boards.db-wal").stat().st_size
    assert reshard(tmp_path, "--nodes", 1, "--out", "new", "killed").returncode == 0
    assert start_daemon("--state", tmp_path / "new/0").get("/b/ada/info").json()["time"] == 5


def test_of_two_copies_the_one_that_the_proxy_served_is_taken(tmp_path, start_daemon):
    with Cluster(2, tmp_path) as cluster:
        cluster.connect("ada", STEPPED).script("run 5 dots")
        [other] = [node for node in (0, 1) if not cluster.names_on(node)]
    stale = start_daemon("--state", tmp_path / f"state/{other}")
    stale.script("ada", "run 9 dots", clock="stepped")
    stale.stop()
    done = reshard(tmp_path, "--nodes", 1, "--out", "new", "state/0", "state/1")
    assert "ada is in several folders" in done.stdout
    assert start_daemon("--state", tmp_path / "new/0").get("/b/ada/info").json()["time"] == 5


def test_a_refusal_names_its_cause_and_makes_nothing(tmp_path, old):
    def refusal(*folders, out="new"):
        before = sorted(tmp_path.iterdir())
        done = reshard(tmp_path, "--nodes", 2, "--out", out, *folders)
        assert done.returncode == 1 and sorted(tmp_path.iterdir()) == before
        return done.stderr

    assert "a rasterd is using it" in refusal("old")
    old.stop()
    assert "given twice" in refusal("old", "old")
    assert "missing has no boards.db" in refusal("old", "missing")
    assert "exists already" in refusal("old", out="old")
    with closing(sqlite3.connect(tmp_path / "old/boards.db")) as database:
        database.execute("PRAGMA user_version = 2")
    assert "of format 1" in refusal("old")
    (tmp_path / "old/boards.db").write_text("no database at all")
    assert "cannot read" in refusal("old")
