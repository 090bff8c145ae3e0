"""One simulated person: how large their responses are, how late, and where on the scalp."""

import zlib
from dataclasses import dataclass

import numpy as np

from ..electrodes import Vectors, angles_between, positions

RHYTHM_BANDS_HZ = {"theta": (5.5, 1.0), "alpha": (10.0, 0.9), "beta": (20.0, 4.0)}
"""Centre and standard deviation of each rhythm's spectrum."""
RHYTHMS = (
    ("alpha", "O1", 8.0),
    ("alpha", "O2", 8.0),
    ("alpha", "T7", 5.0),
    ("alpha", "T8", 5.0),
    ("theta", "AF3", 3.5),
    ("theta", "AF4", 3.5),
    ("beta", "FC5", 3.5),
    ("beta", "FC6", 3.5),
    ("beta", "P7", 3.5),
    ("beta", "P8", 3.5),
)
"""Ongoing oscillations: band, site, and RMS in µV."""

# Each source is a sum of patches: site, width in degrees, weight. Auditory sources reverse at the mastoids.
_EVOKED_PATCHES = (
    (("FCz", 45, 1.0), ("TP9", 25, -0.3), ("TP10", 25, -0.3)),  # auditory cortex
    (("Fz", 40, 1.0), ("TP9", 25, -0.4), ("TP10", 25, -0.4)),  # mismatch negativity and beats
    (("Pz", 42, 1.0),),  # P300
)
_RHYTHM_WIDTH_DEGREES = 24


def random_for(seed: int, *purpose: str | int) -> np.random.Generator:
    """Chance that depends on nothing but the seed and what it is for."""
    words = [zlib.crc32(part.encode()) if isinstance(part, str) else part for part in purpose]
    return np.random.default_rng([seed % 2**64, *words])


@dataclass(frozen=True)
class Listener:
    seed: int
    focus: float
    """How strongly attention shows in this person; 1 is typical."""
    response_size: float
    noise_size: float
    delay_s: float
    """Added to the latency of late responses."""
    alpha_hz: float
    miss_rate: float
    """The share of attended deviants that go unnoticed, and so evoke no P300."""

    @classmethod
    def from_seed(cls, seed: int) -> "Listener":
        rng = random_for(seed, "listener")
        return cls(
            seed=seed,
            focus=rng.uniform(0.8, 1.2),
            response_size=rng.uniform(0.88, 1.12),
            noise_size=rng.uniform(0.9, 1.1),
            delay_s=rng.uniform(-0.02, 0.02),
            alpha_hz=rng.uniform(9.0, 11.0),
            miss_rate=rng.uniform(0.01, 0.08),
        )

    def evoked_topographies(self, electrodes: Vectors) -> Vectors:
        """Auditory, frontal and parietal source × channels."""
        return np.array(
            [
                sum(weight * self._patch(electrodes, site, width) for site, width, weight in patches)
                for patches in _EVOKED_PATCHES
            ]
        )

    def rhythm_topographies(self, electrodes: Vectors) -> Vectors:
        """RHYTHMS × channels, in µV."""
        return np.array([rms_uv * self._patch(electrodes, site, _RHYTHM_WIDTH_DEGREES) for _, site, rms_uv in RHYTHMS])

    def blink_topography(self, electrodes: Vectors) -> Vectors:
        return 0.85 * self._patch(electrodes, "Nz", 26) + 0.15 * self._patch(electrodes, "Nz", 55)

    def rhythm_pattern(self, stream: str) -> Vectors:
        """Which rhythms swell and which fade while this stream is attended. People share most of the pattern."""
        shared = random_for(0, "shared pattern", stream).normal(size=len(RHYTHMS))
        pattern = shared + 0.4 * random_for(self.seed, "pattern", stream).normal(size=len(RHYTHMS))
        return np.asarray(pattern / np.sqrt(np.mean(pattern**2)))

    def _patch(self, electrodes: Vectors, site: str, width_degrees: float) -> Vectors:
        centre = positions([site]) + random_for(self.seed, "site", site).normal(0, 0.04, 3)
        angles = angles_between(centre / np.linalg.norm(centre), electrodes)[0]
        return np.asarray(np.exp(-0.5 * (angles / width_degrees) ** 2))
