"""One line of a preflight."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, Self

from ...plan.errors import EarmarkError

_MOST_NAMED = 8


@dataclass(frozen=True)
class Check:
    """A fault would spoil the recording, and stops a session unless it is overridden. A warning stops nothing."""

    name: str
    level: Literal["ok", "warning", "fault"]
    detail: str
    fix: str = ""
    blocking: bool = False
    """No override helps: a part is missing."""

    @classmethod
    def missing(cls, name: str, error: EarmarkError) -> Self:
        return cls(name, "fault", error.cause.strip(), error.fix.strip(), blocking=True)


def some_of(names: Sequence[str]) -> str:
    more = len(names) - _MOST_NAMED
    return ", ".join(names[:_MOST_NAMED]) + (f" and {more} more" if more > 0 else "")
