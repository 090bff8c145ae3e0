"""Spells a tree as its model expects: letter case, decimal commas, one value for a list, empty sections."""

import re
from dataclasses import replace
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, TypeGuard, Union, get_args, get_origin

from pydantic import BaseModel

from ...plan.errors import InputError
from ...plan.numbers import plain_number
from .nodes import Node, fold
from .parsing import duplicate_problem


def tidy(node: Node, annotation: Any, problems: list[InputError]) -> Node:
    kinds = _alternatives(annotation)
    if isinstance(node.value, dict):
        return _tidy_mapping(node, kinds, problems)
    sequence = next((kind for kind in kinds if get_origin(kind) in (tuple, list, set, frozenset)), None)
    if isinstance(node.value, list):
        return _tidy_sequence(node, sequence, problems) if sequence else node
    if node.value is None:
        return node
    if sequence and set(kinds) <= {sequence, NoneType} and _is_one_word(node.value, sequence):
        return _tidy_sequence(replace(node, value=[node]), sequence, problems)
    return replace(node, value=_tidy_text(node.value, kinds))


def _alternatives(annotation: Any) -> list[Any]:
    if get_origin(annotation) is Annotated:
        return _alternatives(get_args(annotation)[0])
    if get_origin(annotation) in (Union, UnionType):
        return [kind for member in get_args(annotation) for kind in _alternatives(member)]
    return [annotation]


def _is_model(kind: Any) -> TypeGuard[type[BaseModel]]:
    return get_origin(kind) is None and isinstance(kind, type) and issubclass(kind, BaseModel)


def _is_one_word(text: str, sequence: Any) -> bool:
    """`go_on: space` is a list of one, but `channels: Fz, Cz` is a list that lacks its brackets."""
    return not re.search("[,;]", text) and (get_origin(sequence) is not tuple or ... in get_args(sequence))


def _tidy_sequence(node: Node, sequence: Any, problems: list[InputError]) -> Node:
    member = next(iter(get_args(sequence)), Any)
    is_fixed = get_origin(sequence) is tuple and ... not in get_args(sequence)
    kinds = dict(enumerate(get_args(sequence))) if is_fixed else {}
    return replace(node, value=[tidy(item, kinds.get(at, member), problems) for at, item in enumerate(node.items)])


def _tidy_mapping(node: Node, kinds: list[Any], problems: list[InputError]) -> Node:
    if models := [kind for kind in kinds if _is_model(kind)]:
        keys = set(map(fold, node.entries))
        return _tidy_model(node, max(models, key=lambda model: len(keys & set(model.model_fields))), problems)
    mapping = next((kind for kind in kinds if get_origin(kind) is dict), None)
    if mapping is None:
        return node
    member = get_args(mapping)[1]
    entries = {
        key: replace(child, value={}) if child.value is None and _is_model(member) else tidy(child, member, problems)
        for key, child in node.entries.items()
    }
    return replace(node, value=entries)


def _tidy_model(node: Node, model: type[BaseModel], problems: list[InputError]) -> Node:
    fields = {field.alias or name: field for name, field in model.model_fields.items()}
    spelling = {fold(name): name for name in fields}
    entries: dict[str, Node] = {}
    empty = []
    for written, child in node.entries.items():
        key = spelling.get(fold(written), written)
        if key in entries:
            problems.append(duplicate_problem(written, child.place, entries[key].place))
        elif key not in fields:
            entries[key] = child
        elif child.value is not None or not _is_section(fields[key].annotation):
            entries[key] = tidy(child, fields[key].annotation, problems)
        else:
            empty.append((key, child.place.line))
    return replace(node, value=entries, known_keys=tuple(fields), empty_sections=tuple(empty))


def _is_section(annotation: Any) -> bool:
    """A section may stand empty, as when all its lines are commented out."""
    return all(_is_model(kind) or get_origin(kind) in (dict, tuple, list) for kind in _alternatives(annotation))


def _tidy_text(text: str, kinds: list[Any]) -> str:
    choices = [choice for kind in kinds if get_origin(kind) is Literal for choice in get_args(kind)]
    if match := [choice for choice in choices if isinstance(choice, str) and fold(choice) == fold(text)]:
        return match[0]
    if str not in kinds and (float in kinds or int in kinds):
        return plain_number(text)
    return text
