"""Why a recording cannot start."""

from collections.abc import Sequence
from pathlib import Path

from ...plan.errors import EarmarkError, InputError, RunError

START_TIMEOUT_S = 10.0


def cannot_create(path: Path, error: OSError) -> EarmarkError:
    if isinstance(error, FileExistsError):
        return InputError(f"{path} already exists, and a recording is never overwritten.", "Choose another name.")
    return RunError(f"{path} cannot be created ({error.strerror}).", "Check its folder, and the free space there.")


def no_samples(names: Sequence[str]) -> RunError:
    return RunError(
        f"No samples came from {', '.join(names)} within {START_TIMEOUT_S:g} s.",
        "Check that the headset is on and that its program is streaming.",
    )


def no_clock(names: Sequence[str]) -> RunError:
    return RunError(
        f"The clock of {', '.join(names)} cannot be read, so its samples could not be lined up with the sound.",
        "Let UDP ports 16571 to 16604 through the firewall of the computer that sends it.",
    )
