"""Pulses in the EEG's trigger channel, matched to the events that they stand for."""

from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .curves import Curve, Floats, robust_line, robust_sd, smooth_curve
from .timeline import Timeline

Ints = NDArray[np.int64]

_UNCHANGED = -1  # what Brain Products amplifiers send between changes
_MOST_CHANGES = 2_000_000
_SEARCH_S = 1.0
_TOLERANCE_S = 0.025
_STRETCH_S = 30.0
_WINDOW_S = 120.0


class EdgeFinder:
    """Notes each change in a trigger channel as its samples go by."""

    def __init__(self, mask: int | None) -> None:
        self._mask = -1 if mask is None else mask
        self._n_samples = 0
        self._n_changes = 0
        self._changes: list[Ints] = []

    def add(self, values: NDArray[Any]) -> None:
        samples = self._n_samples + np.arange(len(values))
        codes = np.rint(np.nan_to_num(values, posinf=0, neginf=0).clip(-(2**31), 2**32)).astype(np.int64)
        if not self._n_samples and codes[0] == _UNCHANGED:
            codes[0] = 0
        self._n_samples += len(values)
        samples, codes = samples[codes != _UNCHANGED], codes[codes != _UNCHANGED] & self._mask
        changed = np.diff(codes, prepend=self._changes[-1][1, -1] if self._changes else ~codes[:1]) != 0
        self._n_changes += int(changed.sum())
        if changed.any() and self._n_changes <= _MOST_CHANGES:
            self._changes.append(np.array([samples[changed], codes[changed]]))

    def pulses(self) -> tuple[Ints, Ints]:
        """Each pulse's first sample and code. A channel that changes all the time is noise, and has none."""
        if not self._changes or self._n_changes > _MOST_CHANGES:
            return np.empty(0, np.int64), np.empty(0, np.int64)
        samples, codes = np.concatenate(self._changes, axis=1)
        held: Counter[int] = Counter()
        for code, length in zip(codes.tolist(), np.diff(samples, append=self._n_samples).tolist(), strict=True):
            held[code] += length
        # Unwired inputs read high, so a port need not rest at zero.
        idle = 0 if 0 in held else held.most_common(1)[0][0]
        begins = (codes != idle) & (samples > 0)
        return samples[begins], codes[begins] ^ idle


@dataclass(frozen=True)
class PulseMatch:
    edges: Ints
    """For each expected pulse, the first sample that shows it; -1 if there is none."""
    n_wrong_codes: int = 0
    correction: Curve | None = None
    """Seconds to add to a marker's time. None when too few pulses match to trust any."""
    offset_s: float | None = None
    drift_ppm: float | None = None
    scatter_s: float | None = None


def match_pulses(times: Floats, codes: Ints, pulses: tuple[Ints, Ints], timeline: Timeline) -> PulseMatch:
    """`times` says when each expected pulse left, in order."""
    samples, seen_codes = pulses
    if not len(times) or not len(samples):
        return PulseMatch(np.full(len(times), -1))
    # A pulse began, on average, half a period before the first sample that shows it.
    seen = timeline.time_at(samples) - 0.5 / timeline.true_rate
    tolerance_s = max(_TOLERANCE_S, 2 / timeline.true_rate)
    paired = _pair(times + _follow_offset(times, codes, seen, seen_codes, tolerance_s), seen, tolerance_s)
    found = paired >= 0
    if not _beyond_chance(int(found.sum()), len(times), len(seen)):
        return PulseMatch(np.full(len(times), -1))
    x, delays_s = times[found], seen[paired[found]] - times[found]
    correction = smooth_curve(x, delays_s, _WINDOW_S)
    return PulseMatch(
        edges=np.where(found, samples[paired], -1),
        # A one-bit input cannot show a code, and a marker of text has none.
        n_wrong_codes=int(((seen_codes[paired] != codes) & found & (codes > 0)).sum()) if np.ptp(seen_codes) else 0,
        correction=Curve(correction.x, correction.y),
        offset_s=float(np.median(delays_s)),
        drift_ppm=1e6 * robust_line(x, delays_s, x[0])[1],
        scatter_s=robust_sd(delays_s - correction(x)),
    )


def _beyond_chance(n_matched: int, n_expected: int, n_seen: int) -> bool:
    """Half the markers have a pulse; or, as when a cable comes off, nearly every pulse has a marker."""
    return n_matched >= max(n_expected / 2, min(n_seen, 3)) or n_matched >= max(0.9 * n_seen, 10)


def _follow_offset(times: Floats, codes: Ints, seen: Floats, seen_codes: Ints, tolerance_s: float) -> Floats:
    """The delay on which most pulses agree, stretch by stretch, so that it can drift."""
    offsets_s = np.zeros(len(times))
    offset_s = 0.0
    for stretch in np.split(np.arange(len(times)), np.flatnonzero(np.diff((times - times[0]) // _STRETCH_S)) + 1):
        expected = times[stretch] + offset_s
        firsts, ends = np.searchsorted(seen, [expected - _SEARCH_S, expected + _SEARCH_S])
        near = np.concatenate([np.arange(first, end) for first, end in zip(firsts, ends, strict=True)])
        owner = np.repeat(stretch, ends - firsts)
        if len(near):
            shifts_s = seen[near] - times[owner] - offset_s
            offset_s += _most_agreed(shifts_s, seen_codes[near] == codes[owner], tolerance_s)
        offsets_s[stretch] = offset_s
    return offsets_s


def _most_agreed(shifts_s: Floats, same_code: NDArray[np.bool_], tolerance_s: float) -> float:
    """Evenly spaced events fit at several shifts. Codes tell those apart, and failing that the smallest wins."""
    order = np.argsort(shifts_s)
    shifts_s, votes_so_far = shifts_s[order], np.append(0, np.cumsum(1 + 3 * same_code[order]))
    firsts, ends = np.searchsorted(shifts_s, [shifts_s - tolerance_s / 2, shifts_s + tolerance_s / 2])
    votes = votes_so_far[ends] - votes_so_far[firsts]
    best = int(np.argmax(votes * (1 - 0.25 * np.abs(shifts_s) / _SEARCH_S)))
    return float(np.median(shifts_s[firsts[best] : ends[best]]))


def _pair(expected: Floats, seen: Floats, tolerance_s: float) -> Ints:
    """Each expected pulse's nearest seen one, or -1. A seen pulse serves only the nearest that wants it."""
    nearest = np.searchsorted((seen[:-1] + seen[1:]) / 2, expected)
    distances_s = np.abs(seen[nearest] - expected)
    order = np.argsort(distances_s, kind="stable")
    winners = order[np.unique(nearest[order], return_index=True)[1]]
    winners = winners[distances_s[winners] <= tolerance_s]
    paired = np.full(len(expected), -1)
    paired[winners] = nearest[winners]
    return paired
