"""A run's files are made in a hidden folder and then moved, so that a crash leaves no half of one in the dataset."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock

from ...stimuli.atomic import atomic_path
from ..sittings import Sitting


@contextmanager
def staging_folder(sitting: Sitting) -> Iterator[Path]:
    """Laid out like the dataset's root. Each sitting has its own, so the next export clears what a crash left."""
    folder = sitting.root / ("." + "_".join(sitting.folder.relative_to(sitting.root / "sourcedata").parts))
    with FileLock(sitting.folder / ".export.lock"):
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir()
        try:
            yield folder
        finally:
            shutil.rmtree(folder, ignore_errors=True)


def move_staged(folder: Path, root: Path) -> None:
    # Programs look for the header, so it comes when all that it refers to is there.
    for path in sorted(folder.glob("sub-*/**/sub-*.*"), key=lambda path: path.suffix == ".vhdr"):
        with atomic_path(root / path.relative_to(folder), durable=False) as draft:
            path.replace(draft)
