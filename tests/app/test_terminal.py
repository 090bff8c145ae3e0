"""The operator's terminal: keys in, status out."""

import os
import subprocess
import sys
import threading

import pytest

from earmark.app.terminal.controls import HELP, Controls
from support.cli import EARMARK
from support.sessions import journal_of, short_protocol
from support.waiting import wait_until


@pytest.mark.parametrize(
    ("keys", "commands"),
    [
        ("pCrs", [("pause", ""), ("continue", ""), ("repeat", ""), ("skip_break", "")]),
        ("npars\x7f\x7fuse é\r", [("note", "pause é")]),
        ("b Cz \n", [("bad_channel", "Cz")]),
        ("qy\n", [("stop", "y")]),
        ("q\nqn\nn\nnabc\x1bx", []),
    ],
)
def test_keys_become_commands(keys, commands):
    controls = Controls()
    assert [(command.action, command.text) for command in controls.type(keys)] == commands
    assert controls.line == HELP


@pytest.mark.realtime
@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_a_session_is_steered_from_a_real_terminal(tmp_path):
    import termios

    ours, theirs = os.openpty()
    before = termios.tcgetattr(theirs)
    shown = bytearray()

    def read():
        while b"Report:" not in shown and b"Error" not in shown:
            shown.extend(os.read(ours, 4096))

    threading.Thread(target=read, daemon=True).start()
    command = [*EARMARK, "pilot", short_protocol(tmp_path, trials=20), "--headless", "--out", tmp_path / "bids"]
    environment = os.environ | {"TERM": "xterm", "COLUMNS": "120"}
    with subprocess.Popen(command, stdin=theirs, stdout=theirs, stderr=theirs, env=environment) as process:
        try:
            for awaited, keys in [
                ("trial 1 of 20", "n[bold]cough\np"),
                ("Paused by the operator", "qy\n"),
                ("Report:", ""),
            ]:
                wait_until(lambda awaited=awaited: awaited.encode() in shown, awaited, timeout_s=120)
                os.write(ours, keys.encode())
            assert process.wait(timeout=60) == 1
        finally:
            process.kill()
    assert termios.tcgetattr(theirs) == before
    remarks = [
        (remark["topic"], remark["text"])
        for remark in journal_of(tmp_path / "bids", "remark")
        if remark["topic"] != "warning"
    ]
    assert remarks == [("note", "[bold]cough"), ("pause", ""), ("stop", "Stopped by the operator.")]
