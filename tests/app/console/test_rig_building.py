"""The rigs that the console writes, without a browser."""

import pytest

from earmark.app.console.rig_building import save_rig, stream_query
from earmark.hardware.home import home_folder
from earmark.plan.errors import InputError


def test_a_built_rig_names_as_much_of_a_stream_as_tells_it_apart():
    ours = {"name": "amp", "type": "EEG", "hostname": "a", "source_id": "1"}
    assert stream_query(ours, [ours, ours | {"type": "ACC"}]) == {"name": "amp", "type": "EEG"}
    assert stream_query(ours, [ours, ours | {"hostname": "b", "source_id": "2"}]).keys() == {"name", "type", "hostname"}
    assert stream_query(ours, [ours, ours | {"source_id": "2"}]).keys() == {"name", "type", "source_id"}


@pytest.mark.parametrize("name", ["", "../outside", "a/b", "a\\b", "NUL", "Simulated", "BOOTH"])
def test_a_rigs_name_cannot_be_a_path_or_replace_another_rig(name):
    saved = save_rig({"name": "booth"})
    with pytest.raises(InputError):
        save_rig({"name": name, "line_frequency": 60})
    assert [path for path in home_folder().rglob("*") if path.is_file()] == [saved]
    assert saved.read_text() == "name: booth\n"
