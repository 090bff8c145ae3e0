"""Head-related impulse responses, from KEMAR or from a lab's SOFA file."""

import bz2
import pickle
from dataclasses import dataclass
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

import numpy as np
import soxr
from numpy.typing import NDArray

from ..plan import InputError
from ..plan.sound import Audio
from .keys import file_digest
from .loudness import a_weighted_energies
from .package_data import packaged_path

_FURTHEST_DEG = 15.0
_ONSET_THRESHOLD = 0.05
_MAX_VALUES = 2**26
_SOFA_FIX = "Give a SOFA file of the SimpleFreeFieldHRIR convention, with two ears."


@dataclass(frozen=True, eq=False)
class Head:
    name: str
    rate: float
    directions: NDArray[np.float64]
    """Unit vectors: ahead, left, up."""
    responses: NDArray[np.float64]
    """Directions × samples × ears."""
    delays: NDArray[np.float64]
    """Directions × ears, in samples."""

    def response(self, azimuth_deg: float, elevation_deg: float, rate: int) -> Audio:
        """From the nearest measured direction. It starts when the sound reaches the nearer ear.

        Its gain is such that pink noise from straight ahead keeps its A-weighted level.
        """
        index, off_deg = self._nearest(azimuth_deg, elevation_deg)
        if off_deg > _FURTHEST_DEG:
            raise InputError(
                f"{self.name} was not measured near azimuth {azimuth_deg:g}°, elevation {elevation_deg:g}°: "
                f"the closest direction is {off_deg:.0f}° away.",
                "Choose another direction or another SOFA file.",
            )
        response = self._resampled(index, rate)
        size = np.abs(response).max(axis=1)
        response = response[np.argmax(size >= _ONSET_THRESHOLD * size.max()) :]
        return (response / _pink_gain(self._resampled(self._nearest(0, 0)[0], rate), rate)).astype(np.float32)

    def _nearest(self, azimuth_deg: float, elevation_deg: float) -> tuple[int, float]:
        # SOFA counts azimuth towards the left, and Earmark towards the right.
        closeness = self.directions @ _unit_vectors(np.array([[-azimuth_deg, elevation_deg]]))[0]
        return int(closeness.argmax()), float(np.degrees(np.arccos(min(closeness.max(), 1))))

    def _resampled(self, index: int, rate: int) -> NDArray[np.float64]:
        delays = np.round(self.delays[index] - self.delays[index].min()).astype(int)
        padded = np.pad(self.responses[index], ((32, 32 + delays.max()), (0, 0)))
        ears = np.stack([np.roll(ear, delay) for ear, delay in zip(padded.T, delays, strict=True)], axis=1)
        return np.asarray(soxr.resample(ears, self.rate, rate))


def load_head(sofa: Path | None) -> Head:
    return _kemar() if sofa is None else _read_sofa(sofa, file_digest(sofa))


def _pink_gain(response: NDArray[np.float64], rate: int) -> float:
    """How much the response amplifies A-weighted pink noise, as the RMS of both ears."""
    hz = np.fft.rfftfreq(2**15, 1 / rate)
    pink = 1 / np.sqrt(np.maximum(hz, 20))

    def energy(spectrum: NDArray[Any]) -> float:
        return float(a_weighted_energies(np.fft.fftshift(np.fft.irfft(spectrum)).astype(np.float32), rate).sum())

    return float(np.sqrt(np.mean([energy(pink * np.fft.rfft(ear, 2**15)) for ear in response.T]) / energy(pink)))


def _unit_vectors(degrees: NDArray[np.float64]) -> NDArray[np.float64]:
    azimuth, elevation = np.radians(degrees[:, :2]).T
    return np.stack([np.cos(azimuth) * np.cos(elevation), np.sin(azimuth) * np.cos(elevation), np.sin(elevation)], 1)


class _Attributes:
    """Takes the place of slab's classes, which cannot be imported without PortAudio."""


class _KemarUnpickler(pickle.Unpickler):
    def find_class(self, module: str, name: str) -> Any:
        if module.startswith("slab."):
            return _Attributes
        return super().find_class(module.replace("numpy.core", "numpy._core"), name)


@cache
def _kemar() -> Head:
    with bz2.open(packaged_path("slab", "data/mit_kemar_normal_pinna.bz2")) as file:
        stored = _KemarUnpickler(file).load()
    responses = np.array([ears.data for ears in stored.data])
    directions = _unit_vectors(np.asarray(stored.sources, float))
    return Head("KEMAR", float(stored.samplerate), directions, responses, np.zeros((len(responses), 2)))


@lru_cache(maxsize=2)
def _read_sofa(path: Path, _content: str) -> Head:
    import h5py

    try:
        with h5py.File(path, "r") as file:
            if "Data.IR" not in file or file["Data.IR"].ndim != 3 or file["Data.IR"].shape[1] != 2:
                raise InputError(f"{path} holds no impulse responses for two ears.", _SOFA_FIX)
            if file["Data.IR"].size > _MAX_VALUES:
                raise InputError(f"{path} holds over {_MAX_VALUES:,} samples.", "Keep only the directions you need.")
            head = _head_from(file, path.name)
    except (OSError, LookupError, ValueError, TypeError) as error:
        raise InputError(f"{path} is not a SOFA file, or is damaged.", _SOFA_FIX) from error
    usable = np.isfinite(head.responses).all() and np.isfinite(head.directions).all() and 8000 <= head.rate <= 768000
    if not (usable and head.responses.any(axis=(1, 2)).all() and np.abs(head.delays).max() < head.rate):
        raise InputError(f"{path} holds empty responses or impossible numbers.", "Export it again.")
    return head


def _head_from(file: Any, name: str) -> Head:
    responses = np.asarray(file["Data.IR"], float).transpose(0, 2, 1)
    places = np.broadcast_to(np.asarray(file["SourcePosition"], float), (len(responses), 3))
    if "cartesian" in str(file["SourcePosition"].attrs.get("Type")).lower():
        directions = places / np.linalg.norm(places, axis=1, keepdims=True)
    else:
        directions = _unit_vectors(places)
    delays = np.broadcast_to(np.asarray(file.get("Data.Delay", 0), float), (len(responses), 2))
    return Head(name, float(np.ravel(file["Data.SamplingRate"])[0]), directions, responses, delays)
