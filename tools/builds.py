"""The builds that the checks use. Each is made once in a run, by the first check that needs it."""

import threading
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

from results import ROOT, Result, command


def once(action: Callable[[], Result]) -> Callable[[], Result]:
    """The first caller does the action. Callers on other threads wait for it and get its result."""
    lock, remembered = threading.Lock(), cache(action)

    def result() -> Result:
        with lock:
            return remembered()
    return result


@dataclass
class Build:
    name: str
    options: tuple[str, ...]
    targets: tuple[str, ...]

    def __post_init__(self) -> None:
        self.folder = ROOT / "build" / self.name
        self.env = {"RASTERD": str(self.folder / "daemon/rasterd"),
                    "RASTERCTL": str(self.folder / "clients/rasterctl/rasterctl"),
                    "RASTERD_BUILD": str(self.folder)}
        self.make = once(lambda: command(f"the {self.name} build", ROOT / "tools/build.sh",
                                         self.folder, *self.options, "--", "-k0", *self.targets))


def if_supported(*flags: str) -> str:
    """The flags, if the compiler knows them all. They are gcc's, and `cc` may be clang."""
    known = command("cc", "cc", "-Werror", "-flto", *flags, "-S", "-xc", "-o-", "-").passed
    return " ".join(flags) if known else ""


# The programs are linked with link-time optimisation, as in a release. Objects that also hold
# machine code spare the unit tests' forty programs that slow step: see meson.build.
FAT_OBJECTS = "-ffat-lto-objects"
STRICT = Build("strict", ("-Dwerror=true", f"-Dc_args={if_supported(FAT_OBJECTS)}"), ("all",))

# -g1 gives a sanitizer's report its files and lines, and compiles more quickly than -g. The tests
# start thousands of sanitized programs, which begin sooner if there is nothing to relocate or load.
PLAIN = ("-Dbuildtype=plain", "-Db_lto=false", "-Db_staticpic=false")
STATIC_RUNTIMES = if_supported("-static-libasan", "-static-libubsan")
SANITIZED = Build("sanitized", (*PLAIN, "-Dwerror=true", "-Db_sanitize=address,undefined",
                                "-Dc_args=-O2 -g1 -fno-sanitize-recover=all -fno-pie",
                                f"-Dc_link_args=-no-pie {STATIC_RUNTIMES}"),
                  ("meson-test-prereq",))
THREADS = Build("threads", (*PLAIN, "-Db_sanitize=thread", "-Dc_args=-O1 -g1"), ("daemon/rasterd",))
COVERED = Build("covered", (*PLAIN, "-Db_coverage=true"), tuple(
    f"tests/unit/{path.stem}" for path in sorted((ROOT / "tests/unit/board").glob("test_*.c"))))
