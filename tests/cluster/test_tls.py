"""TLS in librasterd, by way of rasterctl, and in the Python package."""

import random
import socket
import ssl
import subprocess
import threading
from contextlib import contextmanager, suppress

import pytest

from support import DEADLINE

import rasterd

CURVE = ("-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-noenc")


@pytest.fixture(scope="module")
def certificates(tmp_path_factory):
    """ca.pem, and servers' certificates that it has signed."""
    folder = tmp_path_factory.mktemp("certificates")

    def openssl(*words):
        subprocess.run(["openssl", *words], cwd=folder, check=True, capture_output=True)

    openssl("req", "-x509", *CURVE, "-subj", "/CN=CA", "-keyout", "ca.key", "-out", "ca.pem")
    openssl("req", *CURVE, "-subj", "/CN=localhost", "-keyout", "key", "-out", "request")
    for name, days, names in [("good", 1, "DNS:localhost"), ("expired", -1, "DNS:localhost"),
                              ("other", 1, "DNS:other.invalid"), ("address", 1, "IP:127.0.0.1")]:
        (folder / "extensions").write_text(f"subjectAltName={names}")
        openssl("x509", "-req", "-in", "request", "-CA", "ca.pem", "-CAkey", "ca.key",
                "-days", str(days), "-extfile", "extensions", "-out", f"{name}.pem")
    return folder


@contextmanager
def listener(certificates, name):
    """Takes one connection. Gives its port, and a list of what the client said inside TLS."""
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(certificates / f"{name}.pem", certificates / "key")
    heard = []

    def serve():
        with suppress(OSError), context.wrap_socket(server.accept()[0], True) as stream:
            heard.append(stream.recv(4096))

    with socket.create_server(("127.0.0.1", 0)) as server:
        server.settimeout(DEADLINE)
        thread = threading.Thread(target=serve)
        thread.start()
        yield server.getsockname()[1], heard
        thread.join()


@pytest.fixture(params=["rasterctl", "python"])
def attempt(request, rasterctl, monkeypatch):
    """attempt(server, ca, **variables) connects, and gives the error's text or None."""
    def by_rasterctl(server, ca=None, **variables):
        done = rasterctl("--server", server, *(["--ca", ca] if ca else []),
                         "run", rasterctl.write("s.rast", "out vdg.mode 0"), **variables)
        assert done.status == (2 if done.err else 0)
        return done.err or None

    def by_python(server, ca=None, **variables):
        for name, value in variables.items():
            monkeypatch.setenv(name, value)
        try:
            rasterd.Board(server=server, ca=ca).close()
        except (rasterd.Error, ValueError) as error:
            return str(error)

    return by_rasterctl if request.param == "rasterctl" else by_python


@pytest.mark.parametrize("name, host, ca", [
    ("good", "localhost", "ca"), ("good", "localhost", "good"), ("address", "127.0.0.1", "ca")])
def test_a_good_certificate_is_greeted(attempt, certificates, name, host, ca):
    with listener(certificates, name) as (port, heard):
        assert "certificate" not in attempt(f"tls://{host}:{port}", certificates / f"{ca}.pem")
    assert b"RSTR" in heard[0]


@pytest.mark.parametrize("name, host, ca, cause", [
    ("good", "localhost", None, "is not trusted"), ("good", "localhost", "other", "RASTERD_CA"),
    ("expired", "localhost", "ca", "has expired"), ("other", "localhost", "ca", "another host"),
    ("good", "127.0.0.1", "ca", "another host"), ("address", "localhost", "ca", "another host")])
def test_a_bad_certificate_is_named_and_told_nothing(attempt, certificates, name, host, ca, cause):
    with listener(certificates, name) as (port, heard):
        error = attempt(f"tls://{host}:{port}", ca and certificates / f"{ca}.pem")
    assert f"tls://{host}:{port}: its certificate" in error and cause in error
    assert heard == []


def test_trust_comes_from_the_argument_the_variable_or_the_system(attempt, cluster, certificates):
    other = str(certificates / "ca.pem")
    assert "not trusted" in attempt(cluster.server)
    assert attempt(cluster.server, SSL_CERT_FILE=cluster.ca) is None
    assert "not trusted" in attempt(cluster.server, other, SSL_CERT_FILE=cluster.ca)
    assert attempt(cluster.server, RASTERD_CA=cluster.ca, SSL_CERT_FILE=other) is None
    assert attempt(cluster.server, cluster.ca, RASTERD_CA=other) is None


def test_a_bad_ca_file_is_named(attempt, cluster, certificates):
    assert "missing.pem: No such file" in attempt(cluster.server, certificates / "missing.pem")
    assert "cannot read PEM certificates" in attempt(cluster.server, certificates / "extensions")


def test_the_wrong_kind_of_port_gets_advice(attempt, cluster):
    for port in cluster.nodes[0]["port"], cluster.nodes[0]["http_port"]:
        assert "does not speak TLS" in attempt(f"tls://127.0.0.1:{port}", cluster.ca)
    assert "needs tls://" in attempt(f"127.0.0.1:{cluster.port}", cluster.ca)
    assert "HTTPS port" in attempt(f"tls://127.0.0.1:{cluster.http_port}", cluster.ca)


def test_megabytes_go_both_ways(cluster, rasterctl):
    noise = random.Random(1).randbytes(rasterd.MEMORY_SIZE // 2)
    place = {"server": cluster.server, "ca": cluster.ca}
    variables = {"RASTERD_SERVER": cluster.server, "RASTERD_CA": cluster.ca}
    with rasterd.Board("big", clock="stepped", **place) as board:
        board.store(0, noise)
    assert rasterctl("--board", "big", "get", "snapshot", "-o", "big", **variables).status == 0
    assert rasterctl("--board", "copy", "replay", "big", **variables).status == 0
    with rasterd.Board("copy", **place) as board:
        assert board.load(0, len(noise)) == noise


def test_rasterctl_test_uses_private_boards_over_tls(cluster, rasterctl):
    done = rasterctl.test("expect in dma.mode 0", "--server", cluster.server, "--ca", cluster.ca)
    assert done.status == 0 and "1 passed" in done.out
