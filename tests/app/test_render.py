"""`earmark render`, and its page in a real browser."""

import numpy as np
import pytest
import soundfile

from earmark.app.commands import render
from earmark.app.listening.page import write_listening_page
from earmark.plan import InputError, Sound, SoundEvent, Stream
from earmark.stimuli import OneEar, Tone
from support.cli import earmark_json
from support.console import open_browser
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
