"""From an EEG sample to an audible change of gain, on the virtual card against a capturing client.

A plain LSL outlet swaps which of two channels is the larger, once a second. The model follows that at once, and
each decision moves the weights all the way, so the captured sound shows when each swap was heard.
"""

import os
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import pylsl
from common import Results, scratch

from earmark.hardware.streams.network import configure_lsl
from support.jack_card import DEVICE, PERIOD, jack_card
from support.sessions import SIMULATED_PARTICIPANT, run_arguments, running
from support.sound import RATE
from support.two_tones import tone_amplitudes, two_tone_protocol

EEG_RATE = 128
CHUNK = 4  # samples; small headsets send about this many at once
SWAP_EVERY = 131  # samples; prime, so that swaps meet every phase of the chunks and of the card's periods
DUET_S = 30


@contextmanager
def swapping_headset() -> Iterator[list[float]]:
    """Yields the stamps of the first sample after each swap."""
    info = pylsl.StreamInfo("amp", "EEG", 2, EEG_RATE, "float32", "swapping")
    info.set_channel_labels(["Cz", "Pz"])
    outlet, leaving = pylsl.StreamOutlet(info), threading.Event()
    swaps: list[float] = []

    def send() -> None:
        began, rng, sent = pylsl.local_clock(), np.random.default_rng(0), 0
        while not leaving.is_set():
            counts = np.arange(sent, sent := sent + CHUNK)
            stamps = began + counts / EEG_RATE
            time.sleep(max(0.0, stamps[-1] - pylsl.local_clock()))
            samples = rng.normal(0, 3, (CHUNK, 2))
            samples[np.arange(CHUNK), counts // SWAP_EVERY % 2] += 60
            outlet.push_chunk(samples.tolist(), stamps[-1])
            swaps.extend(stamps[counts % SWAP_EVERY == 0])

    sender = threading.Thread(target=send, daemon=True)
    sender.start()
    try:
        yield swaps
    finally:
        leaving.set()
        sender.join()


def delays_s(heard: Any, swaps: list[float]) -> np.ndarray:
    """From each swap in the duet until the two tones cross, which is half way through the glide."""
    start = heard.onsets()[1]
    amplitudes = tone_amplitudes(heard.samples[start : start + DUET_S * RATE])
    crossings = heard.time_of(start + np.flatnonzero(np.diff(amplitudes[:, 0] > amplitudes[:, 1])))
    began = heard.time_of(start)
    during = np.array([swap for swap in swaps if began + 1 < swap < began + DUET_S - 1])
    return np.asarray(crossings[np.searchsorted(crossings, during)] - during)


def main() -> int:
    results = Results()
    with scratch() as folder:
        configure_lsl("machine")
        protocol = two_tone_protocol(folder, seconds=DUET_S, step=1, weights=[-1, 1], bias=0)
        rig = SIMULATED_PARTICIPANT | {"name": "loop", "audio": {"device": DEVICE}, "eeg": {"stream": {"name": "amp"}}}
        arguments = run_arguments(protocol, rig, folder / "bids")
        with jack_card() as card, card.capture() as capture, swapping_headset() as swaps:
            part = ["--blocks", "1", "--trials", "2"]
            with running(folder / "link", *arguments, *part, env=os.environ | card.env) as session:
                session.result(0)
            delays_ms = 1000 * delays_s(capture.read(), swaps)
    card_ms = 1000 * PERIOD / RATE
    results.note("swaps measured", len(delays_ms))
    results.note("the card's latency (one period)", card_ms, "ms")
    results.note("EEG sample to audible change, less the card's latency: median", np.median(delays_ms) - card_ms, "ms")
    results.at_most(
        "EEG sample to audible change, less the card's latency: worst", delays_ms.max() - card_ms, 150, "ms"
    )
    return results.status


if __name__ == "__main__":
    sys.exit(main())
