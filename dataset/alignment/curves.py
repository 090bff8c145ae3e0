"""Robust lines through noisy points, and the stamps that they are drawn through."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]

_SD_PER_MEDIAN_DEVIATION = 1.4826
_OUTLIER_SDS = 5
_MOST_KNOTS = 50_000
_BLOCK_SAMPLES = 1 << 19


@dataclass(frozen=True)
class Series:
    """One time per sample, read a stretch at a time because a long recording has too many to hold."""

    length: int
    read: Callable[[int, int], Floats]

    def spans(self, multiple_of: int = 1) -> Iterator[tuple[int, int]]:
        size = max(_BLOCK_SAMPLES // multiple_of, 1) * multiple_of
        for start in range(0, self.length, size):
            yield start, min(start + size, self.length)

    def indices_of(self, values: Sequence[float | None]) -> list[int | None]:
        """Where each value stands, if it does."""
        wanted = [value for value in values if value is not None]
        found: dict[float | None, int] = {}
        for start, stop in self.spans():
            block = self.read(start, stop)
            for index in np.flatnonzero(np.isin(block, wanted)).tolist():
                found.setdefault(float(block[index]), start + index)
        return [found.get(value) for value in values]

    def between(self, first: int, end: int) -> "Series":
        return Series(end - first, lambda start, stop: self.read(first + start, first + stop))


@dataclass(frozen=True)
class Curve:
    """Straight between its knots, and straight on beyond the outer ones at the given slope."""

    x: Floats
    y: Floats
    outer_slope: float = 0.0

    def __call__(self, x: ArrayLike) -> Floats:
        beyond = x - np.clip(x, self.x[0], self.x[-1])
        return np.asarray(np.interp(np.asarray(x), self.x, self.y) + self.outer_slope * beyond, np.float64)


def robust_sd(values: Floats) -> float:
    return _SD_PER_MEDIAN_DEVIATION * float(np.median(np.abs(values - np.median(values)))) if len(values) else 0.0


def robust_line(x: Floats, y: Floats, at: float) -> tuple[float, float]:
    """The value at `at` and the slope of a least-squares line through all but the outliers. `x` is sorted."""
    half = (len(x) + 1) // 2
    run, rise = x[half:] - x[:-half], y[half:] - y[:-half]
    if not (run > 0).any():
        return float(np.median(y)), 0.0
    slope = float(np.median(rise[run > 0] / run[run > 0]))
    level = float(np.median(y - slope * (x - at)))
    rest = y - level - slope * (x - at)
    near = np.abs(rest) <= _OUTLIER_SDS * robust_sd(rest)
    if near.sum() > 2 and np.ptp(x[near]):
        more_slope, more_level = np.polyfit(x[near] - at, rest[near], 1)
        return level + float(more_level), slope + float(more_slope)
    return level, slope


def smooth_curve(x: Floats, y: Floats, window: float) -> Curve:
    """Local robust lines, each over `window` of x. Clocks wander, so one line would not hold for hours."""
    knots = np.linspace(x[0], x[-1], min(int((x[-1] - x[0]) / (window / 4)), _MOST_KNOTS) + 2)
    starts = np.clip(knots - window / 2, x[0], max(x[-1] - window, x[0]))
    spans = zip(np.searchsorted(x, starts), np.searchsorted(x, starts + window, side="right"), strict=True)
    points = [
        (knot, robust_line(x[first:end], y[first:end], knot)[0])
        for knot, (first, end) in zip(knots, spans, strict=True)
        if end > first
    ]
    knot_x, knot_y = np.array(points).T
    return Curve(knot_x, knot_y, outer_slope=robust_line(x, y, x[0])[1])
