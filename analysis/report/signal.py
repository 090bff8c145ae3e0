"""Channel quality and spectra of a session, from short probes spread over each run."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..quality import ChannelQuality, rate_channels, spectrum
from ..runs import Run
from .stored import StoredEeg

_PROBES = 30
_PROBE_S = 1.0  # a whole number of the windows that quality and spectra use, so that none spans a joint


@dataclass(frozen=True)
class ChannelSummary:
    name: str
    state: str
    """good, or the commonest fault."""
    bad_in: tuple[str, ...]
    rms_uv: float
    mains_uv: float
    marked_bad: bool
    frequencies_hz: NDArray[np.float64]
    power: NDArray[np.float64]
    """µV²/Hz."""


def run_label(run: Run) -> str:
    return f"{run.task} {run.run}"


def summarise_channels(recordings: Sequence[StoredEeg]) -> list[ChannelSummary]:
    verdicts: dict[str, list[tuple[Run, ChannelQuality]]] = {}
    spectra: dict[str, list[tuple[NDArray[np.float64], NDArray[np.float64]]]] = {}
    for eeg in recordings:
        run, rate, samples = eeg.run, eeg.rate, _probes(eeg)
        line_hz = run.sidecar.get("PowerLineFrequency")
        frequencies, power = spectrum(samples, rate, window_s=_PROBE_S)
        qualities = rate_channels(samples, rate, run.eeg_channels, None if isinstance(line_hz, str) else line_hz)
        for index, quality in enumerate(qualities):
            verdicts.setdefault(quality.name, []).append((run, quality))
            spectra.setdefault(quality.name, []).append((frequencies, power[:, index]))
    tables = [eeg.run.channels for eeg in recordings]
    marked = {name for table in tables for name in table["name"][table["status"] == "bad"]}
    return [_summary(name, verdicts[name], spectra[name], name in marked) for name in verdicts]


def _probes(eeg: StoredEeg) -> NDArray[np.float64]:
    length, names = round(_PROBE_S * eeg.rate), eeg.run.eeg_channels
    starts = np.linspace(0, eeg.n_samples - length, min(_PROBES, eeg.n_samples // length)).astype(int)
    return np.vstack([np.empty((0, len(names))), *(eeg.read_uv(names, start, start + length) for start in starts)])


def _summary(
    name: str,
    verdicts: list[tuple[Run, ChannelQuality]],
    spectra: list[tuple[NDArray[np.float64], NDArray[np.float64]]],
    marked_bad: bool,
) -> ChannelSummary:
    faults = [quality.state for _, quality in verdicts if not quality.good]
    frequencies = spectra[0][0]
    return ChannelSummary(
        name=name,
        state=max(faults, key=faults.count, default="good"),
        bad_in=tuple(run_label(run) for run, quality in verdicts if not quality.good),
        rms_uv=float(np.median([quality.rms_uv for _, quality in verdicts])),
        mains_uv=float(np.median([quality.mains_uv for _, quality in verdicts])),
        marked_bad=marked_bad,
        frequencies_hz=frequencies,
        power=np.mean([np.interp(frequencies, *each) for each in spectra], axis=0),
    )
