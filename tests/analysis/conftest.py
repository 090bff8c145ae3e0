from functools import cache

import pytest

from support.analysis import small_pilot


@pytest.fixture(scope="session")
def piloted(tmp_path_factory):
    """The dataset of a small pilot with a large effect. Copy it before changing it."""
    return cache(lambda name: small_pilot(name, tmp_path_factory.mktemp("pilot") / name, effect=3))
