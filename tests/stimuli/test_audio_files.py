"""A lab's audio files, and the settings that name them."""

import hashlib
import warnings

import numpy as np
import pyloudnorm
import pytest
import soundfile
from pydantic import ValidationError
from scipy.io import wavfile

from earmark.app.inspection import inspect_file
from earmark.plan import InputError, Settings
from earmark.stimuli import AudioClip, AudioFile, BeatFile, Level, Music, SofaFile, SoundFontFile
from earmark.stimuli.audio_files import read_audio
from support.needs import shared_file, shared_files
from support.sound import RATE, cents_off, first_sound, heard, meter_dba

TWELVE_BITS = "22 - 12 bit per sample.flac"


class Material(Settings):
    audio: AudioFile | None = None
    music: Music | None = None
    beats: BeatFile | None = None
    soundfont: SoundFontFile | None = None
    sofa: SofaFile | None = None


def write_tones(path, *hz, rate=44100):
    """One second: a tone per channel, after 0.25 s of silence."""
    times_s = np.arange(rate) / rate
    soundfile.write(path, 0.3 * np.cos(2 * np.pi * np.outer(times_s, hz)) * (times_s >= 0.25)[:, None], rate)
    return path


def test_every_shared_flac_file_matches_its_own_checksum():
    for path in set(shared_files("audio/*.flac")) - {shared_file(f"audio/{TWELVE_BITS}")}:
        header = path.read_bytes()[:42]
        bits = (int.from_bytes(header[20:22]) >> 4 & 31) + 1
        whole = (read_audio(path) * 2 ** (bits - 1)).astype(f"<i{bits // 8}")
        assert hashlib.md5(whole.tobytes()).digest() == header[26:42], path.name


def test_every_shared_wav_file_matches_scipy():
    for path in shared_files("audio/*.wav"):
        with warnings.catch_warnings(action="ignore"):
            rate, theirs = wavfile.read(path)
        scaled = {"u": (theirs - 128.0) / 128, "i": theirs / 2**31, "f": theirs}[theirs.dtype.kind]
        np.testing.assert_allclose(read_audio(path), scaled.reshape(len(theirs), -1), atol=1e-6)
        assert inspect_file(path)["seconds"] == len(theirs) / rate


def test_every_shared_audio_file_plays_at_its_level_or_is_refused_with_its_cause():
    for path in shared_files("audio/*"):
        if path.name == TWELVE_BITS:
            with pytest.raises(ValidationError, match=r"12 bit per sample.flac .* 12-bit FLAC .* Save it again"):
                AudioFile(file=path)
            continue
        seconds = min(AudioFile(file=path).seconds, 5.2)
        samples = heard(Level(AudioFile(file=path, duration=seconds).source, 60), seconds=seconds)
        assert max(meter_dba(ear) for ear in samples.T) == pytest.approx(60, abs=0.3), path.name


def test_inspect_measures_real_music_as_pyloudnorm_does():
    path = shared_file("audio/hungarian-dance-5.ogg")
    samples, rate = soundfile.read(path, always_2d=True)
    facts = inspect_file(path)
    assert (facts["seconds"], facts["rate"], facts["channels"]) == (len(samples) / rate, rate, samples.shape[1])
    assert facts["lufs"] == pytest.approx(pyloudnorm.Meter(rate).integrated_loudness(samples), abs=0.01)


@pytest.mark.parametrize(
    ("name", "rate"), [("a.wav", 8000), ("a.flac", 96000), ("a.ogg", 22050), ("a.mp3", 44100), ("é ü.aiff", 48000)]
)
def test_a_cut_keeps_its_pitch_its_sides_and_its_timing(name, rate, tmp_path):
    clip = AudioFile(file=write_tones(tmp_path / name, 440, 660, rate=rate), start="100 ms", duration="0.8 s")
    samples = clip.source.render(RATE)
    assert samples.shape == (38400, 2)
    assert abs(cents_off(samples[:, 0], 440)) < 1 and abs(cents_off(samples[:, 1], 660)) < 1
    assert first_sound(samples, 0.5) / RATE == pytest.approx(0.15, abs=1 / rate + 1 / RATE)


def test_many_channels_are_averaged_unless_one_is_picked(tmp_path):
    path = write_tones(tmp_path / "stems.wav", *range(300, 1100, 100))
    assert abs(cents_off(AudioClip(path, channel=7).render(RATE)[:, 0], 900)) < 1
    np.testing.assert_allclose(AudioClip(path).render(44100)[:, 0], soundfile.read(path)[0].mean(axis=1), atol=1e-6)
    assert np.isfinite(inspect_file(path)["lufs"])


@pytest.mark.parametrize("name", ["a.flac", "a.wav", "a.mp3", "a.ogg"])
def test_a_file_that_is_cut_short_is_refused(name, tmp_path):
    path = tmp_path / name
    soundfile.write(path, np.random.default_rng(0).normal(0, 0.1, 200000), 44100)
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    with pytest.raises(InputError, match=name):
        AudioClip(path).render(RATE)


@pytest.mark.parametrize(
    ("content", "cause"), [(b"", "it is empty"), (b"hello", "not WAV"), (b"\0\0\0 ftypM4A ", "MP4 or M4A")]
)
def test_what_is_not_audio_is_named(content, cause, tmp_path):
    (path := tmp_path / "song.wav").write_bytes(content)
    with pytest.raises(InputError, match=f"song.wav .*{cause}"):
        inspect_file(path)


def test_samples_that_are_not_numbers_are_refused(tmp_path):
    soundfile.write(tmp_path / "nan.wav", [0, np.nan, 0], 8000, "FLOAT")
    with pytest.raises(InputError, match=r"nan.wav holds samples that are not numbers"):
        AudioClip(tmp_path / "nan.wav").render(RATE)


def test_a_silent_part_is_refused_unless_it_is_meant(tmp_path):
    path = write_tones(tmp_path / "flute.wav", 440)
    with pytest.raises(ValidationError, match=r"flute.wav is silent from 0 s to 0.2 s"):
        AudioFile(file=path, duration=0.2)
    assert not heard(Level(AudioFile(file=path, duration=0.2, allow_silence=True).source, 65), seconds=0.2).any()


def test_settings_know_their_material_and_survive_being_stored(tmp_path):
    (tmp_path / "beats.txt").write_text("0.5\n1.0\n")
    given = {"audio": str(write_tones(tmp_path / "a.wav", 440)), "beats": str(tmp_path / "beats.txt")}
    material = Material.model_validate(given | {"music": "C4:1.5 D4:0.5"})
    assert (material.audio.seconds, material.beats.times_s, material.music.score.onsets_s) == (1, (0.5, 1), (0, 0.75))
    assert Material.model_validate(material.model_dump(mode="json")) == material


def test_music_from_a_file_takes_a_tempo_a_span_and_an_instrument():
    scale = str(shared_file("midi/test-c-major-scale.mid"))
    assert len(Music.model_validate(scale).score.notes) == 8
    score = Music(file=scale, bpm=60, start=2, duration=3, instrument="flute").score
    assert [(note.start_s, note.pitch, note.program) for note in score.notes] == [(0, 64, 73), (1, 65, 73), (2, 67, 73)]


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"audio": {"file": "a.wav", "start": "0.5 s", "duration": "1 s"}}, r"lasts 1.000 s, so it has no part from"),
        ({"audio": {"file": "a.wav", "channel": "2"}}, "has no channel 2"),
        ({"music": {"notes": "C4", "chorale": "bwv256"}}, "give one of"),
        ({"music": {"notes": "C4", "duration": "9 s"}}, "lasts only 0.5 s"),
        ({"music": {"notes": "C4 r", "start": "0.5 s"}}, "no notes"),
        ({"music": "a.wav"}, "not a MIDI file"),
        ({"music": "tune.mid"}, "there is no file"),
        ({"soundfont": "a.wav"}, "not a SoundFont"),
        ({"sofa": "a.wav"}, "not a SOFA file"),
        ({"beats": "a.wav"}, "a.wav.* text"),
    ],
)
def test_wrong_material_is_refused_while_settings_are_read(given, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_tones(tmp_path / "a.wav", 440)
    with pytest.raises(ValidationError, match=message):
        Material.model_validate(given)
