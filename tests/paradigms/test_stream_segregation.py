from itertools import pairwise

import numpy as np
import pytest
import soundfile
from hypothesis import given, settings
from hypothesis import strategies as st

from earmark.plan import Feedback, InputError
from earmark.stimuli import render
from support.needs import shared_file
from support.sound import RATE, meter_dba, pitch_hz, rms
from support.studies import changed_task, events_in, main_task, questions_of, real_trials, sounds_of

PITCHES_HZ = {"low": (131, 196), "middle": (587, 880), "high": (2637, 3951)}
TONE, INTERVAL = 7200, 8640  # 150 and 180 ms


@pytest.fixture(scope="module")
def played_set():
    (sound,) = sounds_of(main_task("stream-segregation").blocks[0].trials[0])
    return sound, render(sound).samples


def first_tone(played_set, stream, kind):
    sound, samples = played_set
    start = events_in(sound, stream, kind)[0].start_sample
    return samples[start : start + TONE, 1]


def test_a_set_is_five_minutes_in_the_right_ear_only(played_set):
    _, samples = played_set
    assert samples.shape == (300 * RATE, 2)
    assert not samples[:, 0].any()


def test_every_tone_fills_its_event_and_nothing_sounds_between(played_set):
    sound, samples = played_set
    assert [event.start_sample for event in sound.events] == [place * INTERVAL for place in range(1665)]
    assert [event.stream for event in sound.events] == ["low", "middle", "high"] * 555
    slots = samples[: 1665 * INTERVAL, 1].reshape(-1, INTERVAL)
    assert slots[:, :48].any(axis=1).all() and slots[:, TONE - 48 : TONE].any(axis=1).all()
    assert not slots[:, TONE:].any()
    for slot, event in zip(slots, sound.events, strict=True):
        assert np.array_equal(slot[:TONE], first_tone(played_set, event.stream, event.trial_type))


@pytest.mark.parametrize("stream", PITCHES_HZ)
def test_tones_have_the_published_pitches_at_one_level(played_set, stream):
    for kind, hz in zip(("standard", "deviant"), PITCHES_HZ[stream], strict=True):
        tone = first_tone(played_set, stream, kind)
        assert pitch_hz(tone) == pytest.approx(hz, rel=0.015)
        assert meter_dba(tone) == pytest.approx(65, abs=0.5)


def test_tones_rise_and_fall_over_ten_milliseconds(played_set, tmp_path):
    (bare,) = sounds_of(
        changed_task(tmp_path, "stream-segregation", ramp="0 s", set_duration="1 s", count_spread=0).blocks[0].trials[0]
    )
    unramped = render(bare).samples[INTERVAL : INTERVAL + TONE, 1]
    tone = first_tone(played_set, "middle", "standard")
    gain = np.array([rms(tone[at : at + 48]) / rms(unramped[at : at + 48]) for at in range(0, TONE, 48)])
    gain /= gain[75]
    assert gain[10:-10] == pytest.approx(1, abs=0.01)
    for edge in (gain[:10], gain[:-11:-1]):
        assert edge[0] < 0.05 and edge[4:6].mean() == pytest.approx(0.5, abs=0.1) and (np.diff(edge) > 0).all()


@settings(max_examples=15)
@given(sound_seed=st.integers(0, 2**31))
def test_the_design_holds_for_any_seed(tmp_path_factory, sound_seed):
    task = changed_task(tmp_path_factory.mktemp("seed"), "stream-segregation", sound_seed=sound_seed)
    assert [[trial.target for trial in block.trials] for block in task.blocks] == [["low", "middle", "high"]] * 2
    assert sorted(trial.columns["sequence"] for trial in real_trials(*task.blocks)) == [1, 2, 3, 4, 5, 6]
    for trial in real_trials(*task.blocks):
        (sound,) = sounds_of(trial)
        for stream in PITCHES_HZ:
            kinds = [event.trial_type for event in events_in(sound, stream, "standard", "deviant")]
            assert kinds.count("deviant") / len(kinds) == pytest.approx(0.1, abs=0.007)
            assert ("deviant", "deviant") not in pairwise(kinds) and "deviant" not in kinds[:3]
        assert questions_of(trial)[0].expected == len(events_in(sound, trial.target, "deviant"))


def test_the_right_count_changes_from_set_to_set():
    assert len({questions_of(trial)[0].expected for trial in real_trials(*main_task("stream-segregation").blocks)}) > 2


def test_a_stream_may_be_a_labs_own_sounds(tmp_path):
    file = shared_file("audio/vibe-ace.ogg")
    cut = {"file": str(file), "duration": "150 ms"}
    streams = [
        {"name": "band", "standard": cut | {"start": "4 s"}, "deviant": cut | {"start": "9 s"}},
        {"name": "beep", "standard": "3000 Hz", "deviant": {"notes": "C6", "instrument": "flute"}},
    ]
    task = changed_task(tmp_path, "stream-segregation", streams=streams, set_duration="6 s", count_spread=0)
    played = sounds_of(task.blocks[0].trials[0])[0], render(sounds_of(task.blocks[0].trials[0])[0]).samples
    source, rate = soundfile.read(file, always_2d=True)
    for kind, start_s in (("standard", 4), ("deviant", 9)):
        original = np.interp(start_s + np.arange(TONE) / RATE, np.arange(len(source)) / rate, source.mean(axis=1))
        assert np.corrcoef(first_tone(played, "band", kind), original)[0, 1] > 0.9
    assert pitch_hz(first_tone(played, "beep", "standard")) == pytest.approx(3000, rel=0.001)
    assert pitch_hz(first_tone(played, "beep", "deviant")) == pytest.approx(1047, rel=0.015)


def test_the_demo_is_short_and_shows_feedback():
    trials = real_trials(*main_task("demo").blocks)
    sounds = [sound for trial in trials for sound in sounds_of(trial)]
    assert sum(sound.seconds for sound in sounds) == 22
    assert sum(len(sound.events) for sound in sounds) >= 80
    assert all(isinstance(trial.steps[-1], Feedback) and questions_of(trial)[0].expected for trial in trials)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"deviant_share": 0.6}, "336 deviants are asked for among 555 tones, and 276 fit"),
        ({"tone_duration": "200 ms"}, "next sound starts after 0.18 s"),
        ({"ramp": "80 ms"}, "too short for two ramps"),
        ({"set_duration": "300 ms"}, "too short for a tone of each stream"),
        ({"streams": [{"name": "a", "standard": "C3", "deviant": "D3"}] * 2}, "'a' is used 2 times"),
        ({"streams": [{"name": n, "standard": "C3", "deviant": "C3"} for n in "ab"]}, "the same sound"),
        ({"streams": [{"name": n, "standard": "500", "deviant": "C3"} for n in "ab"]}, r"frequency \(500 Hz\)"),
        ({"text": {"cue": "Follow {traget}"}}, r"may hold \{target\}"),
    ],
)
def test_an_impossible_design_is_refused_with_its_cause(tmp_path, changes, cause):
    with pytest.raises(InputError, match=cause):
        changed_task(tmp_path, "stream-segregation", **changes)
