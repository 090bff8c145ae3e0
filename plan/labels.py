"""Subject, session and task labels, as BIDS allows them."""

import re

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
