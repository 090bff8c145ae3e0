"""A real recording played as if it were live, over and over."""

import math
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...plan.errors import InputError
from ..signals import Channel, Heard, Layout
from .vocabulary import VOLTAGE_TYPES, channel_type

_PAGE_S = 10


class Replay:
    """A SignalSource for anything that MNE reads. It holds only a few seconds of the file at a time."""

    def __init__(self, path: Path) -> None:
        self._raw = _open_raw(path)
        rate = float(self._raw.info["sfreq"])
        channels = tuple(map(_channel, self._raw.ch_names, self._raw.get_channel_types()))
        self.layout = Layout(rate=rate, channels=channels, manufacturer="Earmark", model="Replayed recording")
        self._to_stream_units = np.array([1e6 if channel.unit == "µV" else 1.0 for channel in channels])
        self._page = np.empty((0, len(channels)), np.float32)
        self._next_page_sample = 0
        self._first_time: float | None = None
        self._n_read = 0

    def read_until(self, time: float) -> tuple[NDArray[np.float32], NDArray[np.float64]]:
        if self._first_time is None:
            self._first_time = time
        n_due = max(math.floor((time - self._first_time) * self.layout.rate) + 1 - self._n_read, 0)
        while len(self._page) < n_due:
            self._page = np.concatenate([self._page, self._read_page()])
        samples, self._page = self._page[:n_due], self._page[n_due:]
        stamps = self._first_time + (self._n_read + np.arange(n_due, dtype=np.float64)) / self.layout.rate
        self._n_read += n_due
        return samples, stamps

    def hear(self, heard: Heard) -> None:
        """A recording is deaf."""

    def hush(self, time: float) -> None:
        """A recording is deaf."""

    def _read_page(self) -> NDArray[np.float32]:
        start = self._next_page_sample
        stop = min(start + math.ceil(_PAGE_S * self.layout.rate), self._raw.n_times)
        self._next_page_sample = stop % self._raw.n_times
        return np.asarray(self._raw.get_data(start=start, stop=stop).T * self._to_stream_units, np.float32)


def _open_raw(path: Path) -> Any:
    import mne

    mne.set_log_level("ERROR")
    try:
        raw = mne.io.read_raw(path)
        raw.get_data(start=0, stop=1)
    except Exception as error:  # each of MNE's readers fails in its own way
        cause = str(error).strip().partition("\n")[0][:200] or type(error).__name__
        raise InputError(
            f"{path} cannot be replayed: {cause}",
            "Name a continuous recording that MNE reads, such as an .edf, .bdf, .vhdr, .set or .fif file.",
        ) from None
    return raw


def _channel(name: str, mne_type: str) -> Channel:
    kind = channel_type(mne_type) or "MISC"
    return Channel(name=name, type=kind, unit="µV" if kind in VOLTAGE_TYPES else "n/a")
