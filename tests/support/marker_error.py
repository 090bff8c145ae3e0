"""Markers as an outside program receives them, set against the sound that the virtual card really played.

with jack_card() as card, card.capture() as capture, marker_inlet() as markers:
    earmark("timing", "--rig", rig, env=os.environ | card.env)
    errors_s = marker_errors(capture.read(), [marker.stamp for marker in markers])
"""

import json
import threading
from contextlib import contextmanager, suppress
from dataclasses import dataclass

import numpy as np
import pylsl
from pylsl.util import LostError

from earmark.hardware.streams.network import configure_lsl


@dataclass(frozen=True)
class Marker:
    fields: dict
    stamp: float
    arrival: float


@contextmanager
def marker_inlet():
    """A list that a plain inlet fills with the markers of the next `earmark-markers` stream to appear."""
    configure_lsl("machine")
    markers, leaving = [], threading.Event()

    def listen():
        found = []
        while not found and not leaving.is_set():
            found = pylsl.resolve_byprop("name", "earmark-markers", timeout=1.0)
        with suppress(LostError):
            inlet = found and pylsl.StreamInlet(found[0], recover=False)
            while not leaving.is_set():
                sample, stamp = inlet.pull_sample(timeout=0.2)
                if sample:
                    markers.append(Marker(json.loads(sample[0]), stamp, pylsl.local_clock()))

    listener = threading.Thread(target=listen, daemon=True)
    listener.start()
    try:
        yield markers
    finally:
        leaving.set()
        listener.join()


def marker_errors(heard, stamps):
    """Each stamp minus the nearest onset in the capture, in seconds. A sound must start on a sample that is not 0."""
    onsets, stamps = heard.time_of(heard.onsets()), np.asarray(stamps)
    return stamps - onsets[np.abs(stamps[:, None] - onsets).argmin(axis=1)]
