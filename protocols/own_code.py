"""Paradigms that are not Earmark's: a Python file beside a protocol, or an installed package."""

import hashlib
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from pathlib import Path
from types import ModuleType
from typing import Any

from ..files.reading import read_user_text
from ..paradigms.base import Paradigm
from ..plan import InputError, Settings
from ..plan.foreign_code import blaming


def paradigm_from_file(path: Path) -> Paradigm[Any]:
    """Run the file, and take its PARADIGM."""
    source = read_user_text(path)
    # Named by content: a source class's module is part of its sounds' cache key, so edited code renders anew.
    module = ModuleType(f"earmark_paradigm_{hashlib.sha256(source.encode()).hexdigest()[:16]}")
    module.__file__ = str(path)
    sys.modules[module.__name__] = module
    with guarded(f"The paradigm {path.name}"):
        exec(compile(source, str(path), "exec"), vars(module))
    return as_paradigm(module, str(path))


def as_paradigm(offered: object, origin: str) -> Paradigm[Any]:
    paradigm = getattr(offered, "PARADIGM", offered)
    if not isinstance(paradigm, Paradigm):
        raise InputError(
            f"{origin} offers no paradigm.", "End it with `PARADIGM = Paradigm(name, summary, settings, build)`."
        )
    if not (isinstance(paradigm.settings, type) and issubclass(paradigm.settings, Settings)):
        raise InputError(f"The settings of {origin} are not a class of settings.", "Subclass earmark.plan.Settings.")
    if not (isinstance(paradigm.name, str) and isinstance(paradigm.summary, str) and paradigm.name):
        raise InputError(f"The paradigm of {origin} lacks a name or a summary.", "Give both as text.")
    return paradigm


@contextmanager
def guarded(what: str) -> Iterator[None]:
    """Report a crash in other people's code by its line, and keep what it prints out of a command's result."""
    with redirect_stdout(sys.stderr), blaming(what):
        yield
