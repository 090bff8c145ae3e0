"""Device profiles on disk: the built-in ones, and a lab's own."""

from functools import lru_cache
from pathlib import Path

from ...files.paths import FileContext
from ...files.reading import read_user_text
from ...files.yaml.documents import read_document
from ...files.yaml.validation import in_file_order, validate
from ...plan.errors import InputError, raise_all
from ..home import home_folder
from .header import Header
from .settings import Profile

_BUILT_IN = Path(__file__).with_name("devices")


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
    return _read(path, read_user_text(path))


def recognise(header: Header) -> str | None:
    """The name of the profile that knows this stream by name, a lab's own first."""
    for name in reversed(known_profiles()):
        query = load_profile(name).stream
        if query and query.name and query.matches(header):
            return name
    return None


@lru_cache(maxsize=64)
def _read(path: Path, _content: str) -> Profile:
    problems: list[InputError] = []
    profile = validate(read_document(path, problems), Profile, FileContext(path.parent), problems)
    raise_all(in_file_order(problems))
    assert profile is not None
    return profile
