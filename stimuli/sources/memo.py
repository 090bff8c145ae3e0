"""Rendering a source, with a small memory of recent results, because mixes share their parts."""

import threading
from contextlib import nullcontext

import numpy as np

from ...plan import InputError, Source
from ...plan.foreign_code import blaming
from ...plan.sound import Audio
from ..keys import digest, is_built_in

_MAX_BYTES = 128 * 2**20
_MAX_ENTRY_BYTES = _MAX_BYTES // 4

_recent: dict[tuple[str, int], Audio] = {}
_lock = threading.Lock()


def samples_of(source: Source, rate: int) -> Audio:
    """One or two columns. The array is shared, and so read-only."""
    key = digest(source), rate
    with _lock:
        if key in _recent:
            _recent[key] = _recent.pop(key)
            return _recent[key]
    with nullcontext() if is_built_in(type(source)) else blaming(f"The source {type(source).__name__}"):
        samples = _checked(source, np.asarray(source.render(rate), np.float32))
    if samples.nbytes <= _MAX_ENTRY_BYTES:
        with _lock:
            _recent[key] = samples
            total = sum(kept.nbytes for kept in _recent.values())
            while total > _MAX_BYTES:
                total -= _recent.pop(next(iter(_recent))).nbytes
    return samples


def mono_of(source: Source, rate: int) -> Audio:
    samples = samples_of(source, rate)
    return samples if samples.shape[1] == 1 else (samples[:, :1] + samples[:, 1:]) / np.float32(2)


def _checked(source: Source, samples: Audio) -> Audio:
    shaped = samples[:, None] if samples.ndim == 1 else samples.view()
    if shaped.ndim != 2 or shaped.shape[1] not in (1, 2):
        raise InputError(
            f"{type(source).__name__} rendered an array of shape {samples.shape}.",
            "Return samples × channels, with one or two channels.",
        )
    shaped.flags.writeable = False
    return shaped
