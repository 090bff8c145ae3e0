"""A protocol's or a rig's file as one tree: its format version checked, and what it extends merged in."""

from dataclasses import replace
from pathlib import Path

from ..plan.errors import InputError
from ..stimuli.user_files import FileContext
from .catalogue import builtin_protocols, find_protocol
from .limits import MAX_EXTENDS
from .model import FORMAT_VERSION
from .reading.extending import extend
from .reading.nodes import Node, fold
from .reading.parsing import parse_file


def read_document(path: Path, problems: list[InputError]) -> Node:
    """The file's tree, without `format_version`. A file that states none is of version 1."""
    document, found = parse_file(path)
    if version := document.get("format_version"):
        _check_version(version)
    problems += found
    return _without(document, "format_version")


def read_extended(path: Path, files: FileContext, problems: list[InputError], chain: tuple[Path, ...] = ()) -> Node:
    document = read_document(path, problems)
    extends = document.get("extends")
    if extends is None or not isinstance(extends.value, str):
        return document
    chain = (*chain, path.resolve())
    try:
        base = find_protocol(extends.value, path.parent)
    except InputError as error:
        raise extends.place.problem(f"extends: {error.cause}", error.fix) from None
    if base.resolve() in chain:
        circle = " -> ".join(file.name for file in (*chain, base))
        raise extends.place.problem(
            f"these protocols extend each other in a circle: {circle}.", "Remove one `extends`."
        )
    if len(chain) > MAX_EXTENDS:
        raise extends.place.problem(f"the limit is {MAX_EXTENDS} protocols that extend each other.", "Join some.")
    if base not in builtin_protocols().values():
        files.named.append((extends.value, base))
    return extend(read_extended(base, files, problems, chain), _without(document, "extends"), problems)


def _check_version(version: Node) -> None:
    text = version.value.strip().removesuffix(".0") if isinstance(version.value, str) else ""
    if not (text.isdecimal() and 0 < len(text.lstrip("0")) < 10):
        raise version.place.problem("format_version is not a version.", f"Write `format_version: {FORMAT_VERSION}`.")
    if int(text) > FORMAT_VERSION:
        raise version.place.problem(
            f"format_version {text} comes from a newer Earmark; this one reads up to version {FORMAT_VERSION}.",
            "Upgrade Earmark.",
        )


def _without(document: Node, key: str) -> Node:
    return replace(document, value={name: node for name, node in document.entries.items() if fold(name) != key})
