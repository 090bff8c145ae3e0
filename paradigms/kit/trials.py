"""Adding to trials that are already built."""

from collections.abc import Sequence
from dataclasses import replace

from ...plan import Step, Trial


def opened_by(step: Step, trials: Sequence[Trial]) -> list[Trial]:
    """The trials, with `step` at the start of the first."""
    return [replace(first, steps=(step, *first.steps)) for first in trials[:1]] + list(trials[1:])


def closed_by(step: Step, trials: Sequence[Trial]) -> list[Trial]:
    """The trials, with `step` at the end of the last."""
    return list(trials[:-1]) + [replace(last, steps=(*last.steps, step)) for last in trials[-1:]]
