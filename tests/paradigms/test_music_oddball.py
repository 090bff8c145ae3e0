import random
from collections import Counter
from itertools import combinations, pairwise, product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from earmark.paradigms.kit.placing import DeviantPlacer
from earmark.plan import PRACTICE, Criterion, Feedback, InputError, Show, Wait
from earmark.stimuli import render
from support.needs import shared_file
from support.sound import RATE, dba_of_both_ears, pitch_hz, rms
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

PATTERNS_S = {
    "synthpop": dict.fromkeys(("drums", "bass", "keyboard"), 4 * 60 / 130),
    "jazz": {"flute": 1.5, "bass": 2.0, "piano": 2.5},
}
TWO = [{"name": name, "standard": "C4 E4", "deviant": {"transpose": 1}} for name in "ab"]
ORDER = ["synthpop", "jazz", "synthpop-solo", "jazz-solo"] * 2 + ["synthpop", "jazz"]


@pytest.fixture(scope="module")
def task():
    return main_task("music-oddball")


@pytest.fixture(scope="module")
def stems(task):
    return {style: render(sounds_by_name(task)[f"{style}-01"]).stems() for style in PATTERNS_S}


def examples(task, style, instrument):
    return [
        render(sounds_by_name(task)[f"{style}-{instrument}-{kind}"]).samples.sum(axis=1)
        for kind in ("standard", "deviant")
    ]


def is_allowed(places, patterns_s):
    spans = sorted(
        (place * length, (place + 1) * length) for own, length in zip(places, patterns_s, strict=True) for place in own
    )
    in_a_row = any(place + 1 in own for own in places for place in own)
    return not in_a_row and all(end <= start + 1e-6 for (_, end), (start, _) in pairwise(spans))


@settings(max_examples=15)
@given(seed=st.integers(0, 2**31))
def test_blocks_follow_the_paper_for_any_seed(seed):
    task = main_task("music-oddball", seed=seed)
    for block, condition in zip(task.blocks, ORDER, strict=True):
        trials, instruments = real_trials(block), PATTERNS_S[condition.removesuffix("-solo")]
        assert Counter((trial.condition, trial.target) for trial in trials) == {
            (condition, one): 7 for one in instruments
        }
        assert len({(trial.target, trial.columns["clip"]) for trial in trials}) == 21
        assert block.break_after.seconds == 120
        for trial in trials:
            (sound,) = sounds_of(trial)
            heard = [trial.target] if condition.endswith("-solo") else list(instruments)
            assert [stream.name for stream in sound.streams] == heard and sound.seconds == 40
            assert questions_of(trial)[0].expected == len(events_in(sound, trial.target, "deviant"))
    assert len({trial.columns["clip"] for trial in real_trials(*task.blocks)}) == 20


@settings(max_examples=10)
@given(sound_seed=st.integers(0, 2**31))
def test_clips_hold_3_to_7_deviants_that_never_meet_for_any_seed(tmp_path_factory, sound_seed):
    blocks = {"blocks": ["synthpop", "jazz"], "cues_per_instrument": 10, "familiarisation": False}
    for trial in real_trials(
        *changed_task(tmp_path_factory.mktemp("seed"), "music-oddball", sound_seed=sound_seed, **blocks).blocks
    ):
        (sound,), patterns_s = sounds_of(trial), PATTERNS_S[trial.condition]
        places = []
        for instrument, pattern_s in patterns_s.items():
            events = events_in(sound, instrument, "standard", "deviant")
            assert [int((event.start_sample + 1) / RATE / pattern_s) for event in events] == list(
                range(int(np.ceil(40 / pattern_s)))
            )
            places.append({place for place, event in enumerate(events) if event.trial_type == "deviant"})
            assert 3 <= len(places[-1]) <= 7 and 0 not in places[-1] and (max(places[-1]) + 1) * pattern_s <= 40
        assert is_allowed(places, patterns_s.values())


@given(
    patterns_s=st.lists(st.integers(2, 5), min_size=2, max_size=3), clip_s=st.integers(8, 24), count=st.integers(1, 2)
)
def test_deviants_are_placed_exactly_when_a_full_search_finds_room(patterns_s, clip_s, count):
    choices = [combinations(range(1, clip_s // length), count) for length in patterns_s]
    placer = DeviantPlacer(patterns_s, clip_s, 1)
    if any(is_allowed(places, patterns_s) for places in product(*choices)):
        places = placer.draw(count, count, random.Random(clip_s))
        assert is_allowed(places, patterns_s) and {len(own) for own in places} == {count}
    else:
        with pytest.raises(InputError, match="do not fit"):
            placer.draw(count, count, random.Random(clip_s))


@pytest.mark.parametrize(("style", "instrument"), [(style, one) for style in PATTERNS_S for one in PATTERNS_S[style]])
def test_a_deviant_event_sits_on_the_first_sample_that_differs(task, stems, style, instrument):
    sound, pattern_s = sounds_by_name(task)[f"{style}-01"], PATTERNS_S[style][instrument]
    events = events_in(sound, instrument, "standard", "deviant")
    kinds = "".join(event.trial_type[0] for event in events)
    # Both follow a standard, whose last note rings into them, at the same distance in whole samples.
    distances = np.diff(np.round(np.arange(len(kinds)) * pattern_s * RATE))
    odd = kinds.index("sd") + 1
    usual = next(
        at + 1 for at in range(len(kinds) - 2) if kinds[at : at + 2] == "ss" and distances[at] == distances[odd - 1]
    )
    stem, length = stems[style][instrument].sum(axis=1), int(pattern_s * RATE)
    difference = np.subtract(*(stem[round(place * pattern_s * RATE) :][:length] for place in (usual, odd)))
    first = round(odd * pattern_s * RATE) + np.argmax(np.abs(difference) > np.abs(difference).max() / 300)
    assert 0 <= first - events[odd].start_sample < 0.003 * RATE


@pytest.mark.parametrize(
    ("style", "instrument", "beat_s", "beats", "semitones"),
    [
        ("synthpop", "bass", 60 / 130, (0, 1.5, 2, 3), (5, 5, 5, 5)),
        ("synthpop", "keyboard", 60 / 130, (0, 0.75, 1.5, 2, 2.5, 3, 3.5), (0, 0, 5, 5, 5, 0, 0)),
        ("jazz", "flute", 0.5, (0, 2 / 3, 2), (0, 4, 0)),
        ("jazz", "bass", 0.5, (0, 1, 2, 3), (0, 0, 8, 0)),
        ("jazz", "piano", 0.5, (0, 1, 5 / 3, 3, 4), (0, 0, 0, 7, 0)),
    ],
)
def test_deviants_move_the_notes_that_they_should(task, style, instrument, beat_s, beats, semitones):
    start_s, end_s = (0.2, 0.33) if style == "jazz" else (0.09, 0.23)  # past the last note's ring, and the pluck
    notes = [slice(round((beat * beat_s + start_s) * RATE), round((beat * beat_s + end_s) * RATE)) for beat in beats]
    standard, deviant = examples(task, style, instrument)
    moved = [12 * np.log2(pitch_hz(deviant[note]) / pitch_hz(standard[note])) for note in notes]
    assert moved == pytest.approx(semitones, abs=0.3)


def test_the_drums_first_kick_becomes_a_snare_and_a_kick(task):
    def kick_and_snare(wave, eighth):
        power = np.abs(np.fft.rfft(wave[round(eighth * 30 / 130 * RATE) :][:4800])) ** 2  # bins of 10 Hz
        return power[3:9].sum(), power[50:400].sum()

    standard, deviant = examples(task, "synthpop", "drums")
    kick, snare = kick_and_snare(standard, 0)[0], kick_and_snare(standard, 2)[1]
    assert kick_and_snare(deviant, 0)[0] < kick / 4 and kick_and_snare(deviant, 0)[1] == pytest.approx(snare, rel=0.1)
    assert kick_and_snare(standard, 1)[0] < kick / 4 and kick_and_snare(deviant, 1)[0] == pytest.approx(kick, rel=0.2)


def test_synthpop_is_centred_and_jazz_is_spread(stems):
    assert all(np.array_equal(*stem.T) for stem in (*stems["synthpop"].values(), stems["jazz"]["bass"]))
    flute, piano = (
        20 * np.log10(rms(stems["jazz"][one][:, 0]) / rms(stems["jazz"][one][:, 1])) for one in ("flute", "piano")
    )
    assert flute > 12 and piano < -12


def test_instruments_are_at_their_stated_levels(stems):
    for style in settings_of("music-oddball")["styles"]:
        for instrument in style["instruments"]:
            first_pattern = stems[style["name"]][instrument["name"]][
                : int(PATTERNS_S[style["name"]][instrument["name"]] * RATE)
            ]
            assert dba_of_both_ears(first_pattern) == pytest.approx(62 + instrument["gain_db"], abs=0.6)


def test_jazz_patterns_start_a_little_late_each_by_its_own_amount(stems):
    lateness_s = [np.flatnonzero(stem.any(axis=1))[0] / RATE for stem in stems["jazz"].values()]
    assert len(set(lateness_s)) == 3 and max(lateness_s) <= 0.012


def test_a_solo_is_its_clip_without_the_other_instruments(task, stems):
    assert np.allclose(render(sounds_by_name(task)["jazz-01-flute"]).samples, stems["jazz"]["flute"], atol=2**-23)


def test_a_trial_is_cue_examples_cross_over_the_cue_clip_and_count(task):
    trial = task.blocks[1].trials[0]
    cue, _, _, cross, wait, _, _ = trial.steps
    assert isinstance(cue, Show) and trial.target in cue.view.text
    assert [sound.name for sound in sounds_of(trial, "example")] == [
        f"jazz-{trial.target}-{kind}" for kind in ("standard", "deviant")
    ]
    assert cross.view.fixation and cross.view.text == cue.view.text and wait == Wait(2.0)


def test_familiarisation_checks_that_each_instruments_deviants_are_recognised(task):
    practice = task.blocks[0].trials[:6]
    assert task.blocks[0].criterion == Criterion(0.8, 3)
    assert [trial.target for trial in practice] == [one for style in PATTERNS_S.values() for one in style]
    for trial in practice:
        assert trial.condition == PRACTICE and isinstance(trial.steps[-1], Feedback)
        assert questions_of(trial)[0].expected == len(events_in(sounds_of(trial)[0], trial.target, "deviant")) > 0


def test_a_labs_midi_and_audio_loops_make_a_style(tmp_path):
    loop = {"file": str(shared_file("audio/vibe-ace.ogg")), "start": "4 s", "duration": "1.5 s"}
    scale = {"file": str(shared_file("midi/test-c-major-scale.mid")), "bpm": 240, "duration": "2 s"}
    instruments = [
        {"name": "loop", "standard": loop, "deviant": {"music": loop | {"start": "9 s"}, "differs_at": "0 s"}},
        {"name": "scale", "standard": scale, "deviant": {"replace": {3: "C6"}}},
    ]
    styles = [{"name": "ours", "instruments": instruments}]
    task = changed_task(tmp_path, "music-oddball", styles=styles, blocks=["ours"], clip_duration="18 s", max_deviants=3)
    sound = sounds_by_name(task)["ours-01"]
    stems = render(sound).stems()
    starts = [event.start_sample + 4800 for event in events_in(sound, "scale", "deviant")]
    assert [pitch_hz(stems["scale"][start:][:6000, 0]) for start in starts] == pytest.approx([1047] * 3, rel=0.015)
    loops = stems["loop"][:, 0].reshape(12, -1)
    kinds = [event.trial_type for event in events_in(sound, "loop", "standard", "deviant")]
    assert kinds == ["standard" if np.allclose(one[:-480], loops[0, :-480]) else "deviant" for one in loops]


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"min_deviants": 7}, "7 deviants for each instrument do not fit in a clip of 40 s"),
        ({"min_deviants": 14, "max_deviants": 15}, "do not fit"),
        ({"min_deviants": 5, "max_deviants": 4}, "min_deviants is above max_deviants"),
        ({"styles": [{"name": "a-solo", "instruments": TWO}], "blocks": ["a-solo"]}, "taken for a solo"),
        ({"blocks": ["rock"]}, "Choose from: synthpop, synthpop-solo, jazz, jazz-solo"),
    ],
)
def test_an_impossible_design_is_refused_with_its_cause(tmp_path, changes, cause):
    with pytest.raises(InputError, match=cause):
        changed_task(tmp_path, "music-oddball", **changes)
