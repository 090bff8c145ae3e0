"""Where a run's files go."""

from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class RunName:
    subject: str
    session: str | None
    task: str
    run: int

    @property
    def folder(self) -> Path:
        """The session's folder, from the dataset's root."""
        return Path(*self._session_entities)

    @property
    def stem(self) -> str:
        return "_".join([*self._session_entities, f"task-{self.task}", f"run-{self.run}"])

    @property
    def scans_file(self) -> Path:
        return self.folder / "_".join([*self._session_entities, "scans.tsv"])

    def file(self, ending: str, datatype: str = "eeg") -> Path:
        return self.folder / datatype / f"{self.stem}_{ending}"

    @property
    def _session_entities(self) -> list[str]:
        return [f"sub-{self.subject}", *([f"ses-{self.session}"] if self.session else [])]
