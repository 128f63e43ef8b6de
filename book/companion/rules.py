"""The pictures and the experiment of "Rules of your own". The experiment runs the chapter's own cells."""

import ast
import json
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.patches import Circle

import memagg

from .data import Floats, Recipe, Rows, cases
from .display import BLUE, GREY, ORANGE

NOTEBOOK = Path(__file__).parents[1] / "rules.ipynb"
RUNS = 12
# For each trial: the tag of its rule's cell, and the parameters that differ from that cell's.
TRIALS: dict[str, tuple[str | None, dict[str, float]]] = {
    "paper": (None, {}),
    "low floor": ("floor", {}),
    "high floor": ("floor", {"floor": 0.1}),
    "walls": ("walls", {}),
    "ahead": ("vision", {}),
    "behind": ("vision", {"facing": -1}),
    "strangers ignored": ("kinds", {}),
    "strangers rouse": ("kinds", {"stranger": -1}),
    "shelters, K = 1": ("shelters", {}),
    "shelters, K = 2": ("shelters", {"K": 2}),
}


def watch(
    states: Iterable[tuple[float, Floats, Floats]],
    radius: float,
    kinds: Any = None,
    shelters: Sequence[tuple[float, float, float]] = (),
) -> None:
    """Draw a run after a tenth of its time and at its end, coloured by cluster or by kind."""
    frames = [(t, x) for t, x, _ in states]
    _, axes = plt.subplots(1, 2, figsize=(6.4, 3.3))
    for ax, (t, x) in zip(axes, [frames[len(frames) // 10], frames[-1]]):
        if kinds is None:
            memagg.plots.snapshot(x, memagg.find_clusters(x, radius, "calibrated"), ax=ax)
        else:
            ax.scatter(*x.T, s=7, c=np.where(kinds % 2, ORANGE, BLUE), linewidths=0)
        for across, up, size in shelters:
            ax.add_patch(Circle((across, up), size, fill=False, color=GREY, ls="--"))
        ax.set(xlim=(0, 1), ylim=(0, 1), aspect=1, xticks=[], yticks=[], xlabel="", ylabel="")
        ax.set_title(f"$t={t:g}$")
        ax.spines[:].set_visible(True)
    plt.show()


def program(rule: str | None) -> dict[str, Any]:
    """The names that the chapter's program defines, followed by one rule's cell. Nothing is drawn."""
    names: dict[str, Any] = {"np": np}
    for cell in json.loads(NOTEBOOK.read_bytes())["cells"]:
        if {"workbench", rule} & set(cell["metadata"].get("tags", [])):
            tree = ast.parse("".join(cell["source"]))
            tree.body = [each for each in tree.body if not isinstance(each, ast.Expr)]
            exec(compile(tree, NOTEBOOK, "exec"), names)
    return names


def outcome(trial: str, run: int) -> Rows:
    """How a run ends: its clusters, how well its kinds are sorted, and who is in each shelter."""
    rule, changes = TRIALS[trial]
    names = program(rule)
    names.update(changes)
    parameters = [names[name] for name in ("K", "N", "R", "c", "dt", "t_end")]
    *_, (_, x, _) = names["run"](*parameters, seed=[140, run])
    found = memagg.find_clusters(x, names["R"], "calibrated")
    row: dict[str, Any] = {"clusters": found.count, "members": len(x) - found.outliers}
    if "kinds" in names:
        i, j = names["pairs"](x, names["R"])
        row["alike"] = np.mean(names["kinds"][i] == names["kinds"][j])
    if "shelters" in names:
        counts = [np.sum(np.hypot(*(x - centre).T) < size) for *centre, size in names["shelters"]]
        row["emptier"], row["fuller"] = sorted(counts)
    return [row]


TABLES = {"rules": Recipe(outcome, cases(trial=list(TRIALS), run=range(RUNS)))}
