#!/usr/bin/env python3
"""Builds the shipped labs into the daemon, without their answers: FOLDER OUTPUT DEPFILE"""

import sys
from pathlib import Path

import embed


def is_shipped(path: Path) -> bool:
    """A failed `rasterctl test` leaves two pictures beside the golden one."""
    return len(path.parts) > 1 and not path.name.endswith((".actual.png", ".diff.png")) and not any(
        part.startswith((".", "solution", "wrong", "README")) for part in path.parts)


def main(folder: str, output: str, depfile: str) -> None:
    paths = sorted(Path(folder).rglob("*"))
    files = [path for path in paths if path.is_file() and is_shipped(path.relative_to(folder))]
    embed.main("shipped_labs", output, *map(str, files))
    embed.write_depfile(depfile, output, [Path(folder), *filter(Path.is_dir, paths), *files])


if __name__ == "__main__":
    main(*sys.argv[1:])
