"""The pytest plug-in: the fixtures board, golden and rasterd_daemon."""

import os
import re
import zlib
from collections.abc import Generator, Iterator
from pathlib import Path
from typing import Any

import pytest

from . import Board, Daemon, DaemonError, Error, Frame, Text, _golden

__all__ = ["Golden"]

UPDATE = "--rasterd-update"
WRITTEN = "rasterd golden"  # a report's property, so that it also comes from xdist's workers
CHECKED = pytest.StashKey[dict[Path, str]]()  # in an update, the test that has used each file


def pytest_addoption(parser: pytest.Parser) -> None:
    group = parser.getgroup("rasterd")
    group.addoption("--rasterd", metavar="PATH",
                    help="the daemon to start (default: $RASTERD, then rasterd on PATH)")
    group.addoption(UPDATE, action="store_true",
                    help="write the golden pictures that are missing or differ")


def pytest_configure(config: pytest.Config) -> None:
    checked: dict[Path, str] = {}
    config.stash[CHECKED] = checked


@pytest.fixture(scope="session")
def rasterd_daemon(pytestconfig: pytest.Config) -> Iterator[Daemon]:
    """A daemon on free ports, started once for all tests."""
    here = os.getcwd()
    os.chdir(pytestconfig.invocation_params.dir)  # a relative path is the user's, not a test's
    try:
        daemon = Daemon(pytestconfig.getoption("--rasterd"))
    except DaemonError as error:
        raise pytest.fail.Exception(f"{error}\nThe option --rasterd=PATH also names the daemon.",
                                    pytrace=False) from None
    finally:
        os.chdir(here)
    with daemon:
        yield daemon


@pytest.fixture
def board(rasterd_daemon: Daemon) -> Iterator[Board]:
    """A private board in its power-on state, on the stepped clock."""
    with rasterd_daemon.board() as private:
        yield private


def file_stem(test: str) -> str:
    """A name that any file system takes, and that is another for each test."""
    name = test.replace("::", "-")
    stem = re.sub(r"\[([\w-]+)\]$", r"-\1", name, flags=re.ASCII)
    plain = re.sub(r"[^\w-]+", "-", stem, flags=re.ASCII).rstrip("-")[:100]
    return plain if plain == stem else f"{plain}-{zlib.crc32(test.encode()):08x}"


class Golden:
    """What the fixture `golden` gives."""

    def __init__(self, request: pytest.FixtureRequest) -> None:
        self._request = request
        self._unnamed = 0

    def check(self, screen: Board | Frame, path: str | os.PathLike[str] | None = None) -> None:
        """Fails the test unless the pixels are those of the PNG file.

        The path is relative to the test's file. By default it is golden/MODULE/TEST.png.
        """
        __tracebackhide__ = True
        if not isinstance(screen, (Board, Frame)):
            raise TypeError(f"golden.check() takes a Board or a Frame first, not {screen!r}")
        frame = screen.frame() if isinstance(screen, Board) else screen
        file = self._file(path)
        fault, pictures = _golden.examine(frame, file)
        if self._request.config.getoption(UPDATE):
            self._update(frame, file, fault)
            fault, pictures = None, {}
        evidence = _golden.leave_evidence(file, pictures, self._shown)
        if fault:
            raise AssertionError("\n".join([
                f"golden picture {self._shown(file)}: {fault}", *evidence,
                f"If the actual picture is right, run pytest {UPDATE} to make it the golden one."]))

    def _update(self, frame: Frame, file: Path, fault: str | None) -> None:
        __tracebackhide__ = True
        node = self._request.node
        checked = self._request.config.stash[CHECKED]
        if fault and file in checked:  # or an update would pass, and the next run fail
            raise AssertionError(f"golden picture {self._shown(file)}: {checked[file]} has "
                                 f"checked another picture against it: {fault}")
        checked[file] = node.nodeid
        if fault:
            news = f"rewrote {self._shown(file)}: {fault}" if file.exists() else (
                f"wrote {self._shown(file)}")
            _golden.write(frame, file)
            node.user_properties.append((WRITTEN, news))

    def _file(self, path: str | os.PathLike[str] | None) -> Path:
        module = self._request.path
        if path is None:
            self._unnamed += 1
            stem = file_stem(self._request.node.nodeid.partition("::")[2])
            count = f".{self._unnamed}" if self._unnamed > 1 else ""
            path = Path("golden", module.stem, f"{stem}{count}.png")
        elif Path(path).suffix.lower() != ".png":
            raise ValueError(f"a golden picture's name ends in .png, unlike {os.fspath(path)!r}")
        return (module.parent / path).resolve()

    def _shown(self, path: Path) -> str:
        start = self._request.config.invocation_params.dir
        return str(path.relative_to(start) if path.is_relative_to(start) else path)


@pytest.fixture
def golden(request: pytest.FixtureRequest) -> Golden:
    """golden.check(board) compares the last frame with a PNG file."""
    return Golden(request)


def pytest_terminal_summary(terminalreporter: Any, config: pytest.Config) -> None:
    if not config.getoption(UPDATE):
        return
    news = [value for reports in terminalreporter.stats.values() for report in reports
            if getattr(report, "when", None) == "teardown"
            for name, value in report.user_properties if name == WRITTEN]
    terminalreporter.section("golden pictures")
    for line in sorted(news) or ["none was rewritten"]:
        terminalreporter.write_line(line)


def numbered(text: Text) -> list[str]:
    return [f"{row:2} |{line}" for row, line in enumerate(text.lines) if line] or ["(no text)"]


def pytest_assertrepr_compare(op: str, left: object, right: object) -> list[str] | None:
    if op == "==" and isinstance(left, Frame) and isinstance(right, Frame):
        return [f"{left!r} == {right!r}", _golden.describe(left, right)[0]]
    if op == "in" and isinstance(right, Text):
        return [f"{left!r} is on the screen", *numbered(right)]
    return None


def pytest_runtest_makereport(item: pytest.Item) -> Generator[None, Any, None]:
    """Adds the screen's text to a failed test's report."""
    report = (yield).get_result()
    screen = getattr(item, "funcargs", {}).get("board")
    if report.when == "call" and report.failed and isinstance(screen, Board):
        try:
            text = screen.text()
            lines = numbered(text) if text.rows else []
        except Error as error:
            lines = [str(error)]
        if lines:
            report.sections.append(("the board's screen", "\n".join(lines)))


# Not written as a decorator, which has no types in pytest 7.
pytest.hookimpl(hookwrapper=True)(pytest_runtest_makereport)
