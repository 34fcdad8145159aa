"""rasterctl in a folder of its own, for tests of what it prints and writes."""

import os
import subprocess
from dataclasses import dataclass
from pathlib import Path

from . import DEADLINE
from .daemon import program


@dataclass
class Done:
    status: int
    out: str
    err: str


@dataclass
class Rasterctl:
    folder: Path

    def __call__(self, *arguments: object, **variables: str) -> Done:
        """Keywords are environment variables."""
        inherited = {name: value for name, value in os.environ.items()
                     if not name.startswith("RASTERD_")}
        done = subprocess.run(
            [program("RASTERCTL"), *map(str, arguments)], cwd=self.folder, timeout=DEADLINE,
            env={**inherited, "RASTERD": program(), **variables}, stdin=subprocess.DEVNULL,
            capture_output=True, encoding="utf-8", errors="replace")
        assert done.returncode in (0, 1, 2) and "Sanitizer" not in done.stderr, done
        return Done(done.returncode, done.stdout, done.stderr)

    def write(self, name: str, content: str | bytes) -> str:
        (self.folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return name

    def test(self, script: str | bytes, *arguments: object) -> Done:
        return self("test", self.write("t.rast", script), *arguments)
