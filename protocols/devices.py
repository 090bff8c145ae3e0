"""Checks the adapters and profiles that a rig names, without opening anything."""

from collections.abc import Iterator
from contextlib import contextmanager

from ..files.paths import FileContext
from ..files.yaml.nodes import Node
from ..files.yaml.validation import validate
from ..hardware.streams.adapters import check_adapter
from ..hardware.streams.profile_files import load_profile
from ..hardware.streams.settings import EegSettings
from ..hardware.triggers.adapters import find_adapter
from ..hardware.triggers.settings import TriggerSettings
from ..plan.errors import InputError


def check_devices(rig: Node, files: FileContext, problems: list[InputError]) -> None:
    """Takes each section by itself, so that these problems come together with the rig's others."""

    @contextmanager
    def at(section: Node, key: str) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            problems.append((section.get(key) or section).place.problem(error.cause, error.fix))

    more = rig.get("more_headsets")
    for section in filter(None, (rig.get("eeg"), *(more.items if more else ()))):
        if eeg := validate(section, EegSettings, files, []):
            with at(section, "adapter"):
                check_adapter(eeg)
            if eeg.profile:
                with at(section, "profile"):
                    load_profile(eeg.profile)
    if (listed := rig.get("triggers")) and (triggers := validate(listed, TriggerSettings, files, [])):
        with at(listed, "adapter"):
            find_adapter(triggers)
