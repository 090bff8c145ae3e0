"""From held-out decisions to accuracy, a p-value and an information transfer rate."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import stats

# Each pair of trials meets twice in cross-validation, once either way round. For a linear
# classifier that doubles the variance of the accuracy when there is nothing to decode.
_CROSS_VALIDATION_VARIANCE = 2.0


@dataclass(frozen=True)
class Score:
    method: str
    description: str
    accuracy: float
    chance: float
    n: int
    """Decisions."""
    n_trials: int
    """The independent units that `p` rests on."""
    p: float
    decision_s: float
    primary: bool = False
    extras: Mapping[str, float] = field(default_factory=dict)

    @property
    def itr_bits_per_min(self) -> float:
        return bits_per_minute(self.accuracy, 1 / self.chance, self.decision_s)


def decisions_table(truth: ArrayLike, guess: ArrayLike, trial: ArrayLike) -> pd.DataFrame:
    """One row per held-out decision. A single truth or trial applies to every row."""
    columns = {"truth": truth, "guess": guess, "trial": trial}
    return pd.DataFrame(
        {name: values if np.isscalar(values) else np.asarray(values) for name, values in columns.items()}
    )


def score(
    method: str,
    description: str,
    decisions: pd.DataFrame,
    *,
    chance: float,
    decision_s: float,
    primary: bool = False,
    balanced: bool = False,
    extras: Mapping[str, float] | None = None,
) -> Score:
    """`balanced` gives every class the same weight, however rare it is."""
    truth = decisions["truth"]
    weights = 1 / truth.map(truth.value_counts()) if balanced else pd.Series(1.0, index=decisions.index)
    table = decisions.assign(weight=weights / weights.sum(), hit=(truth == decisions["guess"]).astype(float))
    accuracy = float(np.average(table["hit"], weights=weights))
    p = _p_value(table, accuracy, chance)
    return Score(
        method,
        description,
        accuracy,
        chance,
        len(table),
        table["trial"].nunique(),
        p,
        decision_s,
        primary,
        extras or {},
    )


def _p_value(table: pd.DataFrame, accuracy: float, chance: float) -> float:
    """A one-sided t-test whose units are trials, since the decisions within one are not independent."""
    n_trials = table["trial"].nunique()
    if n_trials < 2:
        return 1.0
    # Favouring the commoner class beats chance without decoding anything.
    shares = [table.groupby(column)["weight"].sum() for column in ("truth", "guess")]
    baseline = max(chance, float(shares[0].mul(shares[1], fill_value=0).sum()))
    residuals = (table["weight"] * (table["hit"] - accuracy)).groupby(table["trial"]).sum()
    between_trials = n_trials / (n_trials - 1) * float((residuals**2).sum())
    if_independent = chance * (1 - chance) * float((table["weight"] ** 2).sum())
    error = math.sqrt(_CROSS_VALIDATION_VARIANCE * max(between_trials, if_independent))
    return float(stats.t.sf((accuracy - baseline) / error, n_trials - 1))


def bits_per_minute(accuracy: float, n_classes: float, decision_s: float) -> float:
    """Wolpaw's information transfer rate; zero at chance and below."""
    if accuracy <= 1 / n_classes:
        return 0.0
    bits = math.log2(n_classes) + accuracy * math.log2(accuracy)
    if accuracy < 1:
        bits += (1 - accuracy) * math.log2((1 - accuracy) / (n_classes - 1))
    return bits * 60 / decision_s


def chance_bound(n_decisions: int, chance: float) -> float:
    """The accuracy that guessing stays within 95% of the time, if the decisions are independent."""
    return float(stats.binom.ppf(0.95, n_decisions, chance)) / n_decisions
