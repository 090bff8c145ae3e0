"""The writer, judged by pyxdf."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from earmark.dataset.xdf.writer import XdfWriter
from support.recordings import read_xdf
from support.sittings import header_xml

FORMATS = {"float32": "f4", "double64": "f8", "int8": "i1", "int16": "i2", "int32": "i4", "int64": "i8"}


@given(st.sampled_from(sorted(FORMATS)), st.integers(1, 5), st.lists(st.integers(0, 300), min_size=1), st.data())
def test_numbers_of_every_format_come_back_exactly(tmp_path_factory, channel_format, n_channels, sizes, data):
    sizes = [1, *sizes[:4]]
    samples = data.draw(arrays(FORMATS[channel_format], (sum(sizes), n_channels)))
    stamps = 5 + np.random.default_rng(0).uniform(size=len(samples))
    path = tmp_path_factory.mktemp("xdf") / "a.xdf"
    with XdfWriter(path) as writer:
        stream_id = writer.add_stream(header_xml("Tête", "EEG", n_channels, 100, channel_format))
        for rows in np.split(np.arange(len(samples)), np.cumsum(sizes)[:-1]):
            writer.write_samples(stream_id, np.asfortranarray(samples[rows]), stamps[rows])
            writer.write_boundary()
    stream = read_xdf(path)["Tête"]
    np.testing.assert_array_equal(stream["time_series"], samples)
    np.testing.assert_array_equal(stream["time_stamps"], stamps)
    footer = stream["footer"]["info"]
    assert (int(footer["sample_count"][0]), float(footer["last_timestamp"][0])) == (len(samples), stamps[-1])


def test_text_and_clock_offsets_are_readable_before_the_file_is_closed(tmp_path):
    texts = [["", "é\t音\0"], ["x" * 70_000, "y" * 255]]
    with XdfWriter(tmp_path / "a.xdf") as writer:
        stream_id = writer.add_stream(header_xml("Tête", "Markers", 2, 0, "string"))
        writer.write_strings(stream_id, [[text.encode() for text in sample] for sample in texts], [1.0, 2.0])
        writer.write_clock_offset(stream_id, 1.5, 100.0)
        stream = read_xdf(tmp_path / "a.xdf", synchronize=True)["Tête"]
    assert stream["time_series"] == texts
    assert list(stream["time_stamps"]) == [101.0, 102.0]


def test_a_file_is_never_overwritten(tmp_path):
    (tmp_path / "a.xdf").write_text("two hours")
    with pytest.raises(FileExistsError):
        XdfWriter(tmp_path / "a.xdf")
    assert (tmp_path / "a.xdf").read_text() == "two hours"
