"""What the live traces and the head map are given to draw."""

import numpy as np
import pytest

from earmark.app.console.scope.columns import COLUMNS_PER_S, STEPS_PER_UV, Columns
from earmark.app.console.scope.summary import summarise


def feed(columns, samples, times, chunk):
    drawn = {}
    for start in range(0, len(samples), chunk):
        first, spans = columns.add(samples[start : start + chunk], times[start : start + chunk][-1])
        assert first > max(drawn, default=0)
        drawn |= dict(enumerate(spans / STEPS_PER_UV, start=first))
    return drawn


@pytest.mark.parametrize(("rate", "chunk"), [(64, 1), (300, 17), (1000, 60)])
def test_a_spike_on_a_dc_offset_is_drawn_at_its_time_and_height_in_spite_of_jittery_stamps(rate, chunk):
    samples = np.full((3 * rate, 2), 50_000.0)
    samples[2 * rate, 1] += 100
    times = 500.006 + np.arange(len(samples)) / rate
    times[chunk:] += np.random.default_rng(0).uniform(-0.04, 0.04, len(samples) - chunk)
    drawn = feed(Columns(rate, 2), samples, times, chunk)
    assert list(drawn) == list(range(min(drawn), max(drawn) + 1))
    assert drawn[502 * COLUMNS_PER_S][1, 1] == pytest.approx(100, abs=10)
    assert not any(spans[0].any() for spans in drawn.values())


def test_a_dropout_leaves_a_blank():
    times = 500 + np.r_[0:1000, 1500:2500] / 1000
    drawn = feed(Columns(1000, 1), np.zeros((2000, 1)), times, 50)
    assert np.diff(list(drawn)).max() / COLUMNS_PER_S == pytest.approx(0.5, abs=0.03)


def test_the_head_map_has_left_on_the_left_and_invents_no_place():
    samples = np.random.default_rng(0).normal(0, 10, (500, 4))
    cz, t7, fpz, unknown = (each["at"] for each in summarise(samples, 250, ["Cz", "T7", "Fpz", "Ch4"], 50)["channels"])
    assert (cz, t7, fpz, unknown) == ((0, 0), (-0.8, 0), (0, 0.8), None)
