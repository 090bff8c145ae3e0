"""One trial laid out in time, and drawn with characters."""

import textwrap
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import takewhile

import numpy as np
from numpy.typing import NDArray

from ...plan import PRACTICE, AskChoice, AskNumber, Break, Confirm, Feedback, Play, Show, Sound, Step, Wait
from ...plan.steps import expected_seconds
from ...plan.structure import Task
from ...stimuli.rendering import render

_LABEL_WIDTH, _BAR_WIDTH = 34, 56
_LOUDNESS_MARKS = " .:=#"


@dataclass(frozen=True)
class Lane:
    """A step, or one stream of a sound."""

    label: str
    start_s: float
    seconds: float
    is_self_paced: bool = False
    envelope: NDArray[np.float32] | None = None
    deviants_s: tuple[float, ...] = ()
    is_target: bool = False


@dataclass(frozen=True)
class Timeline:
    title: str
    seconds: float
    lanes: tuple[Lane, ...]


def typical_trial(task: Task, *, with_envelopes: bool) -> Timeline:
    """A real trial with the most streams, and without the announcements that only some trials carry."""
    block, trial = max(
        ((block, trial) for block in task.blocks for trial in block.trials),
        key=lambda pair: (pair[1].condition != PRACTICE, _n_streams(pair[1].steps), -len(pair[1].steps)),
    )
    lanes: list[Lane] = []
    now_s = 0.0
    for at, step in enumerate(trial.steps):
        if isinstance(step, Play):
            for start, sound in step.placed_sounds():
                lanes += _stream_lanes(sound, now_s + start / sound.rate, trial.target, with_envelopes)
        elif label := _label(step):
            seconds = _time_on_screen(trial.steps[at + 1 :]) if isinstance(step, Show) else expected_seconds(step)
            lanes.append(Lane(label, now_s, seconds, isinstance(step, Confirm | Break | AskNumber | AskChoice)))
        now_s += expected_seconds(step)
    target = f", target {trial.target}" if trial.target else ""
    return Timeline(f"Block {block.number}, trial {trial.number}: {trial.condition}{target}", now_s, tuple(lanes))


def _n_streams(steps: tuple[Step, ...]) -> int:
    return max((len(sound.streams) for step in steps if isinstance(step, Play) for sound in step.sounds), default=0)


def _time_on_screen(following: tuple[Step, ...]) -> float:
    return sum(map(expected_seconds, takewhile(lambda step: isinstance(step, Wait | Play), following)))


def _stream_lanes(sound: Sound, start_s: float, target: str | None, with_envelopes: bool) -> Iterator[Lane]:
    envelopes = render(sound).envelopes() if with_envelopes else {}
    for stream in sound.streams:
        deviants = (event for event in sound.events if (event.trial_type, event.stream) == ("deviant", stream.name))
        yield Lane(
            f"{sound.trial_type}: {stream.name}{' (target)' if stream.name == target else ''}",
            start_s,
            sound.seconds,
            envelope=envelopes.get(stream.name),
            deviants_s=tuple(start_s + event.start_sample / sound.rate for event in deviants),
            is_target=stream.name == target,
        )


def _label(step: Step) -> str | None:
    match step:
        case Show(view=view):
            parts = (view.symbol and f"[{view.symbol}]", view.fixation and "[cross]", view.text)
            return f"show: {shown}" if (shown := " ".join(part for part in parts if part)) else None
        case AskNumber() | AskChoice():
            return f"ask: {step.text}"
        case Confirm() | Break():
            return f"read: {step.text}"
        case Feedback():
            return "feedback"
        case Wait():
            return step.trial_type
    return None


def drawn(timeline: Timeline) -> str:
    lines = [timeline.title, f"{'':{_LABEL_WIDTH}}  start  lasts"]
    for lane in timeline.lanes:
        label = textwrap.shorten(lane.label, _LABEL_WIDTH, placeholder="...")
        lasts = "?" if lane.is_self_paced else f"{lane.seconds:.1f}"
        lines.append(f"{label:{_LABEL_WIDTH}} {lane.start_s:6.1f} {lasts:>6} |{_bar(lane, timeline.seconds)}|")
    lines.append("Times in seconds. - screen, .:=# sound from soft to loud, ! deviant, ? waits for the participant")
    return "\n".join(lines)


def _bar(lane: Lane, total_s: float) -> str:
    def column(time_s: float) -> int:
        return min(_BAR_WIDTH - 1, int(time_s / (total_s or 1) * _BAR_WIDTH))

    first = column(lane.start_s)
    width = max(1, min(_BAR_WIDTH - first, round(lane.seconds / (total_s or 1) * _BAR_WIDTH)))
    marks = ["?" if lane.is_self_paced else "-"] * width
    if lane.envelope is not None and len(lane.envelope) >= width:
        loudness = np.array([part.mean() for part in np.array_split(lane.envelope, width)])
        steps = np.ceil(np.round(loudness / (loudness.max() or 1), 2) * (len(_LOUDNESS_MARKS) - 1))
        marks = [_LOUDNESS_MARKS[max(0, int(step))] for step in steps]
    bar = list(f"{' ' * first}{''.join(marks):{_BAR_WIDTH - first}}")
    for time_s in lane.deviants_s:
        bar[column(time_s)] = "!"
    return "".join(bar)
