"""How commands report: text for people, or one JSON object for scripts."""

import json
import os
import sys
from collections.abc import Iterable, Mapping
from typing import Annotated, Any, TextIO

import typer

JsonFlag = Annotated[bool, typer.Option("--json", help="Print one JSON object and nothing else.")]


_result_stream: TextIO | None = None


def keep_stdout_for_the_result() -> None:
    """Send all else that this process and its children print, C libraries too, to standard error."""
    global _result_stream
    sys.stdout.flush()
    _result_stream = os.fdopen(os.dup(sys.stdout.fileno()), "w", encoding="utf-8")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())


def report(result: Mapping[str, Any], text: str, *, as_json: bool) -> None:
    """Print a command's result. Each command calls this once."""
    print(json.dumps(result, default=str, allow_nan=False) if as_json else text, file=_result_stream, flush=True)


def notify(text: str) -> None:
    """Print a warning or progress, which never mixes with a result."""
    print(text, file=sys.stderr, flush=True)


def report_lines(summary: dict[str, Any]) -> Iterable[str]:
    """A session report's verdict."""
    yield f"sub-{summary['subject']}: {summary['headline']}"
    yield from (f"  - {problem['what']} {problem['fix']}" for problem in summary["problems"])
    yield f"Report: {summary['path']}"
