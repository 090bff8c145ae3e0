"""The averaged response to sound onsets, which only appears if sound and EEG line up."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..runs import Run
from ..stretch import Stretch

Floats = NDArray[np.float64]

TIMES_S = np.arange(-0.1, 0.4, 0.004)
_AUDITORY_SITES = ("fz", "fcz", "cz", "fc1", "fc2", "f3", "f4", "c3", "c4", "fc5", "fc6")
_BAND_HZ = (2.0, 20.0)
_REJECT_UV = 150.0
_RESPONSE = (TIMES_S >= 0.04) & (TIMES_S <= 0.3)
_SPAN_S = 20.0
_MAX_SPANS = 40  # bounds the time that a long session takes
_SHUFFLES = 1000
_GROUPS = 60
_ENOUGH_ONSETS = 500


@dataclass(frozen=True)
class OnsetResponse:
    task: str
    channels: tuple[str, ...]
    n: int
    mean_uv: Floats
    noise_uv: Floats
    """What chance alone stays under at each time, 95 times in 100."""
    p: float

    @property
    def found(self) -> bool:
        return self.p < 0.01

    @property
    def missing(self) -> bool:
        """With this many onsets it should have been found."""
        return not self.found and self.n >= _ENOUGH_ONSETS


def onset_response(runs: Sequence[Run], good_channels: Sequence[str]) -> OnsetResponse | None:
    """For the runs of one task. None if they hold no two usable onsets."""
    shared = [name for name in good_channels if all(name in run.eeg_channels for run in runs)]
    channels = [name for name in shared if name.lower() in _AUDITORY_SITES] or shared[:1]
    spans = [(run, onsets) for run in runs for onsets in _spans(run)]
    if not channels or not spans:
        return None
    raws = {run.name: run.raw() for run in runs}
    picked = np.unique(np.linspace(0, len(spans) - 1, _MAX_SPANS).round().astype(int))
    epochs = np.concatenate([_epochs(*spans[i], raws[spans[i][0].name], channels) for i in picked])
    if len(epochs) < 2:
        return None
    # Flipping signs at random cancels the response and keeps the noise. Neighbours share noise, so they flip together.
    groups = np.array_split(epochs, min(len(epochs), _GROUPS))
    signs = np.random.default_rng(0).choice([-1.0, 1.0], (_SHUFFLES, len(groups)))
    noise = signs @ np.array([group.sum(axis=0) for group in groups]) / len(epochs)
    mean = epochs.mean(axis=0)
    as_strong = np.sum((noise[:, _RESPONSE] ** 2).sum(axis=1) >= (mean[_RESPONSE] ** 2).sum())
    limit = np.quantile(np.abs(noise), 0.95, axis=0)
    return OnsetResponse(
        runs[0].task, tuple(channels), len(epochs), mean, limit, float(as_strong + 1) / (_SHUFFLES + 1)
    )


def _spans(run: Run) -> Iterator[Floats]:
    """The run's onsets, in groups that can be read at once."""
    events = run.events
    heard = events[events["trial_type"].isin(["sound", "standard", "deviant", "beat"]) & events["sample"].notna()]
    onsets = np.unique(heard["onset"].to_numpy(float))
    if len(onsets):
        yield from np.split(onsets, np.flatnonzero(np.diff(onsets // _SPAN_S)) + 1)


def _epochs(run: Run, onsets_s: Floats, raw: object, channels: list[str]) -> Floats:
    gaps_s = run.events.loc[run.events["trial_type"] == "BAD_gap", ["onset", "duration"]].fillna(0).to_numpy()
    stretch = Stretch.read(raw, channels, onsets_s[0] - 2, onsets_s[-1] + 2, gaps_s)
    epochs = stretch.band_passed(*_BAND_HZ, order=2).epochs(onsets_s, TIMES_S)[0].mean(axis=1)
    return np.asarray(epochs[np.ptp(epochs, axis=1) < _REJECT_UV])
