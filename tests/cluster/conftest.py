import pytest

from support.cluster import Cluster
from support.rasterctl import Rasterctl


@pytest.fixture(autouse=True)
def no_settings(monkeypatch):
    for name in "RASTERD_CA", "RASTERD_TOKEN":
        monkeypatch.delenv(name, raising=False)


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    """Two nodes, for the tests that leave them running."""
    with Cluster(2, tmp_path_factory.mktemp("cluster")) as running:
        yield running


@pytest.fixture
def rasterctl(tmp_path):
    return Rasterctl(tmp_path)
