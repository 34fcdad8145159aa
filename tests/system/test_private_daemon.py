"""The daemon that librasterd starts: where it is found, and that it never outlives its owner."""

import os
import select
import shutil
import signal
import subprocess
from contextlib import contextmanager
from pathlib import Path
from urllib.request import ProxyHandler, build_opener

import pytest
from support import DEADLINE
from support.daemon import program


@pytest.fixture
def starter():
    return Path(program()).parents[1] / "tests/unit/library/starter"


@pytest.fixture
def moved(starter, tmp_path):
    """The program, away from its build folder."""
    (tmp_path / "bin").mkdir()
    return Path(shutil.copy(starter, tmp_path / "bin"))


def start(*command, **env):
    others = {name: value for name, value in os.environ.items() if name != "RASTERD"}
    return subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, text=True,
                          env={**others, "PATH": "/nowhere", **env}, timeout=DEADLINE).stdout


def impostor(path, lines=None):
    path.parent.mkdir(exist_ok=True)
    path.write_text(f"#!/bin/sh\n{lines or f'echo I am {path}; exit 3'}\n")
    path.chmod(0o755)
    return path


@contextmanager
def running(starter):
    """The starter's process, the link, and a descriptor that is readable once the daemon ends."""
    with subprocess.Popen([starter], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True,
                          bufsize=1) as owner:
        url = owner.stdout.readline().strip()
        [pid] = Path(f"/proc/{owner.pid}/task/{owner.pid}/children").read_text().split()
        with open(os.pidfd_open(int(pid)), "rb", buffering=0) as daemon:
            yield owner, url, daemon


def test_it_outlives_its_thread_and_ends_with_the_client(starter):
    with running(starter) as (owner, url, daemon):
        owner.stdin.write("\n")
        assert owner.stdout.readline() == "answers\n"
        with build_opener(ProxyHandler({})).open(url + "healthz", timeout=DEADLINE) as response:
            assert response.status == 200
        owner.stdin.close()
        assert owner.wait(DEADLINE) == 0
        assert select.select([daemon], [], [], 0)[0]


def test_it_ends_when_its_owner_is_killed(starter):
    with running(starter) as (owner, _, daemon):
        owner.kill()
        assert select.select([daemon], [], [], DEADLINE)[0]


def test_its_death_is_reported(starter):
    with running(starter) as (owner, _, daemon):
        signal.pidfd_send_signal(daemon.fileno(), signal.SIGTERM)
        assert select.select([daemon], [], [], DEADLINE)[0]
        owner.stdin.write("\n")
        assert "cannot connect to 127.0.0.1:" in owner.stdout.readline()


def test_it_is_found_in_a_build_folder_even_through_a_symlink(starter, tmp_path):
    (tmp_path / "link").symlink_to(starter)
    assert start(starter).startswith("http://127.0.0.1:")
    assert start(tmp_path / "link").startswith("http://127.0.0.1:")


def test_the_places_are_tried_in_order(moved, tmp_path):
    link = tmp_path / "link"
    link.symlink_to(moved)
    path = f"{tmp_path}/none:{tmp_path}/path"
    said = start(link, PATH=path)
    for tried in "$RASTERD (not set)", f"{tmp_path}/bin/rasterd", f"{tmp_path}/rasterd", path:
        assert tried in said
    (tmp_path / "none/rasterd").mkdir(parents=True)
    for place in "path/rasterd", "rasterd", "bin/rasterd":
        found = impostor(tmp_path / place)
        assert f"I am {found}\n" in start(link, PATH=path)
    named, given = impostor(tmp_path / "named"), impostor(tmp_path / "given")
    assert f"I am {named}\n" in start(link, RASTERD=str(named))
    assert f"I am {given}\n" in start(link, given, RASTERD=str(named))


def test_a_wrong_name_does_not_fall_back(starter):
    assert start(starter, RASTERD="/no/such") == (
        "cannot run /no/such, which $RASTERD names: No such file or directory\n")
    assert "Is a directory" in start(starter, "/")


@pytest.mark.parametrize("lines, words", [
    ("echo no such library >&2; exit 127", "status 127 before it listened, and said: no such"),
    ("kill -TERM $$", "ended on signal 15"),
])
def test_a_daemon_that_fails_is_quoted(starter, tmp_path, lines, words):
    assert words in start(starter, impostor(tmp_path / "rasterd", lines))


def test_a_silent_daemon_times_out(starter, tmp_path):
    silent = impostor(tmp_path / "rasterd", "read line")
    assert "did not listen within 50 ms" in start(starter, silent, STARTER_MS="50")


def test_exit_on_eof_takes_a_pipe_and_refuses_a_file():
    command = [program(), "--port", "0", "--exit-on-eof"]
    ended = subprocess.run(command, input=b"ignored", capture_output=True, timeout=DEADLINE)
    assert (ended.returncode, ended.stderr) == (0, b"")
    refused = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True,
                             timeout=DEADLINE)
    assert refused.returncode == 2 and b"a pipe or a socket" in refused.stderr
