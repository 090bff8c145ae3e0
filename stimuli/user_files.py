"""Files that users name in their settings, and text as their editors save it."""

import codecs
import difflib
import unicodedata
from dataclasses import dataclass, field
from pathlib import Path, PureWindowsPath
from typing import Annotated

from pydantic import BeforeValidator, ValidationInfo, WithJsonSchema

from ..plan.errors import InputError

MAX_TEXT_BYTES = 10_000_000

# UTF-32 comes first, because its mark begins with that of UTF-16.
_BYTE_ORDER_MARKS = (
    ((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "utf-32"),
    ((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE), "utf-16"),
    ((codecs.BOM_UTF8,), "utf-8-sig"),
)


@dataclass
class FileContext:
    """Pydantic's validation context: where relative paths start, and the files that were named."""

    folder: Path
    named: dict[str, Path] = field(default_factory=dict)
    """Each path as it was written, with the file that it means."""


def find_file(written: str, folder: Path) -> Path:
    """The existing file that a user means by a path, which may have been typed on another system."""
    text = written.strip().strip('"').replace("\\", "/")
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
    return unicodedata.normalize("NFC", name).casefold()


def _why_absent(text: str, path: Path) -> str:
    if path.is_dir():
        return f"'{text}' is a folder. Name a file in it"
    if PureWindowsPath(text).drive and not Path(text).is_absolute():
        return f"'{text}' is a path on a Windows computer. Copy the file here and give its path from this file's folder"
    names = [entry.name for entry in path.parent.iterdir()] if path.parent.is_dir() else []
    close = difflib.get_close_matches(path.name, names, n=1)
    return f"there is no file '{text}' (looked for {path}). " + (
        f"Did you mean {close[0]}?" if close else "Check its name and folder"
    )


def _validate_file(value: object, info: ValidationInfo) -> Path:
    if not isinstance(value, str | Path):
        raise ValueError("this is not a path. Name one file")
    context = info.context if isinstance(info.context, FileContext) else FileContext(Path.cwd())
    path = context.named[str(value)] = find_file(str(value), context.folder)
    return path


UserFile = Annotated[Path, BeforeValidator(_validate_file), WithJsonSchema({"type": "string"})]
"""An existing file, as an absolute path. In YAML, a relative path starts at the YAML file's folder."""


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
    text = _decode(read_user_bytes(path, max_bytes=max_bytes))
    if text is None or "\0" in text:
        raise InputError(f"{path} is not a text file, or is damaged.", "Save it again as plain text in UTF-8.")
    text = text.replace("\r\n", "\n").replace("\r", "\n").lstrip("\ufeff").rstrip("\x1a")
    return unicodedata.normalize("NFC", text)


def _decode(data: bytes) -> str | None:
    for encoding in _likely_encodings(data):
        try:
            return data.decode(encoding)
        except UnicodeDecodeError:
            continue
    return None


def _likely_encodings(data: bytes) -> tuple[str, ...]:
    for marks, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(marks):
            return (encoding,)
    if b"\0" in data:
        # UTF-16 with no mark: the high byte of every ASCII character is zero.
        return ("utf-16-le",) if data[1::2].count(0) > data[::2].count(0) else ("utf-16-be",)
    return ("utf-8", "cp1252")
