"""Treder et al.'s classifiers. Every playing of a clip is held out together, and blinks are kept out of training."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from scipy import special, stats

from ..erp import Epochs
from ..findings import Plot, series_table
from ..lda import can_fit, fit_lda
from ..scoring import decisions_table
from ..stretch import Flags, Floats

_N_INTERVALS = 3
_INTERVAL_SHARE = 0.4  # an interval grows while its samples separate the classes this well, against its peak
_FLANK_SHARE = 0.1  # the next peak must lie beyond the flanks, so that it is another component
_MAP_WINDOW_S = 0.1
_MAP_BIN_S = 0.04


def classify_clips(epochs: Epochs, clean: Flags) -> pd.DataFrame:
    """One decision per trial and `method`. A method that some fold cannot train has none."""
    instruments = epochs.events["stream"].nunique()
    general = _held_out(epochs, clean, _projection)
    specific = np.empty(len(epochs))
    for own in _by_instrument(epochs).values():
        specific[own] = _held_out(epochs[own], clean[own], lambda *parts: _posterior(*parts, prior=1 / instruments))
    tables = []
    for method, outputs in (("per-instrument", specific), ("general", general)):
        if not np.isnan(outputs).any():
            means = epochs.events.assign(output=outputs).pivot_table("output", ["trial_index", "target"], "stream")
            trials, targets = zip(*means.index, strict=True)
            tables.append(decisions_table(targets, means.idxmax(axis=1), trials).assign(method=method))
    return pd.concat(tables).assign(chance=1 / instruments) if tables else pd.DataFrame(columns=["method"])


def pick_intervals(samples: Floats, attended: Flags) -> list[slice]:
    """Up to three spans of samples around the peaks of the signed r², taken over all channels."""
    share = attended.mean()
    difference = samples[attended].mean(axis=0) - samples[~attended].mean(axis=0)
    r = difference * np.sqrt(share * (1 - share)) / np.maximum(samples.std(axis=0), 1e-9)
    signed_r2 = r * np.abs(r)
    free = np.ones(samples.shape[2], bool)
    intervals: list[slice] = []
    while free.any() and len(intervals) < _N_INTERVALS:
        peak = int(np.argmax(np.where(free, np.sum(signed_r2**2, axis=0), -1)))
        likeness = signed_r2[:, peak] @ signed_r2  # high where the same scalp pattern is as strong
        intervals.append(_around(peak, free & (likeness >= _INTERVAL_SHARE * likeness[peak])))
        free[_around(peak, free & (likeness >= _FLANK_SHARE * likeness[peak]))] = False
    return intervals


def _around(index: int, flags: Flags) -> slice:
    """The unbroken run of flags that holds this index."""
    edges = np.flatnonzero(~flags).tolist()
    return slice(
        max((edge for edge in edges if edge < index), default=-1) + 1,
        min((edge for edge in edges if edge > index), default=len(flags)),
    )


def information_maps(epochs: Epochs, clean: Flags, condition: str) -> list[Plot]:
    """Each instrument's balanced accuracy from one time window alone, and from one channel alone."""
    by_time, by_channel = {}, {}
    start_s, stop_s = epochs.times_s[0], round(epochs.times_s[-1], 1)
    for instrument, own in _by_instrument(epochs).items():
        part = epochs[own]
        by_time[instrument] = _accuracies(
            part, clean[own], part.binned(start_s, stop_s, _MAP_WINDOW_S).transpose(2, 0, 1)
        )
        by_channel[instrument] = _accuracies(part, clean[own], part.binned(0, stop_s, _MAP_BIN_S).transpose(1, 0, 2))
    centres_ms = np.round(1000 * np.arange(start_s + _MAP_WINDOW_S / 2, stop_s, _MAP_WINDOW_S))
    label = "Balanced accuracy"
    return [
        Plot(
            "lines",
            f"One time window alone, in {condition}",
            series_table(centres_ms, by_time),
            label,
            "Time (ms)",
            0.5,
        ),
        Plot(
            "scalp", f"One channel alone, in {condition}", series_table(epochs.channels, by_channel), label, level=0.5
        ),
    ]


def _by_instrument(epochs: Epochs) -> dict[str, Flags]:
    return {name: np.asarray(epochs.events["stream"] == name) for name in sorted(epochs.events["stream"].unique())}


def _clip_folds(epochs: Epochs) -> list[Flags]:
    return [np.asarray(epochs.events["clip"] == clip) for clip in epochs.events["clip"].unique()]


def _held_out(epochs: Epochs, clean: Flags, classify: Callable[[Floats, Flags, Floats], Floats]) -> Floats:
    """Each epoch's output from the fold that held out its clip; NaN where that fold could not be trained."""
    samples, attended = epochs.during(0, np.inf), epochs.attended
    outputs = np.full(len(epochs), np.nan)
    for tested in _clip_folds(epochs):
        training = clean & ~tested
        if can_fit(attended[training]):
            intervals = pick_intervals(samples[training], attended[training])
            features = np.hstack([samples[..., interval].mean(axis=2, dtype=float) for interval in intervals])
            outputs[tested] = classify(features[training], attended[training], features[tested])
    return outputs


def _projection(training: Floats, attended: Flags, tested: Floats) -> Floats:
    return fit_lda(training, attended)(tested)


def _posterior(training: Floats, attended: Flags, tested: Floats, *, prior: float) -> Floats:
    lda = fit_lda(training, attended)
    known, new = lda(training), lda(tested)
    log_likelihoods = [
        stats.norm.logpdf(new, known[side].mean(), max(known[side].std(), 1e-9)) for side in (attended, ~attended)
    ]
    return np.asarray(special.expit(log_likelihoods[0] - log_likelihoods[1] + special.logit(prior)))


def _accuracies(epochs: Epochs, clean: Flags, features: Floats) -> Floats:
    """One accuracy for each problem in problems × epochs × features."""
    attended = epochs.attended
    hits = np.empty(features.shape[:2])
    for tested in _clip_folds(epochs):
        training = clean & ~tested
        outputs = _projection(features[:, training], attended[training], features[:, tested])
        hits[:, tested] = (outputs > 0) == attended[tested]
    return np.asarray((hits[:, attended].mean(axis=1) + hits[:, ~attended].mean(axis=1)) / 2)
