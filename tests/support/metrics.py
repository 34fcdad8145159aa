"""A daemon's /metrics."""

from .daemon import Daemon
from .tokens import bearer


def scrape(daemon: Daemon, token: str = "") -> dict[str, float]:
    """Each series, with its labels as written."""
    response = daemon.get("/metrics", bearer(token))
    assert response.status == 200, response
    lines = [line.rpartition(" ") for line in response.body.decode().splitlines()]
    return {series: float(value) for series, _, value in lines if not series.startswith("#")}
