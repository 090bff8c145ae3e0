"""Which EEG channels can be analysed. Unlike `quality`, it passes hum and muscle, which the analyses filter out."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import signal

from .runs import Run

_PROBES = 9
_PROBE_S = 2.0
_FLAT_UV = 0.01
_NOISY_UV = 50.0
_NOISY_TIMES_TYPICAL = 6.0


def usable_channels(runs: Sequence[Run], raws: Sequence[Any]) -> tuple[list[str], dict[str, str]]:
    """The channels that are usable in every run, and what is wrong with each of the others."""
    names = list(dict.fromkeys(name for run in runs for name in run.eeg_channels))
    faults: dict[str, str] = {}
    for run, raw in zip(runs, raws, strict=True):
        found = dict.fromkeys(set(names) - set(run.eeg_channels), "missing") | _signal_faults(run, raw)
        found |= dict.fromkeys(run.channels["name"][run.channels["status"] == "bad"], "marked bad")
        for name, fault in found.items():
            faults.setdefault(name, f"{fault} in {run.name}")
    return [name for name in names if name not in faults], {name: faults[name] for name in names if name in faults}


def _signal_faults(run: Run, raw: Any) -> dict[str, str]:
    """Judged by the median of a few short probes, which a blink or a dropout does not sway."""
    names = [name for name in run.eeg_channels if name in raw.ch_names]
    faults = dict.fromkeys(set(run.eeg_channels) - set(names), "missing")
    if not names:
        return faults
    length = min(round(_PROBE_S * raw.info["sfreq"]), raw.n_times)
    picks = [raw.ch_names.index(name) for name in names]
    starts = np.linspace(0, raw.n_times - length, _PROBES).astype(int)
    probes = np.array([raw.get_data(picks=picks, start=start, stop=start + length) for start in starts]) * 1e6
    empty = np.mean(np.isfinite(probes), axis=(0, 2)) < 0.5
    spreads = np.median(signal.detrend(np.nan_to_num(probes, posinf=0, neginf=0)).std(axis=2), axis=0)
    for name, is_empty, spread in zip(names, empty, spreads, strict=True):
        if is_empty:
            faults[name] = "not a number (NaN)"
        elif spread < _FLAT_UV:
            faults[name] = "flat"
        elif spread > max(_NOISY_UV, _NOISY_TIMES_TYPICAL * np.median(spreads[spreads >= _FLAT_UV])):
            faults[name] = f"noisy ({spread:.0f} µV RMS)"
    return faults
