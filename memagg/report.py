"""The figures, their captions and the table that ``memagg reproduce`` writes."""

import io
import math
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from . import plots
from ._files import write_atomically
from .chance import CALIBRATED, PAPER_AGENTS, PAPER_SETTINGS
from .cli import _captions, _theory_figures
from .clusters import find_clusters
from .style import own_style
from .sweeps._typical import most_typical
from .sweeps.protocol import PROTOCOLS
from .sweeps.results import Results
from .sweeps.statistics import cluster_statistics, speed_statistics
from .sweeps.store import Store, StoreError

_NUMBERS = {1: (3, 4), 2: (5, 6)}  # by dimension: the paper's figures of snapshots, and of statistics
_PICTURED = {1: range(6), 2: range(9)}  # the K of which the paper shows a snapshot


def _at_the_end(runs: pd.DataFrame) -> pd.DataFrame:
    """Each run's last row."""
    return runs[runs.time == runs.groupby(["model", "run"]).time.transform("max")]


def _typical(runs: pd.DataFrame) -> pd.DataFrame:
    """For each model that gets a snapshot, the last row of its most typical run."""
    longest = runs[runs.time == runs.groupby("model").time.transform("max")]
    chosen = [rows[rows.run == most_typical(rows)] for _, rows in longest.groupby("model")]
    typical = pd.concat(chosen).sort_values("layers")
    dim = runs.dim.iloc[0]
    if typical.layers.tolist() == list(PROTOCOLS[dim].layers):
        return typical[typical.layers.isin(_PICTURED[dim])]
    return typical


def _conditions(runs: pd.DataFrame, when: str = "at") -> str:
    """G and the end time, for a figure's title."""
    steepness = runs.steepness.iloc[0]
    factor = "" if steepness == 1 else f"{steepness:.15g}"
    return f"$G(s)=e^{{-{factor}s}}$, {when} $t={runs.time.max():.15g}$"


def _snapshots(results: Results, typical: pd.DataFrame) -> Figure:
    """Figure 3 or 5: the end of one run of each model."""
    rows = math.ceil(len(typical) / 3)
    figure = Figure((9, rows * (1.5 + 0.75 * typical.dim.iloc[0])))
    for place, row in enumerate(typical.itertuples(), 1):
        x = results.positions(row.model, row.run)[-1]
        found = find_clusters(x, row.eps, row.min_points)
        ax = plots.snapshot(x, found, ax=figure.add_subplot(rows, 3, place))
        ax.set_title(f"$K={row.layers:g}$: {ax.get_title()}")
    figure.suptitle(f"{_conditions(typical)}: typical runs, min_points = {typical.min_points.iloc[0]}")
    return figure


def _statistics(printed: pd.DataFrame, calibrated: pd.DataFrame) -> Figure:
    """Figure 4 or 6, under the paper's DBSCAN setting and under the calibrated one."""
    figure = Figure((7.4, 5.8))
    axes = figure.subplots(2, 2)
    closest = min(np.diff(np.unique(printed.layers)), default=1)
    for runs, name, side in (printed, "printed", -1), (calibrated, "calibrated", 1):
        label = f"{name}: min_points = {runs.min_points.iloc[0]}"
        plots.statistics(cluster_statistics(runs), label=label, shift=0.07 * side * closest, ax=axes)
    axes[0, 0].get_legend().remove()  # on the line it would cover the bars
    figure.legend(*axes[0, 0].get_legend_handles_labels(), loc="outside lower center", ncols=2)
    figure.suptitle(_conditions(printed))
    return figure


def _speeds(results: Results, runs: pd.DataFrame) -> Figure:
    """Figure 7. Its axis is the printed response, exp(−ϑ), whatever the steepness of the agents."""
    tallies = results.speeds()
    pooled = speed_statistics(tallies[tallies.model.isin(runs.model)])
    figure = Figure((7.4, 5.4))
    axes = plots.speeds(pooled.assign(response=np.exp(-pooled.density)), ax=figure.subplots(2, 2))
    for ax in axes.flat:
        ax.set_xlabel(r"$e^{-\vartheta}$")
    figure.suptitle(_conditions(runs, "up to"))
    return figure


def _figures(
    results: Results, printed: pd.DataFrame, calibrated: pd.DataFrame
) -> Iterator[tuple[int, Figure, str]]:
    """The paper's figures for these runs, each with its number and its caption."""
    snapshots, statistics = _NUMBERS[printed.dim.iloc[0]]
    printed, calibrated = _at_the_end(printed), _at_the_end(calibrated)
    typical = _typical(printed)
    yield snapshots, _snapshots(results, typical), _captions.snapshots(printed, typical)
    yield statistics, _statistics(printed, calibrated), _captions.statistics(printed, calibrated)
    if results.settings["speeds"]:
        yield 7, _speeds(results, printed), _captions.speeds(printed)


def _save(figure: Figure, path: Path) -> None:
    """Write a figure in the format that its name says."""
    picture = io.BytesIO()
    figure.savefig(picture, format=path.suffix[1:], dpi=150)
    write_atomically(path, picture.getvalue())


def _save_with_caption(figure: Figure, caption: str, path: Path) -> Path:
    _save(figure, path)
    _captions.write(path, caption)
    return path


def _under_the_papers_setting(results: Results) -> pd.DataFrame:
    """The runs' clusters. Only another number of agents gets a warning, as both settings are reported."""
    first = results.runs().iloc[0]
    _, min_points = PAPER_SETTINGS[first.dim]
    return results.to_dataframe(min_points=min_points if first.n_agents == PAPER_AGENTS else None)


def _numbered_as_stored(table: pd.DataFrame, results: Results, folder: Path) -> pd.DataFrame:
    """The table with the models' numbers of ``load_sweep(folder)``, even if it has only some of them."""
    try:
        stored = [model["folder"] for model in Store(folder).read_manifest()[1]]
    except StoreError:  # a report may go to any folder
        return table
    shown = [model["folder"] for model in results._models]
    if not set(shown) <= set(stored):
        return table
    return table.assign(model=[stored.index(shown[place]) for place in table.model])


def write_report(
    results: Results, folder: Path, file_format: str = "png", figure_folder: Path | None = None
) -> Iterator[Path]:
    """Write ``runs.csv`` and the figures, a set for each steepness, and yield each path.

    The figures go to ``figure_folder`` if that is given, and otherwise beside the table.
    Each gets a section in the ``captions.md`` beside it.
    """
    folder = folder.expanduser()
    figure_folder = (figure_folder or folder).expanduser()
    printed = _under_the_papers_setting(results)
    calibrated = results.to_dataframe(min_points=CALIBRATED)
    columns = [
        printed.loc[:, :"mean_size"],
        calibrated.loc[:, "min_points":"mean_size"].add_suffix("_calibrated"),
        printed.loc[:, "alpha":],
    ]
    table = _numbered_as_stored(pd.concat(columns, axis=1), results, folder)
    write_atomically(folder / "runs.csv", table.to_csv(index=False).encode())
    yield folder / "runs.csv"

    several = printed.steepness.nunique() > 1
    with own_style():
        for steepness, runs in printed.groupby("steepness"):
            suffix = f"-steepness-{steepness:.15g}" if several else ""
            for number, figure, caption in _figures(results, runs, calibrated.loc[runs.index]):
                path = figure_folder / f"figure{number}{suffix}.{file_format}"
                yield _save_with_caption(figure, caption, path)


def write_theory(folder: Path, file_format: str) -> Iterator[Path]:
    """Write Figures 1 and 2, and yield each path. Each gets a section in ``captions.md``."""
    folder = folder.expanduser()
    folder.mkdir(parents=True, exist_ok=True)
    first, second = (folder / f"figure{number}.{file_format}" for number in (1, 2))
    with own_style():
        yield _save_with_caption(_theory_figures.kernels(), _captions.kernels(), first)
        yield _save_with_caption(_theory_figures.profiles(), _captions.profiles(), second)
