"""Keeps the names of computers, accounts and folders out of everything but sourcedata/."""

import getpass
import re
import socket
from collections.abc import Iterable
from contextlib import suppress

_FOLDER = r"""[^\\/\s"']+(?: [^\\/\s"',:~]+){0,3}"""
_ROOT = r"(?:\b[A-Za-z]:[\\/]+(?<!://)|\\\\+|(?<![\w/:.<…])~?/)"
_HOME = re.compile(rf"""{_ROOT}(?:home|Users)[\\/]+[^\\/\s"']+(?![^\s"']|(?: [^\\/\s"',:]+){{1,3}}[\\/])""")
_FOLDERS = re.compile(rf"{_ROOT}(?:{_FOLDER}[\\/]+)+(?=[\w.])")  # a name must follow, or /ba/ would be a path
# These name nobody, and replacing them would garble ordinary sentences.
_COMMON_WORDS = {"localhost", "eeg", "lab", "user", "root", "admin", "data", "test", "audio", "earmark"}
_SHORTEST_NAME = 3


def without_folders(text: str) -> str:
    """A full path keeps only its file's name."""
    return _FOLDERS.sub("…/", _HOME.sub("…", text)) if "/" in text or "\\" in text else text


class Redactor:
    """For free text, such as notes, alarms and the names of devices and streams."""

    def __init__(self, hostnames: Iterable[str]) -> None:
        names = {*hostnames, socket.gethostname()}
        names |= {name.partition(".")[0] for name in names if not name[:1].isdigit()}
        with suppress(OSError, KeyError):  # an account need not have a name
            names.add(getpass.getuser())
        private = [name for name in names if len(name) >= _SHORTEST_NAME and name.lower() not in _COMMON_WORDS]
        choices = "|".join(map(re.escape, sorted(private, key=len, reverse=True))) or "(?!)"
        self._names = re.compile(rf"(?<![0-9A-Za-z])(?:{choices})(?![0-9A-Za-z])", re.IGNORECASE)

    def __call__(self, text: str) -> str:
        # A stream that was never recorded has no header here, but alarms name its computer in this form.
        text = re.sub(r"hostname '[^']*'", "hostname withheld", text)
        return self._names.sub("withheld", without_folders(text))
