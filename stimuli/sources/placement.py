"""Where a source is heard. Each of these first folds a stereo source to mono."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import numpy as np

from ...plan import InputError, Source
from ...plan.sound import Audio
from ..filtering import convolve
from ..hrtf import load_head
from .memo import mono_of

Ear = Literal["left", "right"]


@dataclass(frozen=True)
class OneEar:
    """The other ear gets exact silence."""

    source: Source
    ear: Ear

    def render(self, rate: int) -> Audio:
        return Pan(self.source, {"left": -1, "right": 1}[self.ear]).render(rate)


@dataclass(frozen=True)
class Pan:
    """From -1 (left) to 1 (right) at constant power: at 0 each ear is 3 dB down."""

    source: Source
    position: float

    def render(self, rate: int) -> Audio:
        if not -1 <= self.position <= 1:
            raise InputError(f"{self.position:g} is not a pan position.", "Give -1 (left) to 1 (right).")
        wave = mono_of(self.source, rate)[:, 0]
        placed = np.zeros((len(wave), 2), np.float32)
        for column, side in zip(placed.T, (-1, 1), strict=True):
            np.multiply(wave, np.float32(math.sin((1 + side * self.position) * math.pi / 4)), out=column)
        return placed


@dataclass(frozen=True)
class Spatial:
    """Heard from a direction, through KEMAR or a SOFA file. Negative azimuths are to the left.

    The measurement's delay is removed, so a sound reaches the nearer ear on the sample of its event.
    """

    source: Source
    azimuth_deg: float
    elevation_deg: float = 0.0
    sofa: Path | None = None

    def render(self, rate: int) -> Audio:
        response = load_head(self.sofa).response(self.azimuth_deg, self.elevation_deg, rate)
        wave = mono_of(self.source, rate)[:, 0]
        return np.stack([convolve(wave, ear) for ear in response.T], axis=1)
