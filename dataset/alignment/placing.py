"""Where events lie in the EEG: by its trigger channel where that shows them, and otherwise by its stamps."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..findings import TriggerFindings
from ..record import Pulse
from .curves import Floats
from .timeline import Timeline
from .triggers import Ints, PulseMatch, match_pulses

_SAME_EVENT_S = 0.005  # a pulse's due time and its marker's time come from the card clock at different moments


@dataclass(frozen=True)
class Placed:
    positions: Floats
    """In samples from the first, with fractions."""
    without_eeg: NDArray[np.bool_]
    trigger: TriggerFindings | None = None


def place_by_stamps(times: Floats, timeline: Timeline) -> Placed:
    positions = timeline.position_at(times)
    return Placed(
        positions, timeline.in_gap(times) | (np.abs(positions - positions.clip(0, timeline.n_samples - 1)) > 0.5)
    )


def place_events(
    times: Floats,
    codes: Ints,
    timeline: Timeline,
    channels: Mapping[str, tuple[Ints, Ints]],
    sent: Sequence[Pulse] = (),
) -> Placed:
    """`channels` holds each trigger channel's pulses; the one that matches best is used."""
    late_s = _lateness_s(times, codes, sent) if sent else np.zeros(len(times))
    by_stamps = place_by_stamps(times, timeline)
    expected = np.flatnonzero(np.isfinite(late_s) & ~by_stamps.without_eeg)
    if not channels or not len(expected):
        return by_stamps
    expected = expected[np.argsort((times + late_s)[expected], kind="stable")]
    left = (times + late_s)[expected]
    matches = {name: match_pulses(left, codes[expected], pulses, timeline) for name, pulses in channels.items()}
    name = max(matches, key=lambda name: ((matches[name].edges >= 0).sum(), len(channels[name][0])))
    match = matches[name]
    findings = _findings(name, match, len(channels[name][0]))
    if match.correction is None:
        return Placed(by_stamps.positions, by_stamps.without_eeg, findings)
    # The fit is finer than one edge and covers missing pulses, but it may not contradict an edge.
    corrected = place_by_stamps(times + match.correction(times), timeline)
    shown = expected[match.edges >= 0]
    latest = match.edges[match.edges >= 0] - late_s[shown] * timeline.true_rate
    corrected.positions[shown] = corrected.positions[shown].clip(latest - 1, latest)
    corrected.without_eeg[shown] = False
    return Placed(corrected.positions, corrected.without_eeg, findings)


def _lateness_s(times: Floats, codes: Ints, sent: Sequence[Pulse]) -> Floats:
    """How long after each event its pulse left; NaN if none did."""
    late_s = np.full(len(times), np.nan)
    pulses = np.array(sorted((pulse.time, pulse.left, pulse.code) for pulse in sent if pulse.left is not None))
    for code in np.unique(pulses.reshape(-1, 3)[:, 2]):
        due, left, _ = pulses[pulses[:, 2] == code].T
        events = np.flatnonzero(codes == code)
        nearest = np.searchsorted((due[:-1] + due[1:]) / 2, times[events])
        own = np.abs(due[nearest] - times[events]) <= _SAME_EVENT_S
        late_s[events[own]] = left[nearest[own]] - times[events[own]]
    return late_s


def _findings(channel: str, match: PulseMatch, n_seen: int) -> TriggerFindings:
    n_matched = int((match.edges >= 0).sum())
    return TriggerFindings(
        channel=channel,
        n_expected=len(match.edges),
        n_seen=n_seen,
        n_matched=n_matched,
        n_missing=len(match.edges) - n_matched,
        n_wrong_codes=match.n_wrong_codes,
        used=match.correction is not None,
        offset_s=match.offset_s,
        drift_ppm=match.drift_ppm,
        scatter_s=match.scatter_s,
    )
