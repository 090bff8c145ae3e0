"""One line of a preflight."""

from dataclasses import dataclass
from typing import Literal, Self

from ...plan.errors import EarmarkError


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
