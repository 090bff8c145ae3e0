"""Reading Standard MIDI Files of types 0 and 1."""

import io
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import accumulate, pairwise
from pathlib import Path
from typing import Any

import mido
import numpy as np

from ...files.reading import read_user_bytes
from ...plan import InputError
from .names import DRUMS
from .piece import MAX_BEATS, Piece, TempoMap, Voice, quarters_per_beat
from .score import Note

DRUM_CHANNEL = 9
_SUSTAIN, _ALL_SOUND_OFF, _ALL_NOTES_OFF = 64, 120, 123
_EXPORT_AGAIN = "Export it again as a Standard MIDI File of type 0 or 1."


@dataclass
class _Key:
    """A note from its note-on until it stops sounding."""

    track: int
    note: Note
    released_s: float | None = None
    ended_s: float | None = None


@dataclass
class _Channel:
    drums: bool
    program: int = 0
    pedal: bool = False
    bends: bool = False
    played: list[_Key] = field(default_factory=list)
    sounding: list[_Key] = field(default_factory=list)

    def follow(self, message: Any, track: int, time_s: float) -> None:
        if message.type == "note_on" and message.velocity:
            self._strike(track, Note(time_s, 0, message.note, message.velocity, DRUMS if self.drums else self.program))
        elif message.type in ("note_on", "note_off"):
            down = [key for key in self.sounding if key.note.pitch == message.note and key.released_s is None]
            self.release(sorted(down, key=lambda key: key.track != track)[:1], time_s)
        elif message.is_cc(_SUSTAIN):
            self.pedal = message.value >= 64
            self.release([], time_s)
        elif message.is_cc(_ALL_NOTES_OFF) or message.is_cc(_ALL_SOUND_OFF):
            self.release(self.sounding, time_s)
        elif message.type == "program_change":
            self.program = message.program
        elif message.type == "pitchwheel" and message.pitch:
            self.bends = True

    def release(self, keys: list[_Key], time_s: float) -> None:
        for key in keys:
            key.released_s = time_s if key.released_s is None else key.released_s
        if not self.pedal:
            self._end([key for key in self.sounding if key.released_s is not None], time_s)

    def _strike(self, track: int, note: Note) -> None:
        # A string that is struck again stops ringing from before.
        ringing = [key for key in self.sounding if key.note.pitch == note.pitch and key.released_s is not None]
        self._end(ringing, note.start_s)
        self.played.append(_Key(track, note))
        self.sounding.append(self.played[-1])

    def _end(self, keys: list[_Key], time_s: float) -> None:
        for key in keys:
            key.ended_s = time_s
        self.sounding = [key for key in self.sounding if key.ended_s is None]


def read_midi(path: Path) -> Piece:
    file = _parse(path)
    events = sorted(
        (
            (tick / file.ticks_per_beat, number, message)
            for number, track in enumerate(file.tracks, start=1)
            for tick, message in zip(accumulate(message.time for message in track), track, strict=True)
        ),
        key=lambda event: event[0],
    )
    end = events[-1][0] if events else 0.0
    tempo = TempoMap({at: m.tempo / 1e6 for at, _, m in events if m.type == "set_tempo" and m.tempo})
    meters = {at: (m.numerator, m.denominator) for at, _, m in events if m.type == "time_signature" and m.numerator}
    beats, bars = _beats_and_bars(meters, end, path)
    channels = _play(events, tempo, end)
    return Piece(
        path.name,
        _voices(channels, [_track_name(track) for track in file.tracks]),
        tempo.seconds(end),
        tuple(map(tempo.seconds, beats)),
        tuple(map(tempo.seconds, bars)),
        max((key.released_s or 0.0 for channel in channels for key in channel.played), default=0.0),
    )


def _parse(path: Path) -> Any:
    data = read_user_bytes(path)
    try:
        file = mido.MidiFile(file=io.BytesIO(data))
    except Exception as error:  # mido raises many kinds, its own bare Exception subclass among them
        reason = "it is cut short" if isinstance(error, EOFError) else error
        raise InputError(f"{path} is not a MIDI file, or is damaged ({reason}).", _EXPORT_AGAIN) from error
    if file.type not in (0, 1):
        raise InputError(
            f"{path} is a MIDI file of type {file.type}, whose tracks are separate pieces with no common time.",
            _EXPORT_AGAIN,
        )
    if file.ticks_per_beat <= 0:
        raise InputError(f"{path} counts time in SMPTE frames, so it has no beats.", "Export it with bars and beats.")
    return file


def _play(events: list[tuple[float, int, Any]], tempo: TempoMap, end: float) -> list[_Channel]:
    channels = [_Channel(drums=number == DRUM_CHANNEL) for number in range(16)]
    for position, track, message in events:
        if message.type == "sysex":
            match message.data:
                # Roland's "use for rhythm part". It lists the drum channel first.
                case (0x41, _, 0x42, 0x12, 0x40, part, 0x15, kit, _) if part >> 4 == 1:
                    channels[[DRUM_CHANNEL, *range(9), *range(10, 16)][part & 15]].drums = kit > 0
        elif not message.is_meta and hasattr(message, "channel"):
            channels[message.channel].follow(message, track, tempo.seconds(position))
    for channel in channels:
        channel.pedal = False
        channel.release(channel.sounding, tempo.seconds(end))
    return channels


def _voices(channels: list[_Channel], names: list[str]) -> tuple[Voice, ...]:
    notes = defaultdict(list)
    for number, channel in enumerate(channels, start=1):
        for key in channel.played:
            notes[key.track, number].append(key.note._replace(seconds=(key.ended_s or 0.0) - key.note.start_s))
    return tuple(
        Voice(names[track - 1], track, number, tuple(own), channels[number - 1].bends)
        for (track, number), own in sorted(notes.items())
    )


def _track_name(track: Any) -> str:
    name: str = track.name.strip("\0 ")
    try:
        return name.encode("latin-1").decode()  # mido reads Latin-1, and today's editors write UTF-8
    except UnicodeError:
        return name


def _beats_and_bars(meters: Mapping[float, tuple[int, int]], end: float, path: Path) -> tuple[list[float], list[float]]:
    meters = {0.0: (4, 4), **meters}
    if end / min(quarters_per_beat(*meter) for meter in meters.values()) > MAX_BEATS:
        raise InputError(f"{path} lasts over {MAX_BEATS:,} beats.", "Export only the part that you need.")
    beats: list[float] = []
    bars: list[float] = []
    for start, stop in pairwise([*sorted(meters), end]):
        numerator, denominator = meters[start]
        beats += np.arange(start, stop, quarters_per_beat(numerator, denominator)).tolist()
        bars += np.arange(start, stop, 4 * numerator / denominator).tolist()
    return beats, bars
