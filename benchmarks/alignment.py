"""How far events land from their true EEG sample over an hour, beside pyxdf's defaults on the same file."""

import sys

import mne
import numpy as np
import pyxdf
from common import Results, scratch

from earmark.dataset.export import export_run
from support.bids import read_tsv
from support.sittings import START_S, TASK, Amplifier, errors_in_samples, event, new_sitting, record_run, run_file

SECONDS = 3600
DROPOUT_AT_S, DROPOUT_S = 1500.0, 0.5
AMPLIFIER = Amplifier(
    rate=1000,
    drift_ppm=100,
    jitter_s=0.005,
    dropouts=((DROPOUT_AT_S, DROPOUT_S),),
    clock_behind_s=4000,
    clock_drift_ppm=30,
)


def main() -> int:
    results = Results()
    times_s = np.arange(0.5037, SECONDS - 0.5, 0.18)
    has_eeg = (times_s < DROPOUT_AT_S) | (times_s > DROPOUT_AT_S + DROPOUT_S)
    with scratch() as folder:
        root = folder / "data"
        sitting = new_sitting(root, [AMPLIFIER])
        events = [event(number, at_s) for number, at_s in enumerate(times_s, start=1)]
        path = record_run(sitting, events, [AMPLIFIER], seconds=SECONDS)
        export_run(sitting, task=TASK, run=1)
        rows = read_tsv(run_file(root, "events.tsv"))
        counts = mne.io.read_raw_brainvision(run_file(root, "eeg.vhdr"), verbose="error").get_data("count")[0]
        (stream,), _ = pyxdf.load_xdf(path, select_streams=1)

    marked = [row for row in rows if row["id"] != "n/a"]
    ours = np.array([float(row["onset"]) for row in marked]) * AMPLIFIER.rate
    theirs = np.interp(START_S + times_s, stream["time_stamps"], np.arange(len(counts)))
    our_errors, their_errors = (
        np.abs(errors_in_samples(counts, positions, times_s, AMPLIFIER))[has_eeg] for positions in (ours, theirs)
    )
    flagged = np.array([row["timing_fault"] == "no_eeg" for row in marked])
    lost_s = (counts[-1] + 1 - len(counts)) / AMPLIFIER.true_rate
    gaps = [float(row["gap_duration"]) for row in rows if row["trial_type"] == "BAD_gap"]

    results.note("Events with EEG", has_eeg.sum())
    results.at_most("Earmark: worst error", our_errors.max(), 1, "samples")
    results.note("Earmark: median error", np.median(our_errors), "samples")
    results.at_most("Earmark: events wrongly flagged, or not, as inside the dropout", (flagged == has_eeg).sum(), 0)
    results.at_most("Earmark: gaps annotated, more or fewer than the one", abs(len(gaps) - 1), 0)
    results.at_most("Earmark: error of the gap's length", 1000 * abs(sum(gaps) - lost_s), 1, "ms")
    results.note("pyxdf's defaults: worst error", their_errors.max(), "samples")
    results.note("pyxdf's defaults: median error", np.median(their_errors), "samples")
    return results.status


if __name__ == "__main__":
    sys.exit(main())
