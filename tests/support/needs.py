"""Parts that a machine may lack. A test skips without them, and in CI a skip is a failure."""

import shutil
from pathlib import Path

import pytest

REPOSITORY = Path(__file__).resolve().parents[2]
SHARED_DATA = REPOSITORY.parent / "shared" / "data"


def shared_file(relative):
    path = SHARED_DATA / relative
    if not path.exists():
        pytest.skip(f"needs the real file ../shared/data/{relative}")
    return path


def program(name):
    path = shutil.which(name)
    if path is None:
        pytest.skip(f"needs the program {name}")
    return path
