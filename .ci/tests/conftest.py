"""Fixtures for the tests that drive the built binary and read its output with Python."""

import json
import os
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
BINARY = ROOT / "bin" / "beamsim"


def need(present, what):
    """Skip a test that lacks something, except in CI, where that is a failure."""
    if not present:
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(f"{what} is missing")


def beamsim(*args, status=0, **options):
    done = subprocess.run([BINARY, *map(str, args)], capture_output=True, text=True, check=False, **options)
    assert done.returncode == status, done.stderr
    return done


def peak_mb(*args):
    """Run beamsim under GNU time: a child forked from here would inherit this process's peak."""
    done = subprocess.run(["time", "-f", "%M", BINARY, *map(str, args)], capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    return int(done.stderr.split()[-1]) / 1024


def regrets(folder):
    return {(r["agent"], r["step"]): r["n_regret"] for r in json.loads(beamsim("summary", folder, "--json").stdout)}


@pytest.fixture(scope="session")
def shared():
    path = ROOT.parent / "shared"
    need((path / "data").is_dir(), f"the third-party data in {path}")
    return path
