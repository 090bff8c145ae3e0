"""Files that users name in their settings, and text as their editors save it."""

import difflib
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path, PureWindowsPath
from typing import Annotated

from pydantic import BeforeValidator, ValidationInfo, WithJsonSchema

from ..plan.errors import InputError
from .decoding import UnreadableText, decode

MAX_TEXT_BYTES = 10_000_000


class Written(str):
    """Text from a protocol or a table that remembers where it stood, so that a path starts at its own file's folder."""

    file: Path
    span: tuple[int, int] = (0, 0)
    """In YAML, its first character in the file's text and the one after its last, quotes included."""
    verbatim: str = ""
    """As typed, before backslashes in double quotes were read as escapes."""


@dataclass
class FileContext:
    """Pydantic's validation context: where relative paths start, and the files that were named."""

    folder: Path
    named: list[tuple[str, Path]] = field(default_factory=list)
    """Each path as it was written, with the file that it means."""

    def find(self, written: str) -> Path:
        if isinstance(written, Written):
            path = find_file(written if written.isprintable() else written.verbatim, written.file.parent)
        else:
            path = find_file(written, self.folder)
        self.named.append((written, path))
        return path


def find_file(written: str, folder: Path) -> Path:
    """The existing file that a user means by a path, which may have been typed on another system."""
    text = written.strip().strip('"“”').replace("\\", "/")
    if not text or any(character < " " for character in text):
        raise ValueError(f"{written!r} is not a path. Name a file, and put single quotes around backslashes")
    try:
        path = _as_on_disk(folder.absolute() / Path(text).expanduser())
        if path.is_file():
            return path.resolve()
        raise ValueError(_why_absent(text, path))
    except (OSError, RuntimeError) as error:
        raise ValueError(f"'{written}' cannot be opened ({error}). Check the path and its permissions") from None


def _as_on_disk(path: Path) -> Path:
    """Windows and macOS ignore letter case and how an accent is encoded, so their users' paths may differ in both."""
    if path.exists() or path.parent == path:
        return path
    parent = _as_on_disk(path.parent)
    alike = (
        [entry for entry in parent.iterdir() if _folded(entry.name) == _folded(path.name)] if parent.is_dir() else []
    )
    return alike[0] if len(alike) == 1 else parent / path.name


def _folded(name: str) -> str:
    return unicodedata.normalize("NFKC", name).casefold()


def _why_absent(text: str, path: Path) -> str:
    if path.is_dir():
        return f"'{text}' is a folder. Name a file in it"
    if PureWindowsPath(text).drive and not Path(text).is_absolute():
        return f"'{text}' is a path on a Windows computer. Copy the file here and give its path from this file's folder"
    names = [entry.name for entry in path.parent.iterdir()] if path.parent.is_dir() else []
    close = did_you_mean(path.name, names)
    return f"there is no file '{text}' (looked for {path}). " + (
        f"Did you mean {close}?" if close else "Check its name and folder"
    )


def file_context(info: ValidationInfo) -> FileContext:
    return info.context if isinstance(info.context, FileContext) else FileContext(Path.cwd())


def _validate_file(value: object, info: ValidationInfo) -> Path:
    if not isinstance(value, str | Path):
        raise ValueError("this is not a path. Name one file")
    return file_context(info).find(value if isinstance(value, str) else str(value))


UserFile = Annotated[Path, BeforeValidator(_validate_file), WithJsonSchema({"type": "string"})]
"""An existing file, as an absolute path. In YAML, a relative path starts at the YAML file's folder."""


def plain_number(text: str) -> str:
    """A number as Python reads it, from one with a decimal comma or a typeset minus. 1,000 is left to be refused."""
    number = unicodedata.normalize("NFKC", text).strip().replace("−", "-").replace("–", "-")
    if re.fullmatch(r"[-+]?\d*,\d+", number) and not re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}", number):
        return number.replace(",", ".")
    return number


def did_you_mean(word: str, known: Iterable[str]) -> str | None:
    """The known word that a mistyped one most likely stands for."""
    by_folded = {_folded(name): name for name in known}
    close = difflib.get_close_matches(_folded(word), by_folded, n=1)
    if not close and len(word) > 2:
        close = [name for name in by_folded if name.startswith(_folded(word))]
    return by_folded[close[0]] if close else None


def choice_hint(word: str, known: Iterable[str]) -> str:
    """The fix for a word that is not among the known ones."""
    names = list(known)
    close = did_you_mean(word, names)
    return (f"Did you mean '{close}'? " if close else "") + f"Choose from: {', '.join(names)}."


def read_user_bytes(path: Path, *, max_bytes: int = MAX_TEXT_BYTES) -> bytes:
    try:
        if not path.is_file():
            raise InputError(f"There is no file {path}.", "Check its name and folder.")
        with path.open("rb") as file:
            data = file.read(max_bytes + 1)
    except OSError as error:
        raise InputError(
            f"{path} cannot be read ({error.strerror}).", "Close other programs that use it, and check its permissions."
        ) from None
    if len(data) > max_bytes:
        raise InputError(
            f"{path} is larger than the limit of {max_bytes / 1e6:g} MB.", "Check that it is the file you meant."
        )
    return data


def read_user_text(path: Path, *, max_bytes: int = MAX_TEXT_BYTES) -> str:
    """The text of a file saved as UTF-8, UTF-16, UTF-32 or Windows-1252, with every line ending in a line feed."""
    try:
        return unicodedata.normalize("NFC", decode(read_user_bytes(path, max_bytes=max_bytes)))
    except UnreadableText as error:
        raise InputError(
            f"{path}, line {error.line}: {error.cause}.", "Save it again as plain text in UTF-8 (in Excel, CSV UTF-8)."
        ) from None
