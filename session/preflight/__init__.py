"""Checks before a session, each with its fix. `run`, `doctor` and the console share them."""

from .check import Check
from .disk import check_disk
from .signal import check_signal

__all__ = ["Check", "check_disk", "check_signal"]
