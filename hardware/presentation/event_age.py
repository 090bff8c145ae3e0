"""How long ago the key or click that a window is handling really happened, by the system's own stamp on it."""

import sys
import time
from collections.abc import Callable
from typing import Any

# A stamp that claims more is on another clock, as that of a remote X server is.
_BELIEVABLE_S = 30.0


def watch_event_age(handle: Any) -> Callable[[], float]:
    """A function for the handlers of this pyglet window to call."""
    read_age_s = _age_reader(handle)

    def believable_age_s() -> float:
        age_s = read_age_s()
        return age_s if 0 <= age_s < _BELIEVABLE_S else 0.0

    return believable_age_s


if sys.platform == "win32":

    def _age_reader(handle: Any) -> Callable[[], float]:
        import ctypes

        def age_s() -> float:
            age_ms = int(ctypes.windll.kernel32.GetTickCount() - ctypes.windll.user32.GetMessageTime()) % 2**32
            # Both counts move in steps of 16 ms, so one step tells less than the 4 ms between polls does.
            return age_ms / 1000 if age_ms > 16 else 0.0

        return age_s

elif sys.platform == "darwin":

    def _age_reader(handle: Any) -> Callable[[], float]:
        from pyglet.libs.darwin.cocoapy import ObjCClass

        application = ObjCClass("NSApplication").sharedApplication()

        def age_s() -> float:
            event = application.currentEvent()
            return time.clock_gettime(time.CLOCK_UPTIME_RAW) - float(event.timestamp()) if event else 0.0

        return age_s

else:

    def _age_reader(handle: Any) -> Callable[[], float]:
        # pyglet drops X's stamp, which is in whole milliseconds of the monotonic clock, so it is noted on the way in.
        stamp_ms = 0

        def noting(dispatch: Callable[[Any], None]) -> Callable[[Any], None]:
            def note_and_dispatch(event: Any) -> None:
                nonlocal stamp_ms
                stamp_ms = event.xkey.time  # key and button events keep it in the same place
                dispatch(event)

            return note_and_dispatch

        handle.dispatch_platform_event = noting(handle.dispatch_platform_event)
        handle.dispatch_platform_event_view = noting(handle.dispatch_platform_event_view)
        return lambda: (time.monotonic() * 1000 - stamp_ms - 0.5) % 2**32 / 1000
