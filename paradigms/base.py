"""What a paradigm is: a settings model and a pure, seeded function from settings to blocks."""

import random
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Generic, TypeVar

from ..plan import Block, Settings

S = TypeVar("S", bound=Settings)


@dataclass(frozen=True)
class Context:
    """All that a paradigm knows besides its settings."""

    rng: random.Random
    """The only source of chance."""
    rate: int
    """Samples per second of the sounds. The order of trials must not depend on it."""
    subject_index: int = 0
    """From 0, for counterbalancing: subject 01 is 0."""

    def samples(self, seconds: float) -> int:
        return round(seconds * self.rate)


@dataclass(frozen=True)
class Paradigm(Generic[S]):
    name: str
    summary: str
    settings: type[S]
    build: Callable[[S, Context], Sequence[Block]]
    """Raises InputError for a design that cannot be built."""
    columns: Mapping[str, str] | Callable[[S], Mapping[str, str]] = field(default_factory=dict)
    """What each extra column of its trials, sounds and events means."""
    warnings: Callable[[S], Sequence[str]] | None = None
    """Doubts about a design that can still be run."""
