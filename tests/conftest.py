"""Fixtures for every test that needs a running daemon. RASTERD names the program."""

import sys
from contextlib import ExitStack
from pathlib import Path

import pytest

sys.path.insert(0, str(Path(__file__).parent))
pytest.register_assert_rewrite("support")

from support.daemon import Daemon  # noqa: E402


@pytest.fixture
def start_daemon():
    """start_daemon(*flags) starts a daemon on free ports, unless the flags name others.

    At the end each one must stop on SIGTERM with status 0 and no sanitizer's report.
    """
    with ExitStack() as stack:
        yield lambda *flags, **options: stack.enter_context(Daemon(*flags, **options))


@pytest.fixture
def daemon(start_daemon):
    return start_daemon()
