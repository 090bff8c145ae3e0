"""Drawing plots: lines, bars, scalp maps, and everybody's accuracy."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from ...hardware.electrodes import position, seen_from_above
from ..findings import Plot
from ..pages.figures import COLOURS, GREY, data_uri, plain, styled_figure

_FEWEST_FOR_A_MAP = 6
_MOST_UPRIGHT_CHARACTERS = 50


def draw(plot: Plot) -> str:
    """The plot as an image's `src`, about half a page wide."""
    placed = plot.table[plot.table["x"].map(position).notna()] if plot.kind == "scalp" else plot.table
    as_map = plot.kind == "scalp" and placed["x"].nunique() >= _FEWEST_FOR_A_MAP
    with styled_figure(4.6, 2.8) as figure:
        if as_map:
            _scalp_maps(figure, plot, placed)
        else:
            axes = figure.subplots()
            (_lines if plot.kind == "lines" else _bars)(axes, plot.table)
            axes.axhline(plot.level, color=GREY, linewidth=0.8, linestyle="--" if plot.level else "-")
            axes.set(xlabel=plot.x_label, ylabel=plot.value_label)
            if "accuracy" in plot.value_label.lower():
                axes.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
            if plot.table["label"].nunique() > 1:
                figure.legend(loc="outside upper center", ncols=min(plot.table["label"].nunique(), 4))
        return data_uri(figure)


def draw_accuracies(results: pd.DataFrame) -> str:
    """One row per method: a dot for each participant, a bar for their mean, and a tick at chance."""
    methods = list(results.groupby("method", sort=False))
    with styled_figure(9, 0.8 + 0.34 * len(methods)) as figure:
        axes = figure.subplots()
        for row, (_, part) in enumerate(methods):
            primary = part["primary"].any()
            axes.barh(row, part["accuracy"].mean(), 0.66, color=COLOURS[0], alpha=0.55 if primary else 0.2)
            spread = np.linspace(-0.2, 0.2, len(part) + 2)[1:-1]
            axes.plot(part["accuracy"], row + spread, "o", color="#1c2430", markersize=4, clip_on=False)
            axes.vlines(part["chance"].mean(), row - 0.45, row + 0.45, color=COLOURS[1], linewidth=2)
        axes.set_yticks(range(len(methods)), [plain(method) for method, _ in methods])
        axes.set(xlim=(0, 1), ylim=(len(methods) - 0.4, -0.6), xlabel="Accuracy")
        axes.xaxis.set_major_formatter(PercentFormatter(1))
        return data_uri(figure)


def _lines(axes: Axes, table: pd.DataFrame) -> None:
    for index, (label, part) in enumerate(table.groupby("label", sort=False)):
        line = part.sort_values("x")
        style = ("-", "--", "-.", ":")[index % 4]
        axes.plot(
            line["x"], line["value"], style, marker="o" if len(line) < 20 else "", markersize=3, label=plain(label)
        )
    axes.margins(x=0.01)


def _bars(axes: Axes, table: pd.DataFrame) -> None:
    wide = table.pivot_table("value", "x", "label", sort=False)
    width = 0.8 / wide.shape[1]
    for index, label in enumerate(wide):
        axes.bar(np.arange(len(wide)) + width * (index + 0.5) - 0.4, wide[label], width, label=plain(label))
    names = [plain(str(name)).replace(" + ", "\n") for name in wide.index]
    crowded = len(names) * max(len(line) for name in names for line in name.split("\n")) > _MOST_UPRIGHT_CHARACTERS
    axes.set_xticks(range(len(wide)), names, rotation=40 if crowded else 0, ha="right" if crowded else "center")


def _scalp_maps(figure: Any, plot: Plot, placed: pd.DataFrame) -> None:
    from mne.viz import plot_topomap

    maps = list(placed.groupby("label", sort=False))
    reach = max(float((placed["value"] - plot.level).abs().max()), 1e-9)
    n_rows = 1 if len(maps) <= 3 else 2
    grid = figure.subplots(n_rows, -(-len(maps) // n_rows), squeeze=False).ravel()
    for axes, (label, part) in zip(grid, maps, strict=False):
        places, first = np.unique(np.array([seen_from_above(name) for name in part["x"]]), axis=0, return_index=True)
        image, _ = plot_topomap(
            part["value"].to_numpy(float)[first],
            places,
            axes=axes,
            sphere=1.0,
            cmap="RdBu_r",
            vlim=(plot.level - reach, plot.level + reach),
            contours=0,
            show=False,
        )
        axes.set_title(plain(label), fontsize=9)
    for axes in grid[len(maps) :]:
        axes.set_axis_off()
    figure.colorbar(image, ax=list(grid), shrink=0.6, label=plot.value_label)
