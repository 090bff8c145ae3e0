"""From sourcedata/ to BIDS. The record is only read, so an export can always be repeated."""

import shutil
from collections import Counter
from collections.abc import Collection, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from filelock import FileLock

from ..hardware.signals import RecordedStream
from ..plan.errors import InputError, RunError
from ..stimuli.atomic import atomic_path
from .bids.eeg_sidecar import CHANNEL_COLUMNS, channel_rows, eeg_sidecar
from .bids.hand_edits import read_json
from .bids.names import RunName
from .bids.privacy import Redactor
from .bids.shared_files import describe_dataset, list_run, publish_stimuli
from .bids.text_files import write_json, write_table
from .conversion import Conversion
from .findings import Findings, MarkerFindings, PulseFindings, RemarkFindings, TrialFindings, findings_path
from .markers import account_for_markers
from .problems import problems_in
from .record import TaskFacts
from .runs import RunRecord, read_runs
from .sittings import Sitting, dataset_lock, find_sittings
from .xdf.contents import XdfContents, open_xdf
from .xdf.reader import XdfStream


@dataclass(frozen=True)
class RunSummary:
    findings: tuple[Findings, ...]
    """One for each headset."""

    @property
    def problems(self) -> tuple[str, ...]:
        """What went wrong. With several headsets, what concerns only some of them names the subject."""
        counts = Counter(problem for each in self.findings for problem in each.problems)
        named = (
            problem if counts[problem] == len(self.findings) else f"sub-{each.subject}: {problem}"
            for each in self.findings
            for problem in each.problems
        )
        return tuple(dict.fromkeys(named))


def export_run(sitting: Sitting, *, task: str, run: int) -> RunSummary:
    for record in read_runs(sitting):
        if (record.start.task, record.start.run) == (task, run):
            return _export(sitting, record)
    raise InputError(f"{sitting.folder} holds no run {run} of the task {task}.", "Check the task and the number.")


def export_dataset(root: Path) -> list[RunSummary]:
    """Rebuild every run. What is wrong with one is among its problems, and does not stop the others."""
    sittings = find_sittings(root)
    if not sittings:
        cause = "has no recordings under sourcedata" if root.is_dir() else "is not a folder"
        raise InputError(f"{root} {cause}.", "Give the folder that was --out of `earmark run`, `pilot` or `import`.")
    return [_export(sitting, record) for sitting in sittings for record in read_runs(sitting)]


def _export(sitting: Sitting, record: RunRecord) -> RunSummary:
    try:
        with _staging(sitting) as folder, ExitStack() as stack:
            try:
                contents = stack.enter_context(open_xdf(sitting.folder / record.start.xdf, folder))
            except InputError as error:
                return _RunExport(sitting, record, None, folder, [str(error)]).run()
            return _RunExport(sitting, record, contents, folder, []).run()
    except OSError as error:
        raise RunError(
            f"BIDS files cannot be written in {sitting.root}: {error.strerror}.",
            "Free some disk space and close programs that use them, then run `earmark export`.",
        ) from error


@contextmanager
def _staging(sitting: Sitting) -> Iterator[Path]:
    """Files are made in a hidden folder and then moved, so that a crash leaves no half of one in the dataset."""
    folder = sitting.root / ("." + "_".join(sitting.folder.relative_to(sitting.root / "sourcedata").parts))
    with FileLock(sitting.folder / ".export.lock"):
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir()
        try:
            yield folder
        finally:
            shutil.rmtree(folder, ignore_errors=True)


@dataclass
class _RunExport:
    sitting: Sitting
    record: RunRecord
    contents: XdfContents | None
    folder: Path
    problems: list[str]
    """Those that every headset shares."""

    def __post_init__(self) -> None:
        self._root, self._manifest = self.sitting.root, self.sitting.manifest
        self._streams = self.contents.file.streams if self.contents else ()
        self._redact = Redactor(stream.header.hostname for stream in self._streams)
        label = self.record.start.task
        self._task = next((task for task in self._manifest.tasks if task.label == label), None) or TaskFacts(
            label=label, paradigm=""
        )

    def run(self) -> RunSummary:
        markers = account_for_markers(self.record, self.contents) if self.contents else MarkerFindings()
        self.problems += self._damage(markers)
        played = {event.stim_file for event, _ in self.record.events if event.stim_file}
        with dataset_lock(self._root):
            self.problems += describe_dataset(self._root, self._manifest)
            stimuli = publish_stimuli(self._root, played)
        if (lost := played - stimuli) and not self.sitting.imported:
            self.problems.append(
                f"sourcedata/sounds lacks {len(lost)} of the sounds, such as {min(lost)}. Restore them."
            )
        headsets = [
            (each, self._find(index, each)) for index, each in enumerate(self._manifest.streams) if each.subject
        ]
        others = [stream for stream in self._streams if not any(stream is found for _, found in headsets)]
        return RunSummary(tuple(self._headset(*headset, others, markers, stimuli) for headset in headsets))

    def _damage(self, markers: MarkerFindings) -> Iterator[str]:
        if self.contents and (damage := self.contents.file.damage):
            yield f"The XDF file is not whole: {'; '.join(damage[:3])}. All that could be read was exported."
        if self.record.n_damaged_lines:
            yield f"{self.record.n_damaged_lines} lines of the journal are damaged. Restore it from a backup."
        if markers.n_recovered and not self.sitting.imported:
            yield f"The journal lacks {markers.n_recovered} events. events.tsv has them from the XDF file's markers."

    def _find(self, index: int, wanted: RecordedStream) -> XdfStream | None:
        """Two computers can send streams that look alike, so the stream's place in the file decides between them."""
        identity = (wanted.name, wanted.type, wanted.source_id)
        alike = [
            each for each in self._streams if (each.header.name, each.header.type, each.header.source_id) == identity
        ]
        if self.sitting.imported:
            alike = [each for each in alike if each is self._streams[index]]
        elif len(alike) > 1:
            alike = [each for each in alike if each.stream_id == index + 1]
        return alike[0] if alike else None

    def _headset(
        self,
        recorded: RecordedStream,
        stream: XdfStream | None,
        others: list[XdfStream],
        markers: MarkerFindings,
        stimuli: Collection[str],
    ) -> Findings:
        name = RunName(recorded.subject or "", self._manifest.session, self.record.start.task, self.record.start.run)
        findings = self._journal_findings(name, markers)
        if owner := self._other_owner(findings):
            problem = f"{name.stem} was already exported from {owner}, and is not overwritten. Import its XDF file."
            return findings.model_copy(update={"problems": (problem,)})
        if not (self.contents and stream and stream.n_samples and recorded.layout):
            problem = "No EEG was recorded, so the run has no BIDS files."
            return self._publish(name, self._judged(findings, [problem], []), None)
        layout, first = recorded.layout, name.subject == self._manifest.subject
        conversion = Conversion(
            self.sitting, self.record, self.contents, stream, layout, name, self.folder, self._redact
        )
        eeg = conversion.write_eeg_and_events(self._task, stimuli)
        conversion.write_auxiliary(others)
        if first:
            conversion.write_mix()
        findings = findings.model_copy(update={"eeg": eeg, "trigger": conversion.trigger})
        findings = self._judged(findings, conversion.problems, [*layout.assumptions, *conversion.notes])
        sidecar = eeg_sidecar(self._manifest, self._task, layout, findings, self._redact)
        with suppress(InputError):  # fields that the lab added are kept, if the old file can be read
            sidecar |= {
                key: old for key, old in read_json(self._root / name.file("eeg.json")).items() if key not in sidecar
            }
        write_json(self.folder / name.file("eeg.json"), sidecar)
        write_table(
            self.folder / name.file("channels.tsv"), CHANNEL_COLUMNS, channel_rows(layout, findings.bad_channels)
        )
        return self._publish(name, findings, conversion.start_unix_time)

    def _judged(self, findings: Findings, problems: list[str], notes: list[str]) -> Findings:
        found = [*self.problems, *problems, *problems_in(findings, pulses_expected=bool(self.record.pulses))]
        return findings.model_copy(
            update={"problems": tuple(map(self._redact, found)), "notes": tuple(map(self._redact, notes))}
        )

    def _other_owner(self, findings: Findings) -> str | None:
        """Another sitting that has a run of this name, as when two copies of a dataset were merged."""
        with suppress(InputError):
            owner = read_json(findings_path(self._root, findings.name)).get("sitting", findings.sitting)
            if owner != findings.sitting and (self._root / owner / self.record.start.xdf).exists():
                return str(owner)
        return None

    def _publish(self, name: RunName, findings: Findings, start_unix_time: float | None) -> Findings:
        # Programs look for the header, so it comes when all that it refers to is there.
        staged = sorted((self.folder / name.folder).glob("*/*"), key=lambda path: path.suffix == ".vhdr")
        with dataset_lock(self._root):
            for path in staged:
                with atomic_path(self._root / path.relative_to(self.folder), durable=False) as draft:
                    path.replace(draft)
            problems = list_run(self._root, name, self._manifest, start_unix_time) if findings.eeg else []
            findings = findings.model_copy(update={"problems": (*findings.problems, *map(self._redact, problems))})
            with atomic_path(findings_path(self._root, name.stem), durable=False) as draft:
                write_json(draft, findings.model_dump(mode="json"))
        return findings

    def _journal_findings(self, name: RunName, markers: MarkerFindings) -> Findings:
        record, lead_s = self.record, self.record.unix_minus_recorder_s
        attempts = [attempt for attempt in record.attempts if attempt.status]
        return Findings(
            name=name.stem,
            subject=name.subject,
            session=name.session,
            task=name.task,
            run=name.run,
            block=record.start.block,
            sitting=self.sitting.folder.relative_to(self._root).as_posix(),
            outcome=record.outcome,
            markers=markers,
            pulses=_pulse_findings(record),
            trials=TrialFindings(
                planned=self._task.trials_planned.get(record.start.block, 0),
                with_timing_fault=sum(bool(attempt.faults) for attempt in attempts),
                **Counter(str(attempt.status) for attempt in attempts),
            ),
            # The operator sees and marks the first headset's channels.
            bad_channels=record.bad_channels if name.subject == self._manifest.subject else (),
            remarks=tuple(
                RemarkFindings(unix_time=lead_s and each.time + lead_s, topic=each.topic, text=self._redact(each.text))
                for each in record.remarks
            ),
        )


def _pulse_findings(record: RunRecord) -> PulseFindings | None:
    if not record.pulses:
        return None
    late_s = [pulse.left - pulse.time for pulse in record.pulses if pulse.left is not None]
    return PulseFindings(
        n_due=len(record.pulses),
        n_unsent=len(record.pulses) - len(late_s),
        median_late_s=float(np.median(late_s)) if late_s else None,
        worst_late_s=max(late_s, key=abs, default=None),
    )
