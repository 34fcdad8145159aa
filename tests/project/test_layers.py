"""Includes run one way, and the build would refuse one that did not."""

import json
import os
import re
import shlex
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]

BELOW_BOARD = {"protocol", "daemon/chips", "daemon/fonts"}
BELOW_INSPECT = BELOW_BOARD | {"daemon/board", "daemon/render", "daemon/machine"}
BELOW_HOST = BELOW_INSPECT | {"daemon/inspect", "daemon/stream", "daemon/pictures"}
BELOW_SESSION = BELOW_HOST | {"daemon/host"}
BELOW_COURSE = BELOW_SESSION | {"daemon/session", "daemon/pages"}
BELOW_STORE = BELOW_COURSE | {"daemon/course", "daemon/process"}
# The one part of the daemon that a client links, so that a result is the same in both.
GRADING = "daemon/course/grading"
MAY_INCLUDE = {
    "protocol/base": set(),
    "protocol/wire": {"protocol/base"},
    "protocol/presets": {"protocol/base"},
    "protocol/script": {"protocol/base", "protocol/wire", "protocol/presets"},
    "protocol/judge": {"protocol/base", "protocol/wire", "protocol/presets", "protocol/script"},
    "protocol/course": {"protocol/base", "protocol/wire"},
    "clients": {"protocol", GRADING, "daemon/pages"},
    "clients/programs": {"protocol/base", "protocol/wire"},
    "clients/rasterctl/base": {"protocol", "clients/c/include"},
    "clients/rasterctl/import": {"protocol/base", "protocol/wire", "clients/programs"},
    "clients/rasterctl/class": {"protocol", "clients/c/include", "clients/rasterctl/base"},
    "clients/rasterctl/run": {"protocol", "clients/c/include", "clients/rasterctl/base",
                              "clients/rasterctl/import", "clients/programs"},
    "clients/rasterctl/test": {"protocol", "clients/c/include", "clients/rasterctl/base",
                               "clients/rasterctl/import", "clients/programs",
                               "clients/rasterctl/run", GRADING},
    "clients/rasterctl/course": {"protocol", "clients", GRADING, "daemon/pages"},
    "clients/rasterctl/watch": {"protocol", "clients/c", "clients/rasterctl/base"},
    "daemon/chips": {"daemon/fonts"},  # the VDG has its glyphs on the chip
    "daemon/board": BELOW_BOARD,
    "daemon/render": BELOW_BOARD | {"daemon/board"},
    "daemon/machine": BELOW_BOARD | {"daemon/board", "daemon/render"},
    "daemon/inspect": BELOW_INSPECT,
    "daemon/stream": BELOW_INSPECT,
    "daemon/pictures": BELOW_BOARD | {"daemon/board"},
    "daemon/host/mailbox": BELOW_HOST,
    "daemon/host/work": BELOW_HOST | {"daemon/host/mailbox"},
    "daemon/host": BELOW_HOST,
    "daemon/session": BELOW_SESSION,
    "daemon/pages": {"protocol"},
    GRADING: BELOW_INSPECT | {"daemon/inspect"},
    "daemon/course": BELOW_COURSE,
    "daemon/process": {"protocol/base"},
    "daemon/store": BELOW_STORE,
    "daemon/net": BELOW_STORE | {"daemon/store", "web"},
}


def include_folders(layer):
    """Each source of the layer, with the folders in the checkout where it may find headers."""
    build = Path(os.environ["RASTERD_BUILD"]).resolve()
    for entry in json.loads((build / "compile_commands.json").read_text()):
        source = (build / entry["file"]).resolve()
        if source.is_relative_to(ROOT / layer):
            words = shlex.split(entry["command"])
            folders = [(build / word[2:]).resolve() for word in words if word.startswith("-I")]
            yield source, [folder for folder in folders
                           if folder.is_relative_to(ROOT) and not folder.is_relative_to(build)]


@pytest.mark.parametrize("layer", MAY_INCLUDE)
def test_a_layer_sees_only_the_headers_below_it(layer):
    allowed = [ROOT / name for name in {layer, *MAY_INCLUDE[layer]}]
    sources = dict(include_folders(layer))
    assert sources
    for source, folders in sources.items():
        for folder in folders:
            assert any(map(folder.is_relative_to, allowed)), f"{source} sees {folder}"


def test_no_include_climbs_out_of_its_folder():
    climbing = re.compile(r'^\s*#\s*include\s*["<](/|[^">]*\.\./)', re.MULTILINE)
    sources = [path for top in ("clients", "daemon", "protocol")
               for path in (ROOT / top).rglob("*.[ch]")]
    assert sources
    assert [path for path in sources if climbing.search(path.read_text())] == []
