"""The labs in docs/labs, and their solutions with changes made."""

import re
from pathlib import Path

from .rasterctl import Done, Rasterctl

FOLDER = Path(__file__).parents[2] / "docs/labs"
LABS = TEXT, TIMING, SPLIT = "1-text", "2-timing", "3-split"


def solution(lab: str, changes: dict[str, str] | None = None) -> str:
    """Without its comments. The change to "" is added at the end."""
    script = re.sub(r" *#.*", "", (FOLDER / lab / "solution.rast").read_text())
    for old, new in (changes or {}).items():
        assert old in script, old
        script = script.replace(old, new) if old else script + new
    return script


def grade(ctl: Rasterctl, lab: str, submission: str | bytes, *options: str) -> Done:
    return ctl("test", FOLDER / lab / "grade.rast", *options,
               "--submission", ctl.write("submission", submission))
