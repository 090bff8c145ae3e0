"""What a score file holds, before a voice is chosen from it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ...plan import InputError
from .score import Note, Score

MAX_BEATS = 100_000
_DEFAULT_QUARTER_S = 0.5


@dataclass(frozen=True)
class Voice:
    """A MusicXML part, or what one MIDI track plays on one channel. Both numbers count from 1."""

    name: str
    number: int
    channel: int | None
    notes: tuple[Note, ...]
    bends: bool = False

    def __str__(self) -> str:
        name = f" '{self.name}'" if self.name else ""
        return f"{self.number}{name}" + (f" (channel {self.channel})" if self.channel else "")


@dataclass(frozen=True)
class Piece:
    name: str
    voices: tuple[Voice, ...]
    seconds: float
    beats_s: tuple[float, ...]
    bars_s: tuple[float, ...]
    last_release_s: float
    """When the last key is let go. A sustain pedal may hold notes for longer."""

    def score(self, voice: str | int | None = None, channel: int | None = None, *, ignore_bends: bool = False) -> Score:
        if not self.voices:
            raise InputError(f"{self.name} holds no notes.", "Export it again, with the tracks that you need.")
        chosen = [found for found in self._named(voice) if channel in (None, found.channel)]
        if not chosen:
            wanted = " on ".join([f"voice '{voice}'"] * (voice is not None) + [f"channel {channel}"] * bool(channel))
            raise InputError(f"{self.name} has no {wanted}.", f"Its voices are: {', '.join(map(str, self.voices))}.")
        if len({found.number for found in chosen}) > 1 and voice is not None:
            raise InputError(
                f"{self.name} has several voices named '{voice}': {', '.join(map(str, chosen))}.",
                "Choose one by its number.",
            )
        if any(found.bends for found in chosen) and not ignore_bends:
            raise InputError(
                f"{self.name} bends the pitch of its notes, which Earmark cannot play.",
                "Set `ignore_bends: true` to play them unbent, or export the music as audio.",
            )
        return Score(tuple(note for found in chosen for note in found.notes), self.seconds, self.beats_s, self.bars_s)

    def _named(self, voice: str | int | None) -> Sequence[Voice]:
        if voice is None:
            return self.voices
        wanted = str(voice).strip().casefold()
        by_name = [found for found in self.voices if isinstance(voice, str) and found.name.casefold() == wanted]
        return by_name or [found for found in self.voices if str(found.number) == wanted]


class TempoMap:
    """From a position in quarter notes to seconds."""

    def __init__(self, quarter_s_from: Mapping[float, float]) -> None:
        changes = sorted(({0.0: _DEFAULT_QUARTER_S} | dict(quarter_s_from)).items())
        self._positions, self._quarter_s = np.array(changes).T
        self._starts_s = np.concatenate([[0], np.cumsum(np.diff(self._positions) * self._quarter_s[:-1])])

    def seconds(self, position: float) -> float:
        index = self._positions.searchsorted(position, "right") - 1
        return float(self._starts_s[index] + (position - self._positions[index]) * self._quarter_s[index])


def quarters_per_beat(numerator: int, denominator: int) -> float:
    """In 6/8, 9/8 and 12/8 a beat is three eighths."""
    compound = denominator >= 8 and numerator > 3 and numerator % 3 == 0
    return 4 / denominator * (3 if compound else 1)
