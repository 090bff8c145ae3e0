"""From a sound's recipe to the samples that are played, and what they measure."""

import math
from dataclasses import dataclass

import numpy as np

from ..plan import InputError, Sound, Stream
from ..plan.sound import Audio
from .envelopes import envelope
from .filtering import Wave
from .loudness import FAST_S, a_weighted_energies, true_peak
from .sources.arranging import add_into
from .sources.memo import samples_of
from .sources.shaping import rising_ramp

GRID = 2**23
"""Steps from silence to full scale in a 24-bit sample."""
_CUT_FADE_S = 0.01


@dataclass(frozen=True)
class EarMeasures:
    true_peak: float
    energy_s: float
    """A-weighted mean square × seconds."""
    loudest_power: float
    """The highest A-weighted mean square over 125 ms."""


@dataclass(frozen=True)
class Mix:
    samples: Audio
    envelopes: dict[str, Wave]
    ears: tuple[EarMeasures, ...]


def mix(sound: Sound) -> Mix:
    """The stereo sum on the 24-bit grid. Raises InputError rather than clip."""
    samples = np.zeros((sound.n_samples, 2), np.float32)
    envelopes = {}
    for stream in sound.streams:
        part = _within_sound(stream, sound)
        add_into(samples[: len(part)], part)
        envelopes[stream.name] = envelope(part, sound.rate, sound.n_samples)
    samples *= GRID
    np.rint(samples, out=samples)
    samples /= GRID
    left = _measure(samples[:, 0], sound.rate)
    right = left if np.array_equal(samples[:, 0], samples[:, 1]) else _measure(samples[:, 1], sound.rate)
    if (peak := max(left.true_peak, right.true_peak)) >= 1:
        over_db = 20 * math.log10(peak)
        raise InputError(
            f"The sound '{sound.name}' would clip: its true peak is {over_db:.1f} dB over full scale.",
            f"Lower its level by at least {math.floor(over_db) + 1} dB.",
        )
    return Mix(samples, envelopes, (left, right))


def stem(stream: Stream, sound: Sound) -> Audio:
    """One stream in stereo, at the sound's length."""
    samples = np.zeros((sound.n_samples, 2), np.float32)
    part = _within_sound(stream, sound)
    add_into(samples[: len(part)], part)
    return samples


def _within_sound(stream: Stream, sound: Sound) -> Audio:
    """A stream that runs over, as a note's release may, is faded out so that the cut does not click."""
    samples = samples_of(stream.source, sound.rate)
    if not np.isfinite(samples.sum()):
        raise InputError(
            f"The stream '{stream.name}' of the sound '{sound.name}' has samples that are not numbers.",
            "Check the code and the settings that make it.",
        )
    if not samples[sound.n_samples :].any():
        return samples[: sound.n_samples]
    cut = samples[: sound.n_samples].copy()
    fade = rising_ramp(min(round(_CUT_FADE_S * sound.rate), len(cut)))[::-1]
    cut[len(cut) - len(fade) :] *= fade
    return cut


def _measure(ear: Wave, rate: int) -> EarMeasures:
    wave = np.ascontiguousarray(ear)
    if not wave.any():
        return EarMeasures(0.0, 0.0, 0.0)
    energies_s = a_weighted_energies(wave, rate) / rate
    return EarMeasures(true_peak(wave), float(energies_s.sum()), float(energies_s.max()) / FAST_S)
