"""What `meson install` puts in place works without the checkout."""

import os
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]


@pytest.mark.parametrize("name", ["rasterd", "rasterctl"])
def test_a_program_holds_no_path_into_the_checkout(installed, name):
    assert bytes(ROOT / "_")[:-1] not in (installed / name).read_bytes()


def test_the_programs_do_the_main_job(installed, start_daemon, monkeypatch, tmp_path):
    monkeypatch.setenv("RASTERD", str(installed / "rasterd"))
    monkeypatch.chdir(tmp_path)
    daemon = start_daemon("--demo")
    assert b"<script" in daemon.get("/").body
    assert daemon.get("/boards").json()["boards"]

    rasterctl = [installed / "rasterctl", "--server", f"127.0.0.1:{daemon.port}"]
    script = b'preset text80x25\nstore 0 "HELLO"\nrun 2 frames\n'
    subprocess.run([*rasterctl, "run", "-"], input=script, check=True)
    subprocess.run([*rasterctl, "get", "frame.rgb", "-o", "screen.rgb"], check=True)
    screen = (tmp_path / "screen.rgb").read_bytes()
    assert len(screen) == 640 * 400 * 3
    assert any(screen[:640 * 16 * 3])


def test_rasterctl_finds_its_daemon_and_both_have_man_pages(installed):
    subprocess.run([installed / "rasterctl", "test", "-"], input=b"expect in dma.mode 0", env={},
                   check=True)
    assert sorted(os.listdir(installed.parent / "share/man/man1")) == ["rasterctl.1", "rasterd.1"]
