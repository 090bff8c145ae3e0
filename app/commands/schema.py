"""`earmark schema`."""

import json
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from ..output import JsonFlag, report


class Kind(StrEnum):
    protocol = "protocol"
    rig = "rig"


def command(
    kind: Annotated[Kind, typer.Argument(help="Which kind of file the schema describes.")] = Kind.protocol,
    out: Annotated[Path | None, typer.Option(help="Write the schema to this .json file.")] = None,
    protocol: Annotated[str | None, typer.Option(help="Also describe this protocol's own paradigms.")] = None,
    as_json: JsonFlag = False,
) -> None:
    """Print the JSON Schema that gives an editor completion and help for protocols or rigs."""
    from ...protocols.loading import load_protocol
    from ...protocols.schema import protocol_schema, rig_schema, write_schema

    schema = rig_schema() if kind is Kind.rig else protocol_schema(load_protocol(protocol) if protocol else None)
    if out is None:
        report(schema, json.dumps(schema, indent=2), as_json=as_json)
    else:
        write_schema(schema, out)
        report({"out": out}, f"Wrote {out}", as_json=as_json)
