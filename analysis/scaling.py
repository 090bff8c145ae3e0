"""Scaling that learns from the training rows alone."""

import numpy as np

from .stretch import Flags, Floats


def standardised(features: Floats, training: Flags) -> Floats:
    """All rows, shifted and scaled so that the training rows have zero mean and unit variance."""
    known = features[training]
    return np.asarray((features - known.mean(axis=0)) / np.maximum(known.std(axis=0), 1e-12))
