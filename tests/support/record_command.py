"""`earmark record` while it runs, for tests that act on it from outside."""

import json
import subprocess
import threading
from contextlib import contextmanager

from .cli import EARMARK
from .sessions import write_yaml
from .waiting import wait_until


class RecordCommand:
    def __init__(self, process):
        self.process = process
        self.said = []
        self._listener = threading.Thread(target=lambda: self.said.extend(process.stderr), daemon=True)
        self._listener.start()

    def wait_for(self, words, *, times=1):
        def count():
            return sum(words in line for line in self.said)

        wait_until(lambda: count() >= times or not self._listener.is_alive(), repr(words))
        assert count() >= times, self.said

    def finish(self, *, status=0):
        """The command's JSON result."""
        self._listener.join(60)
        assert self.process.wait(60) == status, self.said
        assert not any("Traceback" in line for line in self.said), self.said
        return json.loads(self.process.stdout.read())


@contextmanager
def record_command(path, rig_sections, *options, prefix=(), **popen_options):
    rig = write_yaml(path.with_suffix(".yaml"), {"name": "test", **rig_sections})
    command = [*prefix, *EARMARK, "record", "--rig", rig, "--out", path, "--json", *options]
    pipe = subprocess.PIPE
    with subprocess.Popen(command, stdout=pipe, stderr=pipe, encoding="utf-8", **popen_options) as process:
        try:
            yield RecordCommand(process)
        finally:
            process.kill()
