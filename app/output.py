"""How commands report: text for people, or one JSON object for scripts."""

import json
import sys
from collections.abc import Mapping
from typing import Annotated, Any

import typer

JsonFlag = Annotated[bool, typer.Option("--json", help="Print one JSON object and nothing else.")]


def report(result: Mapping[str, Any], text: str, *, as_json: bool) -> None:
    """Print a command's result. Each command calls this once."""
    print(json.dumps(result, default=str, allow_nan=False) if as_json else text, flush=True)


def notify(text: str) -> None:
    """Print a warning or progress, which never mixes with a result."""
    print(text, file=sys.stderr, flush=True)
