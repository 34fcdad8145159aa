"""Runs a manual page's console examples, and holds them to the output that it shows."""

import os
import re
import subprocess
from pathlib import Path

from . import DEADLINE
from .daemon import program


def examples(page: str, language: str) -> list[str]:
    found = re.findall(rf"^```{language}\n(.*?)^```$", page, re.S | re.M)
    assert found
    return found


def run_console(page: str, folder: Path, **variables: str) -> None:
    (folder / "bin").mkdir()
    (folder / "bin/rasterctl").symlink_to(program("RASTERCTL"))
    environment = {"PATH": f"{folder / 'bin'}:{os.environ['PATH']}", "RASTERD": program(),
                   **variables}
    for step in re.split(r"^\$ ", "".join(examples(page, "console")), flags=re.M)[1:]:
        parts = re.fullmatch(r"(.*\n(?:>(?: .*)?\n)*)((?:.*\n)*)", step)
        assert parts
        command, shown = re.sub(r"\n> ?", "\n", parts[1]), parts[2]
        done = subprocess.run(["sh", "-c", command], cwd=folder, env=environment, encoding="utf-8",
                              stdout=subprocess.PIPE, stderr=subprocess.STDOUT, timeout=DEADLINE)
        assert done.stdout == shown, command
        status = 1 if ": failed: " in shown else 2 if re.search(r":\d+:\d+: ", shown) else 0
        assert done.returncode == status, command
