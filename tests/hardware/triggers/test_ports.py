"""Trigger interfaces on a pseudo-terminal, judged by the bytes that reach the device and when."""

import struct
import sys
from contextlib import contextmanager
from dataclasses import dataclass
from types import SimpleNamespace

import numpy as np
import pytest

from earmark.hardware.clocks import LslClock
from earmark.hardware.interfaces import SoundPulse
from earmark.hardware.triggers.opening import open_triggers
from earmark.hardware.triggers.settings import TriggerSettings
from earmark.plan import InputError, RunError
from support.authoring import install_package
from support.serial_device import serial_device
from support.waiting import wait_until

RATE = 48000
CLOCK = LslClock()


@dataclass
class Playback:
    start: float | None

    def time_of(self, sample):
        return None if self.start is None else self.start + sample / RATE


def opened(adapter="serial", eeg_rate=1000, **settings):
    return open_triggers(TriggerSettings(adapter=adapter, **settings), clock=CLOCK, eeg_rate=eeg_rate, audio_rate=RATE)


@contextmanager
def wired(adapter="serial", answers=None, **settings):
    with serial_device(answers) as device, opened(adapter, port=device.port, **settings) as triggers:
        yield device, triggers


def pulse(seconds, code, trial_type="standard"):
    return SoundPulse(round(seconds * RATE), code, trial_type, "low")


def logged(triggers, count):
    log = []
    wait_until(lambda: log.extend(triggers.sent()) or len(log) >= count, f"{count} pulses")
    return log


def assert_received(device, expected):
    wait_until(lambda: len(device.data) >= len(expected), "the bytes")
    assert device.data == expected


@pytest.mark.parametrize(
    ("adapter", "settings", "baud", "expected"),
    [
        ("serial", {}, 115200, [0, 5, 0, 200, 0]),
        ("serial", {"baud": 9600, "bits": 1}, 9600, [0, 1, 0, 1, 0]),
        ("triggerbox", {}, 2_000_000, [0, 5, 0, 200, 0]),
        ("biosemi", {}, 115200, [0, 5, 200]),
    ],
)
def test_each_kind_gets_its_baud_and_its_bytes(adapter, settings, baud, expected):
    with wired(adapter, **settings) as (device, triggers):
        triggers.send(5, CLOCK.now())
        triggers.send(200, CLOCK.now())
        assert [sent.code for sent in logged(triggers, 2)] == [5, 200]
        assert_received(device, bytes(expected))
        assert device.baud == baud


def test_an_arduino_is_left_to_restart_before_anything_is_sent():
    before = CLOCK.now()
    with wired("arduino") as (device, _):
        assert_received(device, b"\0")
    assert device.received[0][0] - before >= 2


@pytest.mark.parametrize(("answer", "switch"), [(b"_xid0", b""), (b"_xid3", b"c10")])
def test_a_cedrus_is_greeted_and_given_its_pulse_width(answer, switch):
    with wired("cedrus", {b"_c1": answer}, bits=16, eeg_rate=250) as (device, triggers):
        triggers.send(300, CLOCK.now())
        assert_received(device, b"_c1" + switch + b"mp" + struct.pack("<I", 8) + b"mh\0\0" + b"mh\x2c\x01")


def test_a_silent_port_is_not_taken_for_a_cedrus():
    with pytest.raises(InputError, match="No Cedrus device answers"), wired("cedrus", baud=115200):
        pass


def test_pulses_wait_for_the_start_sample_and_never_leave_early():
    pulses = [pulse(0.04 * place, place + 1) for place in range(10)]
    with wired() as (device, triggers):
        playback = Playback(None)
        triggers.follow(playback, pulses)
        playback.start = CLOCK.now() + 0.1
        log = logged(triggers, 10)
        assert_received(device, bytes([0, *(byte for code in range(1, 11) for byte in (code, 0))]))
    due = [playback.time_of(each.start_sample) for each in pulses]
    assert [sent.due for sent in log] == due
    assert all(sent.left >= sent.due for sent in log)
    assert (np.array([arrival for arrival, code in device.received if code]) >= due).all()


def test_high_and_low_each_last_two_eeg_samples():
    with wired(eeg_rate=128) as (_, triggers):
        for code in (3, 4, 5):
            triggers.send(code, CLOCK.now())
        assert np.diff([sent.left for sent in logged(triggers, 3)]).min() >= 4 / 128


def test_of_coinciding_pulses_one_leaves_on_time_and_the_others_are_logged():
    pulses = [pulse(0, 1, "sound"), pulse(0, 5), pulse(0.05, 6), pulse(0.052, 7, "deviant")]
    with wired() as (device, triggers):
        triggers.follow(Playback(CLOCK.now() + 0.05), pulses)
        log = logged(triggers, 4)
        assert_received(device, bytes([0, 5, 0, 7, 0]))
    assert {sent.code for sent in log if sent.left is None} == {1, 6}


def test_a_pulse_outside_a_sound_waits_rather_than_delay_one_inside():
    with wired(pulse=0.3) as (_, triggers):
        triggers.follow(Playback(CLOCK.now() + 0.2), [pulse(0, 5)])
        triggers.send(3, CLOCK.now())
        assert [sent.code for sent in logged(triggers, 2)] == [5, 3]


def test_a_stopped_sound_sends_no_more_and_the_lines_end_cleared():
    with serial_device() as device:
        with opened(port=device.port) as triggers:
            triggers.follow(Playback(CLOCK.now() + 30), [pulse(0, 5)])
            triggers.cancel()
            triggers.send(3, CLOCK.now())
        assert_received(device, bytes([0, 3, 0]))


def test_an_unplugged_port_is_named_after_the_lost_pulse_is_logged():
    with wired() as (device, triggers):
        device.unplug()
        triggers.send(3, CLOCK.now())
        assert [(sent.code, sent.left) for sent in logged(triggers, 1)] == [(3, None)]
        with pytest.raises(RunError, match=f"trigger port {device.port} has failed"):
            logged(triggers, 1)


def test_a_port_that_another_program_holds_is_named():
    with wired() as (device, _), pytest.raises(InputError, match="is in use"), opened(port=device.port):
        pass


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"port": "no-such-port"}, "no-such-port .* is missing"),
        ({}, "needs a port"),
        ({"adapter": "seriel"}, "no trigger adapter 'seriel'.*serial"),
        ({"port": "no-such-port", "bits": 12}, "has 8 lines, not 12"),
        ({"port": "no-such-port", "pulse": 0.001}, "1 ms can slip between EEG samples at 1000 Hz"),
        ({"adapter": "biosemi", "port": "no-such-port", "eeg_rate": 128}, "Record at 250 Hz"),
        ({"adapter": "biosemi", "port": "no-such-port", "pulse": 0.02}, "always sends pulses of 8 ms"),
        ({"adapter": "parallel", "port": "no-such-port"}, "(?i)port"),
    ],
)
def test_what_cannot_work_is_refused_before_anything_plays(settings, message, capfd):
    with pytest.raises(InputError, match=message), opened(**settings):
        pass
    assert capfd.readouterr() == ("", "")


@pytest.mark.skipif(sys.platform != "linux", reason="stands in for Linux's driver")
def test_a_parallel_port_is_written_through_psychopy(monkeypatch):
    written = []
    driver = SimpleNamespace(setData=written.append, PPRDATA=lambda: written[-1])
    monkeypatch.setitem(sys.modules, "parallel", SimpleNamespace(Parallel={"/dev/parport0": driver}.get))
    with opened("parallel") as triggers:
        triggers.send(9, CLOCK.now())
    assert written[-3:] == [0, 9, 0]


def test_an_adapter_from_another_package(tmp_path, monkeypatch):
    source = """
        import contextlib
        lines = []
        @contextlib.contextmanager
        def open_box(settings):
            yield lambda code: lines.append((settings.options["bank"], code))
        """
    install_package(tmp_path, monkeypatch, "lab_box", "[earmark.trigger_adapters]\nlab-box = lab_box:open_box", source)
    with opened("lab-box", options={"bank": "B"}) as triggers:
        triggers.send(9, CLOCK.now())
    assert sys.modules["lab_box"].lines == [("B", 0), ("B", 9), ("B", 0)]
