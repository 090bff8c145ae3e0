"""The plot that `earmark power` writes."""

from pathlib import Path

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, PercentFormatter

from ...files.atomic import atomic_path
from ..pages.figures import GREY, plain, png, styled_figure

_MARKERS = "osD^v<>"


def write_power_plot(path: Path, summary: pd.DataFrame, title: str) -> None:
    """For each task: accuracy against the effect, accuracy against the number of trials, and power."""
    tasks = list(summary.dropna(subset="accuracy").groupby("task"))
    with styled_figure(11, 0.5 + 3.2 * len(tasks)) as figure:
        for axes, (task, table) in zip(figure.subplots(len(tasks), 3, squeeze=False), tasks, strict=True):
            _curves(axes[0], table, x="effect", y="accuracy", by="trials", label="{:g} trials")
            _curves(axes[1], table, x="trials", y="accuracy", by="effect", label="effect {:g}")
            _curves(axes[2], table, x="trials", y="power", by="effect", label="effect {:g}")
            axes[0].set(title=f"{task}: by size of effect", xlabel="Effect (1 is as published)", ylabel="Accuracy")
            axes[1].set(title="By number of trials", xlabel="Trials", ylabel="Accuracy")
            axes[2].set(title="Power", xlabel="Trials", ylabel="Listeners with p < 0.05")
        figure.suptitle(f"{plain(title)}: simulated listeners, mean and SD; the dashed line is chance")
        with atomic_path(path) as draft:
            draft.write_bytes(png(figure))


def _curves(axes: Axes, table: pd.DataFrame, *, x: str, y: str, by: str, label: str) -> None:
    for index, (value, part) in enumerate(table.groupby(by)):
        errors = part["sd"].fillna(0) if y == "accuracy" else None
        marker = _MARKERS[index % len(_MARKERS)]
        axes.errorbar(part[x], part[y], errors, marker=marker, markersize=4, elinewidth=0.7, label=label.format(value))
    axes.axhline(table["chance"].mean() if y == "accuracy" else 0.05, color=GREY, linestyle="--", linewidth=0.8)
    axes.set_ylim(-0.03, 1.05)
    axes.xaxis.set_major_locator(MaxNLocator(5, integer=x == "trials"))
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.legend(fontsize=8, loc="lower right" if y == "accuracy" else "best")
