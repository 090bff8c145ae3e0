"""A passive look at a plain pylsl outlet."""

import numpy as np
import pylsl
import pytest

from earmark.hardware.streams.identity import identify
from earmark.hardware.streams.monitor import open_monitor
from earmark.hardware.streams.network import configure_lsl
from earmark.hardware.streams.settings import StreamQuery
from support.outlets import Outlet, expected_samples
from support.recordings import rig_for
from support.waiting import wait_until


@pytest.mark.realtime
def test_a_monitor_keeps_the_last_seconds_in_microvolts_on_the_local_clock():
    configure_lsl("machine")
    channels = ["counter", {"label": "Cz", "unit": "mV"}]
    began = pylsl.local_clock()
    with (
        Outlet("watched", channels=channels, unix_stamps=True) as outlet,
        open_monitor(StreamQuery(name="watched"), seconds=2) as monitor,
    ):
        wait_until(lambda: monitor.n_received > 550, "the buffer to wrap")
        samples, times = monitor.last(10)
        assert len(samples) == 500 and len(monitor.last(0.2)[0]) == 50
        assert set(np.diff(samples[:, 0])) == {1}
        np.testing.assert_allclose(samples[:, 1], 1000 * expected_samples(samples[:, 0], 2, 250)[:, 1], atol=0.01)
        assert began < times[0] < times[-1] < pylsl.local_clock() + 0.05
        wait_until(lambda: monitor.measured_rate() == pytest.approx(250, rel=0.03), "the true rate")
        outlet.pause()
        wait_until(lambda: monitor.stalled, "the stall")
        assert monitor.silent_s > 1


@pytest.mark.realtime
def test_a_recorded_stream_is_told_from_its_twin_and_found_again_after_a_restart():
    configure_lsl("machine")
    with Outlet("twin", source_id=None) as first:
        (found,) = identify(rig_for("twin"), {})
        with Outlet("twin", source_id=None, first_count=1_000_000):
            with open_monitor(found.stream) as monitor:
                assert wait_until(lambda: monitor.last(1)[0][:, 0].tolist(), "samples")[0] < 1_000_000
            first.kill()
            with open_monitor(found.stream) as monitor:
                assert wait_until(lambda: monitor.last(1)[0][:, 0].tolist(), "samples")[0] >= 1_000_000
