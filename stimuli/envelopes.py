"""The envelope of a stream, which analyses and the simulated listener follow."""

from functools import cache

import numpy as np

from ..plan.sound import Audio
from .filtering import Wave, convolve

ENVELOPE_RATE = 128
_HILBERT_REACH_S = 0.02  # enough for tones from about 40 Hz up


def envelope(samples: Audio, rate: int, n_samples: int) -> Wave:
    """The Hilbert envelope at the louder ear, for a sound of `n_samples`. Value k is the mean around k / 128 s."""
    wave = max(samples[:n_samples].T, key=lambda ear: float(np.einsum("i,i", ear, ear)))
    taps = _hilbert_taps(rate)
    magnitude = np.zeros(n_samples, np.float32)
    sounding = magnitude[: len(wave)]
    np.square(convolve(wave, taps)[len(taps) // 2 :][: len(wave)], out=sounding)
    sounding += np.square(wave)
    np.sqrt(sounding, out=sounding)
    centres = np.arange(-(-n_samples * ENVELOPE_RATE // rate)) * rate / ENVELOPE_RATE
    edges = np.maximum(np.round(centres - rate / ENVELOPE_RATE / 2), 0).astype(int)
    return np.asarray(np.add.reduceat(magnitude, edges) / np.diff(edges, append=n_samples), np.float32)


@cache
def _hilbert_taps(rate: int) -> Wave:
    reach = round(_HILBERT_REACH_S * rate)
    offsets = np.arange(-reach, reach + 1)
    ideal = 2 / np.pi * (offsets % 2) / np.where(offsets, offsets, 1)
    return np.asarray(ideal * np.kaiser(len(offsets), 5), np.float32)
