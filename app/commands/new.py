"""`earmark new`."""

from pathlib import Path
from typing import Annotated

import typer

from ..output import JsonFlag, report


def command(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where protocol.yaml goes.")],
    source: Annotated[str, typer.Option("--from", help="A built-in protocol's name, or a path.")],
    as_json: JsonFlag = False,
) -> None:
    """Make an editable copy of a protocol, with its comments and the files it refers to."""
    from ...protocols.copying import copy_protocol

    protocol, *others = copy_protocol(source, folder)
    lines = [f"Wrote {path}" for path in (protocol, *others)]
    lines.append(f'Give it your own name and title, edit it, then run: earmark check "{protocol}"')
    report({"protocol": protocol, "files": [protocol, *others]}, "\n".join(lines), as_json=as_json)
