"""`./run test` counts every test, and lets no kind of failure pass."""

import json
import sys
from pathlib import Path

import pytest

sys.path.insert(0, str(Path(__file__).resolve().parents[2] / "tools"))

import check  # noqa: E402
import results  # noqa: E402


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
], ids=["passed", "failed", "skipped", "crashed", "leaked", "empty"])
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
    assert verdicts(check.pytest(str(tmp_path), {})) == expected


def test_it_goes_on_after_a_failure_and_ends_with_the_count(monkeypatch, capsys):
    monkeypatch.setattr(check, "CHECKS", {
        "first": lambda: [results.Result("a", False, "the cause")],
        "second": lambda: [results.Result("b", True), results.Result("c", True)]})
    assert check.main([]) == 1
    output = capsys.readouterr().out
    assert "the cause" in output
    assert output.endswith("\n2 passed, 1 failed\n")
    assert check.main(["second"]) == 0
