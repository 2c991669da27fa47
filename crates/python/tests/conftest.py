"""Each test works in a folder of its own, on the installed package."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

# `.ci/run` names the command that Cargo has built, so that two builds are compared.
BUILT = os.environ.get("HLLX_COMMAND")
COMMAND = [str(Path(BUILT).resolve())] if BUILT else [sys.executable, "-m", "hllx"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def command():
    def run(*arguments, status=0):
        ended = subprocess.run([*COMMAND, *arguments], capture_output=True, encoding="utf-8")
        assert ended.returncode == status, ended.stderr
        return ended

    return run
