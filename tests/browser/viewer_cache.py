"""Ports at which Chromium already has the viewer's files.

The daemon forbids caching, and to fetch and compile a hundred modules costs more than all the rest
of a usual test. So a worker's tests use the same ports again and again, and the browser gets the
daemon's files for those ports once, through a proxy that allows caching. At any other port a page
fetches every file as it does for a user.
"""

import socket
from contextlib import contextmanager
from pathlib import Path

from support.daemon import Daemon
from viewer_proxy import network_to

WEB = Path(__file__).parents[2] / "web"
CODEMIRROR = ["codemirror/codemirror.js", "codemirror/show-hint.js", "codemirror/codemirror.css"]
LOAD_ALL = """
await Promise.all(arguments[0].map((name) => new Promise((done) => {
  const link = document.createElement("link");
  link.rel = name.endsWith(".js") ? "modulepreload" : "stylesheet";
  link.href = `/static/${name}`;
  link.onload = link.onerror = done;
  document.head.append(link);
})));
"""


def viewer_files():
    folders = [path for path in WEB.iterdir() if path.is_dir() and path.name != "node_modules"]
    paths = [*WEB.iterdir(), *(path for folder in folders for path in folder.rglob("*"))]
    return CODEMIRROR + [str(path.relative_to(WEB)) for path in paths
                         if path.suffix in (".js", ".css")
                         and path.name != "eslint.config.js"]


def allow_caching(data):
    return data.replace(b"Cache-Control: no-store", b"Cache-Control: max-age=86400")


@contextmanager
def cached_port(driver):
    """Yields the port. The driver's present tab is left at it."""
    # While it is bound the system gives it to nobody else, yet a server that names it may listen.
    with socket.socket() as reservation:
        reservation.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        reservation.bind(("127.0.0.1", 0))
        port = reservation.getsockname()[1]
        with Daemon() as daemon, network_to(daemon, port=port) as network:
            driver.get(network.url + "healthz")  # which has no content security policy
            network.outward = allow_caching
            driver.execute_script(LOAD_ALL, viewer_files())
            driver.get_log("browser")  # or a missing favicon.ico would fail the first test
        yield port
