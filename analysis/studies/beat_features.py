"""Sato et al.'s three ways to turn about ten seconds of one channel into eight features, locked to a beat."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft, signal

from ..stretch import Floats, Stretch

N_BEATS = 8
_WAVEFORM_OFFSETS_S = np.linspace(-0.2, 0.5, 8)
_WAVEFORM_CUT_HZ = 5.0  # half the rate of those offsets
_HARMONIC_OFFSETS_S = np.array([0.1, 0.3])
_SPECTRUM_RATE = 300
_SPECTRUM_OFFSETS_S = np.arange(-4 * _SPECTRUM_RATE, 5 * _SPECTRUM_RATE) / _SPECTRUM_RATE
_SPECTRUM_POINTS = 2**14
_SURROUNDING_BINS = np.r_[-16:-7, 8:17]  # 0.15 to 0.3 Hz away, clear of the window's main lobe

Extractor = Callable[[Stretch, Floats, Sequence[float]], Floats]
"""From one channel, one excerpt's beats, and both excerpts' beat rates in Hz, to rows of eight features."""


def waveform(stretch: Stretch, beats_s: Floats, _rates_hz: Sequence[float]) -> Floats:
    smooth = stretch.filtered(signal.butter(4, _WAVEFORM_CUT_HZ, fs=stretch.rate, output="sos"))
    return _running_means(smooth.epochs(beats_s, _WAVEFORM_OFFSETS_S)[0][:, 0])


def harmonics(stretch: Stretch, beats_s: Floats, rates_hz: Sequence[float]) -> Floats:
    centres_hz = np.outer(rates_hz, (1, 2)).ravel()
    bank = [stretch.band_passed(0.99 * centre, 1.01 * centre, order=1) for centre in centres_hz]
    return _running_means(np.hstack([band.epochs(beats_s, _HARMONIC_OFFSETS_S)[0][:, 0] for band in bank]))


def bin_subtraction(stretch: Stretch, beats_s: Floats, rates_hz: Sequence[float]) -> Floats:
    epochs = stretch.epochs(beats_s, _SPECTRUM_OFFSETS_S)[0][:, 0] * np.kaiser(len(_SPECTRUM_OFFSETS_S), 2)
    spectra = fft.rfft(epochs.astype(np.float32), _SPECTRUM_POINTS)
    bins = np.round(np.outer(rates_hz, (1, 2, 3, 4)).ravel() * _SPECTRUM_POINTS / _SPECTRUM_RATE).astype(int)
    around = np.abs(spectra[:, np.abs(bins[:, None] + _SURROUNDING_BINS)]).mean(axis=2)
    return np.asarray(np.abs(spectra[:, bins]) - around, dtype=float)


def _running_means(epochs: Floats) -> Floats:
    if len(epochs) < N_BEATS:
        return epochs[:0]
    return np.asarray(sliding_window_view(epochs, N_BEATS, axis=0).mean(axis=2))
