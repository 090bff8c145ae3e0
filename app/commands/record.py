"""`earmark record`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from ..options import RigOption
from ..output import JsonFlag, notify, report


def command(
    rig: RigOption,
    out: Annotated[Path, typer.Option(metavar="FILE.xdf", help="The file to write. It must not exist yet.")],
    seconds: Annotated[float | None, typer.Option(metavar="N", help="How long. By default until Ctrl-C.")] = None,
    as_json: JsonFlag = False,
) -> None:
    """Record a rig's streams to an XDF file, with no experiment."""
    from ...protocols.loading import load_rig
    from ...session.recording.standalone import record_rig

    recorded = record_rig(load_rig(rig), out, seconds=seconds, tell=notify)
    streams: list[dict[str, Any]] = [
        {
            "name": stream.header.name,
            "type": stream.header.type,
            "channels": stream.header.n_channels,
            "rate": stream.header.rate,
            "samples": stream.n_samples,
            "seconds": stream.last_stamp - stream.first_stamp if stream.n_samples else 0.0,
            "stalls": recorded.stalls.count(stream.header.name),
            "simulated": stream.header.simulated,
        }
        for stream in recorded.streams
    ]
    lines = [
        "  {name}: {samples} samples × {channels} channels over {seconds:.1f} s, stalls: {stalls}".format(**stream)
        for stream in streams
    ]
    lines += [f"The stream {name} had not returned by the end." for name in recorded.still_stalled]
    result = {"out": out, "streams": streams, "lost": recorded.still_stalled}
    report(result, "\n".join([f"Wrote {out}.", *lines]), as_json=as_json)
    raise typer.Exit(1 if recorded.still_stalled else 0)
