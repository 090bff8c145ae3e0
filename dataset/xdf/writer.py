"""Writing XDF 1.0 as data arrive. Each call hands one whole chunk to the operating system."""

import os
import struct
import sys
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from functools import cache
from pathlib import Path
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from .tags import BOUNDARY, CLOCK_OFFSET, FILE_HEADER, SAMPLES, STREAM_FOOTER, STREAM_HEADER

_BOUNDARY_MARK = bytes.fromhex("43A546DC CBF5410F B30ED546 7383CBE4")
_STAMP_BYTES = 8
_SAMPLES_HEAD = struct.Struct("<BIHIBI")  # length, tag, stream and count; the first and last after their width


@dataclass
class _Tally:
    first_stamp: float = 0.0
    last_stamp: float = 0.0
    n_samples: int = 0

    def add(self, stamps: Sequence[float] | NDArray[np.float64]) -> None:
        if not self.n_samples:
            self.first_stamp = float(stamps[0])
        self.last_stamp = float(stamps[-1])
        self.n_samples += len(stamps)


class XdfWriter:
    """A new file, which is valid after every call. Raises FileExistsError rather than overwrite one."""

    def __init__(self, path: Path) -> None:
        self._file = path.open("xb", buffering=0)
        self._n_bytes = 0
        self._scratch = bytearray()
        self._tallies: dict[int, _Tally] = {}
        created = datetime.now().astimezone().strftime("%Y-%m-%dT%H:%M:%S%z")
        try:
            self._append(b"XDF:" + _chunk(FILE_HEADER, _xml(f"<version>1.0</version><datetime>{created}</datetime>")))
        except OSError:
            self._file.close()
            path.unlink()
            raise
        _sync_folder(path.parent)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def add_stream(self, header_xml: str) -> int:
        """Returns the stream's id, counted from 1."""
        stream_id = len(self._tallies) + 1
        self._append(_chunk(STREAM_HEADER, _id(stream_id), header_xml.encode()))
        self._tallies[stream_id] = _Tally()
        return stream_id

    def write_samples(self, stream_id: int, samples: NDArray[Any], stamps: NDArray[np.float64]) -> None:
        """`samples` is samples × channels, of the type that the stream's header states."""
        if not len(stamps):
            return
        row_type = _row_type(samples.dtype, samples.shape[1])
        n_bytes = _SAMPLES_HEAD.size + len(stamps) * row_type.itemsize
        # Fresh memory for every chunk would cost more than writing it.
        if len(self._scratch) < n_bytes:
            self._scratch = bytearray(n_bytes)
        self._scratch[: _SAMPLES_HEAD.size] = _samples_head(stream_id, len(stamps), n_bytes)
        rows = np.frombuffer(self._scratch, row_type, len(stamps), _SAMPLES_HEAD.size)
        rows["width"], rows["stamp"], rows["values"] = _STAMP_BYTES, stamps, samples
        self._append(memoryview(self._scratch)[:n_bytes])
        self._tallies[stream_id].add(stamps)

    def write_strings(self, stream_id: int, samples: Iterable[Iterable[bytes]], stamps: Sequence[float]) -> None:
        if not len(stamps):
            return
        rows = b"".join(
            struct.pack("<Bd", _STAMP_BYTES, stamp) + b"".join(_varint(len(value)) + value for value in sample)
            for sample, stamp in zip(samples, stamps, strict=True)
        )
        self._append(_samples_head(stream_id, len(stamps), _SAMPLES_HEAD.size + len(rows)) + rows)
        self._tallies[stream_id].add(stamps)

    def write_clock_offset(self, stream_id: int, source_time: float, offset_s: float) -> None:
        """At `source_time` on the stream's clock, the recorder's clock was `offset_s` ahead."""
        self._append(_chunk(CLOCK_OFFSET, _id(stream_id), struct.pack("<dd", source_time, offset_s)))

    def write_boundary(self) -> None:
        """A mark at which a reader can find its footing again after damage."""
        self._append(_chunk(BOUNDARY, _BOUNDARY_MARK))

    def sync(self) -> None:
        """Wait until what has been written is on the disk. Another thread may go on writing meanwhile."""
        os.fsync(self._file.fileno())
        if sys.platform == "darwin":
            import fcntl

            # There, fsync leaves the data in the drive's cache. Network drives lack the call that flushes it.
            with suppress(OSError):
                fcntl.fcntl(self._file, fcntl.F_FULLFSYNC)

    def close(self) -> None:
        if self._file.closed:
            return
        with self._file:
            try:
                for stream_id, tally in self._tallies.items():
                    self._append(_chunk(STREAM_FOOTER, _id(stream_id), _footer(tally)))
            finally:
                self.sync()

    def _append(self, chunk: bytes | memoryview) -> None:
        rest = memoryview(chunk)
        try:
            while rest:
                rest = rest[self._file.write(rest) :]
        except OSError:
            # A full disk takes part of a chunk. Without that part, any reader still opens the file.
            with suppress(OSError):
                self._file.truncate(self._n_bytes)
                self._file.seek(self._n_bytes)
            raise
        self._n_bytes += len(chunk)


@cache
def _row_type(value_type: np.dtype[Any], n_channels: int) -> np.dtype[np.void]:
    return np.dtype([("width", "u1"), ("stamp", "<f8"), ("values", value_type.newbyteorder("<"), (n_channels,))])


def _samples_head(stream_id: int, n_samples: int, n_chunk_bytes: int) -> bytes:
    return _SAMPLES_HEAD.pack(4, n_chunk_bytes - 5, SAMPLES, stream_id, 4, n_samples)


def _chunk(tag: int, *parts: bytes) -> bytes:
    return b"".join((_varint(2 + sum(map(len, parts))), struct.pack("<H", tag), *parts))


def _varint(value: int) -> bytes:
    width = 1 if value < 2**8 else 4 if value < 2**32 else 8
    return bytes([width]) + value.to_bytes(width, "little")


def _id(stream_id: int) -> bytes:
    return struct.pack("<I", stream_id)


def _xml(content: str) -> bytes:
    return f'<?xml version="1.0"?><info>{content}</info>'.encode()


def _footer(tally: _Tally) -> bytes:
    return _xml(
        f"<first_timestamp>{tally.first_stamp!r}</first_timestamp>"
        f"<last_timestamp>{tally.last_stamp!r}</last_timestamp>"
        f"<sample_count>{tally.n_samples}</sample_count>"
    )


def _sync_folder(folder: Path) -> None:
    """Make a new file's name survive a power cut. Windows and some network drives have no such call."""
    if sys.platform != "win32":
        with suppress(OSError):
            descriptor = os.open(folder, os.O_RDONLY)
            try:
                os.fsync(descriptor)
            finally:
                os.close(descriptor)
