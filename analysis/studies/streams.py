"""Any design with competing streams: the attended one is that whose envelope the reconstruction resembles most."""

import statistics

import numpy as np
import pandas as pd

from ..envelopes import Listening, backward_model, read_listenings, tracking_plots, window_correlations
from ..findings import Findings, Plot, series_table
from ..scoring import decisions_table, score
from ..stretch import Floats
from ..task_data import TaskData, TooFewTrials

TITLE = "Envelope reconstruction"
_WINDOWS_S = (1, 2, 4, 8, 16, 32, 64)
_ENOUGH_SOUNDS = 5


def analyse(data: TaskData, findings: Findings) -> None:
    listenings = read_listenings(data)
    first_sounds = {each.trial: each.stim_file for each in reversed(listenings)}
    if len(first_sounds) < 2:
        raise TooFewTrials(f"a decoder needs two trials with competing streams, and there are {len(first_sounds)}")
    # A decoder can learn a sound by heart, so its repeats are held out together when there are sounds to spare.
    by_sound = len(set(first_sounds.values())) >= _ENOUGH_SOUNDS
    model = backward_model(listenings)
    found: dict[int, Floats] = {}
    for fold in model.folds([first_sounds[each.trial] if by_sound else each.trial for each in listenings]):
        found |= {index: model.predict(index, fold.weights()) for index in fold.held_out}
    reconstructions = [found[index] for index in range(len(listenings))]
    chance = statistics.mean(1 / len(each.envelopes) for each in listenings)
    lengths_s = [each.seconds for each in listenings]
    findings.scores.append(
        score(
            "reconstruction",
            "The stream that correlates best over a whole sound, its trial held out",
            _decide(listenings, reconstructions, max(lengths_s)),
            chance=chance,
            decision_s=float(np.mean(lengths_s)),
            primary=True,
        )
    )
    findings.plots += tracking_plots(listenings, reconstructions, data.channels)
    windows_s = [seconds for seconds in _WINDOWS_S if seconds <= min(lengths_s)]
    if len(windows_s) > 1:
        tables = [_decide(listenings, reconstructions, seconds) for seconds in windows_s]
        curve = series_table(windows_s, {"accuracy": [np.mean(each["truth"] == each["guess"]) for each in tables]})
        findings.plots.append(Plot("lines", "Accuracy by length of window", curve, "Accuracy", "Window (s)", chance))


def _decide(listenings: list[Listening], reconstructions: list[Floats], window_s: float) -> pd.DataFrame:
    tables = []
    for each, reconstruction in zip(listenings, reconstructions, strict=True):
        fits = [
            window_correlations(reconstruction, envelope, window_s, window_s) for envelope in each.envelopes.values()
        ]
        tables.append(decisions_table(each.target, np.array(list(each.envelopes))[np.argmax(fits, axis=0)], each.trial))
    return pd.concat(tables, ignore_index=True)
