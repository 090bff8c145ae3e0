import random
from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from earmark.paradigms.oddball import OddballSettings
from earmark.plan import InputError
from earmark.protocols.planning import build_plan
from earmark.stimuli import render
from support.needs import shared_file
from support.sound import RATE, meter_dba, pitch_hz
from support.studies import builtin, changed_task, events_in, main_task, questions_of, real_trials, sounds_of


def test_the_oddball_before_the_music_has_15_percent_of_another_pitch():
    (trial,) = real_trials(*build_plan(builtin("music-oddball"), subject="01").tasks[0].blocks)
    (sound,) = sounds_of(trial)
    assert Counter(event.trial_type for event in sound.events) == {"standard": 170, "deviant": 30}
    assert questions_of(trial)[0].expected == 30
    samples = render(sound).samples
    for event in sound.events[:40]:
        tone = samples[event.start_sample : event.start_sample + event.n_samples, 0]
        assert pitch_hz(tone) == pytest.approx(1000 if event.trial_type == "deviant" else 500, abs=2)
        assert meter_dba(tone) == pytest.approx(65, abs=0.3)


@given(seed=st.integers(0, 2**31))
def test_deviants_keep_their_distance_for_any_seed(seed):
    for trial in real_trials(*main_task("oddball", seed=seed).blocks):
        places = [event.start_sample // 38400 for event in events_in(sounds_of(trial)[0], "tones", "deviant")]
        assert 13 <= len(places) == questions_of(trial)[0].expected <= 17
        assert places[0] >= 3 and np.diff(places).min() >= 3


def test_every_allowed_placing_is_drawn_about_equally_often():
    settings, rng = OddballSettings(deviant_share=2 / 7, opening_standards=2), random.Random(1)
    drawn = Counter(tuple(sorted(settings.draw_deviants(7, rng))) for _ in range(3000))
    assert set(drawn) == {(2, 4), (2, 5), (2, 6), (3, 5), (3, 6), (4, 6)}
    assert min(drawn.values()) > 430


def test_the_densest_design_is_built_and_one_more_deviant_is_refused():
    assert OddballSettings(deviant_share=0.4).draw_deviants(10, random.Random(1)) == {3, 5, 7, 9}
    with pytest.raises(InputError, match="5 deviants are asked for among 10 tones, and 4 fit"):
        OddballSettings(deviant_share=0.5).draw_deviants(10, random.Random(1))


def test_cuts_from_a_labs_files_keep_their_own_lengths(tmp_path):
    standard = {"file": str(shared_file("audio/60 - mono audio.flac")), "start": "2 s", "duration": "300 ms"}
    deviant = {"file": str(shared_file("audio/38 - 3 channels (3.0).flac")), "start": "1.2 s", "duration": "200 ms"}
    task = changed_task(tmp_path, "oddball", standard=standard, deviant=deviant, tones=20, ear="left", ask_count=False)
    trial = task.blocks[0].trials[0]
    (sound,) = sounds_of(trial)
    samples = render(sound).samples
    assert not questions_of(trial) and not samples[:, 1].any()
    for event in sound.events:
        slot = samples[event.start_sample : event.start_sample + 38400, 0]
        assert event.n_samples == (0.2 if event.trial_type == "deviant" else 0.3) * RATE
        assert meter_dba(slot[: event.n_samples]) == pytest.approx(65, abs=0.5)
        assert not slot[event.n_samples :].any()


def test_a_file_that_outlasts_the_interval_is_refused_by_name(tmp_path):
    with pytest.raises(InputError, match=r"vibe-ace\.ogg lasts .* next sound starts after 0\.8 s"):
        changed_task(tmp_path, "oddball", standard=str(shared_file("audio/vibe-ace.ogg")))
