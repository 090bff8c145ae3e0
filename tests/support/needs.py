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


def shared_files(pattern):
    """Never empty, so that a loop over them cannot pass by doing nothing."""
    paths = sorted(SHARED_DATA.glob(pattern))
    if not paths:
        pytest.skip(f"needs the real files ../shared/data/{pattern}")
    return paths


def program(name):
    path = shutil.which(name)
    if path is None:
        pytest.skip(f"needs the program {name}")
    return path
