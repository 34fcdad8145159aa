#!/usr/bin/env python3
"""Compiles the fonts' text art into C: fontc.py OUTPUT BANK0 BANK1 VDG

A font file is a series of strips. A strip is a line of glyph names after "=", then one line of
art for each line of the glyphs, side by side: "#" is ink and "." is paper. A glyph is drawn as
wide as it is set in proportional text. A name is the character itself, or "space". Empty lines
and lines that begin with ";" are skipped.
"""

import sys
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

ASCII = "".join(map(chr, range(0x20, 0x7F)))


class FontError(Exception):
    """A fault in a font file, worded as FILE:LINE: cause."""


@dataclass(frozen=True)
class Face:
    """What a font file must hold, and where its ink may lie."""

    characters: str
    cell_width: int
    art_lines: int
    widths: range
    ink_lines: range
    ink_columns: range


# An 8275 that blanks a row's first and last line shows only these ink lines: 0-7 of a
# 10-line row in line counter mode 1, and 1-14 of a 16-line row in mode 0.
SMALL = Face(ASCII, 6, 8, range(3, 19), range(0, 8), range(0, 6))
LARGE = Face(ASCII, 8, 16, range(3, 19), range(1, 15), range(0, 8))
VDG = Face(ASCII[0x20:0x3E] + "↑←" + ASCII[:0x20], 8, 7, range(5, 6), range(0, 7), range(0, 5))
VDG_TOP, VDG_LEFT = 3, 2


@dataclass
class Strip:
    line: int
    names: list[str]
    rows: list[list[str]] = field(default_factory=list)


def read_strips(path: Path) -> Iterator[Strip]:
    strip = None
    for number, line in enumerate(path.read_text(encoding="utf-8").splitlines(), 1):
        words = line.split()
        if not words or line.startswith(";"):
            continue
        if words[0] == "=":
            if strip:
                yield strip
            strip = Strip(number, words[1:])
        elif not strip:
            raise FontError(f'{path}:{number}: art before the first "=" line of names')
        elif stray := set("".join(words)) - set("#."):
            raise FontError(f'{path}:{number}: "{min(stray)}" is neither ink (#) nor paper (.)')
        elif len(words) != len(strip.names):
            raise FontError(f"{path}:{number}: {len(words)} glyphs under {len(strip.names)} names")
        else:
            strip.rows.append(words)
    if strip:
        yield strip


def glyph_fault(art: list[str], face: Face) -> str | None:
    if len(art) != face.art_lines:
        return f"has {len(art)} lines, not {face.art_lines}"
    width = len(art[0])
    if width not in face.widths:
        return f"is {width} dots wide, not {face.widths[0]} to {face.widths[-1]}"
    for y, row in enumerate(art):
        if len(row) != width:
            return f"is {width} dots wide on its line 0, but {len(row)} on its line {y}"
        for x, dot in enumerate(row):
            if dot == "#" and (y not in face.ink_lines or x not in face.ink_columns):
                return f"has ink on its line {y}, column {x}, where it would be cut off"
    return None


def read_font(path: Path, face: Face) -> dict[str, list[str]]:
    """The art of each of the face's characters."""
    glyphs: dict[str, list[str]] = {}
    for strip in read_strips(path):
        for place, name in enumerate(strip.names):
            character = " " if name == "space" else name
            art = [row[place] for row in strip.rows]
            fault = glyph_fault(art, face)
            if len(character) != 1 or character not in face.characters:
                fault = "is not a character of this font"
            elif character in glyphs:
                fault = "is drawn twice"
            if fault:
                raise FontError(f'{path}:{strip.line}: "{name}" {fault}')
            glyphs[character] = art
    if missing := "".join(c for c in face.characters if c not in glyphs):
        raise FontError(f'{path}: no glyph for "{missing}"')
    return glyphs


def text_bank(path: Path, face: Face) -> list[bytes]:
    """128 codes of 16 lines: D0-D15 with D0 leftmost, the 82731's width code, and no HDOT."""
    glyphs = read_font(path, face)
    bank = []
    for code in range(128):
        art = glyphs.get(chr(code), ["." * face.cell_width])
        width_code = len(art[0]) % 16
        lines = [sum(1 << x for x, dot in enumerate(row) if dot == "#") for row in art]
        lines += [0] * (16 - len(lines))
        bank.append(b"".join(bytes([dots & 0xFF, dots >> 8, width_code, 0]) for dots in lines))
    return bank


def vdg_glyphs(path: Path) -> list[bytes]:
    """64 codes of 12 lines, with bit 7 leftmost."""
    glyphs = read_font(path, VDG)
    rom = []
    for character in VDG.characters:
        lines = bytes(sum(0x80 >> (VDG_LEFT + x) for x, dot in enumerate(row) if dot == "#")
                      for row in glyphs[character])
        rom.append((bytes(VDG_TOP) + lines).ljust(12, b"\0"))
    return rom


def c_source(small: Path, large: Path, vdg: Path) -> str:
    text = text_bank(small, SMALL) + text_bank(large, LARGE)
    return (
        '#include "fonts.h"\n\nconst uint8_t font_text_rom[0x4000] = {\n'
        + "".join(f"    {','.join(map(str, glyph))},\n" for glyph in text)
        + "};\n\nconst uint8_t font_vdg_rom[64][12] = {\n"
        + "".join(f"    {{{','.join(map(str, glyph))}}},\n" for glyph in vdg_glyphs(vdg))
        + "};\n"
    )


def main(arguments: list[str]) -> None:
    if len(arguments) != 4:
        sys.exit("usage: fontc.py OUTPUT BANK0 BANK1 VDG")
    output, small, large, vdg = map(Path, arguments)
    try:
        output.write_text(c_source(small, large, vdg))
    except (FontError, OSError, UnicodeError) as error:
        sys.exit(f"fontc: {error}")


if __name__ == "__main__":
    main(sys.argv[1:])
