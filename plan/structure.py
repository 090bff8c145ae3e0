"""Trials, blocks, tasks and the plan that holds them."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from .budget import count_one
from .sound import Cell, Sound
from .steps import Break, Play, Step, expected_seconds

PRACTICE = "practice"
"""The `condition` of practice and familiarisation trials."""

NOT_IN_DIGEST = "not_in_digest"


@dataclass(frozen=True)
class Trial:
    """The unit that is finished, or repeated, as a whole. `columns` go on each of its rows."""

    steps: tuple[Step, ...]
    condition: str
    target: str | None = None
    columns: Mapping[str, Cell] = field(default_factory=dict)
    number: int = 0
    """Counted from 1 within the block; set when the plan is put together."""
    restated: Mapping[str, Cell] = field(default_factory=dict, metadata={NOT_IN_DIGEST: True})
    """More columns, which say in words what the steps hold. A change in them alone does not stand in a resume's way."""

    def __post_init__(self) -> None:
        count_one("trials")

    @property
    def cells(self) -> dict[str, Cell]:
        return {**self.columns, **self.restated}

    @property
    def seconds(self) -> float:
        return sum(map(expected_seconds, self.steps))


@dataclass(frozen=True)
class Criterion:
    """Repeat a block's opening practice trials until this share of their scored answers is correct."""

    correct: float
    max_rounds: int = 3


@dataclass(frozen=True)
class Block:
    """One BIDS run. `intro` comes first, also after a resume; `break_after` is not recorded."""

    trials: tuple[Trial, ...]
    intro: tuple[Step, ...] = ()
    break_after: Break | None = None
    criterion: Criterion | None = None
    number: int = 0
    """Counted from 1 within the task; set when the plan is put together."""

    def __post_init__(self) -> None:
        count_one("blocks")

    def steps(self) -> Iterator[Step]:
        yield from self.intro
        for trial in self.trials:
            yield from trial.steps

    def sounds(self) -> Iterator[Sound]:
        for step in self.steps():
            if isinstance(step, Play):
                yield from step.sounds

    @property
    def seconds(self) -> float:
        return sum(map(expected_seconds, self.steps()))


@dataclass(frozen=True)
class Task:
    """One paradigm with its settings. `label` is the BIDS task."""

    label: str
    paradigm: str
    blocks: tuple[Block, ...]
    description: str = ""
    columns: Mapping[str, str] = field(default_factory=dict)
    """What each of the paradigm's own columns means."""
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class Plan:
    """Everything that one session will do."""

    protocol: str
    seed: int
    rate: int
    tasks: tuple[Task, ...]

    def blocks(self) -> list[tuple[Task, Block]]:
        return [(task, block) for task in self.tasks for block in task.blocks]

    def sounds(self) -> Iterator[Sound]:
        for _, block in self.blocks():
            yield from block.sounds()

    @property
    def seconds(self) -> float:
        blocks = [block for _, block in self.blocks()]
        breaks = [block.break_after for block in blocks[:-1] if block.break_after]
        return sum(block.seconds for block in blocks) + sum(map(expected_seconds, breaks))
