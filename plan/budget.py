"""Counts a plan's parts as they are made, so that a design of a billion trials is refused in its first moments."""

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from .errors import InputError

LIMITS = {"blocks": 2_000, "trials": 50_000, "events": 500_000}
"""For one task."""

_made: ContextVar[Counter[str] | None] = ContextVar("made", default=None)


@contextmanager
def counting() -> Iterator[None]:
    token = _made.set(Counter())
    try:
        yield
    finally:
        _made.reset(token)


def count_one(kind: str) -> None:
    if (made := _made.get()) is not None:
        made[kind] += 1
        check_count(kind, made[kind])


def check_count(kind: str, count: int) -> None:
    if count > LIMITS[kind]:
        raise InputError(
            f"The design passes the limit of {LIMITS[kind]:,} {kind} in one task.",
            "Look for a count or a duration with too many zeros.",
        )
