"""`earmark inspect`."""

from pathlib import Path
from typing import Annotated

import typer

from ..output import JsonFlag, report


def command(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="Audio, MIDI, MusicXML, XDF, SOFA, SoundFont or beats.")],
    as_json: JsonFlag = False,
) -> None:
    """Show what Earmark reads in an audio, MIDI, MusicXML or XDF file."""
    from ..inspection import as_text, inspect_file

    facts = inspect_file(file)
    report(facts, as_text(facts), as_json=as_json)
