"""A settings file as one tree, with its format version checked."""

from pathlib import Path

from ...plan.errors import InputError
from .nodes import Node
from .parsing import parse_file

FORMAT_VERSION = 1
"""Of protocols, rigs and device profiles."""


def read_document(path: Path, problems: list[InputError]) -> Node:
    """The file's tree, without `format_version`. A file that states none is of version 1."""
    document, found = parse_file(path)
    if version := document.get("format_version"):
        _check_version(version)
    problems += found
    return document.without("format_version")


def _check_version(version: Node) -> None:
    text = version.value.strip().removesuffix(".0") if isinstance(version.value, str) else ""
    if not (text.isdecimal() and 0 < len(text.lstrip("0")) < 10):
        raise version.place.problem("format_version is not a version.", f"Write `format_version: {FORMAT_VERSION}`.")
    if int(text) > FORMAT_VERSION:
        raise version.place.problem(
            f"format_version {text} comes from a newer Earmark; this one reads up to version {FORMAT_VERSION}.",
            "Upgrade Earmark.",
        )
