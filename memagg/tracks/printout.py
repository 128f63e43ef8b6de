"""A fit in words."""

import textwrap
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from .estimate import Estimate

if TYPE_CHECKING:
    from .fit import TrackFit

UNSEEN = "No control sees a tracking error that is correlated in time, or that grows in company."


def _rivals(table: pd.DataFrame, best: float) -> list[float]:
    """The other rows that fit about as well as the best."""
    others = table.drop(best)
    return others.index[others.misfit < 3 + 2 * others.misfit_error].tolist()


def _heading(fit: "TrackFit", estimate: Estimate) -> list[str]:
    film = estimate.film
    steps = f"{film.used.sum():,} steps in {film.x.shape[1]}-D"
    groups = f"{film.group.max() + 1} {'tracks' if film.by_animal else 'stretches of time'}"
    setting = f"radius {fit.radius:g}"
    if len(fit.radii) > 1:
        setting += f", the best of {len(fit.radii)}"
    setting += f"; dt {fit.dt:g}"
    if film.source.any():
        sizes = film.group_sizes()
        span = f"{min(sizes)} to {max(sizes)}" if min(sizes) < max(sizes) else sizes[0]
        setting += f"; {len(sizes)} films of {span} animals"
    return [f"K = {fit.layers}, from {steps}; errors from {groups}", setting]


def _parameters(fit: "TrackFit") -> list[str]:
    lines = []
    for name, error in fit.errors.dropna().items():
        lines.append(f"  {name:<15}{getattr(fit, name):.3g} ± {error:.2g}")
    lines.append("These errors assume that the chosen K and radius are exactly right.")
    if len(fit.radii) > 1:
        lines.append(f"Try radii closer to {fit.radius:g}, and see how far the values move.")
    return lines


def _verdict(checks: pd.DataFrame) -> list[str]:
    lines = [f"FAILED {name}: {meaning}" for name, meaning in checks.meaning[~checks.passed].items()]
    untested = checks.index[checks.value.isna()]
    if checks.passed.all():
        lines += ["No control failed." if len(untested) else "All controls passed.", UNSEEN]
    if len(untested):
        lines.append(f"These tracks cannot test: {', '.join(untested)}.")
    return lines


def _doubts(fit: "TrackFit", estimate: Estimate) -> list[str]:
    """What the film leaves open."""
    lines = []
    if rivals := _rivals(fit.table, fit.layers):
        lines.append(f"The film cannot tell K = {fit.layers} from K in {rivals}.")
    if fit.table.index[0] < fit.layers == fit.table.index[-1]:
        lines.append("No larger K was tried.")
    if rivals := _rivals(fit.radii, fit.radius):
        listed = ", ".join(f"{radius:g}" for radius in rivals)
        lines.append(f"The film cannot tell the radius {fit.radius:g} from {listed}.")
    if len(fit.radii) > 1 and fit.radius == fit.radii.index[0]:
        lines.append("No smaller radius was tried.")
    if len(fit.radii) > 1 and fit.radius == fit.radii.index[-1]:
        lines.append("No larger radius was tried.")
    if fit.layers == 0:
        lines.append("The frames may be too far apart to resolve a short memory.")
    elif fit.epsilon <= estimate.film.dt:
        lines.append("The frames are too far apart to resolve a memory this short.")
    if estimate.outlasts_tracks():
        lines.append(
            "Most tracks are shorter than the memory, so K and the calming are unreliable. Link them."
        )
    if estimate.film.unit > fit.radius / 10:
        lines.append("Neighbours change within a frame, so the calming is too low.")
    if np.isnan(fit.calming):
        lines.append("The number of neighbours never varies, so the calming is unknown.")
    if not estimate.settled:
        lines.append("The search for the best fit did not settle.")
    return lines


def _oddities(estimate: Estimate) -> list[str]:
    """What may be a slip in the table."""
    film = estimate.film
    lines = []
    for axis in film.fixed_axes:
        lines.append(f"No animal moves in {axis}, so the fit ignores it, also when it counts neighbours.")
    sizes = pd.Series(np.abs(film.step[film.used]).mean(axis=0), index=film.axes)
    if sizes.min() < sizes.max() / 3:
        lines.append(
            f"Steps in {sizes.idxmin()} are {sizes.min() / sizes.max():.2g} times as long as in "
            f"{sizes.idxmax()}, but the model treats all directions alike. "
            f"Check the units, or leave {sizes.idxmin()} out."
        )
    if len(film.jumps):
        longest = film.describe(film.jumps[0])
        lines.append(f"Steps far longer than the rest: {len(film.jumps)}. The longest ends at {longest}.")
    if len(film.still):
        lines.append(f"Animals that never move count only as neighbours: {len(film.still)}.")
    if strays := np.sum(np.bincount(film.animal) == 1):
        lines.append(f"Rows with no id, or an id of their own, count only as neighbours: {strays}.")
    spacing = film.stride * np.median(film.gap[film.used])
    if spacing > 1:
        lines.append(f"Frame numbers rise by {spacing:g}, and dt is taken as the time of a rise by 1.")
    return lines


def printout(fit: "TrackFit", estimate: Estimate) -> str:
    """The parameters, the failed controls and the cautions, 79 characters wide."""
    lines = _heading(fit, estimate)
    lines += _parameters(fit)
    lines += _verdict(fit.checks())
    lines += _doubts(fit, estimate)
    lines += _oddities(estimate)
    return "\n".join(textwrap.fill(line, 79, subsequent_indent="  ") for line in lines)
