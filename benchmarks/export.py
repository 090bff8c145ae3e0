"""Time and memory to export 64 channels × 1 kHz: an hour, beside pyxdf with MNE-BIDS, and then ten hours."""

import shutil
import sys
from pathlib import Path

import numpy as np
from common import Results, scratch, time_and_memory

from support.cli import EARMARK
from support.sittings import TASK, Amplifier, event, new_sitting, record_run, run_file, trial

AMPLIFIER = Amplifier(rate=1000, n_channels=64, drift_ppm=100, jitter_s=0.002)
TRIAL_S = 20


def record(root: Path, hours: int) -> Path:
    """A run with an event every second."""
    seconds = 3600 * hours
    entries = [
        entry
        for start_s in range(0, seconds, TRIAL_S)
        for entry in trial(
            start_s // TRIAL_S + 1, [event(at + 1, at + 0.5) for at in range(start_s, start_s + TRIAL_S)]
        )
    ]
    return Path(record_run(new_sitting(root, [AMPLIFIER]), entries, [AMPLIFIER], seconds=seconds))


def n_missing(root: Path, hours: int) -> int:
    n_stored = run_file(root, "eeg.eeg").stat().st_size // (4 * AMPLIFIER.n_channels)
    return abs(int(np.ceil(3600 * hours * AMPLIFIER.true_rate)) - int(n_stored))


def convert_as_labs_do(path: Path, root: Path) -> None:
    import mne
    import mne_bids
    import pyxdf

    mne.set_log_level("error")
    eeg, markers, _ = pyxdf.load_xdf(path)[0]
    info = mne.create_info(AMPLIFIER.n_channels, AMPLIFIER.rate, "eeg")
    raw = mne.io.RawArray(eeg["time_series"].T * 1e-6, info)
    raw.set_annotations(mne.Annotations(markers["time_stamps"] - eeg["time_stamps"][0], 0, "standard"))
    target = mne_bids.BIDSPath(subject="01", task=TASK, root=root)
    mne_bids.write_raw_bids(raw, target, allow_preload=True, format="BrainVision", event_id={"standard": 5})


def main() -> int:
    results = Results()
    with scratch() as folder:
        root = folder / "data"
        path = record(root, 1)
        seconds, memory_mb = time_and_memory([*EARMARK, "export", str(root)])
        results.at_most("One hour: time", seconds, 20, "s")
        results.at_most("One hour: peak memory", memory_mb, 1000, "MB")
        results.at_most("One hour: samples missing", n_missing(root, 1), 0)
        seconds, memory_mb = time_and_memory([sys.executable, __file__, "--peer", str(path), str(root / "peer")])
        results.note("One hour, pyxdf and MNE-BIDS: time", seconds, "s")
        results.note("One hour, pyxdf and MNE-BIDS: peak memory", memory_mb, "MB")
        shutil.rmtree(root)

        record(root, 10)
        seconds, memory_mb = time_and_memory([*EARMARK, "export", str(root)])
        results.note("Ten hours: time", seconds, "s")
        results.at_most("Ten hours: peak memory", memory_mb, 1000, "MB")
        results.at_most("Ten hours: samples missing", n_missing(root, 10), 0)
    return results.status


if __name__ == "__main__":
    if sys.argv[1:2] == ["--peer"]:
        convert_as_labs_do(*map(Path, sys.argv[2:]))
    else:
        sys.exit(main())
