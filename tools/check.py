"""Runs the tests and checks, for `./run test`. See docs/developers/development.md.

Two queues run side by side. The suites that start daemons have time-outs and spend part of their
time waiting, so they run one after another, each shared out among the cores. The checks that only
compute run at a low priority: they use whatever the suites leave idle, and hardly delay them.
"""

import os
import sys
import threading
import time
import traceback
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from tempfile import TemporaryDirectory

import fuzz
import released
import tidy
from builds import COVERED, SANITIZED, STRICT, THREADS, Build, once
from results import CORES, ROOT, Result, accounted, command, interrupted, meson_results, pytest

Check = Callable[[], list[Result]]

SOURCE_FOLDERS = ("clients", "daemon", "deploy", "protocol", "tests", "tools", "web")
COVERAGE_PERCENT = 95
# How many tests of a suite run at once. A system test and its daemon mostly take turns, so one
# more than the cores keeps them busy. A browser is several processes by itself.
WORKERS = min(CORES + 1, 12)
BROWSERS = min(CORES, 4)
# A file from each part of the product, of those that find the most in the least time.
QUICK_FILES = (
    *(f"tests/system/test_{name}.py" for name in (
        "presets", "traces", "snapshots", "messages", "http", "watching", "inspect", "rasterctl",
        "operations", "clocks", "findings_in_real_use", "replay", "scripts", "access", "routes",
        "websockets", "threads")),
    "tests/python/test_python_board.py", "tests/project/test_layers.py")


def sources(*patterns: str) -> list[Path]:
    return sorted(path.relative_to(ROOT) for folder in SOURCE_FOLDERS for pattern in patterns
                  for path in (ROOT / folder).rglob(pattern) if "node_modules" not in path.parts)


def against(build: Build, tests: Callable[[dict[str, str]], list[Result]]) -> list[Result]:
    """Makes the build, and calls `tests` with the environment that names its programs."""
    if not build.make().passed:
        return [build.make()]
    with TemporaryDirectory() as reports:
        # In files, because a test need not look at how each program that it started has ended.
        options = f"log_path={reports}/report:exitcode=99"
        results = tests({**build.env, "ASAN_OPTIONS": options,
                         "UBSAN_OPTIONS": options + ":print_stacktrace=1"})
        return results + [Result("a sanitizer's report", False, path.read_text(errors="replace"))
                          for path in sorted(Path(reports).iterdir())]


def unit(build: Build, *options: str, **variables: str) -> list[Result]:
    def tests(env: dict[str, str]) -> list[Result]:
        log = build.folder / "meson-logs/testlog.json"
        log.unlink(missing_ok=True)
        whole = command("meson test", "meson", "test", "-C", build.folder, "--no-rebuild",
                        "--suite", "unit", *options, env={**env, **variables})
        return accounted(whole, meson_results(log))
    return against(build, tests)


def unit_quick() -> list[Result]:
    """So few random programs cannot reach every rare case, and the test of that skips itself."""
    return [result for result in unit(STRICT, "--no-suite", "slow", SEEDS="50")
            if "the_programs_reach_every_rare_case" not in result.name]


def suite(build: Build, *paths: str, workers: int = WORKERS) -> list[Result]:
    return against(build, lambda env: pytest(*paths, env=env, workers=workers))


def threads() -> list[Result]:
    """ThreadSanitizer cannot place its shadow memory where addresses are widely randomised."""
    return against(THREADS, lambda env: pytest("tests/system/test_threads.py", env=env,
                                               prefix=("setarch", "--addr-no-randomize")))


def coverage() -> list[Result]:
    """Only the board's own tests are built and counted, which is quicker and stricter."""
    if not COVERED.make().passed:
        return [COVERED.make()]
    for counts in COVERED.folder.rglob("*.gcda"):
        counts.unlink()
    with ThreadPoolExecutor(CORES) as pool:
        # test_invariants is slow in this build. `unit` gives it all its random programs.
        runs = list(pool.map(lambda test: command(test, COVERED.folder / test, env={"SEEDS": "20"}),
                             COVERED.targets))
    return [run for run in runs if not run.passed] + [
        command(f"{COVERAGE_PERCENT} % of the lines of {folder}", "gcovr", "--root", ROOT,
                "--filter", f"{folder}/", f"--fail-under-line={COVERAGE_PERCENT}",
                COVERED.folder / folder)
        for folder in ("daemon/chips", "daemon/board", "daemon/render", "daemon/machine")]


def mypy() -> list[Result]:
    programs = [path for path in sources("*.py") if path.parts[0] != "tests"]
    return [command("mypy", sys.executable, "-m", "mypy", "--strict", *programs)]


@once
def npm_packages() -> Result:
    return command("npm ci", "npm", "--prefix", "web", "ci", "--no-audit", "--no-fund")


def with_npm_packages(check: Check) -> list[Result]:
    return check() if npm_packages().passed else [npm_packages()]


def npm_script(name: str) -> list[Result]:
    return with_npm_packages(lambda: [
        command(f"npm run {name}", "npm", "--prefix", "web", "run", "--silent", name)])


# The checks in which something can time out, or which the others wait for.
SUITES: dict[str, Check] = {
    "warnings": lambda: [STRICT.make()],
    "unit": lambda: unit(STRICT),
    # These three leave a core idle, so they run while the other queue still has work.
    "python": lambda: suite(STRICT, "tests/python"),
    "cluster": lambda: suite(STRICT, "tests/cluster"),
    # One worker, because these tests share a clone and its build.
    "project": lambda: suite(STRICT, "tests/project", workers=1),
    "system": lambda: suite(STRICT, "tests/system"),
    "browser": lambda: with_npm_packages(lambda: suite(STRICT, "tests/browser", workers=BROWSERS)),
    "system-sanitized": lambda: suite(SANITIZED, "tests/system"),
    "cluster-sanitized": lambda: suite(SANITIZED, "tests/cluster"),
    "threads": threads,
    "unit-sanitized": lambda: unit(SANITIZED),
}
# The checks that only compute. The brief ones go first, so that their failures show early, and
# clang-tidy last, because its many small pieces fill the cores to the end.
BACKGROUND: dict[str, Check] = {
    "clang-format": lambda: [
        command("clang-format", "clang-format", "--dry-run", "--Werror", *sources("*.[ch]"))],
    "flake8": lambda: [command("flake8", sys.executable, "-m", "flake8",
                               "--config=tools/flake8.ini", *sources("*.py"))],
    "mypy": mypy,
    "shellcheck": lambda: [
        command("shellcheck", "shellcheck", "run", ".ci/run", *sources("*.sh"))],
    "eslint": lambda: npm_script("lint"),
    "tsc": lambda: npm_script("types"),
    "sanitized-builds": lambda: [SANITIZED.make(), THREADS.make()],
    "fuzz": fuzz.check,
    "coverage": coverage,
    "clang-tidy": lambda: tidy.check(sources("*.c")),
}
# The suites that run only when they are named.
ON_REQUEST: dict[str, Check] = {
    "unit-quick": unit_quick,
    "system-quick": lambda: suite(STRICT, *QUICK_FILES),
    "released": lambda: against(STRICT, lambda env: released.check(STRICT.folder, WORKERS)),
}
GROUPS = {"quick": ["warnings", "unit-quick", "system-quick", "clang-format", "flake8"]}

printing = threading.Lock()


def run_check(name: str, check: Check) -> list[Result]:
    start = time.monotonic()
    try:
        results = check()
    except Exception:
        results = [Result("the check itself", False, traceback.format_exc())]
    failures = [result for result in results if not result.passed]
    verdict = f"FAILED {len(failures)} of" if failures else "ok"
    if not interrupted.is_set():
        with printing:
            print(f"{name:<18}{verdict} {len(results)} ({time.monotonic() - start:.0f} s)",
                  *(f"\n--- {failure.name}\n{failure.output.strip()}\n" for failure in failures),
                  sep="\n", flush=True)
    return results


def run_checks(checks: dict[str, Check]) -> list[tuple[str, Result]]:
    # On Linux a priority belongs to one thread, and to the threads and programs that it starts.
    with (ThreadPoolExecutor(1) as suites,
          ThreadPoolExecutor(2, initializer=os.nice, initargs=(10,)) as background):
        try:
            runs = {}
            for name, check in checks.items():
                queue = background if name in BACKGROUND else suites
                runs[name] = queue.submit(run_check, name, check)
            return [(name, result) for name, run in runs.items() for result in run.result()]
        except KeyboardInterrupt:
            interrupted.set()
            raise


def main(words: list[str]) -> int:
    # Dozens of Pythons load the same tests. Container images often forbid them to keep bytecode.
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    known = {**SUITES, **BACKGROUND, **ON_REQUEST}
    names = [name for word in words for name in GROUPS.get(word, [word])] or [*SUITES, *BACKGROUND]
    for name in names:
        if name not in known:
            print(f"There is no check '{name}'. There are: {', '.join([*known, *GROUPS])}",
                  file=sys.stderr)
            return 2
    results = run_checks({name: known[name] for name in names})
    failures = [f"FAILED {name}: {result.name}" for name, result in results if not result.passed]
    print(*failures, f"{len(results) - len(failures)} passed, {len(failures)} failed", sep="\n")
    return 1 if failures else 0


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
