"""Kinds of setting. The bounds lie far above real use, so that a slip is refused before anything is built."""

import re
from collections import Counter
from collections.abc import Iterable
from typing import Annotated, Any

from pydantic import AfterValidator, Field, StringConstraints

from ...plan import InputError, PositiveSeconds, Seconds, Settings
from ...plan.wording import fill

Blocks = Annotated[int, Field(ge=1, le=200)]
Count = Annotated[int, Field(ge=0, le=10_000)]
PositiveCount = Annotated[int, Field(ge=1, le=10_000)]
Share = Annotated[float, Field(ge=0, le=1)]
LevelDba = Annotated[float, Field(ge=0, le=120)]
Pause = Annotated[Seconds, Field(le=4 * 3600)]
SoundLength = Annotated[PositiveSeconds, Field(ge=0.005, le=3600)]
Name = Annotated[str, StringConstraints(pattern=r"^[A-Za-z0-9][A-Za-z0-9_-]*$", max_length=40)]


_MAX_SIZE = 1_000_000


def limit_size(count: float, things: str) -> None:
    """Settings that are each within bounds can still multiply to a task that would take hours to build."""
    if count > _MAX_SIZE:
        raise InputError(
            f"It would have about {count:,.0f} {things}, and the limit is {_MAX_SIZE:,}.",
            "Check its counts and durations.",
        )


def may_hold(*names: str) -> AfterValidator:
    """Marks participant text in which these {placeholders}, and no others, are filled in."""

    def check(text: str) -> str:
        for found in re.findall(r"\{([^{}]*)\}", text):
            if found not in names:
                allowed = " and ".join(f"{{{name}}}" for name in names)
                raise ValueError(f"{{{found}}} means nothing here. This text may hold {allowed}")
        return text

    return AfterValidator(check)


TargetText = Annotated[str, may_hold("target")]
FeedbackText = Annotated[str, may_hold("response", "expected")]


class Named(Settings):
    """Something that a participant is asked to attend to."""

    name: Name
    """As it is recorded, in the `target` and `stream` columns."""
    label: str | None = None
    """As the participant reads it, in place of {target}. The name, if left out."""

    def fill(self, text: str) -> str:
        return fill(text, target=self.label or self.name)


def require_distinct(names: Iterable[str]) -> None:
    # Names become file names, where letter case may not count.
    for name, count in Counter(name.lower() for name in names).items():
        if count > 1:
            raise ValueError(f"the name '{name}' is used {count} times. Give each its own name")


def _distinctly_named(items: tuple[Any, ...]) -> tuple[Any, ...]:
    require_distinct(item.name for item in items)
    return items


DISTINCT_NAMES = AfterValidator(_distinctly_named)
