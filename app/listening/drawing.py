"""Pictures of sound, one pixel column per stretch of time: outlines as SVG paths, and spectrograms."""

import io
import math
from collections.abc import Iterable

import numpy as np

from ...plan.sound import Audio
from ...stimuli.filtering import Wave

LANE_PX = 40
SPECTROGRAM_PX = 180
RANGE_DB = 70
_LOWEST_HZ, _HIGHEST_HZ = 40.0, 16000.0
_WINDOW_S = 0.085


def outline(wave: Wave, width_px: int, full_scale: float) -> str:
    """A filled shape around the lane's middle, as high as the wave's magnitude."""
    starts = np.arange(width_px) * len(wave) // width_px
    heights = np.rint(np.maximum.reduceat(np.abs(wave), starts) / (full_scale or 1) * (LANE_PX / 2 - 1)).astype(int)
    columns = [f"M{x}.5 {LANE_PX // 2 - height}v{2 * height}" for x, height in enumerate(heights.tolist()) if height]
    return "".join(columns)


def ticks(places_px: Iterable[float], height_px: int) -> str:
    return "".join(f"M{x:.1f} 0v{height_px}" for x in places_px)


def time_labels(seconds: float, width_px: int) -> list[tuple[float, str]]:
    """Round times about 80 pixels apart, each with its place."""
    rough_s = 80 * seconds / width_px
    decade = 10 ** math.floor(math.log10(rough_s))
    step_s = next(decade * factor for factor in (1, 2, 5, 10) if decade * factor >= rough_s)
    return [(time_s / seconds * width_px, f"{time_s:g} s") for time_s in np.arange(0, seconds - rough_s / 2, step_s)]


def frequency_labels() -> list[tuple[float, str]]:
    """Each with its distance from the spectrogram's top."""
    span = math.log(_HIGHEST_HZ / _LOWEST_HZ)
    named = {100: "100 Hz", 300: "300 Hz", 1000: "1 kHz", 3000: "3 kHz", 10000: "10 kHz"}
    return [(math.log(_HIGHEST_HZ / hz) / span * SPECTROGRAM_PX, label) for hz, label in named.items()]


def spectrogram_jpeg(samples: Audio, rate: int, width_px: int) -> bytes:
    """Both ears' power on a logarithmic frequency axis, over the RANGE_DB under its highest."""
    from matplotlib import image
    from scipy import fft

    size = 2 ** round(math.log2(_WINDOW_S * rate))
    window = np.hanning(size).astype(np.float32)
    centres = ((np.arange(width_px) + 0.5) * len(samples) / width_px).astype(int)
    power = np.zeros((width_px, size // 2 + 1), np.float32)
    for ear in samples.T:
        spans = np.lib.stride_tricks.sliding_window_view(np.pad(ear, size // 2), size)
        power += np.abs(fft.rfft(spans[centres] * window)) ** 2
    edges_hz = np.geomspace(_LOWEST_HZ, _HIGHEST_HZ, SPECTROGRAM_PX + 1)
    edges = np.minimum(np.rint(edges_hz * size / rate).astype(int), size // 2)
    rows = np.maximum.reduceat(power, edges, axis=1)[:, :-1]
    decibels = 10 * np.log10(rows.T[::-1] / (rows.max() or 1) + 1e-12)
    buffer = io.BytesIO()
    image.imsave(buffer, decibels, vmin=-RANGE_DB, vmax=0, cmap="magma", format="jpeg", pil_kwargs={"quality": 85})
    return buffer.getvalue()
