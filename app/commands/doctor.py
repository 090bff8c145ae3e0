"""`earmark doctor`."""

from pathlib import Path
from typing import Annotated

import typer

from ..output import JsonFlag, notify, report


def command(
    rig: Annotated[str | None, typer.Option(help="Check this rig: a name or a YAML file.")] = None,
    protocol: Annotated[str | None, typer.Option(help="Check the channels and the disk for this protocol.")] = None,
    out: Annotated[Path, typer.Option(metavar="DIR", help="The dataset whose disk is checked.")] = Path(),
    network: Annotated[bool, typer.Option("--network", help="Without --rig: look on other computers too.")] = False,
    as_json: JsonFlag = False,
) -> None:
    """List the streams and devices that are there, and check a rig against them."""
    from ...plan.errors import InputError
    from ..doctor import as_data, as_text, examine, printable

    if protocol and not rig:
        raise InputError("--protocol is checked against a rig.", "Add --rig RIG.")
    if network and rig:
        raise InputError("A rig says itself where its streams are.", "Leave out --network; see `lsl.scope` in the rig.")
    survey = examine(rig, protocol, out=out, network=network)
    faults = [check for check in survey.checks if check.level == "fault"]
    report({"ok": not faults, **as_data(survey)}, as_text(survey, checked=bool(rig)), as_json=as_json)
    if faults:
        notify(printable("\n".join(f"Error: {fault.name}: {fault.detail}" for fault in faults)))
        raise typer.Exit(1)
