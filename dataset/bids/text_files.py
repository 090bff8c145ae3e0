"""BIDS tables and sidecars as text."""

import json
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from ...files.tables import MISSING, cell_text
from ...plan.sound import Cell


def write_table(path: Path, columns: Sequence[str], rows: Iterable[Mapping[str, Cell]]) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("w", encoding="utf-8", errors="replace", newline="\n") as file:
        file.write("\t".join(columns) + "\n")
        for row in rows:
            cells = (MISSING if (cell := row.get(column)) is None else cell_text(cell) for column in columns)
            file.write("\t".join(cells) + "\n")


def write_json(path: Path, content: Mapping[str, Any]) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(json_text(content).encode(errors="replace"))


def json_text(content: Mapping[str, Any]) -> str:
    return json.dumps(content, indent=2, ensure_ascii=False) + "\n"


def seconds_text(seconds: float) -> str:
    """To the microsecond."""
    return f"{round(seconds, 6) + 0.0:.6f}"  # adding zero turns -0.0 into 0.0


def known(content: Mapping[str, Any]) -> dict[str, Any]:
    """Without the keys that have no value."""
    return {key: value for key, value in content.items() if value not in (None, "", [], (), {})}
