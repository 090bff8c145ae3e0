"""Which rows a participant gets, in which blocks and in which order."""

import math
from collections import defaultdict
from collections.abc import Sequence

from ...plan import PRACTICE, InputError
from ...plan.budget import check_count
from ...plan.errors import problem_at
from ..base import Context
from .ordering import latin_square_row, longest_run, shuffled_order
from .rows import Row
from .settings import Order, TableSettings


def practice_rows(settings: TableSettings) -> list[Row]:
    return [row for row in settings.table.rows if row.condition == PRACTICE]


def scheduled_blocks(settings: TableSettings, context: Context) -> list[list[Row]]:
    rows = [row for row in settings.table.rows if row.condition != PRACTICE]
    if not rows:
        raise InputError(f"Every row of {settings.table.file} is practice.", "Add trials of another condition.")
    # Blocks are numbered in the whole table, so that they are the same for every participant.
    groups = _grouped(rows, "block", settings) if "block" in settings.table.columns else [rows]
    if settings.one_row_per:
        items = _grouped(rows, settings.one_row_per, settings)
        changes_block = any(len({row.cells.get("block") for row in versions}) > 1 for versions in items)
        square = len(groups) if changes_block and settings.block_order == "latin-square" else 1
        rows = _one_row_each(items, context.subject_index, square)
        chosen: dict[str | None, list[Row]] = {group[0].cells.get("block"): [] for group in groups}
        for row in rows:
            chosen[row.cells.get("block")].append(row)
        groups = list(chosen.values())
    check_count("trials", len(rows) * settings.repeats * settings.blocks)
    return [
        _ordered_trials(groups[group], turn, settings, context)
        for turn in range(settings.blocks)
        for group in _order(settings.block_order, len(groups), turn, context)
        if groups[group]
    ]


def _grouped(rows: Sequence[Row], column: str, settings: TableSettings) -> list[list[Row]]:
    groups: dict[str, list[Row]] = defaultdict(list)
    for row in rows:
        if column not in row.cells:
            raise problem_at(settings.table.file, row.line, f"{column}: the cell is empty.", "Fill it in every row.")
        groups[row.cells[column]].append(row)
    return list(groups.values())


def _one_row_each(items: list[list[Row]], subject_index: int, square: int) -> list[Row]:
    """Conditions rotate over items, and start one further on for each participant."""
    by_condition = [sorted(versions, key=lambda row: row.condition) for versions in items]
    return [
        versions[(item + _rotation(subject_index, len(versions), square)) % len(versions)]
        for item, versions in enumerate(by_condition)
    ]


def _rotation(subject_index: int, n_versions: int, square: int) -> int:
    """Turning in step with a Latin square of blocks would tie each item to one place, so it slips once per cycle."""
    in_step = math.gcd(n_versions, square) > 1
    return subject_index + (subject_index // math.lcm(n_versions, square) if in_step else 0)


def _order(kind: Order, size: int, turn: int, context: Context) -> list[int]:
    if kind == "latin-square":
        return latin_square_row(size, context.subject_index + turn)
    return context.rng.sample(range(size), size) if kind == "random" else list(range(size))


def _ordered_trials(rows: list[Row], turn: int, settings: TableSettings, context: Context) -> list[Row]:
    if settings.order == "random":
        rows = rows * settings.repeats
        return [rows[at] for at in shuffled_order(list(map(_compared, rows)), settings.max_repeats, context.rng)]
    turns = range(turn * settings.repeats, (turn + 1) * settings.repeats)
    rows = [rows[at] for each in turns for at in _order(settings.order, len(rows), each, context)]
    for column, limit in settings.max_repeats.items():
        if (run := longest_run(list(map(_compared, rows)), column)) > limit:
            raise InputError(
                f"With order: {settings.order}, the same {column} comes {run} times in a row, over max_repeats.",
                "Use `order: random`, or raise the limit.",
            )
    return rows


def _compared(row: Row) -> dict[str, str]:
    """A target may be written as its stream's name or number."""
    return row.cells | {"target": row.target or ""}
