"""A computer with no desktop, or without the system's sound and graphics libraries."""

import json
import os
import subprocess
import sys

from earmark.hardware.presentation.probing import why_no_window
from support.xvfb import xvfb

TRY_EVERYTHING = """
import json
from earmark.hardware.presentation import probing, settings, speaker, window
from earmark.plan import InputError
said = {"cards": probing.find_cards(), "why": probing.why_no_window()}
for name, device in (
    ("speaker", speaker.open_speaker(settings.AudioSettings(device="system"), rig_name="booth")),
    ("window", window.open_window(settings.DisplaySettings(), settings.InputSettings())),
):
    try:
        device.__enter__()
    except InputError as error:
        said[name] = str(error)
print(json.dumps(said))
"""


def test_missing_system_libraries_are_named_with_their_packages(tmp_path):
    for package, library in (("psychtoolbox", "libX11.so.6"), ("PyQt6", "libGL.so.1"), ("psychopy", "libGL.so.1")):
        (tmp_path / f"{package}.py").write_text(f"raise ImportError('{library}: cannot open shared object file')")
    search_path = os.pathsep.join([str(tmp_path), os.environ.get("PYTHONPATH", "")])
    env = os.environ | {"PYTHONPATH": search_path, "DISPLAY": "no-such-display"}
    done = subprocess.run([sys.executable, "-c", TRY_EVERYTHING], env=env, capture_output=True, text=True, check=True)
    said = json.loads(done.stdout)
    assert said["cards"] == []
    assert "libGL.so.1" in said["why"]
    assert "libX11.so.6" in said["speaker"]
    assert "libGL.so.1" in said["window"]
    assert "apt install libgl1" in said["window"]
    assert done.stderr == ""


def test_a_window_is_possible_only_with_a_desktop(monkeypatch):
    with xvfb() as desktop:
        monkeypatch.setenv("DISPLAY", desktop.display)
        assert why_no_window() is None
    monkeypatch.delenv("DISPLAY")
    assert "DISPLAY is not set" in why_no_window()
