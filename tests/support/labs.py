"""The labs in docs/labs, and their solutions with changes made."""

import json
import re
import shutil
from pathlib import Path
from typing import Any

from .rasterctl import Done, Rasterctl

FOLDER = Path(__file__).parents[2] / "docs/labs"
# The labs of the first release, which also take recordings and snapshots.
LABS = TEXT, TIMING, SPLIT = "1-text", "2-timing", "3-split"
POLLING, SCROLL, TABS, MENU, WAVES = "4-polling", "5-scroll", "6-tabs", "7-menu", "8-waves"
# Each of these makes one screen. The last lab has three, with a key between them.
ONE_SCREEN = *LABS, POLLING, SCROLL, TABS, MENU, WAVES
MONITOR = "9-monitor"
COURSE = *ONE_SCREEN, MONITOR


def solution(lab: str, changes: dict[str, str] | None = None) -> str:
    """Without its comments, and with single spaces in its program. The change to "" is added at
    the end, and "A...B" stands for all from A to the next B."""
    script = re.sub(r" *[#;].*", "", (FOLDER / lab / "solution.rast").read_text())
    setup, block, program = script.partition("\nasm\n")
    script = setup + block + "".join(" ".join(line.split()) + "\n"
                                     for line in program.splitlines() if line)
    for old, new in (changes or {}).items():
        found = re.search(".*?".join(map(re.escape, old.split("..."))), script, re.S)
        assert found, old
        script = script.replace(found[0], new) if old else script + new
    return script


def copy_of(ctl: Rasterctl, lab: str) -> Path:
    """A failure leaves pictures beside the golden one, which must not be in the source tree."""
    copy = ctl.folder / "labs" / lab
    return copy if copy.exists() else Path(shutil.copytree(FOLDER / lab, copy))


def grade(ctl: Rasterctl, lab: str, submission: str | bytes, *options: str,
          script: str = "grade.rast") -> Done:
    return ctl("test", copy_of(ctl, lab) / script, *options,
               "--submission", ctl.write("submission", submission))


def failures(ctl: Rasterctl, lab: str, submission: str | bytes, *options: str,
             script: str = "grade.rast") -> dict[int, dict[str, Any]]:
    """The parts that fail, by their numbers from 1. The submission must compile."""
    done = grade(ctl, lab, submission, *options, "--results", "results.json", script=script)
    result = json.loads((ctl.folder / "results.json").read_text())
    assert "error" not in result, result["error"]
    failed = {number: part for number, part in enumerate(result["tests"], 1)
              if part["status"] == "failed"}
    assert bool(failed) == bool(done.status), done
    return failed
