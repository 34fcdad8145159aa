"""Which files of the viewer and the labs go into the daemon, and what makes it embed them again."""

import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

TOOLS = Path(__file__).resolve().parents[2] / "tools"
SERVED = ["board.html", "board.js", "icon.svg", "wall/wall.css"]
NOT_SERVED = ["board.js~", "board.js.orig", "#board.js#", ".#board.js", "._board.js",
              ".board.js.swp", ".cache/page.js", "wall/.old.js", "node_modules/tool/index.js",
              "eslint.config.js", "package.json", ".npmrc", "meson.build", "web.h"]


@pytest.fixture
def folder(tmp_path):
    """Holds the sources, and what was made of them. A dot above the viewer hides nothing."""
    folder = tmp_path / ".a path with spaces"
    for name in [*(f"web/{name}" for name in SERVED + NOT_SERVED), "library/codemirror.js"]:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(name)
    subprocess.run([sys.executable, TOOLS / "embed_web.py", folder / "web", "web.c", "web.d",
                    folder / "library/codemirror.js"], cwd=folder, check=True)
    return folder


def test_backups_dot_files_and_tooling_are_not_served(folder):
    names = re.findall(r'^{"(.*?)"', (folder / "web.c").read_text(), re.MULTILINE)
    assert names == [*SERVED, "codemirror/codemirror.js"]


def test_the_build_depends_on_all_that_goes_into_the_output(folder):
    sources = shlex.split((folder / "web.d").read_text().removeprefix("web.c:"))
    assert set(map(Path, sources)) == {
        *(folder / "web" / name for name in [".", "wall", *SERVED]),
        folder / "library/codemirror.js", TOOLS / "embed.py"}


def test_a_lab_is_shipped_without_its_answers_and_the_pictures_of_failures(tmp_path):
    (tmp_path / "labs/one").mkdir(parents=True)
    for name in ("goal.png", "goal.actual.png", "goal.2.diff.png", "solution.rast", "wrong.rast"):
        (tmp_path / "labs/one" / name).touch()
    (tmp_path / "labs/one/handout.md").touch()
    (tmp_path / "labs/two").mkdir()
    (tmp_path / "labs/two/handout.md").touch()
    subprocess.run([sys.executable, TOOLS / "embed_labs.py", "labs", "labs.c", "labs.d"],
                   cwd=tmp_path, check=True)
    names = re.findall(r'^{"(.*?)"', (tmp_path / "labs.c").read_text(), re.MULTILINE)
    assert names == ["one/goal.png", "one/handout.md", "two/handout.md"]
