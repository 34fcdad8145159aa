#!/usr/bin/env python3
"""Writes the clients' and the viewer's tables from the daemon's: tables.py PRINT_TABLES [--check]

PRINT_TABLES is the program built from print_tables.c. The results are committed, so that the Python
package installs, a driver compiles and the viewer is type-checked without building the daemon.
With --check nothing is written, and the exit status is 1 if a committed file is out of date.
"""

import argparse
import json
import subprocess
import sys
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[2]
COMMAND = "./run tables"
NOTICE = f"Generated from the daemon's tables by `{COMMAND}`. Do not edit it."

Tables = dict[str, Any]

# What each group of print_tables.c's constants is, for the comment above it.
GROUPS = {
    "Wire": "The protocol's version, sizes and TCP port.",
    "Type": "The types of message. REPLY is added to the type of the request that it answers.",
    "PictureOption": "How PICTURE fits a file to the mode. These are bits of a mask.",
    "Op": "The operations in an EXEC.",
    "Until": "What ends a RUN operation.",
    "Fitting": "What the operation FIT adds to a board.",
    "Key": "The codes of the keys that have no printable character of ASCII, and of the space bar.",
    "Breakpoint": "What the CPU must do to hit a breakpoint. These are bits of a mask.",
    "Role": "What a connection may do.",
    "Clock": "The ways in which a board's time can pass.",
    "Status": "The bits of the port board.status. The first four are events that can end a run.",
    "Memory": "The memory map. The display RAM begins at address 0.",
    "Limit": "The most of each thing that the daemon takes or keeps.",
    "ErrorCode": "The codes in an ERROR message.",
}
HEXADECIMAL = {"Type", "Key", "Breakpoint", "Status", "Memory"}
# Remarks for those who read the C header.
REMARKS = {
    "STATUS_IRQ": "the 8275's interrupt, until crtc.status is read",
    "STATUS_VINT": "the LM1882's vertical interrupt",
    "STATUS_FS": "the VDG's field sync",
    "STATUS_DMA": "stopped at its count, until dma.mode is written",
    "STATUS_KEY": "a key waits in key.data",
}


def lines(rows: Iterable[str]) -> str:
    return "".join(f"{row}\n" for row in rows)


def constants(tables: Tables, group: str) -> list[tuple[str, str]]:
    """Gives the name and value of each constant in a group, as all three languages spell it."""
    return [(name, f"0x{value:02X}" if group in HEXADECIMAL else str(value))
            for name, value in tables["constants"][group].items()]


def c_header(tables: Tables) -> str:
    def define(name: str, value: str, remark: str | None) -> str:
        return f"#define RASTERD_{name} {value}" + (f" /* {remark} */" if remark else "")

    def group(title: str) -> str:
        named = ((f"{title.upper()}_{name}", value) for name, value in constants(tables, title))
        return f"/* {GROUPS[title]} */\n" + lines(
            define(name, value, REMARKS.get(name)) for name, value in named)

    ports = lines(define("PORT_" + port["name"].upper().replace(".", "_"),
                         f"0x{port['number']:02X}",
                         f"{port['bytes']} bytes" if port["bytes"] > 1 else None)
                  for port in tables["ports"])
    return f"""\
/* The board's ports and memory map. A driver can include this without the rest of librasterd.
 * {NOTICE} */
// clang-format off
#ifndef RASTERD_PORTS_H
#define RASTERD_PORTS_H

/* A wider register takes several ports, low byte first. */
{ports}
{group("Status")}
{group("Memory")}
{group("Fitting")}
{group("Key")}
#endif
"""


def judge_header(tables: Tables) -> str:
    names = lines(f'    "{name}",' for name, media_type in tables["resources"].items()
                  if media_type == "application/json")
    return f"""\
/* The resources in which an expectation can look up a key.
 * {NOTICE} */
// clang-format off
#pragma once

static const char *const json_resources[] = {{
{names}}};
"""


def python_module(tables: Tables) -> str:
    def group(title: str) -> str:
        base = {"Status": "(enum.IntFlag)", "Type": "(enum.IntEnum)", "Clock": "(enum.IntEnum)"}
        return (f'\n\nclass {title}{base.get(title, "")}:\n    """{GROUPS[title]}"""\n\n'
                + lines(f"    {name} = {value}" for name, value in constants(tables, title)))

    registers = lines(f'    ("{port["name"]}", 0x{port["number"]:02X}, {port["bytes"]}),'
                      for port in tables["ports"])
    findings = lines(f'    "{finding["code"]}",' for finding in tables["findings"])
    return f'''\
"""{NOTICE}"""

import enum

VERSION = "{tables["version"]}"

# Each register's name, its first port and its size in bytes.
REGISTERS = (
{registers})

# The code of each finding.
FINDINGS = (
{findings})
''' + "".join(group(title) for title in GROUPS if title != "Role")


def viewer_module(tables: Tables) -> str:
    def group(title: str) -> str:
        rows = lines(f"  {name}: {value}," for name, value in constants(tables, title))
        return f"/** {GROUPS[title]} */\nexport const {title} = Object.freeze({{\n{rows}}});\n"

    def mapping(name: str, comment: str, pairs: dict[str, Any]) -> str:
        rows = lines(f"  {json.dumps(pair)}," for pair in pairs.items())
        return f"/** {comment} */\nexport const {name} = new Map([\n{rows}]);\n"

    ports = {port["name"]: {"number": port["number"], "bytes": port["bytes"]}
             for port in tables["ports"]}
    titles = {finding["code"]: finding["title"] for finding in tables["findings"]}
    registers = lines(f"  {json.dumps(name)}," for name in tables["sync_registers"])
    latches = lines(f" * @property {{number}} {port['state_key']}"
                    for port in tables["ports"] if "state_key" in port)
    return "\n".join([
        f"// {NOTICE}\n",
        *(group(title) for title in GROUPS),
        mapping("PORTS", "Each register's first port and its size in bytes.", ports),
        mapping("FINDING_TITLES", "A few words for each finding's code.", titles),
        mapping("STAGES", "The label of each stage at which a finding can point.",
                tables["stages"]),
        mapping("MASTERS", "The chips that can time the raster.", tables["masters"]),
        mapping("CRTC_FLAGS", "The flags of the 8275's status register, from the highest bit down.",
                tables["crtc_flags"]),
        "/** The names of the LM1882's registers, from REG0 on. */\n"
        f"export const SYNC_REGISTERS = [\n{registers}];\n",
        "/**\n * The key `ports` of the resource `state`.\n"
        f" * @typedef {{object}} Latches\n{latches} */\n"])


FILES: dict[str, Callable[[Tables], str]] = {
    "clients/c/include/rasterd_ports.h": c_header,
    "clients/python/rasterd/_tables.py": python_module,
    "protocol/judge/json_resources.h": judge_header,
    "web/core/tables.js": viewer_module,
}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("print_tables", type=Path)
    parser.add_argument("--check", action="store_true")
    arguments = parser.parse_args()
    tables = json.loads(subprocess.check_output([arguments.print_tables.resolve()]))
    status = 0
    for name, render in FILES.items():
        path, text = ROOT / name, render(tables)
        if path.exists() and path.read_text(encoding="utf-8") == text:
            continue
        if arguments.check:
            print(f"{name} is out of date: run {COMMAND}", file=sys.stderr)
            status = 1
        else:
            path.write_text(text, encoding="utf-8")
            print(f"wrote {name}")
    return status


if __name__ == "__main__":
    sys.exit(main())
