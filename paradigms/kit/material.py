"""Music as a protocol gives it, as a score or as a recording, and the ways to vary it."""

import re
from collections.abc import Mapping
from typing import Annotated, Self

from pydantic import BeforeValidator, Field, ValidationInfo, model_validator

from ...plan import InputError, Seconds, Settings, Source
from ...plan.errors import as_validation_error
from ...stimuli import AudioFile, Music, Ramped, Score, SoundFontFile, Synth, parse_notes
from ...stimuli.music.reading import MIDI_SUFFIXES, MUSICXML_SUFFIXES

_ANY_FILE = re.compile(r"\.[A-Za-z]\w*\s*$")
SAME_LENGTH_S = 0.005
"""Lengths this close count as equal: cuts and resampling round them."""


def names_a_file(text: str) -> bool:
    return bool(_ANY_FILE.search(text))


def _read_material(value: object, info: ValidationInfo) -> object:
    """Decide which kind is meant, so that a mistake is reported once and not once for each kind."""
    if isinstance(value, Music | AudioFile):
        return value
    file = str(value.get("file") or "") if isinstance(value, dict) else str(value)
    is_score = file.strip().lower().endswith(MIDI_SUFFIXES + MUSICXML_SUFFIXES) or not names_a_file(file)
    kind = Music if is_score else AudioFile
    return kind.model_validate(value, context=info.context)


Material = Annotated[Music | AudioFile, BeforeValidator(_read_material, json_schema_input_type=str | Music | AudioFile)]
"""Notes, a chorale, a MIDI or MusicXML file, or an audio file. A file's ending decides."""

Phrase = Score | AudioFile
"""Material that is ready to play. Both kinds know their `seconds`."""


def phrase_of(material: Material) -> Phrase:
    return material.score if isinstance(material, Music) else material


def source_of(phrase: Phrase, soundfont: SoundFontFile | None) -> Source:
    return Synth(phrase, soundfont) if isinstance(phrase, Score) else phrase.source


def written_length_of(phrase: Phrase, soundfont: SoundFontFile | None) -> Source:
    """Without the ring after its end, which would lower a level that is averaged over it."""
    return Ramped(source_of(phrase, soundfont), 0, phrase.seconds)


def common_length(phrases: Mapping[str, Phrase]) -> float:
    """The seconds that all these parts last. Parts of unequal length would not stay together."""
    lengths_s = [phrase.seconds for phrase in phrases.values()]
    if max(lengths_s) - min(lengths_s) > SAME_LENGTH_S:
        listed = ", ".join(f"{name} {phrase.seconds:g} s" for name, phrase in phrases.items())
        raise InputError(
            f"Parts that play together are of unequal length: {listed}.",
            "Make them equally long; a file can be cut with `duration`.",
        )
    return max(lengths_s)


def first_onset_s(phrase: Phrase, start_s: float, end_s: float) -> float | None:
    """The first note in a span, if it has one. In a recording, the span's start."""
    if isinstance(phrase, AudioFile):
        return start_s
    return next((onset_s for onset_s in phrase.onsets_s if start_s - 1e-6 <= onset_s < end_s - 1e-6), None)


class Variant(Settings):
    """How a deviant is made from its standard. The changes are applied in the order below."""

    bar: int | None = Field(default=None, ge=1)
    """Change only this bar. Notes are then counted from its start."""
    notes: str | None = None
    """Other notes, on the standard's instrument and at its tempo."""
    music: Material | None = None
    """Other music: a MIDI, MusicXML or audio file."""
    replace: dict[int, str] = Field(default_factory=dict)
    """New pitches for numbered notes, such as {3: F3}."""
    transpose: int = Field(default=0, ge=-48, le=48)
    """Semitones up."""
    only: tuple[int, ...] | None = None
    """The numbers of the notes to transpose. All, if left out."""
    differs_at: Seconds | None = None
    """Where the `deviant` event goes. Audio needs it; in a score it is the first note that differs."""

    @model_validator(mode="after")
    def _agree(self) -> Self:
        if self.only is not None and not self.transpose:
            raise ValueError("only says which notes to transpose. Give transpose too, or leave it out")
        if self.notes is not None and self.music is not None:
            raise ValueError("a deviant has both notes and music. Keep one")
        with as_validation_error():
            # Read now, while a slip can still be given its line. Bar lines are checked against the standard later.
            for text in filter(None, (self.notes, *self.replace.values())):
                parse_notes(text.replace("|", " "))
        return self

    def of(self, standard: Phrase, owner: str) -> Phrase:
        try:
            varied = self._varied(standard)
        except InputError as error:
            raise InputError(f"A deviant of {owner} cannot be made: {error.cause}", error.fix) from None
        if abs(varied.seconds - standard.seconds) > SAME_LENGTH_S:
            raise InputError(
                f"A deviant of {owner} lasts {varied.seconds:g} s, and its standard {standard.seconds:g} s.",
                "Make them equally long; a file can be cut with `duration`.",
            )
        return varied

    def difference_s(self, standard: Phrase, varied: Phrase, owner: str) -> float:
        """When `varied` first departs from `standard`."""
        found_s = self.differs_at
        if isinstance(standard, Score) and isinstance(varied, Score):
            first_s = varied.first_difference_s(standard)
            same, found_s = first_s is None, first_s if found_s is None else found_s
        else:
            same = varied == standard
        if same:
            raise InputError(f"A deviant of {owner} is the same as its standard.", "Change at least one note.")
        if found_s is None or found_s >= standard.seconds:
            raise InputError(
                f"It is not known where a deviant of {owner} first differs from its standard.",
                f"Give it `differs_at`, a time under {standard.seconds:g} s.",
            )
        return found_s

    def _varied(self, standard: Phrase) -> Phrase:
        base = standard if self.music is None else phrase_of(self.music)
        if not (self.bar or self.notes is not None or self.replace or self.transpose):
            return base
        if not isinstance(standard, Score) or not isinstance(base, Score):
            raise InputError("the notes of a recording cannot be changed.", "Give only `music` and `differs_at`.")
        score = standard.bar(self.bar) if self.bar and self.music is None else base
        if self.notes is not None:
            instrument = (score.notes or standard.notes)[0].program
            score = parse_notes(self.notes, bpm=score.bpm, beats_per_bar=_beats_per_bar(score), instrument=instrument)
        score = score.replace_notes(self.replace).transpose(self.transpose, self.only)
        return standard.replace_bar(self.bar, score) if self.bar else score


def _beats_per_bar(score: Score) -> int:
    return max(1, len(score.bar(1).beats_s))
