"""Reading a recording with pyxdf, the witness for what the recorder wrote."""

import numpy as np
import pyxdf

from earmark.hardware.rig import Rig

from .waiting import wait_until


def read_xdf(path, *, synchronize=False):
    """The file's streams by name, with their stamps as recorded unless `synchronize` applies the clock offsets."""
    streams, _ = pyxdf.load_xdf(path, synchronize_clocks=synchronize, dejitter_timestamps=False)
    return {stream["info"]["name"][0]: stream for stream in streams}


def counts_of(stream):
    """The counter channel of a `support.outlets.Outlet`."""
    return stream["time_series"][:, 0].astype(np.int64)


def n_breaks(stream):
    return int(np.count_nonzero(np.diff(counts_of(stream)) != 1))


def rig_for(name, **sections):
    """A rig that records the outlet of that name."""
    return Rig(name="test", eeg={"stream": {"name": name}}, **sections)


def record_until(recording, time):
    wait_until(lambda: recording.health().written_until > time, "samples in the file")
