"""`./run test` counts every test, and lets no kind of failure pass."""

import json
import os
import re
import sys
import threading
from pathlib import Path

import pytest

from support import DEADLINE

sys.path.insert(0, str(Path(__file__).resolve().parents[2] / "tools"))

import check  # noqa: E402
import released  # noqa: E402
import results  # noqa: E402
from results import Result  # noqa: E402


def verdicts(found):
    return [result.passed for result in found]


def test_a_missing_tool_fails():
    assert not results.command("absent", "/no/such/tool").passed


@pytest.mark.parametrize("tap, result, status, expected", [
    ("1..2\nok 1 - a\nok 2 - b\n# ok - tests\n", "OK", 0, [True, True]),
    ("1..2\nnot ok 1 - a\n# 1 != 2\nok 2 - b\n", "FAIL", 1, [False, True]),
    ("1..2\nok 1 - a\nok 2 # SKIP b\n", "OK", 0, [True, False]),
    ("1..2\nok 1 - a\n", "ERROR", -6, [True, False]),
    ("1..1\nok 1 - a\n", "OK", 99, [True, False]),
    ("1..0\n", "SKIP", 0, [False]),
    ("", "SKIP", 0, [False]),
    ("", "OK", 0, [True]),
    ("", "FAIL", 1, [False]),
], ids=["passed", "failed", "skipped", "crashed", "leaked", "empty", "silent",
        "plain", "plain failed"])
def test_a_c_program(tmp_path, tap, result, status, expected):
    log = tmp_path / "testlog.json"
    log.write_text(json.dumps({"name": "t", "stdout": tap, "result": result, "returncode": status}))
    assert verdicts(results.meson_results(log)) == expected


@pytest.mark.parametrize("source, expected", [
    ("def test_a(): pass\ndef test_b(): assert 0\n", [True, False]),
    ("import pytest\ndef test_a(): pytest.skip()\n", [False]),
    ("import no_such_module\n", [False]),
    ("", [False]),
], ids=["failed", "skipped", "broken", "empty"])
def test_a_python_file(tmp_path, source, expected):
    (tmp_path / "test_sample.py").write_text(source)
    assert verdicts(results.pytest(tmp_path, env={})) == expected


def test_no_failure_is_lost_among_several_workers(tmp_path):
    for name, source in {"passed": "def test_a(): pass", "broken": "import no_such_module",
                         "skipped": "import pytest\ndef test_a(): pytest.skip()"}.items():
        (tmp_path / f"test_{name}.py").write_text(source)
    found = results.pytest(tmp_path, env={}, workers=2)
    assert {re.search("passed|broken|skipped", each.name)[0]: each.passed for each in found} == {
        "passed": True, "broken": False, "skipped": False}


def test_a_worker_that_dies_is_a_failure(tmp_path):
    (tmp_path / "test_sample.py").write_text("import os\ndef test_a(): os._exit(0)")
    assert False in verdicts(results.pytest(tmp_path, env={}, workers=2))


@pytest.fixture
def set_checks(monkeypatch):
    def to(suites, background):
        monkeypatch.setattr(check, "SUITES", suites)
        monkeypatch.setattr(check, "BACKGROUND", background)
    return to


def test_it_goes_on_after_a_failure_and_ends_with_the_count(set_checks, capsys):
    set_checks({"first": lambda: [Result("a", False, "the cause")],
                "second": lambda: [Result("b", True)]}, {"third": lambda: [Result("c", True)]})
    assert check.main([]) == 1
    output = capsys.readouterr().out
    assert "the cause" in output
    assert output.endswith("\nFAILED first: a\n2 passed, 1 failed\n")
    assert check.main(["second"]) == 0


def test_a_check_that_breaks_is_one_failure(set_checks, capsys):
    set_checks({"broken": lambda: 1 / 0, "sound": lambda: [Result("a", True)]}, {})
    assert check.main([]) == 1
    output = capsys.readouterr().out
    assert "ZeroDivisionError" in output and output.endswith("\n1 passed, 1 failed\n")


def test_background_checks_run_beside_the_suites_and_give_way_to_them(set_checks):
    both, niceness = threading.Barrier(2, timeout=DEADLINE), {}

    def meet(name):
        both.wait()
        niceness[name] = int(results.command("nice", "nice").output)
        return [Result(name, True)]

    set_checks({"suite": lambda: meet("suite")}, {"linter": lambda: meet("linter")})
    assert check.main([]) == 0
    assert niceness == {"suite": os.nice(0), "linter": min(os.nice(0) + 10, 19)}


def test_the_released_tests_fail_unless_excused_and_an_idle_excuse_is_stale():
    excuses = released.read_excuses(
        "# A comment.\n\nsource tests/a.py::test_reads\n    It reads\n    a header.\n\n"
        "mended tests/a.py::test_old[one case]\n    Why.\n"
        "mended tests/a.py::test_passes\n    Why.\n")
    found = released.judged([Result(f"tests.a: {name}", passed) for name, passed in [
        ("test_reads[1]", False), ("test_reads_more", False), ("test_old[one case]", False),
        ("test_old[another]", False), ("test_passes", True)]], excuses)
    assert [result.name for result in found if not result.passed] == [
        "stale exception: tests/a.py::test_passes", "tests.a: test_reads_more",
        "tests.a: test_old[another]"]


@pytest.mark.parametrize("entry", [
    "flaky tests/a.py::test_a\n    Why.", "source tests/a.py::test_a",
    "source tests/a.py\n    Why."])
def test_an_excuse_needs_a_known_kind_one_test_and_a_reason(entry):
    with pytest.raises(ValueError):
        released.read_excuses(entry)


def test_a_clone_without_the_released_commit_is_told_so(monkeypatch, tmp_path):
    monkeypatch.setattr(released, "COMMIT", "1" * 40)
    [result] = released.check(tmp_path, 1)
    assert not result.passed and "git fetch --unshallow" in result.output
