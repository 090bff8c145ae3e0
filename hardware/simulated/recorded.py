"""A real recording, made to fit the simulated headset."""

from pathlib import Path

import numpy as np

from ...plan.errors import InputError
from ..electrodes import Vectors, angles_between, position, positions
from .settings import Headset

_MAX_SECONDS = 300


def load_background(file: Path, headset: Headset, *, min_samples: int) -> Vectors:
    """Samples × the headset's channels in µV, each taken from the nearest electrode that was recorded."""
    import mne

    try:
        raw = mne.io.read_raw(file, verbose="error").pick("eeg")
        raw.crop(0, min(_MAX_SECONDS, raw.times[-1])).load_data(verbose="error")
    except Exception as error:  # each of MNE's readers fails in its own way
        raise InputError(
            f"The background recording {file} cannot be read as EEG ({error}).", "Give an EDF, BrainVision or FIF file."
        ) from error
    if raw.times[-1] * headset.rate <= min_samples or not np.isfinite(raw.get_data()).all():
        raise InputError(
            f"The background recording {file} is too short, or has missing values.",
            f"Give more than {min_samples / headset.rate:.0f} s of unbroken EEG.",
        )
    placed = [name for name in raw.ch_names if position(name) is not None]
    if not placed:
        raise InputError(
            f"No channel of the background recording {file} has a 10-05 name.", "Rename its channels: Fz, Cz and so on."
        )
    nearest = angles_between(positions(headset.channels), positions(placed)).argmin(axis=1)
    raw.pick(placed).filter(0.5, None, method="iir", verbose="error").resample(headset.rate, verbose="error")
    samples_uv: Vectors = raw.get_data()[nearest].T * 1e6
    return samples_uv
