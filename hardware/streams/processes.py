"""Child processes that talk with their parent through pipes, and end when it does, however it ends."""

import os
import pickle
import queue
import signal
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import IO, Any, NoReturn, Self

_MOST_UNSENT = 200
_EXIT_S = 10.0
_END = object()


class _Pipe:
    """Pickled messages both ways. Each way has its thread, so that a frozen peer blocks nobody."""

    def __init__(self, reader: IO[bytes], writer: IO[bytes], on_message: Callable[[Any], None]) -> None:
        self.ended = threading.Event()
        self._unsent: queue.SimpleQueue[object] = queue.SimpleQueue()
        self._sender = threading.Thread(target=self._send_all, args=(writer,), daemon=True)
        self._sender.start()
        threading.Thread(target=self._receive_all, args=(reader, on_message), daemon=True).start()

    def send(self, message: object, *, expendable: bool = False) -> None:
        """An expendable message is dropped while the peer is not reading."""
        if self._sender.is_alive() and not (expendable and self._unsent.qsize() > _MOST_UNSENT):
            self._unsent.put(message)

    def finish(self, timeout_s: float) -> None:
        """Send what is waiting, then close this way of the pipe."""
        self._unsent.put(_END)
        self._sender.join(timeout_s)

    def _send_all(self, writer: IO[bytes]) -> None:
        with suppress(OSError), writer:
            while (message := self._unsent.get()) is not _END:
                pickle.dump(message, writer, pickle.HIGHEST_PROTOCOL)
                writer.flush()

    def _receive_all(self, reader: IO[bytes], on_message: Callable[[Any], None]) -> None:
        try:
            with suppress(EOFError, OSError, pickle.UnpicklingError), reader:
                while True:
                    on_message(pickle.load(reader))
        finally:
            self.ended.set()


def set_apart() -> dict[str, Any]:
    """Popen's options for a process that sees neither its parent's Ctrl-C nor its terminal closing."""
    if sys.platform == "win32":
        return {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP | subprocess.CREATE_NO_WINDOW}
    return {"start_new_session": True}


class Child:
    """Runs a module that calls `serve`. Its command line ends in `earmark-<role>`, by which it can be found."""

    def __init__(self, module: str, role: str, on_message: Callable[[Any], None]) -> None:
        self._log = tempfile.TemporaryFile()  # noqa: SIM115 (closed on exit)
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", module, f"earmark-{role}"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._log,
            env=os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"},
            **set_apart(),
        )
        assert self._process.stdout and self._process.stdin
        self._pipe = _Pipe(self._process.stdout, self._process.stdin, on_message)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        try:
            self._pipe.finish(0)
            with suppress(subprocess.TimeoutExpired):
                self._process.wait(_EXIT_S)
        finally:
            self._process.kill()
            self._process.wait()
            self._log.close()

    def send(self, message: object) -> None:
        self._pipe.send(message)

    def why_ended(self) -> str | None:
        """None while it runs, and until all that it sent has been handled."""
        status = self._process.poll() if self._pipe.ended.is_set() else None
        if status is None:
            return None
        if status <= 0:
            return "it was ended from outside"
        self._log.seek(0)
        last_words = self._log.read().decode(errors="replace").strip().rpartition("\n")[2]
        return last_words[:300] or f"exit status {status}"


class Parent:
    """The other end, as the child sees it."""

    def __init__(self) -> None:
        self._inbox: queue.SimpleQueue[object] = queue.SimpleQueue()
        self._parent_id = os.getppid()
        self._terminated = False
        reader, writer = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
        os.dup2(2, 1)  # whatever a library prints goes to the log, not into the pipe
        self._pipe = _Pipe(reader, writer, self._inbox.put)
        self.send = self._pipe.send
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        signal.signal(signal.SIGTERM, self._terminate)

    @property
    def gone(self) -> bool:
        """The parent has ended or dismissed this process, and all its messages have been taken."""
        # A fork of the parent would keep the pipe open, so its id is watched too.
        dismissed = self._pipe.ended.is_set() or self._terminated or os.getppid() != self._parent_id
        return dismissed and self._inbox.empty()

    def receive(self, timeout_s: float) -> Any:
        """The next message, or None."""
        with suppress(queue.Empty):
            return self._inbox.get(timeout=timeout_s)
        return None

    def finish(self) -> None:
        self._pipe.finish(1.0)

    def _terminate(self, *_: object) -> None:
        self._terminated = True


def serve(work: Callable[[Parent, Any], None]) -> NoReturn:
    """Be a child: hand the first message to `work`, and exit when that returns."""
    parent = Parent()
    status = 0
    try:
        while not parent.gone:
            if (job := parent.receive(0.05)) is not None:
                work(parent, job)
                break
    except Exception as error:
        print(f"{type(error).__name__}: {' '.join(str(error).split())}", file=sys.stderr, flush=True)
        status = 1
    parent.finish()
    os._exit(status)  # a thread that is waiting inside liblsl would hold up an ordinary exit
