"""Tones, noise, ramps, levels and modulation, measured in the samples that would be played."""

import numpy as np
import pyloudnorm
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal

from earmark.plan import InputError
from earmark.stimuli import Arrangement, BeatModulated, Gain, Level, Noise, Pan, Ramped, Synth, Tone, parse_notes
from earmark.stimuli.filtering import convolve
from earmark.stimuli.loudness import level_dba, lufs, true_peak
from support.sound import RATE, cents_off, heard, meter_dba, rms_db

SILENCE = Ramped(Arrangement(()), seconds=1)


@pytest.mark.parametrize("rate", [16000, 44100, 48000])
def test_a_tone_has_its_pitch_and_length_in_both_ears(rate):
    samples = heard(Tone(520, 0.5), seconds=1, rate=rate)
    assert abs(cents_off(samples[: rate // 2, 0], 520, rate)) < 1
    assert np.flatnonzero(samples[:, 0])[-1] == rate // 2 - 1
    assert np.array_equal(samples[:, 0], samples[:, 1])


def test_a_tone_that_would_alias_is_refused():
    with pytest.raises(InputError, match="9000 Hz cannot be played at 16000"):
        heard(Tone(9000, 0.1), seconds=0.1, rate=16000)


@pytest.mark.parametrize("depth", [0.5, 1.0])
def test_an_am_tone_has_its_rate_and_depth(depth):
    envelope = np.abs(signal.hilbert(heard(Tone(800, 5, am_hz=2.4, am_depth=depth), seconds=5)[:, 0]))
    spectrum = np.abs(np.fft.rfft(envelope))
    assert 1 + spectrum[1:].argmax() == 2.4 * 5
    assert 2 * spectrum[12] / spectrum[0] == pytest.approx(depth, abs=0.005)


@pytest.mark.parametrize(("colour", "db_per_octave"), [("white", 0), ("pink", -3.01)])
def test_noise_has_its_slope(colour, db_per_octave):
    hz, power = signal.welch(heard(Noise(4, colour), seconds=4)[:, 0], RATE, nperseg=4096)
    band = (hz > 50) & (hz < 16000)
    assert np.polyfit(np.log2(hz[band]), 10 * np.log10(power[band]), 1)[0] == pytest.approx(db_per_octave, abs=0.1)


def test_noise_follows_its_seed():
    assert np.array_equal(Noise(0.1, seed=1).render(RATE), Noise(0.1, seed=1).render(RATE))
    assert abs(np.corrcoef(Noise(1, seed=1).render(RATE).T, Noise(1, seed=2).render(RATE).T)[0, 1]) < 0.03


def test_ramps_are_half_cosines_at_both_ends_of_the_cut():
    envelope = np.abs(signal.hilbert(heard(Ramped(Tone(4000, 1), 0.01, seconds=0.15), seconds=0.2)[:, 0]))
    envelope /= envelope[3600]
    rise = (1 - np.cos(np.linspace(0, np.pi, 480))) / 2
    assert envelope == pytest.approx(np.r_[rise, np.ones(7200 - 960), rise[::-1], np.zeros(2400)], abs=0.005)


def test_ramps_that_do_not_fit_are_refused():
    with pytest.raises(InputError, match="do not fit"):
        Ramped(Tone(1000, 0.015), 0.01).render(RATE)


def test_arranged_clips_start_on_their_samples():
    click, starts_s = Noise(0.001), [index * 0.18 + 0.00001 for index in range(20)]
    sounding = np.flatnonzero(heard(Arrangement(tuple((s, click) for s in starts_s)), seconds=4, rate=44100)[:, 0])
    assert sounding[np.diff(sounding, prepend=-1000) > 100].tolist() == [round(s * 44100) for s in starts_s]


@pytest.mark.parametrize(
    ("band", "weight_db"),
    [
        (-15, -39.4),
        (-12, -26.2),
        (-9, -16.1),
        (-6, -8.6),
        (-3, -3.2),
        (0, 0),
        (3, 1.2),
        (9, -1.1),
        (12, -6.6),
        (13, -9.3),
    ],
)
def test_a_weighting_matches_the_standard_table(band, weight_db):
    tone = Ramped(Tone(1000 * 10 ** (band / 10), 2), 0.3).render(RATE)
    assert level_dba(tone, RATE) - 95 - rms_db(tone) == pytest.approx(weight_db, abs=0.2)


@pytest.mark.parametrize(
    "source",
    [Tone(131, 1), Noise(1, "pink"), Ramped(Tone(3951, 0.02), 0.005), Synth(parse_notes("E2 G2", instrument="bass"))],
)
def test_unlike_sounds_are_matched_in_dba(source):
    samples = heard(Level(source, 60), seconds=len(source.render(RATE)) / RATE)
    assert meter_dba(samples[:, 0]) == pytest.approx(60, abs=0.1)


def test_sounds_are_matched_in_lufs():
    sources = Level(Tone(1000, 2), 65), Level(Tone(80, 2), 65, match="lufs"), Level(Noise(2), 65, match="lufs")
    measured = [pyloudnorm.Meter(RATE).integrated_loudness(heard(source, seconds=2)) for source in sources]
    assert measured == pytest.approx([-27] * 3, abs=0.1)


def test_sources_placed_apart_can_be_matched_over_both_ears():
    ahead, aside = (heard(Level(Pan(Noise(1), place), 60, match="both-ears"), seconds=1) for place in (0, 1))
    assert (meter_dba(ahead[:, 1]), meter_dba(aside[:, 1])) == pytest.approx((60, 63), abs=0.1)


def test_a_deviant_can_keep_its_standards_gain():
    standard = Tone(1000, 0.5)
    deviant = heard(Level(Gain(standard, 6), 60, like=standard), seconds=0.5)
    assert meter_dba(deviant[:, 0]) == pytest.approx(66, abs=0.05)


@pytest.mark.parametrize("match", ["dba", "lufs"])
def test_silence_and_short_or_faint_sounds_never_give_nan(match):
    assert not heard(Level(SILENCE, 65, match=match), seconds=1).any()
    assert not heard(Level(Tone(1000, 0), 65, match=match), seconds=1).any()
    for source in Tone(1000, 0.05), Gain(Tone(1000, 0.05), -60):
        assert rms_db(heard(Level(source, 65, match=match), seconds=0.05)) == pytest.approx(-30, abs=0.1)
    assert lufs(SILENCE.render(RATE), RATE) is None


def test_true_peak_finds_what_lies_between_samples():
    wave = (np.sin(np.pi / 2 * np.arange(4000) + np.pi / 4) * np.hanning(4000)).astype(np.float32)
    assert np.abs(wave).max() < 0.71
    assert true_peak(wave) == pytest.approx(1, abs=0.01)


@given(st.integers(0, 2**16), st.integers(1, 5000))
def test_true_peak_agrees_with_plain_oversampling(seed, length):
    wave = np.convolve(np.random.default_rng(seed).normal(size=length), [1, 2, 1]).astype(np.float32)
    assert true_peak(wave) == pytest.approx(np.abs(signal.resample(np.pad(wave, 64), 4 * len(wave) + 512)).max(), 0.01)


@given(st.integers(1, 80000), st.integers(1, 700))
def test_convolution_agrees_with_scipy(length, n_taps):
    wave, taps = (np.random.default_rng(n).normal(size=n).astype(np.float32) for n in (length, n_taps))
    np.testing.assert_allclose(convolve(wave, taps), signal.fftconvolve(wave, taps), atol=1e-3)


@pytest.mark.parametrize(
    ("shape", "formula"),
    [
        ("exponential", lambda phase: 0.8 * (1 - phase) ** 2 + 0.2),
        ("sinusoidal", lambda phase: 0.8 * np.cos(2 * np.pi * phase) + 0.2),
        ("raised-cosine", lambda phase: 0.4 * (1 + np.cos(2 * np.pi * phase)) + 0.2),
        ("none", np.ones_like),
    ],
)
def test_modulation_follows_uneven_beats_to_the_sample(shape, formula):
    carrier = Noise(2)
    modulated = heard(BeatModulated(carrier, (0.2, 0.7, 1.05, 1.65), shape), seconds=2)[:, 0]
    phase = np.concatenate([np.arange(length) / length for length in (24000, 24000, 16800, 28800, 28800)])
    expected = heard(carrier, seconds=2)[:, 0] * formula(phase[14400:][:96000])
    np.testing.assert_allclose(modulated, expected, atol=1e-6)


def test_modulation_needs_rising_beats():
    with pytest.raises(InputError, match="each later than the last"):
        BeatModulated(Noise(1), (0.5, 0.5)).render(RATE)
