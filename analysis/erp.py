"""Epochs around events, and the plots of their averages."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from .findings import Plot, series_table
from .stretch import Flags, Floats, Stretch
from .task_data import TaskData, TooFewTrials


@dataclass(frozen=True)
class Epochs:
    samples_uv: Floats
    """Epochs × channels × times."""
    events: pd.DataFrame
    """One row per epoch. `since_sound_s` is the time since its sound began."""
    channels: list[str]
    times_s: Floats

    def __len__(self) -> int:
        return len(self.events)

    def __getitem__(self, chosen: Flags | pd.Series) -> "Epochs":
        chosen = np.asarray(chosen)
        return Epochs(self.samples_uv[chosen], self.events[chosen].reset_index(drop=True), self.channels, self.times_s)

    @property
    def attended(self) -> Flags:
        return np.asarray(self.events["stream"] == self.events["target"])

    def during(self, start_s: float, stop_s: float) -> Floats:
        first, last = np.searchsorted(self.times_s, [start_s - 1e-9, stop_s - 1e-9])
        return self.samples_uv[..., first:last]

    def binned(self, start_s: float, stop_s: float, bin_s: float) -> Floats:
        """Epochs × channels × the means of consecutive bins."""
        starts_s = start_s + bin_s * np.arange(round((stop_s - start_s) / bin_s))
        return np.stack([self.during(each, each + bin_s).mean(axis=2, dtype=float) for each in starts_s], axis=2)


def times_between(start_s: float, stop_s: float, rate: float) -> Floats:
    return np.arange(round(start_s * rate), round(stop_s * rate)) / rate


def cut_epochs(
    data: TaskData,
    sounds: pd.DataFrame,
    trial_types: Sequence[str],
    *,
    channels: list[str],
    prepare: Callable[[Stretch], Stretch],
    times_s: Floats,
    baseline_s: float,
) -> Epochs:
    """The events inside these sounds, each less its mean over the `baseline_s` before it."""
    parts, rows, n_events = [], [], 0
    for sound, stretch in data.stretches(sounds, channels):
        events = data.events_in(sound, *trial_types)
        n_events += len(events)
        samples, whole = prepare(stretch).epochs(events["onset"], times_s)
        samples -= samples[..., (times_s >= -baseline_s) & (times_s < 0)].mean(axis=2, keepdims=True)
        parts.append(samples.astype(np.float32))
        rows.append(events.assign(since_sound_s=events["onset"] - sound["onset"])[whole])
    data.note_broken(sum(map(len, parts)), n_events, "epochs")
    if not sum(map(len, parts)):
        raise TooFewTrials(f"no {' or '.join(trial_types)} has a whole epoch of EEG")
    return Epochs(np.concatenate(parts), pd.concat(rows, ignore_index=True), channels, times_s)


def erp_plot(title: str, epochs: Epochs, groups: Mapping[str, Flags], channel: str) -> Plot:
    """The groups' averages at this channel, or over all channels if it is not among them."""
    places = [index for index, name in enumerate(epochs.channels) if name.lower() == channel.lower()]
    samples = epochs.samples_uv[:, places or slice(None)].mean(axis=1)
    waves = {label: samples[chosen].mean(axis=0) for label, chosen in groups.items() if chosen.any()}
    title = f"{title} at {channel}" if places else f"{title}, mean of all channels"
    return Plot("lines", title, series_table(np.round(epochs.times_s * 1000, 3), waves), "µV", "Time (ms)")


def difference_maps(title: str, epochs: Epochs, first: Flags, windows_s: Sequence[tuple[float, float]]) -> list[Plot]:
    """The first group's mean less that of the rest, in each window; nothing if either is empty."""
    if first.all() or not first.any():
        return []
    maps = {}
    for start_s, stop_s in windows_s:
        means = epochs.during(start_s, stop_s).mean(axis=2)
        maps[f"{start_s * 1000:.0f} to {stop_s * 1000:.0f} ms"] = means[first].mean(axis=0) - means[~first].mean(axis=0)
    return [Plot("scalp", title, series_table(epochs.channels, maps), "µV")]
