import numpy as np
import pytest
from sklearn.covariance import ledoit_wolf
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis

from earmark.analysis.lda import fit_lda, shrunk_covariance


def test_the_discriminant_agrees_with_scikit_learn():
    rng = np.random.default_rng(1)
    labels = np.arange(400) % 2 == 0
    problems = rng.normal(size=(3, 400, 6)) @ rng.normal(size=(6, 6)) + labels[:, None]
    covariances, outputs = shrunk_covariance(problems), fit_lda(problems, labels)(problems)
    for features, covariance, output in zip(problems, covariances, outputs, strict=True):
        assert covariance == pytest.approx(ledoit_wolf(features, assume_centered=True)[0])
        centred = features - np.where(labels[:, None], features[labels].mean(0), features[~labels].mean(0))
        theirs = LinearDiscriminantAnalysis("lsqr", ledoit_wolf(centred)[1]).fit(features, labels)
        assert output == pytest.approx(theirs.decision_function(features))
