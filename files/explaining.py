"""Pydantic's complaint about one value, in words for the person who typed it."""

import re

from pydantic_core import ErrorDetails

from ..plan.hints import choice_hint
from ..plan.numbers import ambiguous_comma_error, has_ambiguous_comma

_BOUNDS = {
    "greater_than": ("too small", "more than {gt}"),
    "greater_than_equal": ("too small", "{ge} or more"),
    "less_than": ("too large", "less than {lt}"),
    "less_than_equal": ("too large", "{le} or less"),
}
_LIST = "is not a list. Write [first, second], or one item on each line after a dash"
_SECTION = "is not a group of settings. Write `key: value` lines, indented under it"
_WHOLE = "is not a whole number. Write digits only, such as 3"
_NUMBER = "is not a number. Write one without a unit, such as 62.5"
_YES_OR_NO = "is neither yes nor no. Write true or false"
_MISMATCHES = {
    **dict.fromkeys(("tuple_type", "list_type", "set_type", "frozen_set_type"), _LIST),
    **dict.fromkeys(("dict_type", "model_type", "model_attributes_type"), _SECTION),
    **dict.fromkeys(("int_parsing", "int_type", "int_from_float", "int_parsing_size"), _WHOLE),
    **dict.fromkeys(("float_parsing", "float_type", "finite_number"), _NUMBER),
    **dict.fromkeys(("bool_parsing", "bool_type"), _YES_OR_NO),
    "string_type": "is not text. Put quotes around text that holds a colon or starts with a bracket",
}
_MAX_SHOWN = 60


def explain(error: ErrorDetails) -> str:
    """The cause and the fix, as sentences that follow the setting's name."""
    sentence = _explain(error)
    return sentence if sentence.endswith((".", "?")) else f"{sentence}."


def _explain(error: ErrorDetails) -> str:
    kind, value, details = error["type"], error["input"], error.get("ctx", {})
    if kind in ("value_error", "assertion_error"):
        return str(details["error"])
    if value is None:
        return "it has no value. Give one, or remove the line"
    if slip := _slip_in_a_number(kind, str(value).strip()):
        return slip
    if kind in _BOUNDS:
        fault, allowed = _BOUNDS[kind]
        limits = {name: f"{limit:.10g}" if isinstance(limit, float) else limit for name, limit in details.items()}
        return f"{_shown(value)} is {fault}. The limit is {allowed.format(**limits)}"
    if kind in ("literal_error", "enum"):
        choices = re.findall("'([^']*)'", details["expected"]) or [details["expected"]]
        return f"{_shown(value)} is not allowed. {choice_hint(str(value), choices)}"
    if kind in ("too_short", "string_too_short") and not value:
        return "it is empty. Give it a value"
    if kind == "string_pattern_mismatch" and "A-Za-z0-9_-" in details["pattern"]:
        return f"{_shown(value)} cannot be a name. Use only plain letters (A-Z), digits, - and _"
    if kind in _MISMATCHES:
        return f"{_shown(value)} {_MISMATCHES[kind]}"
    return f"{_shown(value)} is not allowed. {error['msg']}"


def _slip_in_a_number(kind: str, text: str) -> str | None:
    if kind in _BOUNDS and text.lower() == "nan":
        return f"{_shown(text)} {_NUMBER}"
    if kind == "float_parsing" and text.endswith("%"):
        return f"{_shown(text)} is not a plain number. Write a share as a part of 1, such as 0.8 for 80%"
    if kind in ("int_parsing", "float_parsing") and has_ambiguous_comma(text):
        return ambiguous_comma_error(text)
    return None


def _shown(value: object) -> str:
    if isinstance(value, dict):
        return "a group of settings"
    if isinstance(value, list | tuple):
        return "a list"
    text = str(value)
    return repr(text if len(text) <= _MAX_SHOWN else f"{text[:_MAX_SHOWN]}...")
