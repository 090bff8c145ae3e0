"""A page in Chromium that is measured without being watched.

Playwright turns on the DevTools network log of every page that it can see. The log lives in the page's own heap and
keeps about 300 bytes for each request, which at the console's 15 requests a second is 16 MB an hour. Here no DevTools
domain is enabled, so the page holds only what it would hold in a technician's browser.
"""

import json
import socket
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import common  # noqa: F401 (puts `support` on the path)

from support.console import _FLAGS, LAPTOP, PATIENCE_MS
from support.needs import program

# Chromium reads DevTools commands from descriptor 3 and answers on 4. It exits when they close.
_WITH_PIPE = ("sh", "-c", 'exec "$@" --remote-debugging-pipe 3<&0 4<&0', "sh")


class PlainPage:
    def __init__(self, pipe: socket.socket, url: str) -> None:
        self._pipe = pipe
        self._unread = b""
        self._serial = 0
        self._session: dict[str, str] = {}
        target = self._send("Target.createTarget", url="about:blank")
        self._session = self._send("Target.attachToTarget", **target, flatten=True)
        self._send("Emulation.setDeviceMetricsOverride", **LAPTOP, deviceScaleFactor=1, mobile=False)
        self._send("Page.navigate", url=url)

    def evaluate(self, expression: str) -> Any:
        answer = self._send("Runtime.evaluate", expression=expression, returnByValue=True)
        if "exceptionDetails" in answer:
            raise RuntimeError(f"{expression}: {answer['result'].get('description')}")
        return answer["result"].get("value")

    def heap_bytes(self) -> int:
        """What survives a collection: JavaScript objects, the browser's own such as the DOM, and array buffers."""
        self._send("HeapProfiler.collectGarbage")
        heap = self._send("Runtime.getHeapUsage")
        return sum(heap[key] for key in ("usedSize", "embedderHeapUsedSize", "backingStorageSize"))

    def _send(self, method: str, **params: object) -> Any:
        self._serial += 1
        command = {"id": self._serial, "method": method, "params": params, **self._session}
        self._pipe.sendall(json.dumps(command).encode() + b"\0")
        while (answer := self._receive()).get("id") != self._serial:
            pass
        if "error" in answer:
            raise RuntimeError(f"{method}: {answer['error']['message']}")
        return answer["result"]

    def _receive(self) -> Any:
        while b"\0" not in self._unread:
            if not (more := self._pipe.recv(65536)):
                raise ConnectionError("Chromium has exited.")
            self._unread += more
        message, self._unread = self._unread.split(b"\0", 1)
        return json.loads(message)


@contextmanager
def plain_page(url: str, profile: Path) -> Iterator[PlainPage]:
    command = [*_WITH_PIPE, program("chromium"), *_FLAGS, "--headless", "--no-sandbox", f"--user-data-dir={profile}"]
    ours, theirs = socket.socketpair()
    ours.settimeout(PATIENCE_MS / 1000)
    with theirs:
        chromium = subprocess.Popen(
            command, stdin=theirs.fileno(), stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
        )
    try:
        with ours:
            yield PlainPage(ours, url)
        chromium.wait(PATIENCE_MS / 1000)
    finally:
        chromium.kill()
        chromium.wait()
