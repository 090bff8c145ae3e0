"""The listening page of a plan."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from ...analysis.pages.html import write_page
from ...plan import InputError, Sound
from ...plan.structure import Plan, Task
from ...stimuli.rendering import render_all
from ...stimuli.store import stim_file_name
from . import drawing
from .cards import Card, stem_sounds, write_card

PAGE = "index.html"
_SIGNATURE = b'id="earmark-sounds"'


@dataclass(frozen=True)
class Entry:
    card: Card
    plays: int
    first_use: str


def write_listening_page(
    plan: Plan, folder: Path, *, title: str, stems: bool, on_progress: Callable[[int, int], None]
) -> list[Card]:
    """Write every distinct sound of the plan once, in the order in which it is first heard."""
    try:
        _check_folder(folder)
        sounds: dict[str, Sound] = {}
        for sound in plan.sounds():
            sounds.setdefault(stim_file_name(sound), sound)
        render_all([*sounds.values(), *(stem for s in sounds.values() for stem in stem_sounds(s).values() if stems)])
        cards = {}
        for file, sound in sounds.items():
            cards[file] = write_card(sound, folder, stems=stems)
            on_progress(len(cards), len(sounds))
        write_page(
            folder / PAGE,
            Path(__file__).with_name("sounds.html"),
            title=title,
            plan=plan,
            tasks=[(task, _entries(task, cards)) for task in plan.tasks],
            drawing=drawing,
        )
    except OSError as error:
        raise InputError(f"{folder} cannot be written: {error.strerror}.", "Give --out another folder.") from error
    return list(cards.values())


def _check_folder(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    if (folder / "dataset_description.json").exists():
        raise InputError(f"{folder} is a BIDS dataset, which these files would spoil.", "Give --out another folder.")
    if (folder / PAGE).exists() and _SIGNATURE not in (folder / PAGE).read_bytes():
        raise InputError(f"{folder / PAGE} is some other page, and would be lost.", "Give --out another folder.")


def _entries(task: Task, cards: dict[str, Card]) -> list[Entry]:
    plays: Counter[str] = Counter()
    first_uses: dict[str, str] = {}
    for block in task.blocks:
        for sound in block.sounds():
            plays[stim_file_name(sound)] += 1
            first_uses.setdefault(stim_file_name(sound), f"block {block.number}")
    return [Entry(cards[file], plays[file], where) for file, where in first_uses.items()]
