"""Golden pictures: comparing a frame with a file, and making that file."""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from ._errors import BadPicture
from ._frame import Frame


def beside(golden: Path, kind: str) -> Path:
    return golden.with_name(f"{golden.stem}.{kind}.png")


def describe(actual: Frame, wanted: Frame) -> tuple[str, dict[str, Frame]]:
    """How two unequal frames differ, in words and as pictures."""
    difference = actual.difference(wanted)
    assert difference
    sizes = "" if actual.size == wanted.size else (
        f"the size is {actual.width} x {actual.height}, not {wanted.width} x {wanted.height}; ")
    return f"{sizes}{difference}", {"actual": actual, "diff": difference.picture}


def examine(actual: Frame, golden: Path) -> tuple[str | None, dict[str, Frame]]:
    """What is wrong, if anything, and the pictures that show it."""
    try:
        wanted = Frame.from_png(golden.read_bytes())
    except FileNotFoundError:
        return "it does not exist", {"actual": actual}
    except OSError as error:
        return f"it cannot be read: {error.strerror}", {"actual": actual}
    except BadPicture as error:
        return str(error), {"actual": actual}
    return (None, {}) if actual == wanted else describe(actual, wanted)


def write(frame: Frame, path: Path) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    frame.save(path)


def leave_evidence(golden: Path, pictures: dict[str, Frame],
                   shown: Callable[[Path], str]) -> list[str]:
    """Writes these pictures in place of an earlier run's, and gives a line about each."""
    for kind in ("actual", "diff"):
        with suppress(OSError):
            beside(golden, kind).unlink()
    lines = []
    for kind, picture in pictures.items():
        path = beside(golden, kind)
        try:
            write(picture, path)
            lines.append(f"  {kind + ':':<7} {shown(path)}")
        except OSError as error:
            lines.append(f"  cannot write {shown(path)}: {error.strerror}")
    return lines
