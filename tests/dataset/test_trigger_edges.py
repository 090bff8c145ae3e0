"""Pulses as different amplifiers show them."""

import numpy as np
import pytest

from earmark.dataset.alignment.triggers import EdgeFinder


@pytest.mark.parametrize("block", [1, 3, 100])
@pytest.mark.parametrize(
    ("values", "mask"),
    [
        pytest.param([0, 0, 5, 5, 0, 0, 0, 6, 6, 0], None, id="latched"),
        pytest.param([-1, -1, 5, -1, 0, -1, -1, 6, -1, 0], None, id="only changes"),
        pytest.param(np.array([0, 0, 5, 5, 0, 0, 0, 6, 6, 0]) + 0xFF00, None, id="unwired bits high"),
        pytest.param(np.array([0, 0, 5, 5, 0, 0x100, 0, 6, 6, 0]) + 0x10000, 0xFF, id="status bits masked"),
        pytest.param([3, 0, 5, 5, 0, np.nan, 0, 6, 6, 0], None, id="begun before the recording"),
    ],
)
def test_each_pulse_is_found_once(values, mask, block):
    finder = EdgeFinder(mask)
    for start in range(0, len(values), block):
        finder.add(np.array(values[start : start + block], float))
    assert [part.tolist() for part in finder.pulses()] == [[2, 7], [5, 6]]
