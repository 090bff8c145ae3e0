"""The XDF file of one run: the rig's streams in their order, then Earmark's two marker streams."""

import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...dataset.xdf.writer import XdfWriter
from ...hardware.streams.header import Header

_BOUNDARY_EVERY_S = 5.0


class RunFile:
    """Any thread may write. The first write that fails becomes `failure`, and nothing is written after it."""

    def __init__(self, path: Path, streams: Sequence[Header], markers: Sequence[Header], now: float) -> None:
        self.failure: str | None = None
        self.n_samples = [0] * len(streams)
        self._path = path
        self._writer = XdfWriter(path)
        self._lock = threading.Lock()
        self._closed = False
        self._markers_id, self._codes_id = len(streams) + 1, len(streams) + 2
        self._marker_ids = range(self._markers_id, self._markers_id + len(markers))
        for header in (*streams, *markers):
            self._write(self._writer.add_stream, header.xml)
        self._write_boundary(now)

    def write_samples(self, index: int, samples: NDArray[Any], stamps: NDArray[np.float64]) -> None:
        write = self._writer.write_strings if samples.dtype == object else self._writer.write_samples
        if self._write(write, index + 1, samples, stamps):
            self.n_samples[index] += len(stamps)

    def write_offset(self, index: int, time: float, offset_s: float) -> None:
        """`time` is on this computer's clock."""
        self._write(self._writer.write_clock_offset, index + 1, time - offset_s, offset_s)

    def write_marker(self, text: str, code: int, time: float) -> None:
        self._write(self._writer.write_strings, self._markers_id, [[text.encode()]], [time])
        self._write(self._writer.write_samples, self._codes_id, np.array([[code]], np.int32), np.array([time]))

    def tick(self, now: float) -> bool:
        """Write a boundary if one is due, and say whether it was."""
        due = now - self._boundary_time >= _BOUNDARY_EVERY_S
        if due:
            self._write_boundary(now)
        return due

    def sync(self) -> None:
        """Takes no lock, so that a slow disk holds up no write. It must have returned before `close`."""
        try:
            self._writer.sync()
        except OSError as error:
            self._fail(error)

    def close(self, now: float) -> None:
        self._write_boundary(now)
        with self._lock:
            self._closed = True
            try:
                self._writer.close()
            except OSError as error:
                self._fail(error)

    def remove_if_empty(self) -> None:
        """After a start that failed: a file of headers alone could be taken for a recording."""
        if not any(self.n_samples):
            with suppress(OSError):
                self._path.unlink()

    def _write_boundary(self, now: float) -> None:
        self._boundary_time = now
        self._write(self._writer.write_boundary)
        # Markers are stamped on the recorder's own clock. Measuring their offset could only add error.
        for stream_id in self._marker_ids:
            self._write(self._writer.write_clock_offset, stream_id, now, 0.0)

    def _write(self, write: Callable[..., object], *arguments: object) -> bool:
        with self._lock:
            if self.failure or self._closed:
                return False
            try:
                write(*arguments)
            except OSError as error:
                self._fail(error)
            return self.failure is None

    def _fail(self, error: OSError) -> None:
        self.failure = self.failure or (
            f"{self._path.name} cannot be written any further ({error.strerror}). "
            "Check that its disk is connected and has free space."
        )
