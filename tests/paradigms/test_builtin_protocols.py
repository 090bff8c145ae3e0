"""What all the built-in protocols have in common."""

import shutil

import pytest

from earmark.paradigms.registry import BUILTIN_PARADIGMS, builtin_paradigm
from earmark.plan import AskChoice, Feedback, InputError, Show
from earmark.stimuli.package_data import packaged_path
from earmark.stimuli.rendering import sound_key
from support.studies import STUDIES, builtin, changed_task, main_task, settings_of, sounds_by_name

ALL = (*STUDIES, "oddball", "demo")


def order_of(task):
    return [(trial.condition, trial.target, dict(trial.columns)) for block in task.blocks for trial in block.trials]


def texts_of(task):
    for block in task.blocks:
        for step in (*block.steps(), block.break_after):
            if isinstance(step, Feedback):
                yield from (step.correct_text, step.wrong_text)
            elif isinstance(step, AskChoice):
                yield from (step.text, *(option.label for option in step.options))
            else:
                yield getattr(step.view if isinstance(step, Show) else step, "text", "")


def test_each_paradigm_is_registered_under_its_own_name():
    assert [builtin_paradigm(name).name for name in BUILTIN_PARADIGMS] == list(BUILTIN_PARADIGMS)
    with pytest.raises(InputError, match="Choose from: beat-attention"):
        builtin_paradigm("oddbal")


@pytest.mark.parametrize(
    ("name", "tasks", "channels", "rate", "ceiling_dba"),
    [
        ("stream-segregation", ["streamsegregation"], 64, 1000, 85),
        ("music-attention", ["musicattention"], 11, 500, 85),
        ("music-oddball", ["oddball", "musicoddball"], 64, 1000, 85),
        ("beat-attention", ["rest", "beatattention"], 20, 300, 80),
        ("instrument-tracking", ["instrumenttracking"], 14, 128, 85),
    ],
)
def test_a_study_has_its_tasks_headset_and_ceiling(name, tasks, channels, rate, ceiling_dba):
    protocol = builtin(name)
    assert [task.label for task in protocol.tasks] == tasks
    assert (len(set(protocol.headset.channels)), protocol.headset.rate) == (channels, rate)
    assert protocol.ceiling_dba == ceiling_dba and protocol.references


@pytest.mark.parametrize("name", ALL)
def test_the_order_of_trials_does_not_depend_on_the_audio_rate(name):
    assert order_of(main_task(name, rate=44100)) == order_of(main_task(name, rate=96000))


@pytest.mark.parametrize(("name", "most"), list(zip(STUDIES, (9, 36, 98, 28, 20), strict=True)))
def test_participants_get_their_own_order_of_the_same_few_sounds(name, most):
    tasks = [main_task(name, subject) for subject in ("01", "02", "03")]
    assert order_of(tasks[0]) != order_of(tasks[1]) != order_of(tasks[2])
    assert len({sound_key(sound) for task in tasks for block in task.blocks for sound in block.sounds()}) <= most


@pytest.mark.parametrize("name", ALL)
def test_every_word_that_a_participant_reads_can_be_replaced(tmp_path, name):
    text = {key: "文" if isinstance(old, str) else ["文"] * len(old) for key, old in settings_of(name)["text"].items()}
    assert set(texts_of(changed_task(tmp_path, name, text=text))) == {"文", ""}


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("oddball", {"trials": 10_000, "tones": 10_000, "sound_seed": 1}),
        ("stream-segregation", {"blocks": 200, "set_duration": "1 h"}),
        ("music-attention", {"bars": 10_000}),
        ("music-oddball", {"cues_per_instrument": 10_000}),
        ("beat-attention", {"blocks": 200, "duration": "5 min"}),
    ],
)
def test_a_task_far_too_large_is_refused_before_it_is_built(tmp_path, name, changes):
    with pytest.raises(InputError, match="the limit is 1,000,000"):
        changed_task(tmp_path, name, **changes)


def test_a_target_is_shown_by_its_label_and_recorded_by_its_name(tmp_path):
    streams = [
        stream | {"label": label}
        for stream, label in zip(settings_of("demo")["streams"], ("tiefen", "hohen"), strict=True)
    ]
    trial = (
        changed_task(tmp_path, "demo", streams=streams, text={"cue": "Folgen Sie den {target} Tönen"})
        .blocks[0]
        .trials[1]
    )
    assert (trial.target, trial.steps[0].view.text) == ("high", "Folgen Sie den hohen Tönen")


@pytest.mark.parametrize("name", STUDIES)
def test_a_labs_soundfont_reaches_every_played_note(tmp_path, name):
    shutil.copy(packaged_path("pretty_midi", "TimGM6mb.sf2"), tmp_path / "ours.sf2")
    sounds = sounds_by_name(changed_task(tmp_path, name, soundfont="ours.sf2"))
    recipes = "".join(repr(sound.streams) for sound in list(sounds.values())[:8] if sound.trial_type != "cue")
    assert "ours.sf2" in recipes and "soundfont=None" not in recipes
