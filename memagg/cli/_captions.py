"""``captions.md``: what each figure of a folder shows, and where it differs from the paper's."""

import re
from collections.abc import Iterable
from pathlib import Path

import pandas as pd

from .. import _checks
from .._files import write_atomically
from ..chance import PAPER_AGENTS
from ..identity import TOP_HAT
from ..model import Model
from ..sweeps.protocol import PROTOCOLS
from . import _theory_figures

NAME = "captions.md"
_TITLE = "# Captions, written by memagg"
_HEAD = f"""{_TITLE}

"The paper" is Erban and Haskovec, *Impact of memory on clustering in spontaneous particle aggregation*,
arXiv:2510.15335. We had its text and captions, but not its figures.
"The authors' program" is a third party's copy of their MATLAB code, which may not be its final version.
Each section is written again with its figure, so edit a copy of this file.
"""
_DIFFERENCES = "**Where it differs from the paper's.**"


def _sections(folder: Path) -> dict[str, str] | None:
    """The captions by their figure's file name, or None if the file is somebody else's."""
    path = folder / NAME
    text = path.read_text("utf-8-sig", "replace") if path.exists() else _TITLE
    if not text.startswith(_TITLE):
        return None
    _, *parts = re.split(r"^## (.*)$", text, flags=re.MULTILINE)
    return {name: caption.strip() for name, caption in zip(parts[::2], parts[1::2])}


def describes(folder: Path, stem: str) -> bool:
    """Did we caption a figure in this folder whose name starts so?"""
    return any(name.startswith(stem) for name in _sections(folder) or {})


def write(figure: Path, caption: str) -> None:
    """Enter a figure's caption in the file beside it. Those of other figures stay."""
    path = figure.parent / NAME
    sections = _sections(figure.parent)
    if sections is None:
        _checks.warn(f"{path} is your own, so it is kept, and the figures get no captions; rename it.")
        return
    sections[figure.name] = caption
    parts = [f"\n## {name}\n\n{text}\n" for name, text in sorted(sections.items())]
    write_atomically(path, "".join([_HEAD, *parts]).encode())


def response(steepness: float) -> str:
    """G as plain text.

    >>> response(2), response(1)
    ('G(s) = exp(-2s)', 'G(s) = exp(-s)')
    """
    return f"G(s) = exp(-{'' if steepness == 1 else f'{steepness:.15g}'}s)"


def _listed(values: Iterable[object]) -> str:
    """The distinct values, in order."""
    return ", ".join(
        dict.fromkeys(f"{value:.10g}" if isinstance(value, float) else str(value) for value in values)
    )


def _experiment(runs: pd.DataFrame) -> dict[str, tuple[str, str]]:
    """For each setting, its value in these runs and in the paper's."""
    dim = runs.dim.iloc[0]
    paper = PROTOCOLS[dim]
    rates = runs.dropna(subset="alpha")  # K = 0 has none
    values: dict[str, tuple[Iterable[object], Iterable[object]]] = {
        "N": (runs.n_agents, [PAPER_AGENTS]),
        "R": (runs.radius, [Model(0, dim).radius]),
        "W": (runs.weight, [TOP_HAT]),
        "K": (runs.layers.sort_values(), paper.layers),
        "α": (rates.alpha if len(rates) else [1], [1]),
        "ε": (rates.epsilon if len(rates) else [1], [1]),
        "The number of runs": (runs.groupby("model").size().sort_values(), [100]),
        "The step": (runs.dt, [0.001]),
        "The end time": (runs.time.sort_values(), [paper.t_end]),
        "The start": (runs.memory, ["resting"]),
        "The number of agents planted in one cluster": (runs.nucleus, [0]),
    }
    return {name: (_listed(ours), _listed(theirs)) for name, (ours, theirs) in values.items()}


def _of_runs(runs: pd.DataFrame, shows: str, differences: list[str]) -> str:
    """The caption of a figure of these runs, which have a row each, and share their dimension and G."""
    first = runs.iloc[0]
    experiment = _experiment(runs)
    our = {name: ours for name, (ours, _) in experiment.items()}
    space = "on the periodic line" if first.dim == 1 else "in the periodic plane"
    method = (
        f"**The runs.** There are {our['The number of runs']} for each K in ({our['K']}), "
        f"with N = {our['N']} agents {space}. The response is {response(first.steepness)}, the weight is "
        f"{our['W']} with R = {our['R']}, and the layers have α = {our['α']} and ε = {our['ε']}. "
        f"They start {our['The start']}. The step is {our['The step']}, "
        f"the runs end at t = {our['The end time']}, and the seed is {first.seed}."
    )
    points = [f"The paper prints {response(1)}, but the authors' program gives its agents {response(2)}."]
    for name, (ours, theirs) in experiment.items():
        if ours != theirs:
            points.append(f"{name} is {ours} here, and {theirs} in the paper.")
    listed = "\n".join(f"- {point}" for point in [*points, *differences])
    return "\n\n".join([shows, method, _DIFFERENCES, listed])


def kernels() -> str:
    """Of Figure 1."""
    return (
        "The memory kernel κ(t) = t^(K-1) exp(-αt) / (K-1)!, for the memory lengths K/α = 1 (left) and "
        f"2 (right). It is a formula, and needs neither G nor runs.\n\n{_DIFFERENCES} "
        "We know of no difference: the values of K and α are those of its text."
    )


def profiles() -> str:
    """Of Figure 2."""
    figure = _theory_figures
    return (
        f"The density without memory (left) and the squared noise (right), for R = {_listed(figure.RADII)}. "
        f"The mean-field equation is solved on {figure.CELLS} cells with the step {figure.STEP}, "
        "from the paper's initial density. "
        f"Here {response(1)}, both in the paper's text and in the authors' program, "
        f"whatever the agents of the other figures have.\n\n{_DIFFERENCES} "
        f"The paper calls these profiles steady states. We stop at t = {figure.END}, as the authors' program "
        "does. They are probably metastable, and at the smallest R a finer step selects another one."
    )


def snapshots(runs: pd.DataFrame, typical: pd.DataFrame) -> str:
    """Of Figure 3 or 5. ``typical`` has a row for each panel."""
    first = runs.iloc[0]
    what = "position and perceived density" if first.dim == 1 else "position"
    numbers = ", ".join(str(run) for run in typical.run)
    shows = (
        f"Each agent's {what} at the end of a typical run. Colours are the clusters that DBSCAN finds with "
        f"eps = {first.eps:g} and min_points = {first.min_points}, and grey crosses are outliers. "
        "Of the runs nearest to the median number of clusters, we show the one nearest to the median number "
        f"of outliers. In the order of the panels, these are the runs {numbers}."
    )
    return _of_runs(runs, shows, ["The paper does not say how it chose its runs, and runs differ."])


def _share_with_a_cluster(runs: pd.DataFrame, layers: int) -> str:
    clusters = runs.clusters[runs.layers == layers]
    return f"{(clusters > 0).sum()} of {len(clusters)}"


def _findings(printed: pd.DataFrame, calibrated: pd.DataFrame) -> list[str]:
    """What the paper says of Figure 4 or 6, beside what these runs give, for the K that they have."""
    dim = printed.dim.iloc[0]
    reported = {(1, 5): "almost none", (1, 6): "almost none", (2, 8): "25%"}
    findings = [
        f"At K = {layers}, {theirs} of the paper's runs have a cluster. "
        f"Of ours, {_share_with_a_cluster(printed, layers)} have one with the printed setting, "
        f"and {_share_with_a_cluster(calibrated, layers)} with the calibrated one."
        for (space, layers), theirs in reported.items()
        if space == dim and (printed.layers == layers).any()
    ]
    if dim == 2:
        findings.append("The paper's text ends these runs at t = 10000, and its caption at t = 1000.")
        gathered = printed[printed.clusters > 0]
        if (gathered.layers == 4).any():
            members = (gathered.n_agents - gathered.outliers).groupby(gathered.layers).sum()
            sizes = members / gathered.groupby("layers").clusters.sum()
            findings.append(
                "The paper finds the largest clusters at K = 4. "
                f"With the printed setting, our mean size is largest at K = {sizes.idxmax():g}."
            )
    return findings


def statistics(printed: pd.DataFrame, calibrated: pd.DataFrame) -> str:
    """Of Figure 4 or 6, from each run's end under both settings of DBSCAN."""
    first = printed.iloc[0]
    shows = (
        "At the end of the runs: (a) the number of clusters, (b) their size, pooled over the runs, "
        "(c) the number of outliers, and (d) the percentage of runs with no cluster. "
        "Points are means, thin bars run from minimum to maximum, and thick bars are 95% confidence "
        f"intervals, in (a) to (c) cut off at that range. DBSCAN has eps = {first.eps:g}. "
        f"Circles have the printed min_points = {first.min_points}. "
        f"Squares have the calibrated min_points = {calibrated.min_points.iloc[0]}, "
        "which finds a cluster in about 1% of uniform crowds, or fewer."
    )
    added = "The confidence intervals and the calibrated setting are our additions."
    return _of_runs(printed, shows, [added, *_findings(printed, calibrated)])


def speeds(runs: pd.DataFrame) -> str:
    """Of Figure 7."""
    shows = (
        "The speed |y¹| against exp(-ϑ), where ϑ is the perceived density, over all agents and runs. "
        "Each point is the mean at one number of neighbours, and the rightmost is for an agent alone. "
        "Bars are standard deviations. Panel (d) has the means for every K but 0."
    )
    differences = [
        "The paper calls the horizontal axis G(ϑ). The authors' program plots exp(-ϑ), and so do we.",
        "The paper uses every step. We sample every hundredth, and omit points with under 1,000 samples.",
    ]
    return _of_runs(runs, shows, differences)
