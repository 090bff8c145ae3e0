"""The newest EEG, held until the runner takes it."""

import threading
from collections import deque
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...hardware.streams.header import Header

_KEPT_S = 10  # a runner that is busy for longer has no use for older samples


class FreshSamples:
    """One thread may add while another takes."""

    def __init__(self, header: Header) -> None:
        self._nothing = np.empty((0, header.n_channels), np.float32), np.empty(0)
        self._most_samples = _KEPT_S * header.rate
        self._pieces: deque[tuple[NDArray[Any], NDArray[np.float64]]] = deque()
        self._n_samples = 0
        self._lock = threading.Lock()

    def add(self, samples: NDArray[Any], stamps: NDArray[np.float64]) -> None:
        with self._lock:
            self._pieces.append((samples, stamps))
            self._n_samples += len(stamps)
            while self._n_samples > self._most_samples:
                self._n_samples -= len(self._pieces.popleft()[1])

    def take(self) -> tuple[NDArray[np.float32], NDArray[np.float64]]:
        if not self._pieces:
            return self._nothing
        with self._lock:
            pieces, self._pieces, self._n_samples = self._pieces, deque(), 0
        samples, stamps = zip(self._nothing, *pieces, strict=True)
        return np.concatenate(samples, dtype=np.float32), np.concatenate(stamps)
