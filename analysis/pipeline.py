"""`earmark analyze`: every participant and task in parallel, then the derivatives and the pages."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import joblib

from ..plan.errors import InputError, RunError
from ..plan.labels import clean_label
from .derivatives import derivatives_folder, write_derivatives
from .findings import Findings
from .page.writing import write_analysis_page
from .participant import Markers, analyse_participant, group_runs
from .runs import Run, find_runs

_CONNECT_S = 10


@dataclass(frozen=True)
class Analysis:
    findings: list[Findings]
    page: Path


def analyse_dataset(
    root: Path,
    *,
    subjects: Sequence[str] = (),
    task: str | None = None,
    markers: Markers | None = None,
    jobs: int | None = None,
    cluster: str | None = None,
    on_done: Callable[[Findings], None] = lambda _: None,
) -> Analysis:
    """`cluster` is the address of a Dask scheduler whose workers see the dataset at the same path."""
    root = root.resolve()
    groups = _chosen_groups(root, subjects, task)
    folder = derivatives_folder(root)
    with _parallel(min(jobs or joblib.cpu_count(), len(groups)), cluster) as parallel:
        everyone = []
        for findings in parallel(joblib.delayed(analyse_participant)(*group, markers=markers) for group in groups):
            on_done(findings)
            everyone.append(findings)
        labels = list(dict.fromkeys(each.subject for each in everyone))
        links = {label: f"sub-{label}.html" for label in labels} if len(labels) > 1 else {}
        pages = [(folder / "analysis.html", everyone, links)]
        pages += [
            (folder / link, [each for each in everyone if each.subject == label], {}) for label, link in links.items()
        ]
        try:
            write_derivatives(root, everyone)
            list(parallel(joblib.delayed(write_analysis_page)(*page, dataset=root.name) for page in pages))
        except OSError as error:
            raise RunError(
                f"The results cannot be written in {folder}: {error.strerror}.", "Make it writable."
            ) from error
    return Analysis(everyone, pages[0][0])


def _chosen_groups(root: Path, subjects: Sequence[str], task: str | None) -> list[tuple[list[Run], list[Run]]]:
    groups = group_runs(find_runs(root))
    if not groups:
        raise InputError(f"{root} holds no EEG run of a task.", "Record one, or rebuild them with `earmark export`.")
    for kind, wanted in (("subject", subjects), ("task", [task] if task else [])):
        labels = [clean_label(kind, text) for text in wanted]
        known = dict.fromkeys(getattr(runs[0], kind) for runs, _ in groups)
        if absent := [label for label in labels if label not in known]:
            raise InputError(f"There is no {kind} '{absent[0]}' to analyse.", f"Choose from: {', '.join(known)}.")
        groups = [group for group in groups if not labels or getattr(group[0][0], kind) in labels]
    return groups


@contextmanager
def _parallel(jobs: int, cluster: str | None) -> Iterator[joblib.Parallel]:
    if cluster is None:
        yield joblib.Parallel(jobs, return_as="generator")
        return
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--cluster needs Dask, which is not installed.", "Install Earmark's `dask` extra.") from None
    try:
        client = Client(cluster, timeout=_CONNECT_S)
    except (OSError, ValueError) as error:
        raise InputError(
            f"No Dask scheduler answers at {cluster} ({error}).", "Give its address, such as tcp://localhost:8786."
        ) from error
    with client:
        try:
            client.wait_for_workers(1, timeout=_CONNECT_S)
        except TimeoutError:
            raise InputError(f"The Dask cluster at {cluster} has no worker.", "Start one with `dask worker`.") from None
        with joblib.parallel_config(backend="dask"):
            yield joblib.Parallel(batch_size=1)
