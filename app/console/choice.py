"""What the technician has chosen for one session."""

from pathlib import Path

from pydantic import Field

from ...plan.selection import Selection
from ...plan.settings import Settings


class Choice(Settings):
    protocol: Path
    rig: Path
    subject: str
    session: str | None = None
    also_subjects: tuple[str, ...] = ()
    participant: dict[str, str] = Field(default_factory=dict)
    selection: Selection = Selection()
    resume: bool = False

    def options(self) -> list[str]:
        """For `earmark run`. Written as --option=value, no value can pass for an option."""
        pairs = [
            ("subject", self.subject),
            ("session", self.session),
            ("task", self.selection.task),
            ("blocks", self.selection.blocks),
            ("trials", self.selection.trials),
            *(("also-subject", label) for label in self.also_subjects),
            *(("participant", f"{name}={value}") for name, value in self.participant.items()),
        ]
        return [f"--{name}={value}" for name, value in pairs if value is not None] + ["--resume"] * self.resume
