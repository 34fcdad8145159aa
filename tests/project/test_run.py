"""./run, in a clone of the checkout. Package managers here are stand-ins that only take notes."""

import json
import os
import platform
import re
import shutil
import signal
import subprocess
from pathlib import Path

import pytest

ON_DEBIAN = Path("/etc/os-release").exists() and platform.freedesktop_os_release()["ID"] == "debian"


@pytest.fixture
def bare_path(tmp_path):
    """A folder for PATH with all that ./run looks for before a build, except meson and ninja."""
    for name in ("bash", "cc", "dirname", "env", "grep", "pkg-config", "readlink", "sed"):
        (tmp_path / name).symlink_to(shutil.which(name))
    (tmp_path / "python3").symlink_to("/usr/bin/python3")
    return tmp_path


def stand_in(path, body):
    path.write_text(f"#!/bin/sh\n{body}\n")
    path.chmod(0o755)


def run_with_path(checkout, folder):
    done = subprocess.run([checkout / "run"], env={"PATH": str(folder)}, capture_output=True,
                          text=True)
    assert (done.returncode, done.stdout) == (1, "")
    return done.stderr.splitlines()


def test_without_apt_it_names_what_is_missing(checkout, bare_path):
    assert run_with_path(checkout, bare_path)[-1].split() == ["meson", "ninja-build"]


@pytest.mark.parametrize("word, status", [("--help", 0), ("tset", 1)])
def test_it_lists_its_commands_before_it_needs_anything(checkout, bare_path, word, status):
    done = subprocess.run([checkout / "run", word], env={"PATH": str(bare_path)},
                          capture_output=True, text=True)
    assert done.returncode == status
    commands = re.findall(r"^([a-z]+)\)$", (checkout / "run").read_text(), re.M)
    assert "test" in commands
    assert re.findall(r"^  \./run ([a-z]+)", done.stderr if status else done.stdout,
                      re.M) == commands


def test_on_debian_alone_it_says_so_and_installs_only_what_is_missing(checkout, bare_path):
    stand_in(bare_path / "apt-get", 'echo "apt-get $*"')
    stand_in(bare_path / "sudo", 'printf "sudo "; exec "$@"')
    sudo = "sudo " if os.geteuid() else ""
    lines = run_with_path(checkout, bare_path)
    if ON_DEBIAN:
        assert lines == [
            f"Installing with {sudo}apt-get: meson ninja-build",
            f"{sudo}apt-get update",
            f"{sudo}apt-get install --yes --no-install-recommends meson ninja-build",
            "Installed, but still not found: meson ninja-build"]
    else:
        assert not any("apt-get" in line for line in lines)


def test_an_optional_library_that_cannot_be_had_does_not_stop_it(checkout, bare_path, tmp_path):
    tree = tmp_path / "tree"
    (tree / "tools").mkdir(parents=True)
    shutil.copy(checkout / "run", tree)
    stand_in(tree / "tools/build.sh", "echo building; exit 1")
    for name in ("meson", "ninja"):
        stand_in(bare_path / name, "")
    (bare_path / "pkg-config").unlink()
    stand_in(bare_path / "pkg-config",
             f'[ "$2" != libisal ] && exec {shutil.which("pkg-config")} "$@"')
    stand_in(bare_path / "apt-get", 'echo "apt-get $*"; [ "$1" = update ]')
    stand_in(bare_path / "sudo", 'exec "$@"')
    lines = run_with_path(tree, bare_path)
    assert ("apt-get install --yes --no-install-recommends libisal-dev" in lines) == ON_DEBIAN
    assert lines[-2].startswith("Going on without") and lines[-1] == "building"

    (tree / "build/release").mkdir(parents=True)
    assert run_with_path(tree, bare_path) == ["building"]


@pytest.fixture(scope="module")
def built_by_hand(checkout):
    subprocess.run(["meson", "setup", "build", "-Dbuildtype=debug"], cwd=checkout, check=True)
    return checkout / "build/build.ninja"


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGTERM])
def test_it_starts_the_demos_from_anywhere(checkout, built_by_hand, tmp_path, ending):
    rules = built_by_hand.read_bytes()
    with open(tmp_path / "errors", "w") as errors, subprocess.Popen(
            [checkout / "run", "--port", "0"], cwd=tmp_path, stdout=subprocess.PIPE,
            stderr=errors) as process:
        try:
            announced = json.loads(process.stdout.readline())
            subprocess.run([checkout / "build/rasterctl", "--server",
                            f"127.0.0.1:{announced['port']}", "run", "-"],
                           input=b"preset coco\n", check=True)
        finally:
            process.send_signal(ending)
        assert process.communicate(timeout=30) == (b"", None)
    assert process.returncode == 0
    said = (tmp_path / "errors").read_text()
    assert announced["url"] in said
    assert str(checkout / "build/rasterctl") in said
    assert built_by_hand.read_bytes() == rules


def test_it_starts_a_cluster(checkout):
    with subprocess.Popen([checkout / "run", "cluster", "2", "--port", "0"],
                          stdout=subprocess.PIPE) as process:
        try:
            announced = json.loads(process.stdout.readline())
            subprocess.run([checkout / "build/rasterctl", "--server", announced["server"],
                            "--ca", announced["ca"], "run", "-"],
                           input=b"preset coco\n", check=True)
        finally:
            process.terminate()
    assert (process.returncode, len(announced["nodes"])) == (0, 2)
