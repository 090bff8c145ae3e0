"""`earmark demo` on a computer that has a screen and a sound card."""

import json
import os
import subprocess

import pytest

from support.cli import EARMARK
from support.jack_card import jack_card
from support.sessions import events_of
from support.xvfb import xvfb


@pytest.mark.realtime
def test_the_demo_uses_a_screen_and_a_card_where_they_exist(tmp_path):
    with xvfb() as screen, jack_card() as card, card.capture() as capture:
        environment = os.environ | screen.env | card.env
        command = [*EARMARK, "demo", "--json", "--out", tmp_path / "demo"]
        with subprocess.Popen(command, env=environment, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE) as demo:
            screen.wait_for_window()
            result = json.load(demo.stdout)
        heard = capture.read()
    assert demo.returncode == 0
    assert not any(warning.startswith("Using the simulated") for warning in result["warnings"])
    assert len(heard.onsets()) == sum(
        row["trial_type"] in ("standard", "deviant") for row in events_of(tmp_path / "demo")
    )
