"""Faults on request: how they are named on the command line, and which samples and channels they hit."""

from collections.abc import Sequence
from typing import Any

from pydantic import ValidationError

from ...files.explaining import explain
from ...plan.errors import InputError
from .settings import SimulationSettings

# Each fault's setting, and its value when none is given.
_FAULTS = {
    "drift": ("drift_ppm", "100"),
    "jitter": ("jitter", "5 ms"),
    "dropout": ("dropout", "0.5 s"),
    "dropout-every": ("dropout_every", "60 s"),
    "dead-channel": ("dead_channels", "1"),
    "noisy-channel": ("noisy_channels", "2"),
    "disconnect": ("disconnect_at", "20 s"),
    "disconnect-for": ("disconnect_for", "10 s"),
}
_OTHER_NAMES = {"dropouts": "dropout", "disconnection": "disconnect", "dead": "dead-channel", "noisy": "noisy-channel"}


def parse_faults(texts: Sequence[str]) -> dict[str, Any]:
    """Turn NAME[=VALUE] texts into checked values for `SimulationSettings.model_copy(update=...)`."""
    given: dict[str, Any] = {}
    for text in texts:
        name, _, value = (part.strip() for part in text.partition("="))
        name = name.lower().replace("_", "-")
        name = _OTHER_NAMES.get(name, name)
        if name not in _FAULTS:
            raise InputError(f"There is no fault named '{name}'.", f"Choose from: {', '.join(_FAULTS)}.")
        field, default = _FAULTS[name]
        if field.endswith("_channels"):
            given[field] = [*given.get(field, []), *map(str.strip, (value or default).split(","))]
        else:
            given[field] = value.removesuffix("ppm") or default
    for detail, fault in (("dropout_every", "dropout"), ("disconnect_for", "disconnect")):
        if detail in given:
            given.setdefault(*_FAULTS[fault])
    try:
        settings = SimulationSettings.model_validate(given)
    except ValidationError as error:
        causes = " ".join(map(explain, error.errors()))
        raise InputError(
            f"--fault {' '.join(texts)}: {causes}", "Write it like drift=100, jitter=5ms or dead-channel=Cz."
        ) from None
    return {field: getattr(settings, field) for field in given}


def channel_indices(wanted: Sequence[str], channels: Sequence[str]) -> list[int]:
    by_name = {str(index + 1): index for index in range(len(channels))}
    by_name |= {name.lower(): index for index, name in enumerate(channels)}
    for name in wanted:
        if name.lower() not in by_name:
            raise InputError(
                f"The simulated headset has no channel '{name}' to spoil.", f"Choose from: {', '.join(channels)}."
            )
    return sorted({by_name[name.lower()] for name in wanted})


def gaps_between(settings: SimulationSettings, first_s: float, last_s: float) -> list[tuple[str, float, float]]:
    """Cause, start and end of each loss that touches this span. Times count from the first sample."""
    gaps = []
    if settings.dropout:
        every_s = settings.dropout_every
        for count in range(max(int(first_s / every_s) - 1, 0), int(last_s / every_s) + 1):
            gaps.append(("dropout", (count + 0.5) * every_s, (count + 0.5) * every_s + settings.dropout))
    if settings.disconnect_at is not None:
        gaps.append(("disconnection", settings.disconnect_at, settings.disconnect_at + settings.disconnect_for))
    return [gap for gap in gaps if gap[1] <= last_s and gap[2] > first_s]
