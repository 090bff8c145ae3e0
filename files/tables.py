"""Tables as text: rows as spreadsheets save them, and cells that are safe to write."""

import csv
import io
import re
from collections.abc import Iterator
from pathlib import Path

from ..plan.errors import problem_at
from ..plan.numbers import plain_number
from ..plan.sound import Cell

MISSING = "n/a"
_SIGNED_NUMBER = re.compile(r"[-+]\d+(\.\d*)?(e[-+]?\d+)?")
_END_MARK = "\x03"

Line = tuple[int, list[str]]
"""A line's number in the file, and its cells."""


def split_rows(path: Path, text: str, delimiter: str) -> Iterator[Line]:
    """Lets a quotation mark stay open, as it may in a part of a file, or under the wrong delimiter."""
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            yield line, cells
            line = reader.line_num + 1
    except csv.Error as error:
        raise problem_at(path, line, f"this row cannot be read ({error}).", "Check its quotation marks.") from None


def whole_rows(path: Path, text: str, delimiter: str) -> Iterator[Line]:
    """Refuses a quotation mark that stays open, which would swallow every row after it."""
    rows = split_rows(path, f"{text}\n{_END_MARK}", delimiter)
    last = next(rows)
    for row in rows:
        yield last
        last = row
    if last[1] != [_END_MARK]:
        cause = "a quotation mark opens a cell here and is never closed."
        raise problem_at(path, last[0], cause, "Close or remove it.")


def with_decimal_point(cell: str, delimiter: str | None) -> str:
    """Spreadsheets separate by semicolons where the comma marks decimals, which settles what 1,250 means."""
    if not re.fullmatch(r"[-+−]?\d+,\d+", cell):
        return cell
    return plain_number(cell.replace(",", ".") if delimiter == ";" else cell)


def cell_text(cell: Cell) -> str:
    """A cell of a TSV file, which no tab, line break, quote or formula can break out of."""
    if isinstance(cell, bool):
        return str(cell).lower()
    text = "" if cell is None else " ".join(str(cell).split())
    if text.startswith(("=", "+", "-", "@")) and not _SIGNED_NUMBER.fullmatch(text):
        text = f"'{text}"  # or a spreadsheet would run it as a formula
    if text.startswith('"'):
        text = '"' + text.replace('"', '""') + '"'
    return text or MISSING
