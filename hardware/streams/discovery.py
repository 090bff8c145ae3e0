"""What is on the network. Call `configure_lsl` first."""

import time
from collections.abc import Callable
from contextlib import suppress

import pylsl
from pylsl.util import LostError
from pylsl.util import TimeoutError as LslTimeout

from ...plan.errors import InputError
from .header import Header

# liblsl asks in waves, and only after a whole one is it known that no second stream fits.
_WAVE_S = 1.0
_PATIENCE_S = 4.0
_ANSWER_S = 8.0
_FIRST_SAMPLE_S = 2.0


def find_streams(*, enough: Callable[[list[Header]], bool] = lambda _: True) -> list[Header]:
    """Every stream in sight, without its description. Looks for some seconds longer until `enough` is content."""
    found: dict[str, Header] = {}
    deadline = time.monotonic() + _PATIENCE_S - _WAVE_S
    while True:
        found |= {info.uid(): Header.parse(info.as_xml()) for info in pylsl.resolve_streams(_WAVE_S)}
        headers = sorted(found.values(), key=lambda header: (header.name, header.type, header.hostname))
        if enough(headers) or time.monotonic() > deadline:
            return headers


def find_running(uid: str) -> Header | None:
    """Quicker than a search, for a stream that is known and whose program has not been restarted since."""
    return next((Header.parse(info.as_xml()) for info in pylsl.resolve_byprop("uid", uid, 1, _WAVE_S)), None)


def describe(header: Header, *, with_stamp: bool = False) -> tuple[Header, float | None]:
    """The header with its description, and on request the stamp of one sample, if any comes."""
    for info in pylsl.resolve_byprop("uid", header.uid, 1, _ANSWER_S):
        inlet = pylsl.StreamInlet(info, max_buflen=1, recover=False, as_numpy=True)
        with suppress(LostError, LslTimeout):
            described = Header.parse(inlet.info(_ANSWER_S).as_xml())
            return described, inlet.pull_sample(_FIRST_SAMPLE_S)[1] if with_stamp else None
    raise InputError(
        f"The stream {header} is announced, but does not answer.",
        "Start its program again, and let TCP ports 16572 to 16604 through that computer's firewall.",
    )
