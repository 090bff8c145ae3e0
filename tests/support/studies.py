"""The built-in studies, changed as a researcher would change them, and the parts of their plans."""

from functools import cache
from itertools import groupby

from earmark.plan import PRACTICE, AskChoice, AskNumber, Play
from earmark.protocols.loading import load_protocol
from earmark.protocols.planning import build_plan

from .sessions import write_yaml

STUDIES = ("stream-segregation", "music-attention", "music-oddball", "beat-attention", "instrument-tracking")


builtin = cache(load_protocol)


def main_task(name, subject="01", **options):
    return build_plan(builtin(name), subject=subject, **options).tasks[-1]


def settings_of(name):
    """The settings of a built-in protocol's main task, as plain values that a test may edit."""
    return builtin(name).tasks[-1].settings.model_dump(mode="json")


def changed_protocol(folder, name, **changes):
    task = {"label": "changed", "paradigm": builtin(name).tasks[-1].paradigm, "settings": settings_of(name) | changes}
    return write_yaml(folder / "protocol.yaml", {"name": "changed", "tasks": [task]})


def changed_task(folder, name, **changes):
    return build_plan(load_protocol(changed_protocol(folder, name, **changes)), subject="01").tasks[0]


def real_trials(*blocks):
    return [trial for block in blocks for trial in block.trials if trial.condition != PRACTICE]


def sounds_of(trial, trial_type="sound"):
    plays = [step for step in trial.steps if isinstance(step, Play)]
    return [sound for play in plays for sound in play.sounds if sound.trial_type == trial_type]


def sounds_by_name(task):
    return {sound.name: sound for block in task.blocks for sound in block.sounds()}


def questions_of(trial):
    return [step for step in trial.steps if isinstance(step, AskNumber | AskChoice)]


def events_in(sound, stream, *trial_types):
    return [event for event in sound.events if event.stream == stream and event.trial_type in trial_types]


def longest_run(values):
    return max(len(list(run)) for _, run in groupby(values))
