"""An XDF file's markers and stamps. Stamps wait in a temporary file, so memory does not grow with the recording."""

import re
import tempfile
from collections import defaultdict
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from ...hardware.streams.header import Header
from .reader import XdfFile, XdfStream, scan_xdf
from .samples import Samples

_MARKER_TYPES = re.compile("marker|event|trigger|stim", re.IGNORECASE)


@dataclass(frozen=True)
class XdfContents:
    file: XdfFile
    _stamp_files: dict[int, IO[bytes]]
    _markers: dict[int, list[list[Any]]]

    def stamps(self, stream: XdfStream, start: int, stop: int) -> NDArray[np.float64]:
        """The raw stamps of samples `start` to `stop`."""
        file = self._stamp_files[stream.stream_id]
        file.seek(8 * start)
        return np.frombuffer(file.read(8 * (stop - start)), np.float64)

    def markers(self, stream: XdfStream) -> list[list[Any]]:
        """Each marker's values; none for a stream of another kind."""
        return self._markers.get(stream.stream_id, [])


def holds_markers(header: Header) -> bool:
    if header.channel_format == "string":
        return True
    return not header.rate and (header.n_channels == 1 or bool(_MARKER_TYPES.search(header.type)))


@contextmanager
def open_xdf(path: Path, scratch_folder: Path) -> Iterator[XdfContents]:
    with ExitStack() as stack:
        stamp_files: dict[int, IO[bytes]] = defaultdict(
            lambda: stack.enter_context(tempfile.TemporaryFile(dir=scratch_folder))
        )
        markers: dict[int, list[list[Any]]] = defaultdict(list)

        def keep(stream: XdfStream, samples: Samples) -> None:
            stamp_files[stream.stream_id].write(samples.stamps.tobytes())
            if holds_markers(stream.header):
                markers[stream.stream_id] += samples.values.tolist()

        yield XdfContents(scan_xdf(path, keep), stamp_files, markers)
