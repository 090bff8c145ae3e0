"""A few trials of every study through `earmark run` and a real window, answered with the keyboard and the mouse."""

import os

import pytest

pytest.importorskip("PyQt6.QtGui", reason="needs the system's graphics libraries", exc_type=ImportError)

from earmark.hardware.presentation.lettering import find_font
from earmark.hardware.presentation.painting import paint
from earmark.plan import AskChoice, AskNumber, View
from earmark.plan.selection import Selection
from earmark.plan.wording import Wording
from earmark.protocols.loading import load_protocol
from earmark.protocols.planning import build_plan
from support.bids import read_tsv
from support.sessions import run_arguments, running, write_yaml
from support.studies import STUDIES, builtin, questions_of, settings_of
from support.xvfb import xvfb

pytestmark = pytest.mark.realtime

SELECTION = Selection(blocks=1, trials=2)
RIG = {
    "name": "desk",
    "audio": {"device": "simulated"},
    "display": {"fullscreen": True},
    "eeg": {"adapter": "simulated"},
}
SHORTER = {
    "stream-segregation": {
        "set_duration": "1 s",
        "onset_interval": "50 ms",
        "tone_duration": "40 ms",
        "count_spread": 0,
    },
    "music-attention": {"familiarisation": False},
    "music-oddball": {"familiarisation": False, "clip_duration": "1.5 s", "min_deviants": 1, "max_deviants": 1},
    "beat-attention": {"duration": "1.5 s", "noise_trials": 0},
    "instrument-tracking": {"familiarisation": False},
}


def hurried(name):
    """The study's own settings and music, with short sounds and no waiting."""
    settings = settings_of(name)
    settings |= {
        key: "0 s"
        for key in ("cue_duration", "fixation_duration", "break_duration", "lead_in", "example_gap")
        if key in settings
    }
    settings |= {key: "200 ms" for key in ("feedback_duration", "repetition_gap") if key in settings}
    for voice in settings.get("voices", ()):
        voice["standard"]["bpm"] = 1000
    for instrument in (one for style in settings.get("styles", ()) for one in style["instruments"]):
        instrument["standard"]["bpm"] = 1000
    for part in (part for piece in settings.get("chorales", ()) for part in piece["parts"].values()):
        part["duration"] = "1 s"
    return settings | SHORTER[name]


def middle_of(question, value, size):
    """Where the option is drawn."""
    picture = paint(
        View(question.text, hint=Wording().choose, options=question.options), size, find_font(None), text_scale=1
    )
    grid = ((x, y) for x in range(0, size[0], 8) for y in range(0, size[1], 8))
    inside = [(x, y) for x, y in grid if picture.option_at(x - size[0] / 2, y - size[1] / 2) == value]
    return [sum(axis) // len(inside) for axis in zip(*inside, strict=True)]


def give(screen, question):
    """The right answer, or a 4 where there is none."""
    if isinstance(question, AskNumber):
        screen.key(*str(question.expected), "Return")
    elif isinstance(question, AskChoice) and question.expected:
        screen.click(*middle_of(question, question.expected, screen.size))
    else:
        screen.key("4")


def take_part(screen, session, questions):
    def asked(status):
        if status.phase == "waiting":
            screen.key("space")
        return status.message.startswith("Waiting for an answer") or status.phase == "finished"

    for question in questions:
        before = session.wait_for(asked, f"the question '{question.text}'").answers
        give(screen, question)
        session.wait_for(lambda status, before=before: status.answers != before, "the answer to be taken")
    session.wait_for(asked, "the end")


@pytest.fixture(scope="module")
def recorded(tmp_path_factory):
    folder = tmp_path_factory.mktemp("window")
    tasks = [{"label": builtin(name).tasks[-1].label, "paradigm": name, "settings": hurried(name)} for name in STUDIES]
    protocol = write_yaml(folder / "protocol.yaml", {"name": "all", "tasks": tasks})
    plan = SELECTION.apply(build_plan(load_protocol(protocol), subject="01"))
    questions = [question for _, block in plan.blocks() for trial in block.trials for question in questions_of(trial)]
    arguments = run_arguments(protocol, RIG, folder / "bids")
    with xvfb() as screen:
        environment = os.environ | screen.env
        with running(folder / "link", *arguments, "--blocks", 1, "--trials", 2, env=environment) as session:
            take_part(screen, session, questions)
            assert session.result(0)["status"] == "finished"
    return folder / "bids"


@pytest.mark.parametrize(
    ("task", "events", "answers"),
    [
        ("streamsegregation", ["cue", "example", "sound", "response"] * 2, ["true"] * 2),
        ("musicattention", ["cue", "sound", "sound", "response", "feedback"] * 2, ["true"] * 2),
        ("musicoddball", ["cue", "example", "example", "sound", "response"] * 2, ["true"] * 2),
        ("beatattention", ["cue", "sound", "response", "response"] * 2, ["true", "n/a"] * 2),
        ("instrumenttracking", ["cue", "sound", "cue", "sound"], []),
    ],
)
def test_two_trials_of_each_study_are_played_answered_and_recorded(recorded, task, events, answers):
    (path,) = recorded.rglob(f"*_task-{task}_*_events.tsv")
    rows = [row for row in read_tsv(path) if row["trial_status"] == "done"]
    assert [row["trial_type"] for row in rows if row["trial_type"] not in ("standard", "deviant", "beat")] == events
    responses = [row for row in rows if row["trial_type"] == "response"]
    assert [row["correct"] for row in responses] == answers
    assert all(row["response"] == "4" for row in responses if row["question"] == "ease")
