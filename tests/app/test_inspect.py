"""`earmark inspect` on real files."""

import json

import pytest
import pyxdf

from earmark.app.commands import inspect
from support.cli import earmark, earmark_json
from support.needs import shared_file, shared_files


def test_inspect_gives_the_fields_that_scripts_rely_on():
    audio = earmark_json("inspect", shared_file("audio/test-8000Hz-le-2ch-1byteu.wav"))
    assert (audio["seconds"], audio["rate"], audio["channels"]) == (0.1, 8000, 2) and -10 < audio["lufs"] < 0
    midi = earmark_json("inspect", shared_file("midi/test-c-major-scale.mid"))
    assert (midi["notes"], midi["seconds"]) == (8, 4)
    assert "12-bit" in earmark("inspect", shared_file("audio/22 - 12 bit per sample.flac"), status=2).stderr


def test_inspect_counts_what_pyxdf_finds(capsys):
    for path in shared_files("xdf/*"):
        inspect.command(path, as_json=True)
        found = [(row["id"], row["name"], row["samples"]) for row in json.loads(capsys.readouterr().out)["streams"]]
        streams = pyxdf.load_xdf(path, synchronize_clocks=False, dejitter_timestamps=False)[0]
        expected = [(s["info"]["stream_id"], s["info"]["name"][0], len(s["time_stamps"])) for s in streams]
        assert sorted(found) == sorted(expected), path.name


@pytest.mark.parametrize(
    ("name", "line"),
    [
        ("midi/test-multichannel-chords-1.mid", "channel 3; notes 8; instruments piano"),
        ("midi/test-empty.mid", "Warning: It holds no notes"),
        ("hrtf/MIT_KEMAR_large_pinna.sofa", "directions: 710"),
        ("xdf/openbci_missing_footer_empty_markers.xdf", "has no footer"),
    ],
)
def test_inspect_speaks_to_people(name, line, capsys):
    inspect.command(shared_file(name))
    assert line in capsys.readouterr().out
