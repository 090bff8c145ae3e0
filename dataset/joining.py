"""Whether a new recording may join a dataset, and the sitting that it then gets."""

import re
import tempfile
from pathlib import Path

from ..files.atomic import write_text
from ..plan.errors import InputError
from .record import Manifest
from .sittings import MANIFEST, Sitting, dataset_lock, find_sittings, next_sitting_folder

_LEFT_BY_FILE_MANAGERS = {"thumbs.db", "desktop.ini", "lost+found"}


def check_root(root: Path, *, simulated: bool, subject: str, session: str | None) -> None:
    """Refuse a folder that this recording could not join. Nothing is made."""
    _check_writable(root)
    if not root.exists():
        return
    _check_is_dataset(root)
    _check_kind(root, simulated=simulated)
    _check_labels(root, subject, session)


def create_sitting(root: Path, manifest: Manifest) -> Sitting:
    check_root(root, simulated=manifest.simulated, subject=manifest.subject, session=manifest.session)
    with dataset_lock(root):
        # Another session may have begun the dataset since the check.
        _check_kind(root, simulated=manifest.simulated)
        folder = next_sitting_folder(root, manifest.subject, manifest.session)
        folder.mkdir(parents=True)
        write_text(folder / MANIFEST, manifest.model_dump_json(indent=2) + "\n")
    return Sitting(root, folder, manifest)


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
