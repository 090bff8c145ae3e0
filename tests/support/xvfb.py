"""A private X server, with a participant's hands and eyes."""

import os
import subprocess
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np
from PIL import ImageGrab

from .needs import program
from .waiting import wait_until


@dataclass(frozen=True)
class Xvfb:
    display: str
    size: tuple[int, int]

    @property
    def env(self):
        """What to add to the environment of a program whose window should open here."""
        return {"DISPLAY": self.display}

    def key(self, *names):
        """Press and release keys by their X names: `space`, `Return`, `Escape`, `KP_7`."""
        self.xdotool("key", *names)

    def click(self, x, y):
        """Click at a pixel, counted from the top left."""
        self.xdotool("mousemove", x, y, "click", 1)

    def wait_for_window(self):
        """The id of the participant's window, once it is on the screen."""
        search = ("search", "--onlyvisible", "--name", "Earmark")
        return wait_until(lambda: self.xdotool(*search, check=False), "the window", timeout_s=120)

    def screenshot(self):
        """Rows × columns × RGB."""
        return np.asarray(ImageGrab.grab(xdisplay=self.display))

    def focus_elsewhere(self):
        """As a click in the operator's window does."""
        self.xdotool("windowfocus", "--sync", self.xdotool("search", "--maxdepth", 0, "--name", ""))

    def xdotool(self, *arguments, check=True):
        return self.run("xdotool", *arguments, check=check)

    def run(self, name, *arguments, check=True):
        command = [program(name), *map(str, arguments)]
        done = subprocess.run(command, env=os.environ | self.env, check=check, capture_output=True, text=True)
        return done.stdout.strip()


@contextmanager
def xvfb():
    size = 1280, 720
    # With -displayfd the server picks a free display, and names it once it is ready.
    command = [program("Xvfb"), "-displayfd", "1", "-screen", "0", "{}x{}x24".format(*size), "-noreset"]
    with subprocess.Popen([*command, "-nolisten", "tcp"], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as server:
        try:
            number = server.stdout.readline().decode().strip()
            assert number, "Xvfb did not start"
            yield Xvfb(f":{number}", size)
        finally:
            server.terminate()


@contextmanager
def two_monitors():
    """A desktop whose halves are monitors, under a window manager. The operator's pointer is on the left one."""
    with xvfb() as desktop:
        desktop.run("xrandr", "--setmonitor", "*left", "640/170x720/190+0+0", "screen")
        desktop.run("xrandr", "--setmonitor", "right", "640/170x720/190+640+0", "none")
        desktop.xdotool("mousemove", 10, 10)
        with subprocess.Popen([program("openbox")], env=os.environ | desktop.env, stderr=subprocess.DEVNULL) as manager:
            try:
                wait_until(lambda: desktop.xdotool("get_num_desktops", check=False), "the window manager")
                yield desktop
            finally:
                manager.kill()
