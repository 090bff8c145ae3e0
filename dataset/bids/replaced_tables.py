"""A rebuild replaces a run's tables. One that somebody has edited is first copied aside."""

import hashlib
import shutil
from itertools import count
from pathlib import Path

from ...files.atomic import atomic_path, write_text
from ..findings import findings_folder
from ..sittings import working_folder
from .edited_tables import read_channels


def keep_edited_tables(staged: Path, root: Path) -> list[str]:
    """Call it before the staged files are moved in. Returns a note for each copy."""
    notes = []
    for new in sorted(staged.glob("sub-*/**/sub-*.tsv")):
        old = root / new.relative_to(staged)
        # Without this record, as in a copy of the dataset, any difference counts as an edit.
        record = working_folder(root) / "written" / new.stem
        written = record.read_text(encoding="ascii", errors="replace") if record.exists() else None
        if old.exists() and _digest(old) not in (written, _digest(new)):
            copy = _copy_aside(old, root).relative_to(root).as_posix()
            unread = old.name.endswith("_channels.tsv") and read_channels(old) is None
            lost = " It could not be read, so mark its bad channels again." if unread else ""
            notes.append(f"{old.name} had been changed, and was rebuilt.{lost} The changed table is kept as {copy}.")
        write_text(record, _digest(new), durable=False)
    return notes


def _digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _copy_aside(table: Path, root: Path) -> Path:
    folders = (findings_folder(root) / f"replaced-{number}" for number in count(1))
    copy = next(folder / table.name for folder in folders if not (folder / table.name).exists())
    with atomic_path(copy) as draft:
        shutil.copyfile(table, draft)
    return copy
