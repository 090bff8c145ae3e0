"""Validates a tree against a model, and gives each of pydantic's errors its line."""

import re
from collections import defaultdict
from dataclasses import dataclass
from typing import TypeVar

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from ...plan.errors import InputError, InputProblems, each_problem
from ...plan.hints import choice_hint, did_you_mean
from ..explaining import explain
from ..paths import FileContext
from .nodes import Node
from .tidying import tidy

M = TypeVar("M", bound=BaseModel)


@dataclass(frozen=True)
class _Finding:
    error: ErrorDetails
    node: Node
    parent: Node
    keys: tuple[str, ...]
    branch: tuple[int, str] | None
    """The first union that it lies in, and the member that was tried."""


def validate(node: Node, model: type[M], files: FileContext, problems: list[InputError]) -> M | None:
    """The model's instance, or None with the reasons added to `problems`."""
    node = tidy(node, model, problems)
    try:
        return model.model_validate(node.data(), context=files)
    except ValidationError as invalid:
        findings = _likeliest([_trace(error, node) for error in invalid.errors()])
        for finding in findings:
            if not _follows_from_another(finding, findings):
                problems += _problems(finding)
    except InputError as error:
        problems += [node.place.problem(each.cause, each.fix) for each in each_problem(error)]
    return None


def in_file_order(problems: list[InputError]) -> list[InputError]:
    """Each once: an alias, or a table that two tasks share, is validated wherever it is used."""

    def place(problem: InputError) -> tuple[str, int]:
        match = re.match(r"(.*?), line (\d+): ", problem.cause)
        return (match[1], int(match[2])) if match else ("", 0)

    return sorted({str(problem): problem for problem in problems}.values(), key=place)


def _trace(error: ErrorDetails, root: Node) -> _Finding:
    parent, node, keys, branch = root, root, [], None
    for part in error["loc"][:-1] if error["type"] == "missing" else error["loc"]:
        if isinstance(part, int) and part < len(node.items):
            parent, node = node, node.items[part]
        elif isinstance(part, str) and part in node.entries:
            parent, node = node, node.entries[part]
            keys.append(part)
        elif branch is None and part not in node.known_keys:
            branch = id(node), str(part)
    return _Finding(error, node, parent, tuple(keys), branch)


def _likeliest(findings: list[_Finding]) -> list[_Finding]:
    """A union fails once per member. Keep the member that the user came closest to."""
    unions: dict[int, dict[str, list[_Finding]]] = defaultdict(lambda: defaultdict(list))
    for finding in findings:
        if finding.branch:
            unions[finding.branch[0]][finding.branch[1]].append(finding)
    kept = [finding for finding in findings if not finding.branch]
    for members in unions.values():
        kept += min(members.values(), key=lambda group: sum(1 + 9 * f.error["type"].endswith("_type") for f in group))
    return kept


def _follows_from_another(finding: _Finding, findings: list[_Finding]) -> bool:
    node, error = finding.node, finding.error
    if error["type"] == "too_short":
        return len(node.items) >= int(error["ctx"]["min_length"])
    if error["type"] == "missing":
        mistyped = (
            f.keys[-1] for f in findings if f.parent is node and f.error["type"] == "extra_forbidden" and f.keys
        )
        return any(did_you_mean(key, node.known_keys) == error["loc"][-1] for key in mistyped)
    return False


def _problems(finding: _Finding) -> list[InputError]:
    error, place = finding.error, finding.node.place
    setting = ".".join(finding.keys)
    cause = getattr(error.get("ctx", {}).get("error"), "__cause__", None)
    if isinstance(cause, InputProblems):  # from another file, such as a trial table, with lines of their own
        return list(cause.problems)
    if error["type"] == "extra_forbidden":
        return [
            place.problem(f"unknown key '{setting}'.", _key_hint(str(error["loc"][-1]), place.line, finding.parent))
        ]
    if error["type"] == "missing" and isinstance(key := error["loc"][-1], str):
        where = f" from {setting}" if setting else ""
        return [place.problem(f"'{key}' is missing{where}.", f"Add a line `{key}: ...`.")]
    return [place.problem(f"{setting}: {explain(error)}" if setting else explain(error))]


def _key_hint(key: str, line: int, parent: Node) -> str:
    if ":" in key:
        return "Put a space after the colon."
    hint = choice_hint(key, parent.known_keys) if parent.known_keys else "Remove it."
    above = [name for name, at in parent.empty_sections if at < line]
    return f"If it belongs under `{above[-1]}`, indent it further. Otherwise: {hint}" if above else hint
