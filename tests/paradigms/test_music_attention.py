from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from earmark.plan import Feedback, InputError, Play, Show, Wait
from earmark.stimuli import render
from support.needs import shared_file
from support.sound import RATE, dba_of_both_ears, pitch_hz, right_ear_lag_s, rms
from support.studies import (
    changed_task,
    events_in,
    main_task,
    questions_of,
    real_trials,
    settings_of,
    sounds_by_name,
    sounds_of,
)

VOICES = ("vibraphone", "harmonica", "piano")
BAR = 2 * RATE


@pytest.fixture(scope="module")
def sounds():
    return sounds_by_name(main_task("music-attention"))


@pytest.fixture(scope="module")
def stems(sounds):
    return render(sounds["mix-0-0-0"]).stems()


def test_voices_are_matched_in_a_weighted_level(stems):
    assert [stem.shape for stem in stems.values()] == [(8 * RATE, 2)] * 3
    assert [dba_of_both_ears(stem) - 3 for stem in stems.values()] == pytest.approx([60] * 3, abs=0.3)


@pytest.mark.parametrize(("voice", "side"), [("vibraphone", 1), ("harmonica", 0), ("piano", -1)])
def test_voices_come_from_the_left_the_centre_and_the_right(stems, voice, side):
    left, right = stems[voice].T
    left_louder_db = 20 * np.log10(rms(left) / rms(right))
    assert right_ear_lag_s(stems[voice]) == pytest.approx(side * 0.0006, abs=0.0002 if side else 0.00003)
    assert side * left_louder_db > 3 if side else abs(left_louder_db) < 1


def test_the_piano_opens_each_bar_with_the_root_of_c_g_am_f(stems):
    roots_hz = [pitch_hz(stems["piano"][bar * BAR + 4800 : bar * BAR + 24000, 1]) for bar in range(4)]
    assert roots_hz == pytest.approx([130.8, 98.0, 110.0, 174.6], rel=0.015)


def test_the_voices_envelopes_can_be_told_apart(sounds):
    correlations = np.corrcoef(list(render(sounds["mix-0-0-0"]).envelopes().values()))
    assert np.abs(correlations[np.triu_indices(3, 1)]).max() < 0.35


@pytest.mark.parametrize("voice", VOICES)
@pytest.mark.parametrize(("version", "bar"), [(1, 2), (2, 4)])
def test_an_oddball_differs_only_in_its_bar_and_from_its_event(sounds, voice, version, bar):
    standard, oddball = (render(sounds[f"{voice}-{number}"]).samples for number in (0, version))
    differing = np.flatnonzero(np.abs(oddball - standard).max(axis=1) > 2**-22)
    assert (bar - 1) * BAR <= differing[0] and differing[-1] < bar * BAR
    assert rms((oddball - standard)[(bar - 1) * BAR : bar * BAR]) > rms(standard) / 2
    mixture = next(sound for sound in sounds.values() if f"{voice}:{bar}" in sound.columns.get("altered", ""))
    (event,) = events_in(mixture, voice, "deviant")
    assert event.columns["bar"] == bar and 0 <= differing[0] - event.start_sample < RATE / 1000


@given(seed=st.integers(0, 2**31))
def test_the_design_holds_for_any_seed(seed):
    task = main_task("music-attention", seed=seed)
    assert [len(real_trials(block)) for block in task.blocks] == [14] * 5
    trials = real_trials(*task.blocks)
    assert Counter((trial.target, trial.condition) for trial in trials) == {
        (voice, condition): count
        for voice, count in zip(VOICES, (14, 7, 14), strict=True)
        for condition in ("same", "different")
    }
    assert Counter(trial.columns["oddball_bar"] for trial in trials if trial.target == "piano") == {
        None: 14,
        2: 7,
        4: 7,
    }
    for trial in trials:
        first, second = sounds_of(trial)
        assert not events_in(first, trial.target, "deviant")
        assert len(events_in(second, trial.target, "deviant")) == (trial.condition == "different")
        assert questions_of(trial)[0].expected == trial.condition
        assert trial.steps[-5].view.symbol == ("left", "up", "right")[VOICES.index(trial.target)]


def test_a_trial_is_arrow_pause_two_repetitions_click_and_dot():
    cue, wait, play, question, feedback = real_trials(*main_task("music-attention").blocks)[1].steps
    assert isinstance(cue, Show) and cue.trial_type == "cue" and wait == Wait(1.0)
    assert isinstance(play, Play) and play.seconds == 16.5
    assert [sound.columns["repetition"] for sound in play.sounds] == [1, 2]
    assert [option.value for option in question.options] == ["same", "different"] and isinstance(feedback, Feedback)


def test_the_unattended_voices_do_not_give_the_answer_away():
    changed = {"same": [], "different": []}
    for seed in range(20):
        for trial in real_trials(*main_task("music-attention", seed=seed).blocks):
            first, second = ([s for s in sound.streams if s.name != trial.target] for sound in sounds_of(trial))
            changed[trial.condition].append(first != second)
    assert np.mean(changed["same"]) > 0.8
    assert np.mean(changed["same"]) == pytest.approx(np.mean(changed["different"]), abs=0.05)


def lab_voices():
    midi = {"file": str(shared_file("midi/mozart_k265_var1.mid")), "duration": "8 s"}
    stem = {"file": str(shared_file("audio/vibe-ace.ogg")), "start": "4 s", "duration": "8 s"}
    odd_stem = {"music": stem | {"start": "20 s"}, "differs_at": "2.5 s"}
    return [
        {"name": "mozart", "azimuth_deg": -90, "trials": 2, "standard": midi, "oddballs": [{"bar": 2, "transpose": 5}]},
        {"name": "band", "azimuth_deg": 90, "trials": 2, "standard": stem, "oddballs": [odd_stem]},
    ]


def test_a_labs_midi_stems_and_sofa_file_take_the_place_of_ours(tmp_path):
    sofa = str(shared_file("hrtf/MIT_KEMAR_large_pinna.sofa"))
    task = changed_task(
        tmp_path, "music-attention", voices=lab_voices(), blocks=1, sofa=sofa, unattended_oddball_share=0
    )
    sounds = sounds_by_name(task)
    stems = render(sounds["mix-0-0"]).stems()
    assert right_ear_lag_s(stems["mozart"]) > 0.0005 and right_ear_lag_s(stems["band"]) < -0.0005
    assert [dba_of_both_ears(stem) - 3 for stem in stems.values()] == pytest.approx([60, 60], abs=0.3)
    assert events_in(sounds["mix-0-1"], "band", "deviant")[0].start_sample == 2.5 * RATE
    differing = np.flatnonzero(
        np.abs(render(sounds["mix-1-0"]).stems()["mozart"] - stems["mozart"]).max(axis=1) > 2**-22
    )
    assert 0 <= differing[0] - events_in(sounds["mix-1-0"], "mozart", "deviant")[0].start_sample < RATE / 1000
    kemar = changed_task(tmp_path, "music-attention", voices=lab_voices(), blocks=1, unattended_oddball_share=0)
    assert not np.allclose(
        render(sounds_by_name(kemar)["mix-0-0"]).samples, render(sounds["mix-0-0"]).samples, atol=1e-3
    )


@pytest.mark.parametrize(
    ("piano", "cause"),
    [
        ({"trials": 27}, "69 trials cannot be shared equally among 5 blocks"),
        ({"standard": "C4:4 D4 E4"}, "unequal length: vibraphone 8 s, harmonica 8 s, piano 6 s"),
        ({"oddballs": [{"bar": 5, "transpose": 1}]}, "deviant of piano cannot be made: The score has no bar 5"),
        ({"oddballs": [{"bar": 2}]}, "same as its standard"),
        ({"oddballs": [{"bar": 2, "notes": "C4:5"}]}, "Bar 2 lasts 2 s"),
        ({"oddballs": [{"notes": "C4:4"}]}, "lasts 2 s, and its standard 8 s"),
        ({"oddballs": [{"only": [1], "replace": {1: "C5"}}]}, "only .* transpose"),
        ({"oddballs": [{"bar": 2, "notes": "X4"}]}, "oddballs: 'X4' is not a pitch"),
        ({"standard": "r:16"}, "no notes start"),
        ({"azimuth_deg": -20}, "the same arrow"),
    ],
)
def test_an_impossible_design_is_refused_with_its_cause(tmp_path, piano, cause):
    voices = settings_of("music-attention")["voices"]
    voices[2] |= piano
    with pytest.raises(InputError, match=cause):
        changed_task(tmp_path, "music-attention", voices=voices)


@pytest.mark.parametrize(("change", "cause"), [({"differs_at": None}, "differs_at"), ({"transpose": 2}, "recording")])
def test_what_cannot_be_known_of_a_recording_is_refused(tmp_path, change, cause):
    voices = lab_voices()
    voices[1]["oddballs"][0] |= change
    with pytest.raises(InputError, match=cause):
        changed_task(tmp_path, "music-attention", voices=voices, blocks=1)


def test_answers_can_be_mapped_to_keys(tmp_path):
    task = changed_task(tmp_path, "music-attention", keys={"same": "S", "different": "button-2"})
    assert [option.key for option in questions_of(task.blocks[1].trials[0])[0].options] == ["s", "button-2"]
