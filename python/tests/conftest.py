"""The tests run against the installed wheel, each in a folder of its own that has the example files."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest


def run(*arguments, folder=None):
    command = [Path(sys.executable).with_name("seistomo"), *map(str, arguments)]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True)


@pytest.fixture(scope="session")
def examples(tmp_path_factory):
    folder = tmp_path_factory.mktemp("examples")
    assert run("example", folder).returncode == 0
    return folder


@pytest.fixture(autouse=True)
def scratch(examples, tmp_path, monkeypatch):
    shutil.copytree(examples, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "agg")


@pytest.fixture
def command():
    """Runs the wheel's command, and returns its output."""

    def succeed(*arguments):
        done = run(*arguments)
        assert done.returncode == 0, done.stderr
        return done.stdout

    return succeed


@pytest.fixture(scope="session")
def repository():
    return Path(__file__).resolve().parents[2]
