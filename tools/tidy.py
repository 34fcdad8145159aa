"""Runs clang-tidy on the C files that have changed since they last passed.

It is the slowest check. A pass is remembered as an empty file in build/tidy, named by a digest of
all that the verdict depends on: the program, its settings, the command, and each file that the
compiler read.
"""

import hashlib
import json
import re
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

from builds import FAT_OBJECTS, STRICT
from results import CORES, ROOT, Result, command

PASSES = ROOT / "build/tidy"
HUGE_PAGES = {"GLIBC_TUNABLES": "glibc.malloc.hugetlb=1"}  # as in build.sh
ISAL_SOURCE = "deflate_isal.c"


@cache
def digest(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()


def files_read() -> dict[str, list[str]]:
    """For each object of the strict build, its source and headers."""
    listing = command("ninja", "ninja", "-C", STRICT.folder, "-t", "deps").output
    return {target: re.findall(r"^    (.*)", paths, re.MULTILINE) for target, paths in re.findall(
        r"^(.*): #deps .*\(VALID\)\n((?:    .*\n)+)", listing, re.MULTILINE)}


def check(sources: list[Path]) -> list[Result]:
    if not STRICT.make().passed:
        return [STRICT.make()]
    commands = json.loads(
        (STRICT.folder / "compile_commands.json").read_text().replace(FAT_OBJECTS, ""))
    # One command for each file, though some are built twice: see the note in .clang-tidy.
    by_file = {(STRICT.folder / entry["file"]).resolve(): entry for entry in reversed(commands)}
    # Where ISA-L is not to be had, the file that calls it cannot be compiled.
    paths = [path for path in sources if ROOT / path in by_file or path.name != ISAL_SOURCE]
    tool = command("clang-tidy", "clang-tidy", "--version").output + digest(ROOT / ".clang-tidy")
    inputs = files_read()
    PASSES.mkdir(exist_ok=True)

    def lint(path: Path) -> Result:
        entry = by_file.get(ROOT / path, {})
        digests = [digest(STRICT.folder / name) for name in inputs.get(entry.get("output", ""), [])]
        passed = PASSES / hashlib.sha256(repr((tool, entry, digests)).encode()).hexdigest()
        if passed.exists():
            return Result(str(path), True)
        result = command(str(path), "clang-tidy", "--quiet", "-p", folder, path, env=HUGE_PAGES)
        if result.passed and digests:
            passed.touch()
        return result

    with TemporaryDirectory() as folder, ThreadPoolExecutor(CORES) as pool:
        Path(folder, "compile_commands.json").write_text(json.dumps([*by_file.values()]))
        failures = [result for result in pool.map(lint, paths) if not result.passed]
    return failures or [Result("clang-tidy", True)]
