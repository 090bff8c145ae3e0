"""The trigger codes of one protocol."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from .steps import AskChoice, AskNumber, Feedback, Play, Show, Step, Wait
from .structure import Plan

# These keep their codes in every protocol.
_COMMON = ("sound", "cue", "response", "feedback")


@dataclass(frozen=True)
class Code:
    value: int
    trial_type: str
    stream: str | None = None


@dataclass(frozen=True)
class CodeTable:
    codes: tuple[Code, ...]

    def value_of(self, trial_type: str, stream: str | None = None) -> int:
        return self._values[trial_type, stream]

    @cached_property
    def _values(self) -> dict[tuple[str, str | None], int]:
        return {(code.trial_type, code.stream): code.value for code in self.codes}


def code_table(plan: Plan) -> CodeTable:
    """One code per kind of event and stream. Give it the whole plan, so that a part keeps the same codes."""
    kinds = {kind for _, block in plan.blocks() for step in block.steps() for kind in _event_kinds(step)}
    common: list[tuple[str, str | None]] = [(trial_type, None) for trial_type in _COMMON]
    ordered = common + sorted(kinds - set(common), key=lambda kind: (kind[0], kind[1] or ""))
    return CodeTable(tuple(Code(value, *kind) for value, kind in enumerate(ordered, start=1)))


def _event_kinds(step: Step) -> Iterator[tuple[str, str | None]]:
    match step:
        case Show(trial_type=str(trial_type)) | Wait(trial_type=str(trial_type)):
            yield trial_type, None
        case AskNumber() | AskChoice():
            yield "response", None
        case Feedback():
            yield "feedback", None
        case Play():
            for sound in step.sounds:
                yield sound.trial_type, None
                yield from ((event.trial_type, event.stream) for event in sound.events)
