"""A sound as a recipe: named streams, and the events inside it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from .budget import count_one

DEFAULT_RATE = 48000

Audio = NDArray[np.float32]
"""Samples × channels, full scale at 1."""

Cell = str | int | float | bool | None
"""A value in the plan table or in events.tsv."""


class Source(Protocol):
    """A frozen dataclass whose fields wholly decide its samples. `earmark.stimuli` has the ready-made ones."""

    def render(self, rate: int) -> Audio: ...


@dataclass(frozen=True)
class Stream:
    """One thing that a listener can attend to."""

    name: str
    source: Source


@dataclass(frozen=True, slots=True)
class SoundEvent:
    """Something that happens at a known sample of a sound, such as a `standard`, `deviant` or `beat`."""

    start_sample: int
    trial_type: str
    stream: str | None = None
    n_samples: int = 0
    columns: Mapping[str, Cell] = field(default_factory=dict)

    def __post_init__(self) -> None:
        count_one("events")


@dataclass(frozen=True)
class Sound:
    """The stereo sum of its streams, each padded with silence to `n_samples`.

    Its start is an event of `trial_type` that names the audio file. `columns` go on that event's row.
    """

    name: str
    rate: int
    n_samples: int
    streams: tuple[Stream, ...]
    events: tuple[SoundEvent, ...] = ()
    trial_type: str = "sound"
    columns: Mapping[str, Cell] = field(default_factory=dict)

    @property
    def seconds(self) -> float:
        return self.n_samples / self.rate
