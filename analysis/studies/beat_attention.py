"""Sato et al.: which of two excerpts is attended, from the responses at Fz to their beats."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd
from sklearn.model_selection import StratifiedKFold
from sklearn.svm import SVC

from ...plan.errors import InputError
from ..erp import times_between
from ..findings import Findings, Plot, series_table
from ..scaling import standardised
from ..scoring import decisions_table, score
from ..stretch import Floats, Stretch
from ..task_data import TaskData, TooFewTrials
from . import beat_features
from .blinks import blink_remover

TITLE = "Beat-locked responses at Fz (Sato et al.)"
_RATE = 150
_ERP_TIMES_S = times_between(-0.2, 0.5, 100)
_PAPER_FOLDS = 10
_FEATURES = [f"feature_{number}" for number in range(8)]
_METHODS: dict[str, tuple[str, beat_features.Extractor]] = {
    "waveform": ("Average of 8 beats", beat_features.waveform),
    "harmonics": ("Harmonic filter bank", beat_features.harmonics),
    "bins": ("Bin subtraction", beat_features.bin_subtraction),
}


@dataclass(frozen=True)
class _Trial:
    index: int
    target: str
    beats_s: dict[str, Floats]
    fz: Stretch

    @property
    def rates_hz(self) -> list[float]:
        return [1 / float(np.mean(np.diff(beats))) for beats in self.beats_s.values()]


def analyse(data: TaskData, findings: Findings) -> None:
    trials = _read_trials(data, findings)
    if not trials:
        raise TooFewTrials(f"binaural trials are needed, with more than {beat_features.N_BEATS} beats in each excerpt")
    seconds = beat_features.N_BEATS / float(np.mean([trial.rates_hz for trial in trials]))
    scored = partial(score, chance=0.5, decision_s=seconds)
    leaky = []
    for method, (description, extract) in _METHODS.items():
        rows = pd.concat([table for trial in trials for table in _feature_rows(trial, extract)], ignore_index=True)
        decisions, how = _hold_out_trials(data, rows)
        if decisions is None:
            if method == "waveform":
                raise TooFewTrials("two or more binaural trials with unbroken EEG are needed")
            data.note(f"Left out the {description.lower()}: too few trials are long and unbroken enough.")
            continue
        pooled = "attended" in set(decisions["truth"])  # then the faster excerpt makes one class commoner
        findings.scores.append(
            scored(method, f"{description}, {how}", decisions, primary=method == "waveform", balanced=pooled)
        )
        if method == "waveform":
            hits = decisions.assign(value=decisions["truth"] == decisions["guess"], label="accuracy")
            by_pair = hits.groupby(["label", "x"], as_index=False)["value"].mean()
            findings.plots.append(Plot("bars", "Accuracy by pair of excerpts", by_pair, "Accuracy", level=0.5))
        if (decisions := _ten_folds(rows)) is not None:
            caveat = "ten folds as in the paper: overlapping windows leak, so this overstates and its p means nothing"
            leaky.append(scored(f"{method}-tenfold", f"{description}, {caveat}", decisions))
    findings.scores += leaky


def _read_trials(data: TaskData, findings: Findings) -> list[_Trial]:
    """The binaural trials. The average responses of these and of the monaural ones are plotted on the way."""
    if not data.channels_among(["Fz"]):
        raise InputError("This analysis uses Fz alone, and Fz is missing or unusable.", "Record with a working Fz.")
    fz = data.channels.index(data.channels_among(["Fz"])[0])
    cleaner = _blink_cleaner(data)
    trials = []
    averages: dict[str, list[Floats]] = {"attended": [], "unattended": [], "alone": []}
    for sound, stretch in data.stretches(data.sounds(), data.channels):
        beats = {name: part["onset"].to_numpy() for name, part in data.events_in(sound, "beat").groupby("stream")}
        stretch = _band_passed(stretch)
        stretch = replace(stretch, samples_uv=cleaner @ stretch.samples_uv)
        for name, onsets_s in beats.items():
            epochs, whole = stretch.epochs(onsets_s, _ERP_TIMES_S)
            if not whole.all():
                data.note("Left out the beats whose EEG has a gap or NaNs, or is cut short.")
            if whole.any():
                role = "alone" if len(beats) == 1 else "attended" if name == sound["target"] else "unattended"
                averages[role].append(epochs.mean(axis=0))
        if len(beats) == 2 and min(map(len, beats.values())) > beat_features.N_BEATS:
            trials.append(
                _Trial(
                    sound["trial_index"], sound["target"], beats, replace(stretch, samples_uv=stretch.samples_uv[[fz]])
                )
            )
    if means := {role: np.mean(each, axis=0) for role, each in averages.items() if each}:
        waves = series_table(np.round(_ERP_TIMES_S * 1000), {role: mean[fz] for role, mean in means.items()})
        near_n1 = np.abs(_ERP_TIMES_S - 0.11) < 0.035
        maps = series_table(data.channels, {role: mean[:, near_n1].mean(axis=1) for role, mean in means.items()})
        findings.plots += [
            Plot("lines", "Response to a beat at Fz", waves, "µV", "Time (ms)"),
            Plot("scalp", "Response to a beat, 80 to 140 ms", maps, "µV"),
        ]
    return trials


def _band_passed(stretch: Stretch) -> Stretch:
    return stretch.decimated(_RATE).band_passed(0.5, 30, order=2)


def _blink_cleaner(data: TaskData) -> Floats:
    idle = [stretch for _, stretch in data.stretches(data.sounds("noise"), data.channels)]
    if data.resting_runs:
        try:
            rest = TaskData(data.resting_runs)
            if set(data.channels) <= set(rest.channels):
                idle += [
                    stretch
                    for _, stretch in rest.stretches(rest.events[rest.events["trial_type"] == "rest"], data.channels)
                ]
        except InputError as error:
            data.note(f"The resting recording was not used to find blinks: {error.cause}")
    forehead = [data.channels.index(name) for name in data.channels_among(("Fp1", "Fp2", "Fpz"))]
    idle = [stretch for stretch in idle if len(stretch.missing_s) < stretch.samples_uv.shape[1] / 2]
    if not idle or not forehead:
        data.note("Blinks were not removed: that needs a rest or noise trial, and Fp1 or Fp2.")
    elif (cleaner := blink_remover(np.hstack([_band_passed(each).samples_uv for each in idle]), forehead)) is None:
        data.note("Blinks were not removed: ICA found none in the rest and noise trials.")
    else:
        return cleaner
    return np.eye(len(data.channels))


def _feature_rows(trial: _Trial, extract: beat_features.Extractor) -> list[pd.DataFrame]:
    return [
        pd.DataFrame(extract(trial.fz, beats_s, trial.rates_hz), columns=_FEATURES).assign(
            flag=flag, locked=name, target=trial.target, trial=trial.index, pair=" + ".join(trial.beats_s)
        )
        for flag, (name, beats_s) in zip((-1, 1), trial.beats_s.items(), strict=True)
    ]


def _hold_out_trials(data: TaskData, rows: pd.DataFrame) -> tuple[pd.DataFrame | None, str]:
    """One SVM per pair where most pairs were repeated; otherwise one for all pairs."""
    # Holding out one trial of each target together keeps the training classes even.
    rows = rows.assign(fold=rows.groupby(["pair", "target"])["trial"].rank(method="dense"))
    repeats = rows.groupby(["pair", "target"])["fold"].max()
    repeated = (repeats >= 2).groupby("pair").sum() == 2
    own = rows[rows["pair"].isin(repeated.index[repeated])]
    if len(own) > len(rows) / 2:
        if not repeated.all():
            data.note(f"Left out pairs with under two trials per excerpt: {', '.join(repeated.index[~repeated])}.")
        tables = [_cross_validate(part, [*_FEATURES, "flag"], part["target"]) for _, part in own.groupby("pair")]
        return pd.concat(tables, ignore_index=True), "one SVM per pair, whole trials held out"
    rows = rows[rows.groupby("trial")["flag"].transform("nunique") == 2]
    if rows["trial"].nunique() < 2:
        return None, ""
    data.note(
        "Too few trials for an SVM per pair, so one SVM judges for all pairs whether a beat's excerpt is attended."
    )
    rows = rows.assign(fold=rows["pair" if rows["pair"].nunique() > 1 else "trial"])
    roles = (rows["locked"] == rows["target"]).map({True: "attended", False: "unattended"})
    return _cross_validate(rows, _FEATURES, roles), "one SVM for all pairs, whole trials held out"


def _ten_folds(rows: pd.DataFrame) -> pd.DataFrame | None:
    tables = []
    for _, part in rows.groupby("pair"):
        if np.sum(part["target"].value_counts() >= _PAPER_FOLDS) == 2:
            folds = np.empty(len(part))
            splits = StratifiedKFold(_PAPER_FOLDS, shuffle=True, random_state=0).split(part, part["target"])
            for number, (_, tested) in enumerate(splits):
                folds[tested] = number
            tables.append(_cross_validate(part.assign(fold=folds), [*_FEATURES, "flag"], part["target"]))
    return pd.concat(tables, ignore_index=True) if tables else None


def _cross_validate(rows: pd.DataFrame, columns: list[str], labels: pd.Series) -> pd.DataFrame:
    features, truth = rows[columns].to_numpy(float), labels.to_numpy(str)
    guess = np.empty_like(truth)
    for fold in rows["fold"].unique():
        tested = np.asarray(rows["fold"] == fold)
        # The same waveform means opposite things under the two flags, which takes a non-linear kernel.
        svm, scaled = SVC(kernel="rbf", class_weight="balanced"), standardised(features, ~tested)
        guess[tested] = svm.fit(scaled[~tested], truth[~tested]).predict(scaled[tested])
    return decisions_table(truth, guess, rows["trial"]).assign(x=rows["pair"].to_numpy())
