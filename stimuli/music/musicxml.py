"""Reading MusicXML through music21. That takes seconds, so what it finds is cached."""

import warnings
import zipfile
from collections.abc import Iterator
from dataclasses import astuple
from pathlib import Path
from typing import Any

import numpy as np

from ...files.reading import read_user_bytes
from ...plan import InputError
from .. import cache
from ..keys import digest
from .names import DRUMS
from .piece import Piece, TempoMap, Voice, quarters_per_beat
from .score import Note

_READER_VERSION = 2
_MAX_BYTES = 50_000_000
_SNARE = 38


def read_musicxml(path: Path, *, repeats: bool = True) -> Piece:
    key = f"score-{digest((_READER_VERSION, path, repeats))[:32]}"
    if (stored := cache.read_record(key)) is None:
        stored = astuple(_parse(path, repeats=repeats))
        cache.write_record(key, stored)
    _, parts, seconds, beats_s, bars_s, last_release_s = stored
    voices = [Voice(name, number, None, tuple(Note(*note) for note in notes)) for name, number, _, notes, _ in parts]
    return Piece(path.name, tuple(voices), seconds, tuple(beats_s), tuple(bars_s), last_release_s)


def _parse(path: Path, *, repeats: bool) -> Piece:
    from music21 import converter

    read_user_bytes(path, max_bytes=_MAX_BYTES)
    try:
        if zipfile.is_zipfile(path):
            with zipfile.ZipFile(path) as archive:
                if sum(entry.file_size for entry in archive.infolist()) > _MAX_BYTES:
                    raise ValueError(f"it unpacks to over {_MAX_BYTES / 1e6:g} MB")
        with warnings.catch_warnings(action="ignore"):  # about engraving, which is not heard
            written = converter.parseFile(path, format="musicxml", forceSource=True, storePickle=False)
            played = written.expandRepeats() if repeats else written
            return _piece(played.toSoundingPitch().stripTies(), path.name)
    except Exception as error:  # music21 lets the errors of every parser beneath it through
        raise InputError(
            f"{path} cannot be read as MusicXML ({error}).",
            "Check its repeat signs and export it again, or export it as MIDI.",
        ) from error


def _piece(score: Any, name: str) -> Piece:
    marks = score.flatten().getElementsByClass("MetronomeMark")
    tempo = TempoMap({float(mark.offset): 60 / bpm for mark in marks if (bpm := mark.getQuarterBPM())})
    voices = [
        Voice((part.partName or "").strip(), number, None, tuple(_notes(part, tempo)))
        for number, part in enumerate(score.parts, start=1)
    ]
    measures = list(score.parts[0].getElementsByClass("Measure"))
    return Piece(
        name,
        tuple(voice for voice in voices if voice.notes),
        tempo.seconds(float(score.highestTime)),
        tuple(map(tempo.seconds, _beats(measures, float(score.highestTime)))),
        tuple(tempo.seconds(float(measure.offset)) for measure in measures),
        max((note.start_s + note.seconds for voice in voices for note in voice.notes), default=0.0),
    )


def _notes(part: Any, tempo: TempoMap) -> Iterator[Note]:
    program = part.getInstrument().midiProgram or 0
    velocity = 90
    for item in part.flatten().getElementsByClass(["NotRest", "Dynamic"]):
        if "Dynamic" in item.classes:
            velocity = min(max(round(127 * item.volumeScalar), 1), 127)
        elif item.quarterLength and "Harmony" not in item.classes:  # grace notes have no length
            start_s = tempo.seconds(float(item.offset))
            seconds = tempo.seconds(float(item.offset + item.quarterLength)) - start_s
            for head in getattr(item, "notes", (item,)):
                if "Unpitched" in head.classes:
                    drum = getattr(head.storedInstrument, "percMapPitch", None) or _SNARE
                    yield Note(start_s, seconds, drum, velocity, DRUMS)
                else:
                    yield Note(start_s, seconds, head.pitch.midi, velocity, program)


def _beats(measures: list[Any], end: float) -> Iterator[float]:
    step = 1.0
    # A measure's own length will not do: a note tied over the bar line stretches it.
    ends = [*(float(measure.offset) for measure in measures[1:]), end]
    for measure, stop in zip(measures, ends, strict=False):
        if meter := measure.timeSignature:
            step = quarters_per_beat(meter.numerator, meter.denominator)
        first = -float(measure.paddingLeft) % step  # an upbeat may begin between two beats
        yield from np.arange(float(measure.offset) + first, stop, step).tolist()
