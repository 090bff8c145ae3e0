"""The names of keys, as people write them and as the window reports them."""

import re
from typing import Annotated

from pydantic import AfterValidator

_OTHER_NAMES = {"enter": "return", "spacebar": "space", "space bar": "space", "back space": "backspace"}
_USUAL = re.compile(
    r"[a-z0-9]|f\d\d?|button-\d+|space|return|backspace|tab|delete|insert|home|end|page(up|down)|left|right|up|down"
    r"|[lr](shift|ctrl|alt)|comma|period|slash|semicolon|apostrophe|minus|plus|equal|add|subtract|bracket(left|right)"
)


def key_name(written: str) -> str:
    name = written.strip().lower()
    if name in ("escape", "esc"):
        raise ValueError("Escape stops the session. Choose another key")
    if not name:
        raise ValueError("a key has no name. Write one such as space, return or f")
    return _OTHER_NAMES.get(name, name)


def is_usual_key(name: str) -> bool:
    return bool(_USUAL.fullmatch(name))


KeyName = Annotated[str, AfterValidator(key_name)]
