"""Lays a protocol's settings over those of the protocol that it extends."""

from dataclasses import replace

from ...plan.errors import InputError
from ...stimuli.user_files import choice_hint
from .nodes import Node, fold


def extend(base: Node, changes: Node, problems: list[InputError]) -> Node:
    """Groups of settings merge key by key, and tasks by label. Lists and single values are replaced."""
    merged = _merge(base, changes)
    base_tasks, changed_tasks = base.get("tasks"), changes.get("tasks")
    if not (base_tasks and changed_tasks and changed_tasks.items) or changed_tasks.replaces:
        return merged
    tasks = replace(changed_tasks, value=_merge_tasks(base_tasks.items, changed_tasks.items, problems))
    return replace(merged, value={key: tasks if fold(key) == "tasks" else node for key, node in merged.entries.items()})


def _merge(base: Node, changes: Node) -> Node:
    if changes.replaces:
        return changes
    if changes.value is None and isinstance(base.value, dict | list):
        return base
    if not (isinstance(base.value, dict) and isinstance(changes.value, dict)):
        return changes
    entries = dict(base.entries)
    unchanged = {fold(key): key for key in entries}
    for key, node in changes.entries.items():
        if inherited := unchanged.pop(fold(key), None):
            entries[inherited] = _merge(entries[inherited], node)
        else:
            # A second spelling of one key must not overwrite the first: validation reports the pair.
            entries[f"{key} " if key in entries else key] = node
    return replace(changes, value=entries)


def _merge_tasks(base: list[Node], changes: list[Node], problems: list[InputError]) -> list[Node]:
    tasks = list(base)
    unchanged = {fold(label): index for index, task in enumerate(base) if (label := task.text_of("label"))}
    labels = list(unchanged)
    for task in changes:
        label, paradigm = task.text_of("label") or "", task.text_of("paradigm")
        if (index := unchanged.pop(fold(label), None)) is not None:
            is_same_paradigm = paradigm in (None, tasks[index].text_of("paradigm"))
            tasks[index] = _merge(tasks[index], task) if is_same_paradigm else task
        elif paradigm:
            tasks.append(task)
        else:
            cause = f"the extended protocol has no task with the label '{label}' left to change."
            problems.append(task.place.problem(cause, f"{choice_hint(label, labels)} A new task needs a paradigm."))
    return tasks
