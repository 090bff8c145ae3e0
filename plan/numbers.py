"""Numbers as people type them."""

import re
import unicodedata


def plain_number(text: str) -> str:
    """A number as Python reads it, from one with a decimal comma or a typeset minus. 1,000 is left to be refused."""
    number = unicodedata.normalize("NFKC", text).strip().replace("−", "-").replace("–", "-")
    if re.fullmatch(r"[-+]?\d*,\d+", number) and not has_ambiguous_comma(number):
        return number.replace(",", ".")
    return number


def has_ambiguous_comma(number: str) -> bool:
    """1,250 may mark decimals or thousands; 0,250 and 1,25 cannot."""
    return bool(re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}", number))


def ambiguous_comma_error(text: str) -> str:
    return f"the comma in '{text}' may mark decimals or thousands. Use a point, or leave it out"
