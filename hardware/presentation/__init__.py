"""The participant's window, keys and sound card, through PsychoPy."""

import ctypes
import sys
from contextlib import suppress

# Psychtoolbox's own libjack cannot talk to today's servers. The system's takes its place if it is loaded first, and
# any import of PsychoPy loads Psychtoolbox, so this cannot wait until a card is opened.
if sys.platform == "linux":
    with suppress(OSError):
        ctypes.CDLL("libjack.so.0", ctypes.RTLD_GLOBAL)
