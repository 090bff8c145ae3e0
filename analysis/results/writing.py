"""What goes on the page, task by task."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from ..findings import Findings, Plot, average_plots
from ..pages.html import write_page
from ..tables import RESULT_COLUMNS, behaviour_table, group_table, records, results_table
from .drawing import draw, draw_accuracies


def write_analysis_page(path: Path, everyone: Sequence[Findings], links: Mapping[str, str], *, dataset: str) -> None:
    """`links` leads from a participant's label to their own page."""
    labels = dict.fromkeys(each.task for each in everyone)
    write_page(
        path,
        Path(__file__).with_name("analysis.html"),
        dataset=dataset,
        subjects=list(dict.fromkeys(each.subject for each in everyone)),
        simulated=any(each.simulated for each in everyone),
        links=links,
        tasks=[_section(label, [each for each in everyone if each.task == label]) for label in labels],
    )


def _section(label: str, everyone: list[Findings]) -> dict[str, Any]:
    results = results_table(everyone)
    primary = results[results["primary"].astype(bool)]
    group = len(everyone) > 1
    methods = group_table(results) if group else results
    headline = group_table(primary.assign(method="primary")) if len(primary) > 1 else primary
    extras = primary.drop(columns=list(RESULT_COLUMNS)).mean().dropna()
    plots = average_plots([plot for each in everyone for plot in each.plots]) + _behaviour_plots(everyone)
    return {
        "label": label,
        "everyone": everyone,
        "analysis": next((each.analysis for each in everyone if each.analysis), ""),
        "warnings": list(dict.fromkeys(warning for each in everyone for warning in each.warnings)),
        "group": group,
        "headline": next(iter(records(headline)), None),
        "extras": {name.replace("_", " "): value for name, value in extras.items() if not name.startswith("accuracy_")},
        "methods": records(methods),
        "participants": records(primary) if group else [],
        "accuracies": draw_accuracies(results) if len(results) > 1 else None,
        "figures": [(plot.title, draw(plot)) for plot in plots],
        "behaviour": records(behaviour_table(everyone, ["question", "condition"])),
    }


def _behaviour_plots(everyone: list[Findings]) -> list[Plot]:
    plots = []
    for question, part in behaviour_table(everyone, ["question", "condition", "target"]).groupby("question"):
        scored = part["accuracy"].notna().any()
        values = part["accuracy" if scored else "mean_answer"]
        table = pd.DataFrame({"label": part["condition"], "x": part["target"], "value": values}).dropna()
        if len(table) > 1:
            plots.append(
                Plot("bars", f"Answers to '{question}' by target", table, "Accuracy" if scored else "Mean answer")
            )
    return plots
