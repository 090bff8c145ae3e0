"""The participant's window in a process of its own, because Xlib ends a program whose server has gone."""

import multiprocessing
import os
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass

from earmark.hardware.presentation.window import open_window

_stack, _parts = ExitStack(), {}


def _open(display, keys, text):
    _stack.close()
    _parts["screen"], _parts["input"] = _stack.enter_context(open_window(display, keys, text=text))


def _call(part, method, arguments, options):
    return getattr(_parts[part], method)(*arguments, **options)


def _has_keyboard():
    return _parts["input"].has_keyboard


def _join_desktop(env):
    os.environ.update(env)


@dataclass(frozen=True)
class RemoteWindow:
    pool: ProcessPoolExecutor

    def open(self, display, keys, text=""):
        """Close the last window, if any, and open another."""
        self.pool.submit(_open, display, keys, text).result()

    def show(self, view, **options):
        return self.pool.submit(_call, "screen", "show", (view,), options).result()

    def expect(self, prompt):
        self.pool.submit(_call, "input", "expect", (prompt,), {}).result()

    def has_keyboard(self):
        """As of the last poll."""
        return self.pool.submit(_has_keyboard).result()

    def poll(self):
        return self.pool.submit(_call, "input", "poll", (), {}).result()


@contextmanager
def remote_window(desktop):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), _join_desktop, (desktop.env,)) as pool:
        yield RemoteWindow(pool)
