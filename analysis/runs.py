"""The runs of a BIDS dataset, read from its BIDS files alone."""

import json
import re
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from ..plan.errors import InputError

_NAME = re.compile(
    r"sub-(?P<subject>[^_]+)(?:_ses-(?P<session>[^_]+))?_task-(?P<task>[^_]+)(?:_acq-[^_]+)?(?:_run-(?P<run>\d+))?"
    r"_eeg\.(?:vhdr|edf|bdf|set)"
)
_READERS = {".vhdr": "read_raw_brainvision", ".edf": "read_raw_edf", ".bdf": "read_raw_bdf", ".set": "read_raw_eeglab"}
_NUMBER_COLUMNS = ("onset", "duration", "sample", "block", "trial", "response_time")
_TEXT_COLUMNS = (
    *("value", "trial_type", "condition", "target", "stream", "stim_file"),
    *("response", "expected", "correct", "question", "trial_status", "timing_fault"),
)


@dataclass(frozen=True)
class Run:
    """One recording. Its files are read on first use, and one that cannot be read raises InputError."""

    root: Path
    path: Path
    subject: str
    session: str | None
    task: str
    run: int

    @property
    def name(self) -> str:
        return self.path.stem.removesuffix("_eeg")

    @property
    def paradigm(self) -> str | None:
        paradigm = self.sidecar.get("Paradigm")
        return None if paradigm in (None, "", "n/a") else str(paradigm)

    @cached_property
    def sidecar(self) -> dict[str, Any]:
        path = self.path.with_suffix(".json")
        try:
            return dict(json.loads(path.read_text(encoding="utf-8-sig")))
        except (OSError, ValueError, TypeError) as error:
            raise self._unreadable(path, error) from error

    @cached_property
    def events(self) -> pd.DataFrame:
        """Every standard column is there. Times and counts are floats, all else is text, and n/a is NaN."""
        path = self.path.with_name(f"{self.name}_events.tsv")
        events = self._table(path) if path.exists() else pd.DataFrame()
        for column in (*_NUMBER_COLUMNS, *_TEXT_COLUMNS):
            if column not in events:
                events[column] = pd.Series(index=events.index, dtype=object)
        try:
            return events.astype(dict.fromkeys(_NUMBER_COLUMNS, float))
        except ValueError as error:
            raise self._unreadable(path, error) from error

    @cached_property
    def channels(self) -> pd.DataFrame:
        """channels.tsv as text, with at least `name`, `type` and `status`."""
        path = self.path.with_name(f"{self.name}_channels.tsv")
        channels = self._table(path)
        if not {"name", "type"} <= set(channels):
            raise self._unreadable(path, ValueError("it lacks the column name or type"))
        return channels if "status" in channels else channels.assign(status="good")

    @property
    def eeg_channels(self) -> list[str]:
        return list(self.channels["name"][self.channels["type"].str.upper() == "EEG"])

    def raw(self) -> Any:
        """An MNE Raw whose samples are still on the disk. `channels` has the true channel types."""
        import mne

        try:
            # mne.io.read_raw would import every reader that MNE has, which takes seconds.
            return getattr(mne.io, _READERS[self.path.suffix])(self.path, preload=False, verbose="error")
        except Exception as error:  # each of MNE's readers fails in its own way
            raise self._unreadable(self.path, error) from error

    def _table(self, path: Path) -> pd.DataFrame:
        try:
            return pd.read_csv(path, sep="\t", dtype=object, na_values=["n/a", ""], keep_default_na=False)
        except (OSError, ValueError) as error:
            raise self._unreadable(path, error) from error

    def _unreadable(self, path: Path, error: Exception) -> InputError:
        return InputError(f"{path.name} cannot be read ({error}).", f"Rebuild it with: earmark export {self.root}")


def find_runs(root: Path) -> list[Run]:
    """By subject, session, task and run. Raises InputError if `root` is not a BIDS dataset."""
    if not (root / "dataset_description.json").is_file():
        cause = "has no dataset_description.json, so it is not a BIDS dataset" if root.exists() else "does not exist"
        raise InputError(f"{root} {cause}.", "Give the folder that was --out of `earmark run` or `earmark pilot`.")
    runs = [
        Run(root, path, match["subject"], match["session"], match["task"], int(match["run"] or 1))
        for pattern in ("sub-*/eeg/*_eeg.*", "sub-*/ses-*/eeg/*_eeg.*")
        for path in root.glob(pattern)
        if (match := _NAME.fullmatch(path.name))
    ]
    return sorted(runs, key=lambda run: (run.subject, run.session or "", run.task, run.run))
