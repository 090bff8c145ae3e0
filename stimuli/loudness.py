"""Measuring sound: A-weighted level, loudness by BS.1770, and true peak."""

import math
from functools import cache

import numpy as np
from numpy.typing import NDArray

from ..plan.sound import Audio
from .filtering import Wave, frames

FULL_SCALE_DBA = 95.0
"""The level that an A-weighted RMS of 1 stands for. 65 dBA is rendered at -30 dBFS on every rig."""

FAST_S = 0.125
"""The span over which the loudest moment is averaged, like a sound-level meter's Fast setting."""

_A_POLES_HZ = (20.599, 20.599, 107.653, 737.862, 12194.217, 12194.217)
_SILENT_POWER = 1e-16  # under the noise of 24-bit samples
_LOUDNESS_BLOCK_S = 0.4
_LOUDNESS_CHANNELS = 5
_OVERSAMPLING = 4
_PEAK_HOP, _PEAK_REACH = 64, 16


def to_dba(power: float) -> float | None:
    """The level of an A-weighted mean square. None for silence."""
    return FULL_SCALE_DBA + 10 * math.log10(power) if power > _SILENT_POWER else None


def level_dba(samples: Audio, rate: int) -> float | None:
    """The louder channel's level, averaged over the whole length. None for silence."""
    return to_dba(max(_a_weighted_powers(samples, rate)))


def mean_level_dba(samples: Audio, rate: int) -> float | None:
    """The level of the channels' mean power."""
    return to_dba(sum(_a_weighted_powers(samples, rate)) / samples.shape[1])


def _a_weighted_powers(samples: Audio, rate: int) -> list[float]:
    return [float(a_weighted_energies(wave, rate).sum()) / max(len(wave), 1) for wave in samples.T]


def a_weighted_energies(wave: Wave, rate: int) -> NDArray[np.float64]:
    """Sums of squared A-weighted samples, one per FAST_S, that add up to the whole wave's."""
    from scipy import fft

    hop = 16 * round(FAST_S * rate / 16)
    window, weights = _a_weighting(hop, rate)
    batches = frames(wave, size=2 * hop, hop=hop, lead=hop)
    energies = [np.square(fft.rfft(batch * window).view(np.float32)) @ weights for batch in batches]
    return np.concatenate(energies, dtype=np.float64)


@cache
def _a_weighting(hop: int, rate: int) -> tuple[Wave, Wave]:
    """A window whose overlapping squares sum to one, and the weight of each real and imaginary part of a spectrum."""

    def power_gain(hz: NDArray[np.floating]) -> NDArray[np.float64]:
        return np.asarray(hz**8 / np.prod([hz**2 + pole**2 for pole in _A_POLES_HZ], axis=0))

    weights = power_gain(np.fft.rfftfreq(2 * hop, 1 / rate)) / power_gain(np.array([1000.0])) / hop
    weights[-1] /= 2
    window = np.sin(np.pi * (np.arange(2 * hop) + 0.5) / (2 * hop))
    return window.astype(np.float32), np.repeat(weights, 2).astype(np.float32)


def lufs(samples: Audio, rate: int) -> float | None:
    """Integrated loudness. A sound under 400 ms is measured as if it repeated. None for silence."""
    import pyloudnorm

    peak = float(np.abs(samples).max(initial=0))
    if peak**2 <= _SILENT_POWER:
        return None
    if samples.shape[1] > _LOUDNESS_CHANNELS:
        samples = samples.mean(axis=1, keepdims=True)
    samples = np.tile(samples, (math.ceil((_LOUDNESS_BLOCK_S * rate + 1) / len(samples)), 1))
    meter = pyloudnorm.Meter(rate)
    # A very quiet sound falls under the standard's absolute gate, so it is raised and measured again.
    for gain in (1.0, 1 / peak):
        if math.isfinite(loudness := float(meter.integrated_loudness(samples.astype(np.float64) * gain))):
            return loudness - 20 * math.log10(gain)
    return None


def level_like_tone_dba(samples: Audio, rate: int) -> float | None:
    """The level of the 1 kHz tone in both ears that has the same loudness in LUFS. Mono goes to both ears."""
    loudness = lufs(samples, rate)
    return None if loudness is None else FULL_SCALE_DBA + loudness - 10 * math.log10(samples.shape[1])


def true_peak(wave: Wave) -> float:
    """The highest magnitude, between samples too, found by oversampling four times around the high samples."""
    peak = float(max(wave.max(initial=0), -wave.min(initial=0)))
    if not peak:
        return 0.0
    high = np.zeros(-(-len(wave) // _PEAK_HOP) * _PEAK_HOP, bool)
    high[: len(wave)] = (wave > peak / 2) | (wave < -peak / 2)
    starts = np.flatnonzero(high.reshape(-1, _PEAK_HOP).any(axis=1)) * _PEAK_HOP
    spans = np.lib.stride_tricks.sliding_window_view(
        np.pad(wave, (_PEAK_REACH, _PEAK_HOP + _PEAK_REACH)), _PEAK_HOP + 2 * _PEAK_REACH
    )
    for batch in np.array_split(starts, len(starts) // 1024 + 1):
        peak = max(peak, float(np.abs(spans[batch] @ _interpolator()).max(initial=0)))
    return peak


@cache
def _interpolator() -> Wave:
    """Takes a span of samples to the values between those in its middle, through a windowed sinc."""
    steps = np.arange(-_OVERSAMPLING, _PEAK_HOP * _OVERSAMPLING)
    distance = (
        np.arange(-_PEAK_REACH, _PEAK_HOP + _PEAK_REACH)[:, None] - steps[steps % _OVERSAMPLING > 0] / _OVERSAMPLING
    )
    window = np.cos(np.pi / 2 * np.clip(distance / _PEAK_REACH, -1, 1)) ** 2
    return np.asarray(np.sinc(distance) * window, np.float32)
