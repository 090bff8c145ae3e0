"""Treder et al.: tell attended from unattended deviants, and so name the instrument attended in each clip."""

import statistics

import numpy as np
import pandas as pd
from scipy import signal

from ..erp import Epochs, cut_epochs, difference_maps, erp_plot, times_between
from ..findings import Findings
from ..scoring import score
from ..stretch import Flags, Stretch
from ..task_data import TaskData, TooFewTrials
from .deviant_classifiers import classify_clips, information_maps

TITLE = "Attended against unattended deviants (Treder et al.)"
_RATE = 250
_PASS_HZ, _STOP_HZ = 42, 49
_BLINK_UV = 100
_METHODS = {
    "per-instrument": "One LDA per instrument, with Gaussian posteriors",
    "general": "One LDA for all instruments",
}


def analyse(data: TaskData, findings: Findings) -> None:
    data.require_columns("clip")
    tables = []
    for condition, sounds in data.sounds().groupby("condition", sort=False):
        epochs = cut_epochs(
            data,
            sounds,
            ["deviant"],
            channels=data.channels,
            prepare=_low_passed,
            times_s=times_between(-0.2, 1.2, _RATE),
            baseline_s=0.2,
        )
        clean = _without_blinks(data, epochs, condition)
        _plot_averages(findings, epochs[clean], condition)
        if epochs.attended.all():  # a solo leaves nothing to choose from
            continue
        table = classify_clips(epochs, clean)
        for method in _METHODS:
            if method not in set(table["method"]):
                data.note(f"Left out the {method} classifier for {condition}: too few clips to train it.")
        if "per-instrument" in set(table["method"]):
            findings.plots += information_maps(epochs, clean, condition)
        tables.append(table.assign(condition=condition))
    if not sum(map(len, tables)):
        raise TooFewTrials("a classifier needs two or more different mixed clips of one style")
    _add_scores(findings, pd.concat(tables, ignore_index=True), float(data.sounds()["duration"].mean()))


def _low_passed(stretch: Stretch) -> Stretch:
    stretch = stretch.decimated(_RATE)
    if stretch.rate <= 2 * _STOP_HZ:
        return stretch
    return stretch.filtered(
        signal.iirdesign(_PASS_HZ, _STOP_HZ, 1.5, 25, ftype="cheby2", output="sos", fs=stretch.rate)
    )


def _without_blinks(data: TaskData, epochs: Epochs, condition: str) -> Flags:
    frontal = [epochs.channels.index(name) for name in data.channels_among(("Fp1", "Fp2"))]
    if not frontal:
        data.note("Neither Fp1 nor Fp2 is usable, so no epoch was rejected for blinks.")
    clean = np.asarray((np.ptp(epochs.samples_uv[:, frontal], axis=2) <= _BLINK_UV).all(axis=1))
    if not clean.all():
        data.note(
            f"Left {np.sum(~clean)} of {len(clean)} {condition} epochs out of training and averages: "
            f"over {_BLINK_UV} µV peak to peak at Fp1 or Fp2."
        )
    return clean


def _plot_averages(findings: Findings, epochs: Epochs, condition: str) -> None:
    if len(epochs):
        attended = epochs.attended
        groups = {"attended": attended, "unattended": ~attended}
        findings.plots.append(erp_plot(f"Deviants in {condition}", epochs, groups, "Pz"))
        title = f"Attended less unattended deviants in {condition}"
        findings.plots += difference_maps(title, epochs, attended, [(0.15, 0.25), (0.3, 0.5)])


def _add_scores(findings: Findings, decisions: pd.DataFrame, clip_s: float) -> None:
    counts = decisions["method"].value_counts()
    # The choice rests on which classifiers could be trained, never on how they did.
    primary = "per-instrument" if counts.get("per-instrument", 0) == counts.max() else "general"
    for method, description in _METHODS.items():
        table = decisions[decisions["method"] == method]
        styles = [
            (f"{method}-{style}", f", {style} only", part) for style, part in table.groupby("condition", sort=False)
        ]
        for name, scope, part in [(method, "", table), *(styles if len(styles) > 1 else [])]:
            if len(part):
                findings.scores.append(
                    score(
                        name,
                        f"{description}, one clip held out{scope}",
                        part,
                        chance=statistics.mean(part["chance"]),
                        decision_s=clip_s,
                        primary=name == primary,
                    )
                )
