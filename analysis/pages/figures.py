"""Figures in the pages' style. They never touch pyplot, so they need no display."""

import base64
import io
from collections.abc import Iterator
from contextlib import contextmanager

import matplotlib as mpl
from matplotlib.figure import Figure
from matplotlib.font_manager import fontManager
from matplotlib.rcsetup import cycler

COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9")
"""Okabe and Ito's palette, which people with colour blindness can tell apart."""
GREY = "#6b7280"
_FOR_OTHER_SCRIPTS = (
    *("Noto Sans CJK JP", "Noto Sans Devanagari", "Noto Sans Thai"),
    *("Yu Gothic", "Microsoft YaHei", "Malgun Gothic", "Nirmala UI", "Hiragino Sans", "Arial Unicode MS"),
)


@contextmanager
def styled_figure(width_in: float = 9.0, height_in: float = 3.0) -> Iterator[Figure]:
    """Draw, and call `data_uri`, inside the block. Nine inches fill the page's width."""
    with mpl.rc_context(
        {
            "axes.prop_cycle": cycler(color=COLOURS),
            "axes.spines.top": False,
            "axes.spines.right": False,
            "axes.edgecolor": GREY,
            "axes.titlesize": 10,
            "font.family": _families(),
            "font.size": 9,
            "legend.frameon": False,
            "lines.linewidth": 1.4,
        }
    ):
        yield Figure(figsize=(width_in, height_in), layout="constrained")


def _families() -> list[str]:
    """Matplotlib takes each character from the first that has it, and complains of a family that is not installed."""
    installed = set(fontManager.get_font_names())
    return ["DejaVu Sans", *(family for family in _FOR_OTHER_SCRIPTS if family in installed)]


def plain(text: str) -> str:
    """A user's label, which Matplotlib would read as mathematics if it held dollar signs."""
    return text.replace("$", r"\$")


def png(figure: Figure) -> bytes:
    buffer = io.BytesIO()
    figure.savefig(buffer, format="png", dpi=150, metadata={"Software": None})
    return buffer.getvalue()


def data_uri(figure: Figure) -> str:
    """For the `src` of an image."""
    return "data:image/png;base64," + base64.b64encode(png(figure)).decode("ascii")
