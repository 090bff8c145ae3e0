"""Labels that can stand in a path: subjects, sessions and tasks as BIDS allows them, and names of files."""

import re
import unicodedata

from .errors import InputError

_PREFIXES = {"subject": "sub-", "session": "ses-", "task": "task-"}
_MAX_LENGTH = 40  # labels recur in paths, which Windows limits to 260 characters


def clean_label(kind: str, text: str) -> str:
    """The label without its BIDS prefix. `kind` is subject, session or task."""
    label = text.strip().removeprefix(_PREFIXES[kind])
    if re.fullmatch(f"[0-9A-Za-z]{{1,{_MAX_LENGTH}}}", label):
        return label
    suggestion = re.sub("[^0-9A-Za-z]", "", label)[:_MAX_LENGTH] or "01"
    raise InputError(
        f"'{text}' cannot be a {kind} label.",
        f"Use up to {_MAX_LENGTH} letters (A-Z) and digits and nothing else, such as {suggestion}.",
    )


def following_labels(first: str, count: int) -> list[str]:
    """`count` subject labels from `first` on: 08, 09, 10, or p1, p2, p3."""
    label = clean_label("subject", first)
    if count == 1:
        return [label]
    match = re.fullmatch(r"(.*?)(\d+)", label)
    if not match:
        raise InputError(f"Subjects cannot be counted on from '{first}'.", "Give a label that ends in a number.")
    return [f"{match[1]}{int(match[2]) + index:0{len(match[2])}}" for index in range(count)]


def file_label(name: str) -> str:
    """Short, and safe in a path on any system."""
    letters = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode().lower()
    return "-".join(re.findall("[a-z0-9]+", letters))[:40] or "sound"


def session_name(subject: str, session: str | None) -> str:
    return f"sub-{subject}" + (f" ses-{session}" if session else "")
