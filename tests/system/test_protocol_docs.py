"""Holds docs/test-authors/protocol.md and docs/teachers/daemon.md to a real daemon."""

import re
import subprocess
import sys
from pathlib import Path

import pytest
from support import DEADLINE
from support.daemon import program
from support.screen import decode

DOCS = Path(__file__).parents[2] / "docs"
PROTOCOL = (DOCS / "test-authors/protocol.md").read_text()
DAEMON = (DOCS / "teachers/daemon.md").read_text()


def blocks(page, language):
    return [block.partition("\n")[2] for block in page.split("```")[1::2]
            if block.startswith(language + "\n")]


def with_ports(text, daemon):
    ports = {"8275": daemon.port, "6847": daemon.http_port}
    return re.sub("8275|6847", lambda port: str(ports[port[0]]), text)


def messages(block):
    """Each message's direction, and its bytes as hex with the wildcards left in."""
    for direction, text in re.findall(r"^([<>])(.*(?:\n .*)*)", re.sub("#.*", "", block), re.M):
        yield direction, "".join(word[1:-1].encode().hex() if word[0] == '"' else word.lower()
                                 for word in re.findall(r'"[^"]*"|\S+', text))


@pytest.mark.parametrize("block", blocks(PROTOCOL, "wire") + blocks(PROTOCOL, "wire breakpoint") +
                         blocks(PROTOCOL, "wire polling"),
                         ids=["exec", "error", "watch", "breakpoint", "polling"])
@pytest.mark.parametrize("split", [False, True])
def test_the_conversations(daemon, block, split):
    stream = daemon.tcp()
    for direction, digits in messages(block):
        if direction == ">":
            data = bytes.fromhex(digits)
            for piece in [bytes([byte]) for byte in data] if split else [data]:
                stream.write(piece)
        else:
            pattern = digits.replace("...", ".*").replace("?", ".")
            assert re.fullmatch(pattern, stream.receive().hex())


def test_the_python_client(daemon, tmp_path):
    [code] = blocks(PROTOCOL, "python")
    subprocess.run([sys.executable, "-c", with_ports(code, daemon)], cwd=tmp_path, check=True,
                   timeout=DEADLINE)
    picture = decode((tmp_path / "lab.png").read_bytes())
    _, _, right, bottom = picture.getbbox()
    assert picture.size == (640, 400) and 4 * 8 < right <= 5 * 8 and bottom <= 16


@pytest.mark.parametrize("language", ["console", "console files"])
def test_the_curl_commands(daemon, monkeypatch, tmp_path, language):
    monkeypatch.setenv("no_proxy", "*")
    monkeypatch.chdir(tmp_path)
    [block] = blocks(PROTOCOL, language)
    for step in with_ports(block, daemon).split("$ ")[1:]:
        command, _, output = step.partition("\n")
        assert subprocess.check_output(command, shell=True, text=True, timeout=DEADLINE) == output


def test_the_first_line(daemon):
    [line] = blocks(DAEMON, "json")
    assert daemon.line.decode() == with_ports(line, daemon)


def test_the_flags_are_those_of_help():
    usage = subprocess.check_output([program(), "--help"], text=True, timeout=DEADLINE)
    first_cells = "".join(re.findall(r"^\| (`--.*?) \|", DAEMON, re.M))
    assert set(re.findall(r"--[a-z-]+", first_cells)) == set(
        re.findall(r"^  (--[a-z-]+)", usage, re.M))


def test_the_time_outs_are_those_that_the_flag_names():
    refusal = subprocess.run([program(), "--port", "0", "--timeout", "nothing=1"], text=True,
                             capture_output=True, timeout=DEADLINE).stderr
    names = re.search(r"the names are (\w+(?:, \w+)*)", refusal)[1].split(", ")
    assert re.findall(r"^\| \d+ s \|[^|]*\| `(\w+)` \|", DAEMON, re.M) == names


def test_every_json_key_is_described(daemon):
    keys = set(daemon.script("lab", "preset coco\nrun 2 frames", clock="stepped"))
    for resource in "info", "timing", "frame", "nothing":
        keys |= daemon.get(f"/b/lab/{resource}").json().keys()
    keys |= daemon.get("/b/lab/timing").json()["h"].keys()
    keys |= daemon.get("/boards").json()["boards"][0].keys()
    assert [key for key in keys if f"`{key}`" not in PROTOCOL and f'"{key}"' not in PROTOCOL] == []


def test_the_limits_are_those_of_info(daemon):
    sizes = re.findall(r"\| (\d+) ?(MiB|KiB|) \| `(\w+)` \|", DAEMON)
    times = re.findall(r"^\| (\d+) s \|.*\| `(\w+)` \|$", DAEMON, re.M)
    shifts = {"MiB": 20, "KiB": 10, "": 0}
    stated = {key: int(number) << shifts[unit] for number, unit, key in sizes}
    stated |= {key: int(number) for number, key in times}
    limits = daemon.connect().json("info")["limits"]
    assert 0 < limits.pop("connections") <= stated.pop("connections")
    assert limits == stated
