"""Filling a template that extends `base.html`."""

import math
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from ...files.atomic import write_text

_MISSING = "–"


def write_page(path: Path, template: Path, **context: Any) -> None:
    """The template sets the blocks `title` and `content`, and may import `macros.html`. Every value is escaped."""
    environment = Environment(
        loader=FileSystemLoader([template.parent, Path(__file__).parent]),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(percent=percent, number=number, p_value=p_value)
    write_text(path, environment.get_template(template.name).render(**context))


def percent(share: float | None) -> str:
    return _MISSING if share is None or math.isnan(share) else f"{100 * share:.1f}%"


def number(value: float | None, decimals: int = 2) -> str:
    return _MISSING if value is None or math.isnan(value) else f"{value:.{decimals}f}"


def p_value(p: float | None) -> str:
    return "< 0.001" if p is not None and p < 0.001 else number(p, 3)
