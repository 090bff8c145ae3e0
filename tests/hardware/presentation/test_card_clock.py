"""The card-clock model on made-up readings, whose truth is known."""

import numpy as np
import pytest

from earmark.hardware.presentation.card_clock import CardClock

RATE, PERIOD = 48000, 1024
ONE_SAMPLE_S = 1 / RATE


def true_time(sample, ppm=0.0):
    return 5000 + sample / (RATE * (1 + ppm / 1e6))


def readings(seconds):
    """Each period's last sample, and how late the driver woke: mostly a little, one time in ten by milliseconds."""
    samples = np.arange(1, seconds * RATE // PERIOD) * PERIOD
    rng = np.random.default_rng(1)
    late_s = rng.exponential(40e-6, len(samples)) + (rng.random(len(samples)) < 0.1) * rng.uniform(
        0, 8e-3, len(samples)
    )
    return samples, late_s


def follow(samples, times, underruns=None):
    """The clock, and what it said of each sample when that was the newest."""
    clock, said = CardClock(RATE), []
    clock.lead_s = 0.05
    for place, (sample, time) in enumerate(zip(samples.tolist(), times.tolist(), strict=True)):
        clock.observe(sample, time, underruns=0 if underruns is None else int(underruns[place]))
        if sample < 2 * RATE:  # the warm-up, after which one long sound plays
            clock.adopt_fit()
        said.append(clock.time_of(sample))
    return clock, np.array(said)


@pytest.mark.parametrize("ppm", [-100, 1, 1000])
def test_a_drifting_card_is_followed_through_300_seconds(ppm):
    samples, late_s = readings(300)
    clock, said = follow(samples, true_time(samples, ppm) + late_s)
    assert np.abs(said - true_time(samples, ppm))[samples > 5 * RATE].max() < ONE_SAMPLE_S
    assert (clock.measured_rate / RATE - 1) * 1e6 == pytest.approx(ppm, abs=1)
    assert not clock.broke_between(0, samples[-1])


def test_a_crystal_that_warms_up_is_followed():
    samples, late_s = readings(300)
    truth = true_time(samples) + 0.5 * (2e-6 / 300) * (samples / RATE) ** 2  # 2 ppm more by the end
    _, said = follow(samples, truth + late_s)
    assert np.abs(said - truth)[samples > 5 * RATE].max() < ONE_SAMPLE_S


def test_refitting_never_disturbs_the_spacing_of_events():
    samples, late_s = readings(60)
    _, said = follow(samples, true_time(samples) + 5 * late_s * (samples % (20 * RATE) < 10 * RATE))
    events = np.flatnonzero(samples > 2 * RATE)[::9]
    assert np.array_equal(np.round(np.diff(said[events]) * RATE), np.diff(samples[events]))


def test_a_busy_spell_neither_bends_nor_breaks_the_line():
    samples, late_s = readings(60)
    busy = (samples > 30 * RATE) & (samples < 35 * RATE)
    late_s[busy] += np.random.default_rng(2).uniform(0, 0.01, busy.sum())
    clock, said = follow(samples, true_time(samples) + late_s)
    assert np.abs(said - true_time(samples))[samples > 5 * RATE].max() < ONE_SAMPLE_S
    assert not clock.broke_between(0, samples[-1])


@pytest.mark.parametrize(
    ("gap_s", "reported", "noticed_within_s"), [(0.004, True, 0.1), (0.3, False, 0.1), (0.02, False, 0.6)]
)
def test_an_underrun_is_placed_and_recovered_from(gap_s, reported, noticed_within_s):
    samples, late_s = readings(40)
    gap_at = 1000 * PERIOD
    after = samples > gap_at
    truth = true_time(samples, 80) + gap_s * after
    clock, said = follow(samples, truth + late_s, after if reported else None)
    assert np.abs(said - truth)[samples > gap_at + noticed_within_s * RATE].max() < 100e-6
    assert clock.broke_between(gap_at - PERIOD, gap_at + PERIOD)
    assert not clock.broke_between(0, gap_at - PERIOD)
    assert not clock.broke_between(gap_at + PERIOD, samples[-1])
    assert clock.time_of(gap_at - 1) == pytest.approx(true_time(gap_at - 1, 80), abs=ONE_SAMPLE_S)
