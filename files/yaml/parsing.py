"""Builds a tree from the YAML parser's events. No object is ever constructed, so YAML cannot run code."""

import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML, events
from ruamel.yaml.error import MarkedYAMLError, YAMLError

from ...plan.errors import InputError
from ..paths import Written
from ..reading import read_user_text
from .nodes import Node, Place

MAX_YAML_BYTES = 500_000
MAX_NESTING = 30
MAX_VALUES = 20_000
"""In one YAML file, with every alias expanded."""

_NULLS = ("", "~", "null", "Null", "NULL")
_REPLACE_TAG = "!replace"
_HARMLESS_TAGS = {f"tag:yaml.org,2002:{kind}" for kind in ("str", "int", "float", "bool", "seq", "map")}
_QUOTED_WINDOWS_PATH = re.compile(r'"([^"\'\n\\]{0,300}\\[^"\'\n]{0,300}\.\w{1,8})"')
# No-break spaces that indent or follow a key, as pasted from a web page; tabs after a key, before a comment or last.
_MEANT_AS_SPACES = re.compile(r"(?m)^[ \xa0]+-?\xa0?|(?<=\w:)[\xa0\t]+|(?<![\t ])[\t ]++(?=#|$)")
_YAML_ESCAPE = re.compile(r'\\(?:[0abtnvfre "/\\N_LP]|x[0-9a-fA-F]{2}|u[0-9a-fA-F]{4}|U[0-9a-fA-F]{8})')
_TEXT_AFTER_A_BRACKET = re.compile(r"^[^{\[#]*: +(\{\w*\}|\[\w*\]) *[^\s#]")
# By what the parser says: what it usually means, and what to do about it.
_SYNTAX_FIXES = {
    "'\\t'": "Indent with spaces, not tabs.",
    "escape": "Put single quotes around text that holds a backslash.",
    "mapping values": "Check the indentation, and put quotes around text that holds a colon.",
    "expected ':'": "Write each setting as `key: value`, with a space after the colon.",
    "quoted scalar": "Close the quotes.",
    "flow": "Close the bracket, and put quotes around text that starts with one.",
    "cannot start any token": "Put quotes around text that starts with a symbol.",
}


def parse_file(path: Path) -> tuple[Node, list[InputError]]:
    """The file's tree, and the problems that did not stop the reading."""
    text = _mend(read_user_text(path, max_bytes=MAX_YAML_BYTES))
    builder = _TreeBuilder(path, text)
    try:
        return builder.document(), builder.problems
    except YAMLError as error:
        raise _syntax_problem(error, path, text) from None
    except (ValueError, OverflowError, AssertionError) as error:  # the parser's answer to \U99999999 or %YAML 1.9
        raise InputError(f"{path} is not valid YAML ({error}).", "Check its backslashes and % lines.") from None


def _mend(text: str) -> str:
    """Undo slips that have only one meaning. Every character keeps its position."""
    text = _MEANT_AS_SPACES.sub(lambda match: re.sub(r"\s", " ", match[0]), text)
    return _QUOTED_WINDOWS_PATH.sub(lambda m: f"'{m[1]}'" if "\\" in _YAML_ESCAPE.sub("", m[1]) else m[0], text)


def _syntax_problem(error: YAMLError, path: Path, text: str) -> InputError:
    if not isinstance(error, MarkedYAMLError):
        line = text.count("\n", 0, getattr(error, "position", 0)) + 1
        return Place(path, line).problem("there is a control character here.", "Type the line again.")
    said = f"{error.context or ''} {error.problem}"
    unclosed = error.context_mark and any(part in said for part in ("quoted scalar", "flow", "simple key"))
    mark = error.context_mark if unclosed else error.problem_mark
    fix = next((fix for part, fix in _SYNTAX_FIXES.items() if part in said), "Line it up with the lines around it.")
    if _TEXT_AFTER_A_BRACKET.search(text.split("\n")[min(mark.line, text.count("\n"))]):
        fix = "Put quotes around text that starts with a bracket."
    return Place(path, mark.line + 1).problem(f"this is not valid YAML ({error.problem}).", fix)


class _TreeBuilder:
    def __init__(self, path: Path, text: str) -> None:
        self.problems: list[InputError] = []
        self._path = path
        self._text = text
        self._events: Iterator[Any] = YAML(typ="safe", pure=True).parse(text)
        self._anchors: dict[str, tuple[Node, int]] = {}
        self._n_values = 0

    def document(self) -> Node:
        starts = (event for event in self._events if isinstance(event, events.DocumentStartEvent))
        documents = [node for _ in starts if (node := self._node(next(self._events), 0)).value is not None]
        if not documents:
            raise InputError(f"{self._path} is empty.", "Check that it was saved.")
        if len(documents) > 1:
            raise documents[1].place.problem("a second YAML document starts here.", "Remove the `---` above it.")
        if not isinstance(documents[0].value, dict):
            raise documents[0].place.problem("this file holds no settings.", "Write lines of the form `key: value`.")
        return documents[0]

    def _node(self, event: Any, depth: int) -> Node:
        place = self._place(event)
        if isinstance(event, events.AliasEvent):
            return self._alias(event.anchor, place, depth)
        self._check_size(1, depth, place)
        if event.tag not in {None, _REPLACE_TAG, *_HARMLESS_TAGS}:
            self.problems.append(
                place.problem(
                    f"the YAML tag {event.tag} is not allowed: settings hold only text, numbers and lists.",
                    "Remove it, or put quotes around text that starts with !.",
                )
            )
        counted_before = self._n_values
        if isinstance(event, events.MappingStartEvent):
            node = Node(self._mapping(depth + 1), place)
        elif isinstance(event, events.SequenceStartEvent):
            node = Node(self._sequence(depth + 1, in_brackets=event.flow_style), place)
        else:
            node = self._scalar(event)
        if event.tag == _REPLACE_TAG:
            node = replace(node, replaces=True)
        if event.anchor:
            self._anchors[event.anchor] = node, self._n_values - counted_before + 1
        return node

    def _scalar(self, event: Any) -> Node:
        if not event.style and not event.tag and event.value in _NULLS:
            return Node(None, self._place(event), replaces=bool(event.value))
        text = Written(event.value)
        text.file, text.span = self._path, (event.start_mark.index, event.end_mark.index)
        text.verbatim = self._text[slice(*text.span)]
        return Node(text, self._place(event))

    def _alias(self, anchor: str, place: Place, depth: int) -> Node:
        if anchor not in self._anchors:
            raise place.problem(
                f"*{anchor} refers to nothing that is complete above it.",
                f"Mark a value with &{anchor} first, or put quotes around text that starts with *.",
            )
        node, n_values = self._anchors[anchor]
        self._check_size(n_values, depth + _height(node), place)
        return node

    def _sequence(self, depth: int, *, in_brackets: bool) -> list[Node]:
        items = []
        while not isinstance(event := next(self._events), events.SequenceEndEvent):
            items.append(self._node(event, depth))
        if in_brackets:
            self._check_commas(items)
        return items

    def _check_commas(self, items: list[Node]) -> None:
        """[1,2,3] is three numbers, but [0,5 s] and [1,5, 2,5] hold decimal commas."""
        texts = [item.value for item in items if isinstance(item.value, Written)]
        if not texts or " " not in self._text[texts[0].span[0] : texts[-1].span[1]]:
            return
        for item in items:
            if isinstance(item.value, Written) and (number := self._split_number(item.value)):
                self.problems.append(_comma_problem(number, item.place))
                return

    def _split_number(self, text: Written) -> str | None:
        after = re.match(r",\d+", self._text[text.span[1] : text.span[1] + 20])
        return text + after[0] if after and re.fullmatch(r"[-+]?\d+", text.verbatim) else None

    def _mapping(self, depth: int) -> dict[str, Node]:
        entries: dict[str, Node] = {}
        merged: dict[str, Node] = {}
        previous = None
        while not isinstance(event := next(self._events), events.MappingEndEvent):
            key, node = self._node(event, depth), self._node(next(self._events), depth)
            name = self._key_name(key)
            if name == "<<" and all(isinstance(source.value, dict) for source in node.items or [node]):
                for source in node.items or [node]:
                    merged = source.entries | merged
            elif node.value is None and isinstance(previous, Written) and (number := self._split_number(previous)):
                self.problems.append(_comma_problem(number, key.place))
            elif name in entries:
                self.problems.append(duplicate_problem(name, key.place, entries[name].place))
            else:
                entries[name] = replace(node, place=key.place)
            previous = node.value
        return merged | entries

    @staticmethod
    def _key_name(key: Node) -> str:
        if not isinstance(key.value, str):
            raise key.place.problem("a key must be a word.", "Put quotes around it, or around text that holds braces.")
        return key.value.strip()

    def _check_size(self, n_values: int, depth: int, place: Place) -> None:
        self._n_values += n_values
        if depth > MAX_NESTING:
            raise place.problem(f"the nesting is deeper than the limit of {MAX_NESTING} levels.", "Flatten it.")
        if self._n_values > MAX_VALUES:
            raise place.problem(
                f"with its aliases expanded, the file passes the limit of {MAX_VALUES:,} values.",
                "Keep long lists of trials in a trial table.",
            )

    def _place(self, event: Any) -> Place:
        return Place(self._path, event.start_mark.line + 1)


def _height(node: Node) -> int:
    return 1 + max(map(_height, [*node.items, *node.entries.values()]), default=-1)


def _comma_problem(number: str, place: Place) -> InputError:
    return place.problem(
        f"inside brackets, the comma in {number} may mark decimals or part two values.",
        f"Write {number.replace(',', '.')}, or put a space after the comma.",
    )


def duplicate_problem(key: str, place: Place, first: Place) -> InputError:
    return place.problem(f"duplicate key '{key}': it is already set on line {first.line}.", "Keep one of the two.")
