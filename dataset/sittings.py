"""Where a dataset keeps its record: one folder under sourcedata/ for each sitting."""

import json
import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from filelock import FileLock
from pydantic import TypeAdapter, ValidationError

from ..files.atomic import write_text
from ..plan.errors import InputError, refuse_newer_format
from .record import FORMAT_VERSION, Entry, Manifest, TaskFacts

IMPORTED = "import"
"""The `protocol` of a sitting that `earmark import` made."""

MANIFEST = "manifest.json"
_ENTRY: TypeAdapter[Entry] = TypeAdapter(Entry)
_LEFT_BY_FILE_MANAGERS = {"thumbs.db", "desktop.ini", "lost+found"}


@dataclass(frozen=True)
class Sitting:
    root: Path
    folder: Path
    manifest: Manifest

    @property
    def journal_path(self) -> Path:
        return self.folder / "journal.jsonl"

    @property
    def subjects(self) -> tuple[str, ...]:
        """The manifest's subject, then the wearers of any further headsets."""
        wearers = [stream.subject for stream in self.manifest.streams if stream.subject]
        return tuple(dict.fromkeys([self.manifest.subject, *wearers]))

    @property
    def imported(self) -> bool:
        return self.manifest.protocol == IMPORTED and not self.manifest.plan_digest

    def task(self, label: str) -> TaskFacts:
        """Of an imported task, only the label is known."""
        return next((task for task in self.manifest.tasks if task.label == label), TaskFacts(label=label, paradigm=""))

    def entries(self) -> list[Entry]:
        """The journal, less a last line that a crash tore."""
        return [entry for entry in self.lines() if entry is not None]

    def lines(self) -> Iterator[Entry | None]:
        """Each line of the journal; None for one that is damaged and is not the last."""
        if not self.journal_path.exists():
            return
        damaged = 0
        with self.journal_path.open("rb") as file:
            for line in filter(bytes.strip, file):
                if b'"format_version"' in line:
                    refuse_newer(line, self.journal_path)
                try:
                    entry = _ENTRY.validate_json(line)
                except ValidationError:
                    damaged += 1
                    continue
                yield from [None] * damaged
                damaged = 0
                yield entry


def sounds_folder(root: Path) -> Path:
    return root / "sourcedata" / "sounds"


def working_folder(root: Path) -> Path:
    """For locks and unfinished files. They stay out of sourcedata/, which a lab may have made read-only."""
    return root / ".earmark"


@contextmanager
def dataset_lock(root: Path, name: str = "shared") -> Iterator[None]:
    """The default lock is held while anything that sessions share is read and rewritten."""
    working_folder(root).mkdir(parents=True, exist_ok=True)
    with FileLock(working_folder(root) / f"{name}.lock"):
        yield


def check_root(root: Path, *, simulated: bool, subject: str, session: str | None) -> None:
    """Refuse a folder that this recording could not join. Nothing is made."""
    _check_writable(root)
    if not root.exists():
        return
    _check_is_dataset(root)
    _check_kind(root, simulated=simulated)
    _check_labels(root, subject, session)


def next_sitting_folder(root: Path, subject: str, session: str | None) -> Path:
    parent = root / "sourcedata" / f"sub-{subject}"
    if session is not None:
        parent /= f"ses-{session}"
    number = max(map(_number, parent.glob("sitting-*")), default=0) + 1
    return parent / f"sitting-{number:02}"


def create_sitting(root: Path, manifest: Manifest) -> Sitting:
    check_root(root, simulated=manifest.simulated, subject=manifest.subject, session=manifest.session)
    with dataset_lock(root):
        # Another session may have begun the dataset since the check.
        _check_kind(root, simulated=manifest.simulated)
        folder = next_sitting_folder(root, manifest.subject, manifest.session)
        folder.mkdir(parents=True)
        write_text(folder / MANIFEST, manifest.model_dump_json(indent=2) + "\n")
    return Sitting(root, folder, manifest)


def find_sittings(root: Path, subject: str | None = None, session: str | None = None) -> list[Sitting]:
    """The sittings in which a subject took part in one session, oldest first; with no subject, all of them."""
    sittings = [open_sitting(root, folder) for folder in sitting_folders(root)]
    if subject is None:
        return sittings
    return [each for each in sittings if subject in each.subjects and each.manifest.session == session]


def sitting_folders(root: Path) -> list[Path]:
    source = root / "sourcedata"
    manifests = [*source.glob(f"sub-*/sitting-*/{MANIFEST}"), *source.glob(f"sub-*/ses-*/sitting-*/{MANIFEST}")]
    return sorted((path.parent for path in manifests), key=lambda folder: (folder.parent, _number(folder)))


def open_sitting(root: Path, folder: Path) -> Sitting:
    path = folder / MANIFEST
    try:
        text = path.read_bytes()
        refuse_newer(text, path)
        return Sitting(root, folder, Manifest.model_validate_json(text))
    except (OSError, ValidationError) as error:
        cause = error.strerror if isinstance(error, OSError) else error.errors()[0]["msg"]
        raise InputError(
            f"{path} cannot be read ({cause}).", "Restore it from a backup, or move its folder out of the dataset."
        ) from None


def _number(folder: Path) -> int:
    match = re.fullmatch(r"sitting-(\d+)", folder.name)
    return int(match[1]) if match else 0


def refuse_newer(text: bytes, path: Path) -> None:
    try:
        version = json.loads(text).get("format_version")
    except (ValueError, AttributeError):
        return
    if isinstance(version, int):
        refuse_newer_format(path, version, FORMAT_VERSION)


def _check_writable(root: Path) -> None:
    try:
        nearest = next(path for path in (root, *root.absolute().parents) if path.exists())
        if not nearest.is_dir():
            raise InputError(f"{nearest} is a file, not a folder.", "Give --out another folder.")
        # Permission bits say nothing of read-only mounts or Windows access lists, so try it.
        tempfile.TemporaryFile(dir=nearest, prefix=".").close()
    except OSError as error:
        raise InputError(
            f"Nothing can be written in {root} ({error.strerror}).", "Give --out another folder."
        ) from None


def _check_is_dataset(root: Path) -> None:
    if (root / "dataset_description.json").exists() or (root / "sourcedata").is_dir():
        return
    names = [path.name for path in root.iterdir() if not path.name.startswith(".")]
    if others := sorted(name for name in names if name.lower() not in _LEFT_BY_FILE_MANAGERS):
        raise InputError(
            f"{root} holds other files ({', '.join(others[:3])}) and is not a BIDS dataset.",
            f"Give --out a new or empty folder, such as {root / 'data'}.",
        )


def _check_kind(root: Path, *, simulated: bool) -> None:
    sittings = find_sittings(root)
    known = {f"sub-{subject}" for sitting in sittings for subject in sitting.subjects}
    kinds = {sitting.manifest.simulated for sitting in sittings}
    kinds |= {_says_simulated(folder) for folder in root.glob("sub-*") if folder.name not in known}
    if (not simulated) in kinds:
        held, new = ("real participants", "simulated") if simulated else ("simulated data", "real")
        raise InputError(f"{root} holds {held}, and {new} data never join them.", "Give --out another folder.")


def _says_simulated(subject_folder: Path) -> bool:
    """For a subject with no sourcedata, as in a published copy or another program's dataset."""
    for path in subject_folder.rglob("*_eeg.json"):
        return re.search(rb'"Simulated":\s*true', path.read_bytes()) is not None
    return False


def _check_labels(root: Path, subject: str, session: str | None) -> None:
    subjects = [*root.glob("sub-*"), *root.glob("sourcedata/sub-*")]
    sessions = [path for folder in subjects for path in folder.glob("ses-*")]
    for name, folders in ((f"sub-{subject}", subjects), (f"ses-{session}", sessions if session else [])):
        for folder in folders:
            if folder.name != name and folder.name.lower() == name.lower():
                raise InputError(
                    f"{root} has {folder.name}, which differs from {name} only in letter case.",
                    f"Write {folder.name[4:]} if you mean it, or choose another label.",
                )
    if session is None and sessions:
        raise InputError(f"{root} is divided into sessions, such as {sessions[0].name}.", "Add --session LABEL.")
    if session is not None and subjects and not sessions:
        raise InputError(
            f"{root} has no sessions, and BIDS does not mix recordings with and without them.",
            "Leave out --session, or give --out another folder.",
        )
