"""What a trial does, as data."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

from .sound import Sound, SoundEvent

MAX_DIGITS = 6
"""Of a typed number."""

Symbol = Literal["left", "up", "right", "correct", "wrong"]


@dataclass(frozen=True)
class Option:
    """One answer to a choice. `value` is recorded and `label` is shown; a click or `key` picks it."""

    value: str
    label: str
    key: str | None = None


@dataclass(frozen=True)
class View:
    """What the participant sees. Paradigms set the first three fields; the runner adds the rest."""

    text: str = ""
    symbol: Symbol | None = None
    fixation: bool = False
    hint: str = ""
    entry: str | None = None
    options: tuple[Option, ...] = ()


@dataclass(frozen=True)
class Show:
    """Put up a view, which stays until the next. With `trial_type`, such as `cue`, its flip is an event."""

    view: View
    trial_type: str | None = None


@dataclass(frozen=True)
class Wait:
    """Let time pass. With `trial_type`, such as `rest`, the span is an event."""

    seconds: float
    trial_type: str | None = None


@dataclass(frozen=True)
class LiveMix:
    """Let a trained model steer the volumes of a sound's streams from the EEG, by `step` per decision."""

    model: Path
    step: float = 0.001


@dataclass(frozen=True)
class Play:
    """Play sounds one after another from one buffer, so that the gaps are exact."""

    sounds: tuple[Sound, ...]
    gap_samples: int = 0
    live_mix: LiveMix | None = None

    @property
    def n_samples(self) -> int:
        return sum(sound.n_samples for sound in self.sounds) + self.gap_samples * (len(self.sounds) - 1)

    @property
    def seconds(self) -> float:
        return self.n_samples / self.sounds[0].rate

    def placed_sounds(self) -> Iterator[tuple[int, Sound]]:
        """Each sound with its first sample in the buffer."""
        start = 0
        for sound in self.sounds:
            yield start, sound
            start += sound.n_samples + self.gap_samples

    def timeline(self) -> list[tuple[SoundEvent, Sound]]:
        """Every event in order, counted from the buffer's start, with the sound it lies in."""
        events: list[tuple[SoundEvent, Sound]] = []
        for start, sound in self.placed_sounds():
            events.append((SoundEvent(start, sound.trial_type, None, sound.n_samples, sound.columns), sound))
            events += [(replace(event, start_sample=start + event.start_sample), sound) for event in sound.events]
        return sorted(events, key=lambda pair: pair[0].start_sample)


@dataclass(frozen=True)
class Confirm:
    """Show text until the participant, or the operator, goes on."""

    text: str


@dataclass(frozen=True)
class AskNumber:
    """Ask for a typed whole number. An answer within `tolerance` of `expected` is correct."""

    text: str
    expected: int | None = None
    tolerance: int = 0
    name: str = "count"


@dataclass(frozen=True)
class AskChoice:
    """Ask for one of several options. A rating is a choice with no `expected` value."""

    text: str
    options: tuple[Option, ...]
    expected: str | None = None
    name: str = "choice"


@dataclass(frozen=True)
class Feedback:
    """Show a green or a red dot for the last scored answer. The texts may hold {response} and {expected}."""

    seconds: float = 1.0
    correct_text: str = ""
    wrong_text: str = ""


@dataclass(frozen=True)
class Break:
    """Count down `seconds`, which only the operator can skip, then wait for the participant to go on."""

    text: str
    seconds: float = 0.0


Question = AskNumber | AskChoice
Step = Show | Wait | Play | Confirm | AskNumber | AskChoice | Feedback | Break

# Guesses at how long people take, for estimates of a session's length.
_READING_S = 5.0
_ANSWERING_S = 2.0


def expected_seconds(step: Step) -> float:
    match step:
        case Show():
            return 0.0
        case Wait() | Play() | Feedback():
            return step.seconds
        case Break():
            return step.seconds + _READING_S
        case Confirm():
            return _READING_S
        case AskNumber() | AskChoice():
            return _ANSWERING_S
