"""A JACK client, run as a script, that writes the card's output to a file. It shares no code with Earmark.

Each period is one record: its frame number, when the server began it, the underruns so far, and its samples.
"""

import faulthandler
import os
import queue
import struct
import sys
import threading
from contextlib import suppress
from pathlib import Path

import jack
from pylsl import local_clock


def capture(client, periods):
    underruns = []
    rate = client.samplerate

    def process(_frames):
        since_start_s = client.frames_since_cycle_start / rate
        # Reading the clock last means that a delay can only make the stamp late.
        began = local_clock() - since_start_s
        header = struct.pack("<qdq", client.last_frame_time, began, len(underruns))
        periods.put(header + b"".join(bytes(port.get_buffer()) for port in client.inports))

    client.set_process_callback(process)
    client.set_xrun_callback(underruns.append)


def tap_outputs(client, *, loopback):
    """Listen to whatever feeds the card. With `loopback`, also wire its first output to its first input."""
    wires = [
        (source, port)
        for number, port in enumerate(client.inports, start=1)
        for source in client.get_all_connections(f"system:playback_{number}")
    ]
    if loopback:
        listeners = client.get_all_connections("system:capture_1")
        wires += [(source, port) for source in client.get_all_connections("system:playback_1") for port in listeners]
    for source, port in wires:
        if source not in client.get_all_connections(port):
            client.connect(source, port)


def main(path, channels, loopback):
    periods = queue.SimpleQueue()
    client = jack.Client("witness", no_start_server=True)
    for number in range(int(channels)):
        client.inports.register(f"in_{number}")
    capture(client, periods)
    # The callback needs Python's lock, so on a busy machine this thread must not be put aside while it holds that.
    with suppress(AttributeError, OSError):
        os.sched_setscheduler(0, os.SCHED_FIFO, os.sched_param(1))
    parent_is_there = threading.Thread(target=sys.stdin.read, daemon=True)
    parent_is_there.start()
    with client, Path(path).open("wb", buffering=0) as file:
        while parent_is_there.is_alive():
            with suppress(queue.Empty):
                file.write(periods.get(timeout=0.1))
            with suppress(jack.JackError):  # a player may leave while it is being wired
                tap_outputs(client, loopback=loopback == "True")
        # A test must not hang if the server never answers the goodbye.
        faulthandler.dump_traceback_later(5, exit=True, file=os.open(os.devnull, os.O_WRONLY))


if __name__ == "__main__":
    main(*sys.argv[1:])
