"""The simulator's ground truth, as JSON Lines. Each line is written at once, so a crash loses none."""

import json
from pathlib import Path
from typing import Any

FORMAT_VERSION = 1


class TruthLog:
    def __init__(self, path: Path | None) -> None:
        self._path = path
        self._waiting: list[str] = []

    def add(self, kind: str, **facts: Any) -> None:
        if self._path is not None:
            self._waiting.append(json.dumps({"kind": kind, **facts}) + "\n")
            self.flush()

    def flush(self) -> None:
        """The headset starts before its sitting has a folder; lines wait until there is one."""
        if self._waiting and self._path is not None and self._path.parent.is_dir():
            with self._path.open("a", encoding="utf-8", newline="\n") as file:
                file.writelines(self._waiting)
            self._waiting.clear()
