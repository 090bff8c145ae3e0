"""Synthesised notes: their pitch, onset and loudness, and their timbre against FluidSynth."""

import subprocess

import numpy as np
import pytest
import soundfile
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal

from earmark.plan import InputError
from earmark.stimuli import Level, Note, Score, Spatial, Synth, parse_notes, write_midi
from earmark.stimuli.package_data import packaged_path
from support.needs import program
from support.sound import RATE, cents_off, first_sound, heard, midi_hz, rms_db
from support.soundfont import write_soundfont

RANGES = {
    "piano": (48, 55, 74, 81, 100, 107),
    "vibraphone": (60, 72, 84),
    "harmonica": (67, 60, 72, 76),
    "clarinet": (55, 62, 72),
    "saxophone": (48, 57, 65),
    "flute": (67, 74, 86),
    "bass": (33, 40, 48),
}


@pytest.mark.parametrize("instrument", RANGES)
def test_notes_are_in_tune(instrument):
    pitches = RANGES[instrument]
    wave = heard(Synth(parse_notes(" ".join(map(str, pitches)), bpm=60, instrument=instrument)), seconds=len(pitches))
    for pitch, note in zip(pitches, wave[:, 0].reshape(-1, RATE), strict=True):
        assert abs(cents_off(note[4800:], midi_hz(pitch))) < 15


@pytest.mark.parametrize("rate", [16000, 44100, 48000, 96000])
@pytest.mark.parametrize("instrument", [*RANGES, "drums"])
def test_a_note_starts_within_a_sample_of_its_event(instrument, rate):
    score = parse_notes(f"r:1/3 {RANGES.get(instrument, ['kick'])[0]}", bpm=130, instrument=instrument)
    samples = heard(Synth(score), seconds=0.4, rate=rate)
    event = round(score.notes[0].start_s * rate)
    assert first_sound(samples) == event
    assert first_sound(samples, 0.0005) - event <= 1


def test_every_general_midi_instrument_sounds():
    notes = tuple(Note(0.2 * number, 0.1, 60, program=number) for number in range(129))
    spans = Synth(Score(notes, 25.8)).render(16000)[: 129 * 3200].reshape(129, -1)
    assert np.isfinite(spans).all()
    assert (np.abs(spans).max(axis=1) > 0).all()


def test_velocity_sets_the_loudness_and_a_note_ends_after_its_release():
    loud, soft = heard(Synth(parse_notes("C4:1@120 r C4@60 r", instrument="clarinet")), seconds=2)[:, 0].reshape(2, -1)
    assert rms_db(loud) - rms_db(soft) == pytest.approx(12.04, abs=0.1)
    assert np.flatnonzero(loud)[-1] / RATE == pytest.approx(0.58, abs=0.001)


def test_an_oddball_differs_from_its_standard_only_in_its_bar():
    standard = parse_notes("C4 E4 G4 E4 | D4 G4 B4 G4 | C4 E4 A4 E4", legato=0.8)
    deviant = standard.replace_bar(2, parse_notes("B4 G4 D4:2", legato=0.8))
    placed = [Spatial(Synth(score), 60) for score in (standard, deviant)]
    first, second = (heard(Level(source, 65, like=placed[0]), seconds=6) for source in placed)
    differing = np.flatnonzero(np.abs(first - second).max(axis=1) > 2**-22)
    assert 2 * RATE <= differing[0] <= 2 * RATE + 2
    assert 3.5 * RATE < differing[-1] < 4 * RATE


@pytest.mark.parametrize("instrument", [*RANGES, "synth bass 1", "electric piano 1"])
def test_timbre_and_decay_agree_with_fluidsynth(instrument, tmp_path):
    score = parse_notes(f"{RANGES.get(instrument, (0, 45))[1]}:2@127", instrument=instrument)
    write_midi(score, tmp_path / "note.mid")
    font = packaged_path("pretty_midi", "TimGM6mb.sf2")
    options = ["-niq", "-R0", "-C0", f"-r{RATE}", "-Ofloat", "-F", tmp_path / "note.wav", font, tmp_path / "note.mid"]
    subprocess.run([program("fluidsynth"), *options], check=True, capture_output=True)
    theirs = soundfile.read(tmp_path / "note.wav")[0].mean(axis=1)
    waves = [wave[first_sound(wave, 0.001) :][:43200] for wave in (theirs, Synth(score).render(RATE)[:, 0])]

    def octaves_db(wave):
        """Octave bands × three stretches of time, relative to the whole."""
        hz, power = signal.welch(wave.reshape(3, -1) / wave.std(), RATE, nperseg=2048)
        return 10 * np.log10(np.add.reduceat(power, hz.searchsorted(90 * 2 ** np.arange(8)), axis=1))

    expected, found = map(octaves_db, waves)
    audible = expected > expected.max() - 29  # fainter bands hold the images of FluidSynth's interpolation
    assert np.abs(found - expected)[audible].max() < 3


@pytest.mark.parametrize("name", ["own.sf2", "own.sf3"])
def test_a_labs_soundfont_is_tuned_looped_and_starts_on_time(name, tmp_path):
    font = write_soundfont(tmp_path / name, compressed=name.endswith("3"), lead_in=0 if name.endswith("3") else 300)
    wave = heard(Synth(parse_notes("r:1 E5:4", instrument="flute"), font), seconds=2.5)[:, 0]
    assert first_sound(wave) == 24000
    assert rms_db(wave[24100:26000]) == pytest.approx(rms_db(wave[-9600:-4800]), abs=0.5)
    assert abs(cents_off(wave[48000:], midi_hz(76))) < 1


def test_what_a_soundfont_lacks_is_named(tmp_path):
    font = write_soundfont(tmp_path / "own.sf2")
    with pytest.raises(InputError, match=r"own.sf2 has no piano .* such as: flute"):
        Synth(parse_notes("C4"), font).render(RATE)
    with pytest.raises(InputError, match=r"flute of own.sf2 has no sound for MIDI note 96"):
        Synth(parse_notes("C7", instrument="flute"), font).render(RATE)


@given(st.data())
def test_a_damaged_soundfont_plays_or_is_refused(tmp_path_factory, data):
    font = write_soundfont(tmp_path_factory.mktemp("font") / "own.sf2")
    content = bytearray(font.read_bytes())
    for place, value in data.draw(st.lists(st.tuples(st.integers(-330, 40), st.integers(0, 255)), max_size=8)):
        content[place] = value
    font.write_bytes(content[: data.draw(st.sampled_from([None, None, -50, 100]))])
    try:
        assert np.isfinite(Synth(parse_notes("A4", instrument="flute"), font).render(16000)).all()
    except InputError as error:
        assert "own.sf2" in error.cause
