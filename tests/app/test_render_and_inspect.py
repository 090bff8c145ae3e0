"""`earmark render` and its page in a real browser, and `earmark inspect`."""

import json

import numpy as np
import pytest
import pyxdf
import soundfile

from earmark.app.commands import inspect, render
from earmark.app.listening.page import write_listening_page
from earmark.plan import InputError, Sound, SoundEvent, Stream
from earmark.stimuli import OneEar, Tone
from support.cli import earmark, earmark_json
from support.console import open_browser
from support.needs import shared_file, shared_files
from support.sound import meter_dba, plan_playing

HOSTILE = '<img src=x onerror="document.title=1">'


def test_render_writes_each_mix_once_with_stems_that_add_up_to_it(tmp_path):
    result = earmark_json("render", "music-attention", "--blocks", 1, "--trials", 1, "--out", tmp_path)
    assert sorted(map(str, tmp_path.glob("*.flac"))) == sorted(sound["file"] for sound in result["sounds"])
    mix = next(sound for sound in result["sounds"] if sound["stems"])
    assert list(mix["stems"]) == ["vibraphone", "harmonica", "piano"]
    samples = soundfile.read(mix["file"])[0]
    np.testing.assert_allclose(sum(soundfile.read(stem)[0] for stem in mix["stems"].values()), samples, atol=3e-7)
    assert mix["level_dba"] == pytest.approx([meter_dba(ear) for ear in samples.T], abs=0.1)
    assert (tmp_path / "index.html").exists()


def test_the_page_marks_events_plays_a_mix_or_a_stem_and_keeps_names_as_text(tmp_path):
    streams = Stream("low", OneEar(Tone(200, 20), "left")), Stream(HOSTILE, OneEar(Tone(900, 20), "right"))
    sound = Sound(HOSTILE, 16000, 320000, streams, (SoundEvent(80000, "deviant", "low"), SoundEvent(0, "beat")))
    for _ in range(2):  # its own page may be replaced
        write_listening_page(
            plan_playing(sound, sound), tmp_path, title=HOSTILE, stems=True, on_progress=lambda *_: None
        )
    with open_browser() as browser:
        page = browser.new_page()
        page.goto((tmp_path / "index.html").as_uri())
        assert page.title().startswith(HOSTILE) and page.inner_text(".sound h3") == HOSTILE
        assert "Played 2 times" in page.inner_text(".sound")
        assert page.locator("[aria-label=low] .deviants").get_attribute("d").startswith(f"M{860 / 4}")
        page.click(".lanes img")
        page.wait_for_function("() => document.querySelector('audio').currentTime > 10.1")
        page.click(".names a")
        playing_stem = "() => (a = document.querySelector('audio')).src.includes('stems/low') && a.currentTime > 10.2"
        page.wait_for_function(playing_stem)
        assert page.evaluate("document.querySelector('audio').duration") == 20


@pytest.mark.parametrize(("name", "message"), [("index.html", "some other page"), ("dataset_description.json", "BIDS")])
def test_render_spoils_no_other_folder(tmp_path, name, message):
    (tmp_path / name).write_text("mine")
    with pytest.raises(InputError, match=message):
        render.command("demo", tmp_path)
    with pytest.raises(InputError, match="cannot be written"):
        render.command("demo", tmp_path / name)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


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
