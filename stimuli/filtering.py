"""Fast convolution of long sounds, in little memory."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

Wave = NDArray[np.float32]

_FRAMES_AT_ONCE = 16


def frames(wave: Wave, *, size: int, hop: int, lead: int) -> Iterator[Wave]:
    """Batches of overlapping frames, a frame to a row, from `lead` samples before the wave until it has passed."""
    n_frames = -(-(len(wave) + lead) // hop)
    for first in range(0, n_frames, _FRAMES_AT_ONCE):
        start = first * hop - lead
        stop = start + (min(_FRAMES_AT_ONCE, n_frames - first) - 1) * hop + size
        span = wave[max(start, 0) : stop]
        if len(span) < stop - start:
            span = np.pad(span, (max(-start, 0), max(stop - len(wave), 0)))
        yield np.lib.stride_tricks.sliding_window_view(span, size)[::hop]


def convolve(wave: Wave, taps: Wave) -> Wave:
    """The full convolution, by overlap-save. Silence far from any sound stays exact silence."""
    from scipy import fft

    size = max(8 << (len(taps) - 2).bit_length(), 4096)
    overlap = len(taps) - 1
    response = fft.rfft(taps, size)
    result = np.empty(len(wave) + size, np.float32)
    done = 0
    for batch in frames(wave, size=size, hop=size - overlap, lead=overlap):
        valid = fft.irfft(fft.rfft(batch) * response)[:, overlap:].ravel()[: len(result) - done]
        result[done : done + len(valid)] = valid
        done += len(valid)
    return result[: len(wave) + overlap]
