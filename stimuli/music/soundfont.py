"""Reading SoundFont 2 and 3 files: which samples sound a note, and with what settings."""

import io
import struct
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from enum import IntEnum
from itertools import pairwise
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
import soundfile
from numpy.typing import NDArray

from ...plan import InputError
from .names import DRUMS, instrument_name


class Gen(IntEnum):
    """The generators that the player follows, numbered as in the SoundFont 2.04 specification."""

    START = 0
    END = 1
    LOOP_START = 2
    LOOP_END = 3
    START_COARSE = 4
    CUTOFF = 8
    RESONANCE = 9
    SWEEP_TO_CUTOFF = 11
    END_COARSE = 12
    SWEEP_ENVELOPE = 26  # the first of: attack, hold, decay, sustain, release, key to hold, key to decay
    VOLUME_ENVELOPE = 34  # likewise
    INSTRUMENT = 41
    KEY_RANGE = 43
    VELOCITY_RANGE = 44
    LOOP_START_COARSE = 45
    ATTENUATION = 48
    LOOP_END_COARSE = 50
    COARSE_TUNE = 51
    FINE_TUNE = 52
    SAMPLE = 53
    LOOP_MODE = 54
    SCALE_TUNING = 56
    ROOT_KEY = 58


_SHORTEST = -12000  # timecents: 1 ms
_DEFAULTS: dict[int, int] = {Gen.CUTOFF: 13500, Gen.SCALE_TUNING: 100, Gen.ROOT_KEY: -1} | {
    envelope + stage: _SHORTEST for envelope in (Gen.SWEEP_ENVELOPE, Gen.VOLUME_ENVELOPE) for stage in range(3)
}
_WHOLE_RANGE = 127 << 8
_COMPRESSED = 0x10
_DRUM_BANK = 128

Generators = Mapping[int, int]


@dataclass(frozen=True, eq=False)
class Sample:
    """Where a recording lies in the file. The loop counts from the recording's own start."""

    first_byte: int
    n_bytes: int
    compressed: bool
    loop: tuple[int, int]
    rate: int
    root_key: int
    correction_cents: int


@dataclass(frozen=True, eq=False)
class Zone:
    """One sample with its settings, for a range of keys and velocities."""

    font: Path
    keys: range
    velocities: range
    sample: Sample
    generators: Generators

    def __getitem__(self, generator: int) -> int:
        return self.generators.get(generator, 0)

    def recording(self) -> NDArray[np.float32]:
        with self.font.open("rb") as file:
            file.seek(self.sample.first_byte)
            data = file.read(self.sample.n_bytes)
        if not self.sample.compressed:
            return np.asarray(np.frombuffer(data, "<i2", len(data) // 2) / 2**15, np.float32)
        try:
            return np.asarray(soundfile.read(io.BytesIO(data), dtype="float32")[0], np.float32)
        except soundfile.LibsndfileError as error:
            raise _unreadable(self.font) from error


class SoundFont:
    def __init__(self, path: Path) -> None:
        self._path = path
        try:
            with path.open("rb") as file:
                tables, first_sample_byte = _read_tables(file)
            self._samples = [_sample(row, first_sample_byte) for row in _rows(tables, b"shdr", "<20x5IBbxxH")]
            self._instruments = _zone_lists(tables, _rows(tables, b"inst", "<20xH"), b"i", Gen.SAMPLE)
            headers = _rows(tables, b"phdr", "<20xHHH12x")
            presets = _zone_lists(tables, headers, b"p", Gen.INSTRUMENT)
            self._zones = {
                DRUMS if bank == _DRUM_BANK else program: list(self._combine(preset))
                for (program, bank, _), preset in sorted(zip(headers, presets, strict=False), key=_lowest_last)
            }
        except (OSError, struct.error, LookupError, ValueError) as error:
            raise _unreadable(path) from error

    def instruments(self) -> list[str]:
        """The General MIDI names of the programs that it fills."""
        return [instrument_name(program) for program in sorted(self._zones) if program <= DRUMS]

    def zones(self, program: int, pitch: int, velocity: int) -> tuple[Zone, ...]:
        if program not in self._zones:
            offered = ", ".join(self.instruments()[:12])
            raise InputError(
                f"The SoundFont {self._path.name} has no {instrument_name(program)} (program {program}).",
                f"Use a General MIDI SoundFont, or an instrument that it has, such as: {offered}.",
            )
        found = tuple(zone for zone in self._zones[program] if pitch in zone.keys and velocity in zone.velocities)
        if not found:
            raise InputError(
                f"The {instrument_name(program)} of {self._path.name} has no sound for MIDI note {pitch}.",
                "Change that note, the instrument or the SoundFont.",
            )
        return found

    def _combine(self, preset: list[Generators]) -> Iterator[Zone]:
        """A preset's ranges narrow those of its instruments, and its other generators add to theirs."""
        for outer in preset:
            for inner in self._instruments[outer[Gen.INSTRUMENT]]:
                generators = _DEFAULTS | dict(inner)
                for generator, amount in outer.items():
                    generators[generator] = generators.get(generator, 0) + amount
                keys, velocities = (_overlap(outer, inner, which) for which in (Gen.KEY_RANGE, Gen.VELOCITY_RANGE))
                yield Zone(self._path, keys, velocities, self._samples[inner[Gen.SAMPLE] & 0xFFFF], generators)


def _lowest_last(preset: tuple[tuple[int, ...], object]) -> tuple[int, int]:
    """Orders presets so that, of several banks or drum kits, the lowest overwrites the others."""
    program, bank, _ = preset[0]
    return -bank, -program


def _unreadable(path: Path) -> InputError:
    return InputError(f"{path} is not a SoundFont, or is damaged.", "Give a whole .sf2 or .sf3 file.")


def _read_tables(file: BinaryIO) -> tuple[dict[bytes, bytes], int]:
    if struct.unpack("4s4x4s", file.read(12)) != (b"RIFF", b"sfbk"):
        raise ValueError("no SoundFont header")
    tables, places = {}, {}
    while b"shdr" not in tables:
        name, size = struct.unpack("<4sI", file.read(8))
        places[name] = file.tell()
        if name == b"LIST":
            file.seek(4, io.SEEK_CUR)
        elif name in (b"smpl", b"sm24"):
            file.seek(size, io.SEEK_CUR)
        else:
            tables[name] = file.read(size)
        # Only some writers pad a chunk of odd length.
        if size % 2 and name != b"LIST" and file.read(1) != b"\0":
            file.seek(-1, io.SEEK_CUR)
    return tables, places[b"smpl"]


def _rows(tables: Mapping[bytes, bytes], name: bytes, layout: str) -> list[tuple[Any, ...]]:
    return list(struct.iter_unpack(layout, tables[name]))


def _sample(row: tuple[int, ...], first_sample_byte: int) -> Sample:
    start, end, loop_start, loop_end, rate, root_key, correction_cents, kind = row
    compressed = bool(kind & _COMPRESSED)
    # A compressed sample's ends are in bytes, and its loop already counts from its own start.
    width, origin = (1, 0) if compressed else (2, start)
    loop = (loop_start - origin, loop_end - origin)
    root_key = root_key if root_key <= 127 else 60
    return Sample(
        first_sample_byte + width * start,
        width * max(end - start, 0),
        compressed,
        loop,
        rate,
        root_key,
        correction_cents,
    )


def _zone_lists(
    tables: Mapping[bytes, bytes], headers: list[tuple[int, ...]], level: bytes, link: Gen
) -> list[list[Generators]]:
    """The zones of each preset or instrument. A first zone that links to nothing gives the others their defaults."""
    generators = _rows(tables, level + b"gen", "<Hh")
    zones = [dict(generators[this:next_]) for (this,), (next_,) in pairwise(_rows(tables, level + b"bag", "<H2x"))]
    lists: list[list[Generators]] = []
    for this, next_ in pairwise(headers):
        own = zones[this[-1] : next_[-1]]
        shared = own[0] if own and link not in own[0] else {}
        lists.append([shared | zone for zone in own if link in zone])
    return lists


def _overlap(outer: Generators, inner: Generators, which: Gen) -> range:
    amounts = [zone.get(which, _WHOLE_RANGE) for zone in (outer, inner)]
    return range(max(amount & 0xFF for amount in amounts), min(amount >> 8 & 0xFF for amount in amounts) + 1)
