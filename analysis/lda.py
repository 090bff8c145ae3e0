"""Two-class linear discriminant analysis with Ledoit and Wolf's shrinkage.

Leading axes are separate problems, such as one per channel: maps need thousands of small fits, which one call solves.
"""

from dataclasses import dataclass

import numpy as np

from .stretch import Flags, Floats


@dataclass(frozen=True)
class Discriminant:
    weights: Floats
    bias: Floats

    def __call__(self, features: Floats) -> Floats:
        """The log-likelihood ratio of each row of (..., rows, features); above zero favours the True class."""
        return np.asarray((features @ self.weights[..., None])[..., 0] - self.bias[..., None])


def can_fit(labels: Flags) -> bool:
    return bool(min(np.sum(labels), np.sum(~labels)) >= 2)


def fit_lda(features: Floats, labels: Flags) -> Discriminant:
    means = [features[..., labels == side, :].mean(axis=-2) for side in (False, True)]
    centred = features - np.where(labels[:, None], means[1][..., None, :], means[0][..., None, :])
    weights = np.linalg.solve(shrunk_covariance(centred), (means[1] - means[0])[..., None])[..., 0]
    return Discriminant(weights, np.sum(weights * (means[0] + means[1]), axis=-1) / 2)


def shrunk_covariance(centred: Floats) -> Floats:
    n_rows, n_features = centred.shape[-2:]
    covariance = np.swapaxes(centred, -1, -2) @ centred / n_rows
    variance = np.trace(covariance, axis1=-2, axis2=-1) / n_features
    squares = np.sum(covariance**2, axis=(-2, -1))
    estimation_error = (np.mean(np.sum(centred**2, axis=-1) ** 2, axis=-1) - squares) / n_rows
    distance_to_sphere = np.maximum(squares - n_features * variance**2, 1e-30)
    shrinkage = np.clip(estimation_error / distance_to_sphere, 1e-6, 1)[..., None, None]
    sphere = np.maximum(variance, 1e-12)[..., None, None] * np.eye(n_features)
    return np.asarray((1 - shrinkage) * covariance + shrinkage * sphere)
