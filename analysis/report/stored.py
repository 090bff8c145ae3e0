"""Reads spans of the EEG files that Earmark writes.

MNE would take longer to start, and to parse each run's thousands of markers, than the whole report does.
"""

import configparser
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...plan.errors import InputError
from ..runs import Run

_VALUE = np.dtype("<f4")


@dataclass(frozen=True)
class StoredEeg:
    run: Run
    rate: float
    n_samples: int
    scales: NDArray[np.float64]

    def read_uv(self, channels: Sequence[str], start: int, stop: int) -> NDArray[np.float64]:
        """Samples × channels."""
        names, width = list(self.run.channels["name"]), len(self.scales)
        picks = [names.index(name) for name in channels]
        values = np.fromfile(
            self.run.path.with_suffix(".eeg"), _VALUE, (stop - start) * width, offset=start * width * _VALUE.itemsize
        )
        return values.reshape(-1, width)[:, picks] * self.scales[picks]


def open_stored(run: Run) -> StoredEeg:
    header = configparser.ConfigParser(interpolation=None)
    try:
        header.read_string(run.path.read_text(encoding="utf-8").partition("\n")[2])
        scales = np.array([float(line.split(",")[2]) for line in header["Channel Infos"].values()])
        if header["Binary Infos"]["BinaryFormat"] != "IEEE_FLOAT_32" or len(scales) != len(run.channels):
            raise ValueError("it is not as Earmark wrote it")
        n_samples = run.path.with_suffix(".eeg").stat().st_size // (len(scales) * _VALUE.itemsize)
        return StoredEeg(run, 1e6 / float(header["Common Infos"]["SamplingInterval"]), n_samples, scales)
    except (OSError, ValueError, LookupError, configparser.Error) as error:
        raise InputError(f"{run.path.name} cannot be read ({error}).", "Run `earmark export`.") from error
