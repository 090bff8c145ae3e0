"""Device profiles on disk: the built-in ones, and a lab's own."""

from functools import lru_cache
from pathlib import Path

from pydantic import ValidationError
from ruamel.yaml import YAML
from ruamel.yaml.error import YAMLError
from ruamel.yaml.events import AliasEvent, CollectionEndEvent, CollectionStartEvent

from ...plan.errors import InputError
from ...stimuli.user_files import plain_number, read_user_text
from ..home import home_folder
from .header import Header
from .settings import Profile

_BUILT_IN = Path(__file__).with_name("devices")
_MAX_BYTES = 100_000
_MAX_DEPTH = 8


def known_profiles() -> dict[str, Path]:
    """By name. A lab's profile replaces a built-in one of the same name."""
    return {
        path.stem.casefold(): path
        for folder in (_BUILT_IN, home_folder() / "profiles")
        for path in sorted(folder.glob("[!.]*"))
        if path.suffix.lower() in (".yaml", ".yml")
    }


def load_profile(name: str) -> Profile:
    profiles = known_profiles()
    path = profiles.get(name.strip().casefold())
    if path is None:
        raise InputError(
            f"There is no device profile {name!r}.",
            f"Use one of {', '.join(sorted(profiles))}, or add your own to {home_folder() / 'profiles'}.",
        )
    return _parse(read_user_text(path, max_bytes=_MAX_BYTES), path)


def recognise(header: Header) -> str | None:
    """The name of the profile that knows this stream by name, a lab's own first."""
    for name in reversed(known_profiles()):
        query = load_profile(name).stream
        if query and query.name and query.matches(header):
            return name
    return None


@lru_cache(maxsize=64)
def _parse(text: str, path: Path) -> Profile:
    try:
        _check_shape(text)
        # The base loader builds only text, lists and mappings: a label such as `no` or `01` stays as written.
        return Profile.model_validate(_tidy(YAML(typ="base", pure=True).load(text) or {}))
    except YAMLError as error:
        cause = " ".join(str(error).replace('in "<unicode string>", ', "at ").split())[:300]
        raise InputError(f"The profile {path} is not valid YAML: {cause}.", "Mend that line.") from None
    except ValidationError as error:
        causes = [f"{'.'.join(map(str, problem['loc'])) or 'the file'}: {problem['msg']}" for problem in error.errors()]
        raise InputError(
            f"The profile {path} is not valid. {'; '.join(causes[:5])}.",
            f"A profile's keys are {', '.join(Profile.model_fields)}.",
        ) from None


def _check_shape(text: str) -> None:
    """A profile needs neither deep nesting nor aliases, and either can make a small file take very long."""
    depth = 0
    for event in YAML(typ="base", pure=True).parse(text):
        depth += isinstance(event, CollectionStartEvent) - isinstance(event, CollectionEndEvent)
        if depth > _MAX_DEPTH:
            raise YAMLError(f"line {event.start_mark.line + 1} is nested too deeply")
        if isinstance(event, AliasEvent):
            raise YAMLError(f"in line {event.start_mark.line + 1}, a value that starts with * needs quotes")


def _tidy(value: object) -> object:
    """Keys in any letter case, empty values and decimal commas, as in a rig."""
    if not isinstance(value, dict):
        return value
    tidied: dict[str, object] = {}
    for written, entry in value.items():
        key = str(written).strip().lower()
        if key in tidied:
            raise YAMLError(f"duplicate key {written!r}")
        tidied[key] = plain_number(entry) if key == "scale" and isinstance(entry, str) else _tidy(entry)
    return {key: entry for key, entry in tidied.items() if entry not in ("", "~", "null")}
