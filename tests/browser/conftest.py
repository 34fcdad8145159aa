"""Fixtures for the viewer's tests, which drive real Chromium against the real daemon."""

import pytest

from viewer_cache import cached_port
from viewer_page import LAPTOP, TIMERS, Page, start_chromium
from viewer_proxy import network_to


@pytest.fixture(scope="session")
def chromium():
    """One browser for each of pytest-xdist's workers."""
    with start_chromium() as driver:
        yield driver


@pytest.fixture(scope="session")
def daemon_port(chromium):
    with cached_port(chromium) as port:
        yield port


@pytest.fixture(scope="session")
def network_port(chromium):
    """A test file that cuts off the viewer's own files must make this 0."""
    with cached_port(chromium) as port:
        yield port


@pytest.fixture
def daemon(start_daemon, daemon_port):
    return start_daemon("--http-port", daemon_port)


@pytest.fixture
def page(chromium, daemon):
    """A new tab, which closes before the daemon stops. Any console error fails the test."""
    tab = Page(chromium, daemon.url)
    tab.resize(*LAPTOP)
    tab.prepare(TIMERS)
    tab.forget_storage()
    yield tab
    assert tab.close() == []


@pytest.fixture
def network(page, daemon, network_port):
    """Puts a proxy that can delay, hold and cut between the page and the daemon."""
    page.tolerated += ["WebSocket connection to", "net::ERR_", "establish a connection"]
    with network_to(daemon, port=network_port) as way:
        page.url = way.url
        page.forget_storage()
        yield way


@pytest.fixture
def board(daemon):
    """A client of the stepped board "lab", which shows a greeting on a 640 x 400 text screen."""
    daemon.script("lab", 'preset text80x25\nfill 0 2000 0x20\nstore 0 "HELLO, WORLD"\n'
                  "run 2 frames", clock="stepped")
    return daemon.connect("lab")
