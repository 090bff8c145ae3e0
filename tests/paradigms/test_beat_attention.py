from collections import Counter
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import signal

from earmark.plan import Break, InputError
from earmark.stimuli import render
from support.needs import shared_file
from support.sound import RATE, meter_dba, pitch_hz, rms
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

TEMPI = {"classical": 95, "pop": 176, "newage": 60, "techno": 115}
TONES = {"tone520": (520, 1.4), "tone800": (800, 2.4)}
PAIRS = [*combinations(TEMPI, 2), tuple(TONES)]
SHAPES = {
    "exponential": lambda phase: 0.8 * (1 - phase) ** 2 + 0.2,
    "sinusoidal": lambda phase: 0.8 * np.cos(2 * np.pi * phase) + 0.2,
    "raised-cosine": lambda phase: 0.4 * (1 + np.cos(2 * np.pi * phase)) + 0.2,
}


@pytest.fixture(scope="module")
def sounds():
    return sounds_by_name(main_task("beat-attention"))


def beats_of(sound, stream):
    return np.array([event.start_sample for event in events_in(sound, stream, "beat")])


def gain_error(modulated, plain, beats, shape):
    """What is left of the modulated sound after taking away the plain one times the paper's formula."""
    samples = np.arange(beats[0], beats[-1])
    phase = np.interp(samples, beats, np.arange(len(beats))) % 1
    expected, found = plain[samples] * SHAPES[shape](phase), modulated[samples]
    return rms(found - expected * (found @ expected) / (expected @ expected)) / rms(found)


@settings(max_examples=15)
@given(seed=st.integers(0, 2**31), subject=st.integers(1, 40))
def test_the_design_holds_for_any_seed_and_subject(seed, subject):
    task = main_task("beat-attention", str(subject), seed=seed)
    sides = []
    for block in task.blocks:
        assert Counter((trial.condition, trial.columns["side"]) for trial in block.trials) == {
            (condition, side): count
            for condition, count in (("binaural", 7), ("monaural", 3), ("noise", 1))
            for side in ("left", "right")
        }
        sides.append(
            {(trial.columns["pair"], trial.target): trial.columns["side"] for trial in block.trials if trial.target}
        )
        binaural = {("+".join(pair), target) for pair in PAIRS for target in pair}
        assert set(sides[-1]) == binaural | {(None, alone) for alone in (*TEMPI, *TONES)}
        assert [trial.number for trial in block.trials if isinstance(trial.steps[0], Break)] == [12]
        assert block.break_after.seconds == 15 * 60
    assert len(sides) == 3 and all(sides[0][trial] != sides[1][trial] != sides[2][trial] for trial in sides[0])
    for trial in real_trials(*task.blocks):
        (sound,) = sounds_of(trial)
        assert sound.seconds == 50
        if trial.condition != "noise":
            count, ease = questions_of(trial)
            assert (count.name, count.expected) == ("count", len(beats_of(sound, trial.target)))
            assert (ease.name, [option.value for option in ease.options]) == ("ease", list("12345"))


def test_neighbouring_subjects_start_on_opposite_sides():
    first, second = (
        {
            trial.target: trial.columns["side"]
            for trial in main_task("beat-attention", subject).blocks[0].trials
            if trial.condition == "monaural"
        }
        for subject in ("01", "02")
    )
    assert all(first[target] != second[target] for target in first)


@pytest.mark.parametrize("excerpt", TEMPI)
def test_an_excerpt_has_its_tempo_with_a_players_fluctuation(sounds, excerpt):
    sound = sounds[f"{excerpt}-left"]
    intervals_s = np.diff(beats_of(sound, excerpt)) / RATE
    assert 60 / intervals_s.mean() == pytest.approx(TEMPI[excerpt], rel=0.01)
    assert 0.001 < intervals_s.std() / intervals_s.mean() < 0.04
    left, right = render(sound).samples.T
    assert meter_dba(left) == pytest.approx(60, abs=0.3) and not right.any()
    assert all(
        rms(left[beat : beat + 4800]) > 2 * rms(left[beat - 4800 : beat]) for beat in beats_of(sound, excerpt)[1:-1]
    )


def test_the_cued_side_carries_the_target_and_the_other_side_its_partner(sounds):
    trial = next(
        trial
        for trial in main_task("beat-attention").blocks[0].trials
        if (trial.columns["pair"], trial.target) == ("classical+pop", "pop")
    )
    cued, other = (trial.columns["side"], *({"left", "right"} - {trial.columns["side"]}))
    assert next(step.view.symbol for step in trial.steps if getattr(step, "trial_type", None) == "cue") == cued
    alone = render(sounds[f"pop-{cued}"]).samples + render(sounds[f"classical-{other}"]).samples
    assert np.array_equal(render(sounds_of(trial)[0]).samples, alone)


@pytest.mark.parametrize("shape", SHAPES)
def test_modulation_follows_the_actual_beats_at_the_stated_depth(tmp_path, shape):
    modulated, plain = (
        sounds_by_name(changed_task(tmp_path, "beat-attention", modulation=one, duration="6 s"))["classical-left"]
        for one in (shape, "none")
    )
    waves = [render(sound).samples[:, 0].astype(float) for sound in (modulated, plain)]
    assert gain_error(*waves, beats_of(modulated, "classical")[1:], shape) < 0.001


@pytest.mark.parametrize("tone", TONES)
def test_a_tone_is_fully_modulated_and_peaks_on_its_beats(sounds, tone):
    carrier_hz, modulation_hz = TONES[tone]
    sound = sounds[f"{tone}-left"]
    wave = render(sound).samples[: 10 * RATE, 0]
    envelope = np.abs(signal.hilbert(wave))
    assert pitch_hz(wave[: 2**17]) == pytest.approx(carrier_hz, abs=0.5)
    assert len(beats_of(sound, tone)) == round(50 * modulation_hz)
    swell = (1 + np.cos(2 * np.pi * modulation_hz * (np.arange(len(wave)) - beats_of(sound, tone)[0]) / RATE)) / 2
    assert np.abs(envelope / envelope.max() - swell).max() < 0.01


def test_the_noise_is_pink_and_on_one_side(sounds):
    left, right = render(sounds["noise-right"]).samples.T
    hz, density = signal.welch(right, RATE, nperseg=4800)
    octaves_db = [10 * np.log10(density[(hz >= low) & (hz < 2 * low)].sum()) for low in (200, 800, 3200)]
    assert not left.any() and np.ptp(octaves_db) < 0.5


def lab_excerpts(folder):
    (folder / "beats.txt").write_text("".join(f"{3 + 0.45 * beat + 0.002 * beat**2:.3f}\n" for beat in range(20)))
    recording = {"file": str(shared_file("audio/hungarian-dance-5.ogg")), "start": "4 s"}
    return [
        {"name": "dance", "audio": recording, "beats": "beats.txt"},
        {"name": "mozart", "parts": [str(shared_file("midi/mozart_k265_var1.mid"))]},
    ]


def test_a_labs_recording_follows_its_beat_file_and_its_midi_its_own_beats(tmp_path):
    modulated, plain = (
        sounds_by_name(
            changed_task(tmp_path, "beat-attention", excerpts=lab_excerpts(tmp_path), duration="5 s", modulation=one)
        )["dance-left-mozart-right"]
        for one in ("exponential", "none")
    )
    in_file_s = np.loadtxt(tmp_path / "beats.txt")
    assert beats_of(modulated, "dance") / RATE == pytest.approx(
        in_file_s[(in_file_s >= 4) & (in_file_s < 9)] - 4, abs=1 / RATE
    )
    for ear, name in enumerate(("dance", "mozart")):
        waves = [render(sound).samples[:, ear].astype(float) for sound in (modulated, plain)]
        assert gain_error(*waves, beats_of(modulated, name)[1:], "exponential") < 0.001


@pytest.mark.parametrize(
    ("dance", "duration", "cause"),
    [
        ({}, "50 s", r"hungarian-dance-5\.ogg gives .* needs 50 s"),
        ({}, "30 s", r"beats\.txt .* 8\.272 s .* 30 s"),
        ({"beats": None}, "5 s", "audio and beats go together"),
        ({"bpm": 100}, "5 s", "a recording keeps its tempo"),
        ({"name": "noise"}, "5 s", "'noise' is used 2 times"),
    ],
)
def test_an_unusable_recording_is_refused_with_its_cause(tmp_path, dance, duration, cause):
    excerpts = lab_excerpts(tmp_path)
    excerpts[0] |= dance
    with pytest.raises(InputError, match=cause):
        changed_task(tmp_path, "beat-attention", excerpts=excerpts, duration=duration)


def test_the_scale_can_be_worded_and_mapped(tmp_path):
    text = settings_of("beat-attention")["text"] | {"ease_labels": ["難しい", "普通", "易しい"]}
    task = changed_task(tmp_path, "beat-attention", text=text, ease_keys=["a", "s", "d"], noise_trials=0)
    options = questions_of(task.blocks[0].trials[0])[1].options
    assert [(one.value, one.label, one.key) for one in options] == [
        ("1", "難しい", "a"),
        ("2", "普通", "s"),
        ("3", "易しい", "d"),
    ]
    with pytest.raises(InputError, match="ease_keys needs 5 different keys"):
        changed_task(tmp_path, "beat-attention", ease_keys=["a", "s", "d"])
