#!/usr/bin/env python3
"""Builds the viewer into the daemon: FOLDER OUTPUT DEPFILE CODEMIRROR_FILE..."""

import os
import sys
from pathlib import Path

import embed

SERVED = {".css", ".html", ".js", ".svg"}
TOOLING = {"eslint.config.js", "node_modules"}


def is_source(name: str) -> bool:
    return name not in TOOLING and not name.startswith(".")


def main(folder: str, output: str, depfile: str, *codemirror: str) -> None:
    folders: list[Path] = []
    files: list[Path] = []
    for parent, children, names in os.walk(folder):
        children[:] = filter(is_source, children)
        folders.append(Path(parent))
        files += [Path(parent, name) for name in names
                  if is_source(name) and Path(name).suffix in SERVED]
    embed.main("web_files", output, *map(str, sorted(files)), "--under", "codemirror", *codemirror)
    embed.write_depfile(depfile, output, [*folders, *files, *map(Path, codemirror)])


if __name__ == "__main__":
    main(*sys.argv[1:])
