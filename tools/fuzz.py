"""Builds and runs the libFuzzer targets, for `./run fuzz` and the check."""

import os
import re
import resource
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from tempfile import TemporaryDirectory

from results import CORES, ROOT, Result, command

FOLDER = ROOT / "build/fuzz"
# Tracing comparisons would slow the drawing of every dot, and the seeds have the magic numbers.
OPTIONS = ("-Dbuildtype=plain", "-Db_lto=false", "-Db_lundef=false", "-Db_staticpic=false",
           "-Db_sanitize=address,undefined",
           "-Dc_args=-O1 -gline-tables-only -fno-sanitize-recover=all "
           "-fsanitize=fuzzer-no-link -fno-sanitize-coverage=trace-cmp")
DEFAULT_SECONDS = 600

# Each target, and how many inputs the check gives it: a few seconds' worth.
CHECK_RUNS = {
    "assembler": 8000,
    "fonts": 30000,
    "grading": 1500,
    "http": 20000,
    "messages": 2000,
    "monitors": 150,
    "operations": 200,
    "pictures": 1500,
    "programs": 20000,
    "recordings": 800,
    "scripts": 8000,
    "snapshots": 800,
    "tokens": 20000,
}


def build() -> Result:
    return command("the fuzz build", ROOT / "tools/build.sh", FOLDER, *OPTIONS, "--",
                   *(f"tests/fuzz/fuzz_{name}" for name in CHECK_RUNS), env={"CC": "clang"})


def program(name: str) -> Path:
    return FOLDER / f"tests/fuzz/fuzz_{name}"


def invocation(name: str, corpus: Path) -> tuple[list[str | Path], dict[str, str]]:
    """The words and the environment. The target writes its seeds into the corpus as it starts."""
    (FOLDER / "findings").mkdir(exist_ok=True)
    return ([program(name), corpus, "-len_control=0",
             f"-artifact_prefix={FOLDER}/findings/{name}-"],
            {"FUZZ_SEEDS": str(corpus), "UBSAN_OPTIONS": "print_stacktrace=1"})


def without_progress(log: str) -> str:
    return re.sub(r"(?m)^(#\d+\t|\tNEW_FUNC).*\n", "", log)


def short_run(name: str) -> list[Result]:
    with TemporaryDirectory() as corpus:
        words, env = invocation(name, Path(corpus))
        run = command(name, *words, "-seed=1", f"-runs={CHECK_RUNS[name]}", "-reload=0", env=env)
    return [Result(name, run.passed, without_progress(run.output))] + [
        command(str(path.relative_to(ROOT)), program(name), path)
        for path in sorted((ROOT / "tests/fuzz/regressions").glob(f"{name}-*"))]


def check() -> list[Result]:
    built = build()
    if not built.passed:
        return [built]
    with ThreadPoolExecutor(CORES) as pool:
        return [result for results in pool.map(short_run, CHECK_RUNS) for result in results]


def children_cpu_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def long_run(name: str, seconds: int) -> bool:
    print(f"{name:<12}", end="", flush=True)
    corpus = FOLDER / "corpus" / name
    corpus.mkdir(parents=True, exist_ok=True)
    words, env = invocation(name, corpus)
    wall, cpu = time.monotonic(), children_cpu_seconds()
    done = subprocess.run(
        [*words, f"-max_total_time={seconds}", "-entropic_scale_per_exec_time=1"],
        env={**os.environ, **env}, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
    wall, cpu = time.monotonic() - wall, children_cpu_seconds() - cpu
    log = done.stdout.decode(errors="replace")
    figures = re.search(r"(?m)^#(\d+)\tDONE +cov: (\d+)", log)
    if done.returncode or not figures:
        print(f"FAILED after {int(wall)} s\n\n{without_progress(log)}", flush=True)
        return False
    print(f"ok: {int(wall)} s, {int(cpu)} s of CPU, {figures[1]} inputs, {figures[2]} edges",
          flush=True)
    return True


def main(words: list[str]) -> int:
    seconds = int(words.pop(0)) if words and words[0].isdecimal() else DEFAULT_SECONDS
    if not seconds:
        print("A run takes at least 1 second.", file=sys.stderr)
        return 2
    for name in words:
        if name not in CHECK_RUNS:
            print(f"There is no target '{name}'. There are: {', '.join(CHECK_RUNS)}",
                  file=sys.stderr)
            return 2
    built = build()
    if not built.passed:
        print(built.output, file=sys.stderr)
        return 1
    passed = [long_run(name, seconds) for name in words or CHECK_RUNS]
    return 0 if all(passed) else 1


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
