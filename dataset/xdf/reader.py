"""What an XDF file holds, also when it is cut short or damaged."""

import math
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...hardware.streams.header import Header
from ...plan.errors import InputError
from .chunks import ClockOffset, Damage, FileHeader, StreamFooter, StreamHeader, read_chunks
from .samples import Samples

_BLOCK_VALUES = 1 << 20


class Offset(NamedTuple):
    source_time: float
    offset_s: float
    newest_stamp: float
    """The last stamp before this measurement in the file; NaN if there is none."""


@dataclass(eq=False)
class XdfStream:
    stream_id: int
    header: Header
    n_samples: int = 0
    first_stamp: float = math.nan
    last_stamp: float = math.nan
    offsets: list[Offset] = field(default_factory=list)
    has_footer: bool = False

    def count(self, samples: Samples) -> None:
        if not self.n_samples:
            self.first_stamp = float(samples.stamps[0])
        self.last_stamp = float(samples.stamps[-1])
        self.n_samples += len(samples.stamps)


@dataclass(frozen=True)
class XdfFile:
    path: Path
    n_bytes: int
    created: datetime | None
    streams: tuple[XdfStream, ...]
    damage: tuple[str, ...]
    """Each a clause about the file, such as "bytes 100 to 200 are damaged"."""

    def blocks(self, stream: XdfStream) -> Iterator[NDArray[Any]]:
        """The stream's values, samples × channels, a few megabytes at a time."""
        parts: list[NDArray[Any]] = []
        n_values = 0
        # The file may have grown since it was scanned.
        for chunk in read_chunks(self.path, self.n_bytes):
            if isinstance(chunk, Samples) and chunk.stream_id == stream.stream_id:
                parts.append(chunk.values)
                n_values += chunk.values.size
                if n_values >= _BLOCK_VALUES:
                    yield np.concatenate(parts)
                    parts, n_values = [], 0
        if parts:
            yield np.concatenate(parts)


def scan_xdf(path: Path, on_samples: Callable[[XdfStream, Samples], None] | None = None) -> XdfFile:
    """Read the file once, keeping no samples. Raises InputError if it is absent or is not XDF."""
    if not path.is_file():
        raise InputError(f"There is no file {path}.", "Check its name and folder.")
    n_bytes = path.stat().st_size
    streams: dict[int, XdfStream] = {}
    damage = []
    created = None
    for chunk in read_chunks(path, n_bytes):
        match chunk:
            case Samples():
                streams[chunk.stream_id].count(chunk)
                if on_samples:
                    on_samples(streams[chunk.stream_id], chunk)
            case ClockOffset():
                stream = streams[chunk.stream_id]
                stream.offsets.append(Offset(chunk.source_time, chunk.offset_s, stream.last_stamp))
            case StreamHeader():
                streams[chunk.stream_id] = XdfStream(chunk.stream_id, chunk.header)
            case StreamFooter():
                streams[chunk.stream_id].has_footer = True
            case FileHeader():
                created = _created(chunk.xml)
            case Damage():
                damage.append(str(chunk))
    return XdfFile(path, n_bytes, created, tuple(streams.values()), tuple(damage))


def _created(xml: str) -> datetime | None:
    match = re.search(r"<datetime>\s*([^<]*?)\s*</datetime>", xml)
    try:
        return datetime.fromisoformat(match[1]) if match else None
    except ValueError:
        return None
