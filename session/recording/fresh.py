"""The newest EEG, held until the runner takes it."""

from collections import deque
from typing import Any

import numpy as np
from numpy.typing import NDArray

_MOST_PIECES = 256  # several seconds; a runner that is busy for longer has no use for older ones


class FreshSamples:
    """One thread may add while another takes."""

    def __init__(self, n_channels: int) -> None:
        self._nothing = np.empty((0, n_channels), np.float32), np.empty(0)
        self._pieces: deque[tuple[NDArray[Any], NDArray[np.float64]]] = deque(maxlen=_MOST_PIECES)

    def add(self, samples: NDArray[Any], stamps: NDArray[np.float64]) -> None:
        self._pieces.append((samples, stamps))

    def take(self) -> tuple[NDArray[np.float32], NDArray[np.float64]]:
        if not self._pieces:
            return self._nothing
        samples, stamps = zip(*[self._pieces.popleft() for _ in range(len(self._pieces))], strict=True)
        return np.concatenate(samples, dtype=np.float32), np.concatenate(stamps)
