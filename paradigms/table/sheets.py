"""Trial tables as spreadsheets save them: CSV, TSV or xlsx, with the header wherever it stands."""

import csv
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from ...files.reading import read_user_bytes, read_user_text
from ...files.tables import Line, split_rows, whole_rows, with_decimal_point
from ...plan import InputError
from ...plan.errors import problem_at
from ...plan.hints import choice_hint
from .headers import column_name, known_column

MAX_ROWS = 10_000
MAX_COLUMNS = 200
_HEADER_WITHIN_ROWS = 50
_DELIMITERS = ",;\t|"
_ZIP_START = b"PK\x03\x04"
_OLD_OFFICE_START = b"\xd0\xcf\x11\xe0"


@dataclass(frozen=True)
class Sheet:
    header_line: int
    columns: tuple[str, ...]
    rows: tuple[tuple[int, dict[str, str]], ...]
    """Each row's line, and its cells that are not empty."""
    headers: tuple[str, ...]
    """As typed."""


def read_sheet(path: Path, sheet_name: str | None, problems: list[InputError]) -> Sheet:
    lines = _chosen_sheet(path, sheet_name) if _is_workbook(path) else _text_lines(path, sheet_name)
    at = _header_index(lines)
    if at is None:
        raise problem_at(path, lines[0][0] if lines else 1, "no header row was found.", "Name a column `sound`.")
    header_line, header = lines[at]
    columns = [column_name(cell) for cell in header]
    for name in dict.fromkeys(name for name in columns if name and columns.count(name) > 1):
        cause = f"duplicate column: {' and '.join(repr(cell) for cell in header if column_name(cell) == name)}."
        problems.append(problem_at(path, header_line, cause, "Keep one, or rename the other."))
    rows = []
    for line, cells in lines[at + 1 :]:
        if cells == header or (cells[0].startswith("#") and not any(cells[1:])):
            continue
        if stray := _stray_cell(cells, columns):
            fix = "Name its column. Put quotes around a cell that holds the separator, such as a decimal comma."
            problems.append(problem_at(path, line, f"'{stray}' stands in a column that has no name.", fix))
        else:
            rows.append((line, {name: cell for name, cell in zip(columns, cells, strict=False) if name and cell}))
    return Sheet(header_line, tuple(filter(None, columns)), tuple(rows), tuple(header))


def _stray_cell(cells: list[str], columns: list[str]) -> str | None:
    # pandas and R number the rows in a first column with no name.
    unnamed = (cell for at, cell in enumerate(cells) if (at or not cell.isdecimal()) and not any(columns[at : at + 1]))
    return next(filter(None, unnamed), None)


def _is_workbook(path: Path) -> bool:
    start = read_user_bytes(path)[:4]
    if start == _OLD_OFFICE_START:
        raise InputError(f"{path} is an old or password-protected workbook.", "Save it as .xlsx or CSV, unprotected.")
    return start == _ZIP_START


def _n_known(cells: Sequence[str]) -> int:
    return len({known_column(cell) for cell in cells[:MAX_COLUMNS]} - {None})


def _header_index(lines: Sequence[Line]) -> int | None:
    scores = [_n_known(cells) for _, cells in lines[:_HEADER_WITHIN_ROWS]]
    return scores.index(max(scores)) if any(scores) else None


def _chosen_sheet(path: Path, name: str | None) -> list[Line]:
    from .workbooks import read_workbook

    sheets = read_workbook(path)
    if name is not None:
        found = [title for title in sheets if title.strip().lower() == name.strip().lower()]
        if not found:
            raise InputError(f"{path} has no sheet '{name}'.", choice_hint(name, sheets))
    else:
        found = [
            title for title, lines in sheets.items() if _header_index(_filled(lines(), _HEADER_WITHIN_ROWS)) is not None
        ]
    if len(found) > 1:
        raise InputError(
            f"{path} has several sheets that could hold the trials: {', '.join(found)}.",
            f"Name one, as in `table: {{file: {path.name}, sheet: {found[0]}}}`.",
        )
    return _with_decimal_points(_within_limits(path, sheets[found[0]]())) if found else []


def _text_lines(path: Path, sheet_name: str | None) -> list[Line]:
    if sheet_name is not None:
        raise InputError(f"{path} is a text file, so it has no sheet '{sheet_name}'.", "Remove `sheet`.")
    text = read_user_text(path)
    delimiter = _delimiter(path, text)
    return _with_decimal_points(_within_limits(path, whole_rows(path, text, delimiter)), delimiter)


def _with_decimal_points(lines: list[Line], delimiter: str | None = None) -> list[Line]:
    return [(line, [with_decimal_point(cell, delimiter) for cell in cells]) for line, cells in lines]


def _delimiter(path: Path, text: str) -> str:
    """The one that finds most known columns, and then most columns, in some line."""
    lines = [line[:10_000] for line in islice(filter(str.strip, text.splitlines()), _HEADER_WITHIN_ROWS)]

    def score(delimiter: str) -> tuple[int, int]:
        rows = (cells for line in lines for _, cells in split_rows(path, line, delimiter))
        return max(((_n_known(cells), len(cells)) for cells in rows), default=(0, 0))

    return max(_DELIMITERS, key=score)


def _filled(lines: Iterator[Line], most: int) -> list[Line]:
    cleaned = ((line, _cleaned(cells)) for line, cells in lines)
    filled = ((line, cells) for line, cells in cleaned if cells)
    return list(islice(filled, most))


def _cleaned(cells: list[str]) -> list[str]:
    cells = [re.sub("[\u200b\ufeff]|_x000D_", "", cell).replace("\xa0", " ").strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _within_limits(path: Path, lines: Iterator[Line]) -> list[Line]:
    most = MAX_ROWS + _HEADER_WITHIN_ROWS
    kept = _filled(lines, most + 1)
    if len(kept) > most:
        raise InputError(f"{path} passes the limit of {MAX_ROWS:,} rows.", "Write each trial once, and use `repeats`.")
    for line, cells in kept:
        if len(cells) > MAX_COLUMNS:
            raise problem_at(path, line, f"this row passes the limit of {MAX_COLUMNS} columns.", "Remove some.")
    return kept


def copy_with_cells_replaced(source: Path, copy: Path, replacements: Mapping[str, str]) -> None:
    """A workbook's copy holds the values of its formulas."""
    if _is_workbook(source):
        from .workbooks import copy_workbook

        copy_workbook(source, copy, replacements)
        return
    text = read_user_text(source)
    delimiter = _delimiter(source, text)
    rows = (
        [replacements.get(cell.strip(), cell) for cell in cells] for _, cells in split_rows(source, text, delimiter)
    )
    with copy.open("w", encoding="utf-8-sig", newline="") as file:
        csv.writer(file, delimiter=delimiter).writerows(rows)
