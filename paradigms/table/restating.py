"""The columns that say which sounds a trial played, how loud and when."""

from ...plan.sound import Cell
from .headers import MAX_SOUNDS
from .rows import Row
from .settings import TableSettings

_MEANINGS = {
    "sound": "The file of sound {}, or the words that made it.",
    "stream": "The stream name of sound {}.",
    "level": "The level of sound {} at the louder ear, in dBA.",
    "delay": "Seconds from the onset of the trial's `sound` event to that of sound {}.",
    "start": "Where in its file sound {} begins, in seconds.",
    "length": "How long sound {} lasts, in seconds.",
}
_ALWAYS = ("sound", "level")


def restated_columns(settings: TableSettings) -> dict[str, str]:
    columns = settings.table.columns
    return {
        f"{kind}{number}": meaning.format(number)
        for number in range(1, MAX_SOUNDS + 1)
        for kind, meaning in _MEANINGS.items()
        if f"{'sound' if kind in _ALWAYS else kind}{number}" in columns
    }


def restated_cells(row: Row, settings: TableSettings) -> dict[str, Cell]:
    cells: dict[str, Cell] = {}
    for part in row.parts:
        level_dba = settings.level_of(part)
        values: list[Cell] = [part.name, part.stream, level_dba, part.delay_s, part.start_s, part.clip.seconds]
        cells |= {f"{kind}{part.number}": value for kind, value in zip(_MEANINGS, values, strict=True)}
    return {name: cells.get(name) for name in restated_columns(settings)}
