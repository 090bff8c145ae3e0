"""Tab completion, installed as the README says and asked by a real bash."""

import os
import subprocess
import sysconfig

import pytest

from support.needs import program

PRESS_TAB = """
earmark --install-completion >/dev/null || exit
source ~/.bashrc
COMP_WORDS=(earmark "$@") COMP_CWORD=$#
$(complete -p earmark | sed 's/.*-F \\([^ ]*\\).*/\\1/') earmark
echo "${COMPREPLY[@]}"
"""


@pytest.mark.parametrize(("typed", "offered"), [(["pi"], "pilot"), (["run", "--res"], "--resume")])
def test_bash_completes_commands_and_options(tmp_path, typed, offered):
    path = os.pathsep.join([sysconfig.get_path("scripts"), os.environ["PATH"]])
    environment = os.environ | {"HOME": str(tmp_path), "PATH": path}
    done = subprocess.run(
        [program("bash"), "-c", PRESS_TAB, "bash", *typed], env=environment, capture_output=True, text=True
    )
    assert done.stdout.split() == [offered], done.stderr
