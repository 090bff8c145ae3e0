"""A YAML document as a tree whose every value knows its file and line."""

import re
import unicodedata
from dataclasses import dataclass, replace
from pathlib import Path

from ...plan.errors import InputError, problem_at


@dataclass(frozen=True)
class Place:
    file: Path
    line: int

    def problem(self, cause: str, fix: str = "") -> InputError:
        return problem_at(self.file, self.line, cause, fix)


@dataclass(frozen=True)
class Node:
    value: "str | list[Node] | dict[str, Node] | None"
    """Scalars stay text, so that `01` stays 01 and `no` stays a word until a model asks for something else."""
    place: Place
    replaces: bool = False
    """Takes the place of the extended protocol's value instead of merging with it."""
    known_keys: tuple[str, ...] = ()
    """What its model accepts, once that is known."""
    empty_sections: tuple[tuple[str, int], ...] = ()
    """Its groups of settings that have nothing under them, each with its line."""

    @property
    def entries(self) -> "dict[str, Node]":
        return self.value if isinstance(self.value, dict) else {}

    @property
    def items(self) -> "list[Node]":
        return self.value if isinstance(self.value, list) else []

    def get(self, key: str) -> "Node | None":
        return next((node for name, node in self.entries.items() if fold(name) == fold(key)), None)

    def without(self, key: str) -> "Node":
        return replace(self, value={name: node for name, node in self.entries.items() if fold(name) != key})

    def text_of(self, key: str) -> str | None:
        node = self.get(key)
        return node.value if node and isinstance(node.value, str) else None

    def data(self) -> object:
        if isinstance(self.value, dict):
            return {key: node.data() for key, node in self.value.items()}
        if isinstance(self.value, list):
            return [node.data() for node in self.value]
        return self.value


def fold(word: str) -> str:
    """The same for `Line frequency`, `line-frequency` and `line_frequency`."""
    return re.sub(r"[\s_-]+", "_", unicodedata.normalize("NFKC", word).strip().casefold())
