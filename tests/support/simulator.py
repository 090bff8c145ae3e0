"""The simulated headset read directly, and the ground truth that it writes."""

import json

import numpy as np

from earmark.hardware.simulated.headset import SimulatedHeadset
from earmark.hardware.simulated.settings import SimulationSettings


def simulate_eeg(seconds, sounds=(), *, step_s=1.0, truth_path=None, **settings):
    """Samples and stamps from time 0. Each sound is heard just before it starts."""
    headset = SimulatedHeadset(SimulationSettings(**settings), truth_path=truth_path)
    waiting, chunks = list(sounds), [headset.read_until(0.0)]
    for time in [*np.arange(step_s, seconds, step_s), seconds]:
        while waiting and waiting[0].start_time <= time:
            headset.hear(waiting.pop(0))
        chunks.append(headset.read_until(time))
    samples, stamps = zip(*chunks, strict=True)
    return np.concatenate(samples), np.concatenate(stamps)


def read_truth(path, kind):
    lines = [json.loads(line) for line in path.read_text(encoding="utf-8").splitlines()]
    return [line for line in lines if line["kind"] == kind]
