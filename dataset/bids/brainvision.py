"""EEG in the BrainVision Core format, written a block at a time."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...files.tables import cell_text
from ...hardware.signals import Layout
from ..alignment.triggers import EdgeFinder, Ints


@dataclass(frozen=True)
class Written:
    """What was noticed as the samples went by."""

    pulses: dict[str, tuple[Ints, Ints]]
    """By trigger channel."""
    n_not_finite: int
    rounded: bool
    """Some values had more digits than 32-bit floats hold."""


def write_eeg(header_path: Path, layout: Layout, blocks: Iterable[NDArray[Any]]) -> Written:
    """Values are stored as they were streamed, and the header holds each channel's scale, so none is rounded twice."""
    finders = {
        index: EdgeFinder(layout.trigger_mask) for index, each in enumerate(layout.channels) if each.type == "TRIG"
    }
    n_not_finite, rounded = 0, False
    header_path.parent.mkdir(parents=True, exist_ok=True)
    with header_path.with_suffix(".eeg").open("wb") as file, np.errstate(over="ignore", invalid="ignore"):
        for block in blocks:
            stored = np.ascontiguousarray(block, "<f4")
            file.write(stored.data)
            n_not_finite += stored.size - int(np.count_nonzero(np.isfinite(stored)))
            rounded = rounded or (stored is not block and not np.array_equal(stored, block, equal_nan=True))
            for index, finder in finders.items():
                finder.add(block[:, index].astype(np.float64))
    _write_lines(header_path, _header_lines(header_path, layout))
    pulses = {layout.channels[index].name: finder.pulses() for index, finder in finders.items()}
    return Written(pulses, n_not_finite, rounded)


def write_markers(header_path: Path, codes: Iterable[tuple[int, int]], segment_starts: Sequence[int]) -> None:
    """`codes` pairs a sample with its trigger code. The file counts samples from 1."""
    markers = [(sample, "New Segment,") for sample in (0, *segment_starts)]
    markers += [(sample, f"Stimulus,S{code:3}") for sample, code in codes if code >= 0]
    lines = [
        "Brain Vision Data Exchange Marker File, Version 1.0",
        *_common_lines(header_path),
        "",
        "[Marker Infos]",
        *(f"Mk{number}={text},{sample + 1},1,0" for number, (sample, text) in enumerate(sorted(markers), start=1)),
    ]
    _write_lines(header_path.with_suffix(".vmrk"), lines)


def _header_lines(path: Path, layout: Layout) -> list[str]:
    # Each name is spelled as in channels.tsv, or readers could not pair the two.
    channels = [
        f"Ch{number}={_escaped(cell_text(channel.name))},,{channel.scale!r},{_escaped(channel.unit)}"
        for number, channel in enumerate(layout.channels, start=1)
    ]
    return [
        "Brain Vision Data Exchange Header File Version 1.0",
        *_common_lines(path),
        f"MarkerFile={path.with_suffix('.vmrk').name}",
        "DataFormat=BINARY",
        "DataOrientation=MULTIPLEXED",
        f"NumberOfChannels={len(layout.channels)}",
        f"SamplingInterval={1e6 / layout.rate!r}",
        "",
        "[Binary Infos]",
        "BinaryFormat=IEEE_FLOAT_32",
        "",
        "[Channel Infos]",
        *channels,
    ]


def _common_lines(header_path: Path) -> list[str]:
    return ["", "[Common Infos]", "Codepage=UTF-8", f"DataFile={header_path.with_suffix('.eeg').name}"]


def _escaped(text: str) -> str:
    return text.replace(",", r"\1")


def _write_lines(path: Path, lines: Sequence[str]) -> None:
    path.write_bytes("".join(f"{line}\n" for line in lines).encode())
