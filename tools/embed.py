#!/usr/bin/env python3
"""Writes files as a C array of `struct embedded_file`: embed.py SYMBOL OUTPUT FILE...

Each file is named by its path from the deepest folder that holds them all. Files from elsewhere
may follow `--under FOLDER`, and are named as if they were in that folder.
"""

import os
import sys
from pathlib import Path

ESCAPED = [chr(byte) if 32 <= byte < 127 and byte not in b'"\\?' else f"\\{byte:03o}"
           for byte in range(256)]


def literal(data: bytes) -> str:
    """A compiler reads a string many times more quickly than a list of numbers."""
    rows = ("".join(ESCAPED[byte] for byte in data[at:at + 80]) for at in range(0, len(data), 80))
    return '"' + '"\n"'.join(rows) + '"'


def name_files(words: tuple[str, ...]) -> dict[Path, Path]:
    split = words.index("--under") if "--under" in words else len(words)
    own, others = list(map(Path, words[:split])), map(Path, words[split + 2:])
    folder = os.path.commonpath([source.parent for source in own])
    return ({source.relative_to(folder): source for source in own}
            | {Path(words[split + 1], source.name): source for source in others})


def write_depfile(depfile: str, output: str, sources: list[Path]) -> None:
    """With the folders among the sources, the build also notices a file that is new."""
    names = (str(source).replace(" ", "\\ ") for source in [*sources, __file__])
    Path(depfile).write_text(f"{output}: {' '.join(names)}\n")


def main(symbol: str, output: str, *words: str) -> None:
    text = ('#include "embedded.h"\n#pragma GCC diagnostic ignored "-Woverlength-strings"\n'
            f"const struct embedded_file {symbol}[] = {{\n")
    for name, source in name_files(words).items():
        data = source.read_bytes()
        text += f'{{"{name}", {literal(data)}, {len(data)}}},\n'
    text += "{0, 0, 0},\n};\n"
    # A folder's time changes with any file that comes and goes, which is no reason to link again.
    if not Path(output).exists() or Path(output).read_text() != text:
        Path(output).write_text(text)


if __name__ == "__main__":
    main(*sys.argv[1:])
