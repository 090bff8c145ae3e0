import numpy as np
import pytest
from scipy import stats

from earmark.analysis.lda import fit_lda
from earmark.analysis.scoring import bits_per_minute, chance_bound, decisions_table, score


def judge(truth, guess, trial, **options):
    return score("", "", decisions_table(truth, guess, trial), chance=0.5, decision_s=1, **options)


@pytest.mark.parametrize(
    ("accuracy", "seconds", "published"), [(0.7123, 8, 1.01), (0.89, 60, 0.50), (0.66, 10, 0.45), (0.59, 10, 0.14)]
)
def test_transfer_rates_match_an_et_al(accuracy, seconds, published):
    assert round(bits_per_minute(accuracy, 2, seconds), 2) == published


def test_transfer_rate_at_its_ends():
    assert bits_per_minute(1, 4, 60) == 2
    assert bits_per_minute(0.2, 2, 1) == 0


def test_the_chance_bound_matches_an_et_al():
    assert round(100 * chance_bound(56, 0.5), 2) == 60.71


def test_repeating_each_decision_within_its_trial_adds_no_evidence():
    truth, guess = np.arange(20) % 2, np.r_[np.arange(13) % 2, np.arange(14, 21) % 2]
    once = judge(truth, guess, range(20))
    repeated = judge(truth.repeat(500), guess.repeat(500), np.arange(20).repeat(500))
    assert (repeated.n, repeated.n_trials, repeated.accuracy) == (10_000, 20, pytest.approx(0.65))
    assert repeated.p == pytest.approx(once.p, abs=0.01) and repeated.p > 0.1


def test_always_naming_the_commoner_class_is_no_finding():
    truth, guess = np.arange(200) < 170, np.ones(200, bool)
    assert judge(truth, guess, range(200)).p == pytest.approx(0.5)
    assert judge(truth, guess, range(200), balanced=True).accuracy == pytest.approx(0.5)


def test_cross_validated_noise_is_rarely_significant_where_a_binomial_test_often_is():
    rng = np.random.default_rng(0)
    labels, folds = np.arange(60) % 2 == 0, np.arange(60) // 6
    ours, binomial = [], []
    for _ in range(300):
        features, guess = rng.normal(size=(60, 20)), np.empty(60, bool)
        for tested in (folds == fold for fold in range(10)):
            guess[tested] = fit_lda(features[~tested], labels[~tested])(features[tested]) > 0
        ours.append(judge(labels, guess, range(60)).p)
        binomial.append(stats.binom.sf(np.sum(guess == labels) - 1, 60, 0.5))
    assert 0.01 < np.mean(np.array(ours) < 0.05) <= 0.06 < np.mean(np.array(binomial) < 0.05)
