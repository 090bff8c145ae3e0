"""Tables beside a run: auxiliary signals, and the moves of the live mixer."""

import gzip
import io
import re
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...files.tables import MISSING
from ...hardware.streams.header import Header, StatedChannel
from ...plan.sound import Cell
from ..alignment.curves import Floats
from ..record import Mix
from .text_files import known, seconds_text, write_json, write_table

MOST_VALUES_PER_SECOND = 20_000  # a faster stream, such as audio or a second EEG, is not worth writing as text

_EEG_TIME = "eeg_time"
_ROWS_AT_ONCE = 10_000


def recording_label(header: Header, taken: set[str], redact: Callable[[str], str]) -> str:
    """A BIDS label for the stream that is not yet taken, and takes it."""
    stem = re.sub("[^0-9a-z]", "", redact(header.type or header.name).lower())[:16] or "aux"
    label = next(
        name for name in (stem, *(f"{stem}{number}" for number in range(2, len(taken) + 2))) if name not in taken
    )
    taken.add(label)
    return label


def write_auxiliary(
    path: Path,
    task: str,
    header: Header,
    blocks: Iterable[NDArray[Any]],
    onsets_s: Callable[[Floats], Floats],
    rate: float,
) -> None:
    """A _physio.tsv.gz with its sidecar. `onsets_s` gives the onsets, as in events.tsv, of the stream's samples."""
    digits = {"float32": "%.9g", "double64": "%.17g"}.get(header.channel_format, "%d")
    n_written = 0
    with path.open("wb") as file, gzip.GzipFile("", "wb", compresslevel=3, fileobj=file, mtime=0) as packed:
        for block in blocks:
            for rows in np.array_split(block, len(block) // _ROWS_AT_ONCE + 1):
                text = io.BytesIO()
                times = onsets_s(n_written + np.arange(len(rows), dtype=np.float64))
                np.savetxt(text, np.column_stack([times, rows]), ["%.6f", *[digits] * header.n_channels], "\t")
                packed.write(re.sub(rb"nan|-?inf", MISSING.encode(), text.getvalue()))
                n_written += len(rows)
    columns = {_EEG_TIME: {"Description": "The sample's onset as in events.tsv; right also after a gap.", "Units": "s"}}
    stated = (*header.channels(), *[StatedChannel()] * header.n_channels)
    for number, channel in enumerate(stated[: header.n_channels], start=1):
        name = channel.label if channel.label and channel.label not in columns else f"channel_{number}"
        columns[name] = known({"Description": channel.type or header.type or name, "Units": channel.unit})
    required = {
        "SamplingFrequency": rate,
        "StartTime": round(float(onsets_s(np.zeros(1))[0]), 6),
        "Columns": [*columns],
    }
    sidecar = (
        columns
        | required
        | known({"TaskName": task, "PhysioType": "generic", "Manufacturer": header.stated("manufacturer")})
    )
    write_json(path.with_name(path.name.replace(".tsv.gz", ".json")), sidecar)


def write_mix(
    path: Path, task: str, mixes: Sequence[Mix], onsets_s: Floats, first_samples: Sequence[int | None]
) -> None:
    streams = list(dict.fromkeys(stream for mix in mixes for stream in mix.weights))
    weights = {stream: "weight_" + re.sub(r"\W", "_", stream) for stream in streams}
    columns = {
        _EEG_TIME: {"Description": "When this move of the mixer began to be heard, as in events.tsv.", "Units": "s"},
        "first_sample": {"Description": "The EEG sample of the first decision, counted from 0."},
        "decisions": {"Description": "Per EEG sample, the favoured stream's place among the weight columns, from 0."},
        **{column: {"Description": f"The share of {stream} in the mix."} for stream, column in weights.items()},
    }
    rows: list[dict[str, Cell]] = [
        {_EEG_TIME: seconds_text(onset_s), "first_sample": sample, "decisions": " ".join(mix.decisions)}
        | {weights[stream]: weight for stream, weight in mix.weights.items()}
        for mix, onset_s, sample in zip(mixes, onsets_s.tolist(), first_samples, strict=True)
    ]
    write_table(path, list(columns), rows)
    write_json(path.with_suffix(".json"), {"TaskName": task, **columns})
