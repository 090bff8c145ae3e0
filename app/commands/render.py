"""`earmark render`."""

from pathlib import Path
from typing import Annotated

import typer

from ..options import Blocks, ProtocolArgument, Seed, Session, Subject, TaskOption, Trials
from ..output import JsonFlag, report


def command(
    protocol: ProtocolArgument,
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder for the sounds and their page.")],
    subject: Subject = "01",
    session: Session = None,
    seed: Seed = None,
    task: TaskOption = None,
    blocks: Blocks = None,
    trials: Trials = None,
    stems: Annotated[bool, typer.Option(help="Also write each stream alone.")] = True,
    as_json: JsonFlag = False,
) -> None:
    """Write a protocol's sounds as files, with a page to hear and see them."""
    from rich.console import Console
    from rich.progress import Progress

    from ...plan.selection import Selection
    from ...protocols.loading import load_protocol
    from ...protocols.planning import build_plan
    from ..listening.page import PAGE, write_listening_page

    loaded = load_protocol(protocol)
    plan = Selection(task, blocks, trials).apply(build_plan(loaded, subject=subject, session=session, seed=seed))
    console = Console(stderr=True)
    with Progress(console=console, transient=True, disable=not console.is_terminal) as progress:
        bar = progress.add_task("Rendering", total=None)
        cards = write_listening_page(
            plan,
            out,
            title=loaded.title or plan.protocol,
            stems=stems,
            on_progress=lambda done, total: progress.update(bar, completed=done, total=total),
        )
    sounds = [
        {
            "name": card.name,
            "file": out / card.file,
            "seconds": card.seconds,
            "level_dba": card.levels_dba,
            "true_peak_dbfs": card.true_peak_db,
            "stems": {lane.name: out / lane.file for lane in card.streams if lane.file},
        }
        for card in cards
    ]
    result = {"protocol": plan.protocol, "seed": plan.seed, "rate": plan.rate, "page": out / PAGE, "sounds": sounds}
    report(result, f"Sounds written: {len(cards)}. Open {out / PAGE} to hear and see them.", as_json=as_json)
