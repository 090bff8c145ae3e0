"""An et al.: reconstruct the envelope, keep the telling segments, and classify two correlations."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import repeat

import numpy as np
import pandas as pd
from sklearn.svm import LinearSVC

from ..backward_model import BackwardModel, Fold, correlate
from ..envelopes import Listening, backward_model, read_listenings, tracking_plots, window_correlations
from ..findings import Findings
from ..scaling import standardised
from ..scoring import chance_bound, score
from ..stretch import Floats
from ..task_data import TaskData, TooFewTrials

TITLE = "Envelope reconstruction with segment selection (An et al.)"
SEGMENT_S = 2.0
SEGMENT_STEP_S = 0.4
_PAPER_VOICES = ("vibraphone", "piano")
_WORDS = {
    "selected": "with segment selection",
    "whole": "without segment selection",
    "trial": "both repetitions of a trial held out",
    "epoch": "one epoch held out, as in the paper",
}
_FOLDS_AT_ONCE = 32  # one matrix product serves them all


@dataclass(frozen=True)
class _Correlations:
    """One epoch's reconstruction against the two voices."""

    whole: Floats
    segments: Floats


def analyse(data: TaskData, findings: Findings) -> None:
    listenings = read_listenings(data)
    voices = _two_voices(listenings)
    compared = [index for index, each in enumerate(listenings) if each.target in voices]
    model = backward_model(listenings)
    seconds = float(np.mean([listenings[index].seconds for index in compared]))
    for unit, groups in (("trial", [each.trial for each in listenings]), ("epoch", range(len(listenings)))):
        decisions, reconstructions = _cross_validate(model, listenings, groups, compared, voices)
        if unit == "trial":
            findings.plots += tracking_plots(listenings, reconstructions, data.channels)
        for selection, table in decisions.groupby("selection", sort=False):
            findings.scores.append(
                score(
                    f"{unit}-out-{selection}",
                    f"{voices[0]} or {voices[1]}, {_WORDS[str(selection)]}, {_WORDS[unit]}",
                    table,
                    chance=0.5,
                    decision_s=seconds,
                    primary=(unit, selection) == ("trial", "selected"),
                    extras={"chance_bound": chance_bound(table["trial"].nunique(), 0.5)},
                )
            )


def _two_voices(listenings: list[Listening]) -> list[str]:
    trials = Counter({each.trial: each.target for each in listenings}.values())
    enough = [voice for voice, count in trials.most_common() if count >= 2]
    voices = list(_PAPER_VOICES) if set(_PAPER_VOICES) <= set(enough) else enough[:2]
    if len(voices) < 2:
        found = ", ".join(f"{count} of {voice}" for voice, count in trials.items()) or "none with envelopes"
        raise TooFewTrials(f"two voices must each be attended in two trials or more, and there are {found}")
    return voices


def _cross_validate(
    model: BackwardModel, listenings: list[Listening], groups: Sequence[int], compared: list[int], voices: list[str]
) -> tuple[pd.DataFrame, list[Floats]]:
    reconstructions: dict[int, Floats] = {}
    tables, waiting = [], []
    for fold in model.folds(groups):
        reconstructions |= {index: model.predict(index, fold.weights()) for index in fold.held_out}
        if fold.held_out[0] in compared:
            waiting.append((fold.held_out, _decoders(model, fold, groups, compared)))
        if waiting and (len(waiting) == _FOLDS_AT_ONCE or len(reconstructions) == len(listenings)):
            tables.append(_classify_folds(model, listenings, compared, voices, waiting))
            waiting = []
    return pd.concat(tables, ignore_index=True), [reconstructions[index] for index in range(len(listenings))]


def _decoders(model: BackwardModel, fold: Fold, groups: Sequence[int], compared: list[int]) -> Floats:
    """Features × epochs. No decoder has met the held-out data, nor the envelope of the epoch that it serves."""
    own = np.equal.outer(np.asarray(groups), np.asarray(groups)[compared])
    own[fold.held_out] = False
    return fold.weights(fold.cross[:, None] - model.crosses.T @ own)


def _classify_folds(
    model: BackwardModel,
    listenings: list[Listening],
    compared: list[int],
    voices: list[str],
    folds: list[tuple[list[int], Floats]],
) -> pd.DataFrame:
    by_epoch = []
    for column, index in enumerate(compared):
        guesses = model.predict(index, np.column_stack([decoders[:, column] for _, decoders in folds]))
        envelopes = np.array([listenings[index].envelopes[voice] for voice in voices])
        segments = window_correlations(guesses[:, None], envelopes, SEGMENT_S, SEGMENT_STEP_S).transpose(0, 2, 1)
        by_epoch.append(list(map(_Correlations, correlate(guesses[:, None], envelopes), segments)))
    targets = np.array([listenings[index].target for index in compared])
    trials = np.array([listenings[index].trial for index in compared])
    rows: list[tuple[str, str, int, str]] = []
    for (held_out, _), epochs in zip(folds, zip(*by_epoch, strict=True), strict=True):
        tested = np.isin(compared, held_out)
        selected = select_segments([epoch.segments for epoch in epochs], training=np.flatnonzero(~tested).tolist())
        for selection, features in (("selected", selected), ("whole", np.array([epoch.whole for epoch in epochs]))):
            scaled = standardised(features, ~tested)
            svm = LinearSVC(dual=False, class_weight="balanced").fit(scaled[~tested], targets[~tested])
            rows += zip(targets[tested], svm.predict(scaled[tested]), trials[tested], repeat(selection))
    return pd.DataFrame(rows, columns=["truth", "guess", "trial", "selection"])


def select_segments(epochs: list[Floats], training: list[int]) -> Floats:
    """Each epoch's mean over the segments whose two correlations differ by more than the training median."""
    segments = np.concatenate(epochs)
    owners = np.repeat(np.arange(len(epochs)), [len(epoch) for epoch in epochs])
    differences = np.abs(segments[:, 0] - segments[:, 1])
    kept = differences > np.median(differences[np.isin(owners, training)])
    kept |= np.bincount(owners, kept)[owners] == 0
    return np.column_stack([np.bincount(owners, kept * voice) / np.bincount(owners, kept) for voice in segments.T])
