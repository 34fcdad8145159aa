"""Installing with a plain pip, in a fresh virtual environment and with no index."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]


def run(*command, cwd):
    env = {name: value for name, value in os.environ.items()
           if not name.startswith(("PIP_", "PYTHON", "GIT_"))}
    env.update(PIP_NO_INDEX="1", PIP_CONFIG_FILE=os.devnull, PIP_NO_CACHE_DIR="1",
               GIT_CONFIG_GLOBAL=os.devnull)
    result = subprocess.run(command, cwd=cwd, env=env, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


@pytest.fixture(scope="module")
def checkout(tmp_path_factory):
    """A repository of the files as they are now, committed or not."""
    folder = tmp_path_factory.mktemp("checkout")
    shutil.copytree(ROOT / "clients/python", folder / "clients/python",
                    ignore=shutil.ignore_patterns("__pycache__"))
    run("git", "init", cwd=folder)
    run("git", "add", ".", cwd=folder)
    run("git", "-c", "user.name=test", "-c", "user.email=test@localhost", "commit", "-m", "test",
        cwd=folder)
    return folder


def test_from_a_git_url_with_the_plug_in_and_its_example(checkout, tmp_path):
    # The system's packages give it pip and pytest.
    run(sys.executable, "-m", "venv", "--without-pip", "--system-site-packages", "env",
        cwd=tmp_path)
    python = tmp_path / "env/bin/python"
    run(python, "-m", "pip", "install", f"git+{checkout.as_uri()}#subdirectory=clients/python",
        cwd=tmp_path)
    example = shutil.copytree(ROOT / "clients/examples/pytest", tmp_path / "example")
    output = run(python, "-m", "pytest", cwd=example)
    assert "rasterd-" in output and "7 passed" in output


def test_from_a_wheel_with_nothing_else_installed(checkout, tmp_path):
    run(sys.executable, "-m", "venv", "env", cwd=tmp_path)
    pip, python = tmp_path / "env/bin/pip", tmp_path / "env/bin/python"
    run(pip, "wheel", checkout / "clients/python", cwd=tmp_path)
    [wheel] = tmp_path.glob("rasterd-*-py3-none-any.whl")
    run(sys.executable, "-m", "wheel", "unpack", wheel, "-d", "checked", cwd=tmp_path)
    run(pip, "install", wheel, cwd=tmp_path)
    code = "import rasterd; print(rasterd.__file__, rasterd.Daemon().board().run(dots=3).time)"
    file, time = run(python, "-c", code, cwd=tmp_path).split()
    assert Path(file).is_relative_to(tmp_path / "env") and time == "3"
    assert Path(file).with_name("py.typed").exists()


def test_from_a_source_archive_and_editable(checkout, tmp_path):
    run(sys.executable, "-m", "venv", "--without-pip", "--system-site-packages", "env",
        cwd=tmp_path)
    python = tmp_path / "env/bin/python"
    run(python, "-c", f"import rasterd_build; rasterd_build.build_sdist({str(tmp_path)!r})",
        cwd=checkout / "clients/python/backend")
    [archive] = tmp_path.glob("*.tar.gz")
    shutil.unpack_archive(archive, tmp_path / "source")
    [source] = (tmp_path / "source").iterdir()
    run(python, "-m", "pip", "install", "-e", source, cwd=tmp_path)
    assert str(source) in run(python, "-c", "import rasterd; print(rasterd.__file__)", cwd=tmp_path)
