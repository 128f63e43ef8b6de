"""``fit_tracks``, and the fit that it returns."""

import math
import numbers
import os
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

from .. import _checks, torus
from .._progress import progress_bar
from ..model import Model
from ..particles.run import Run
from .controls import controls
from .estimate import AMPLITUDE, CALMING, EPSILON, ERROR, LEAST, Estimate, usual_causes
from .film import Film
from .printout import printout
from .reading import read, read_several
from .response import FittedResponse, free_response

MOST_LAYERS = 12
MOST_CANDIDATES = 1000
PARAMETERS = ["epsilon", "amplitude", "calming", "tracking_error"]


def _parameters(estimate: Estimate) -> dict[str, float]:
    """In the film's units."""
    film = estimate.film
    epsilon, error = LEAST + np.exp(estimate.best[[EPSILON, ERROR]])
    return {
        "epsilon": epsilon * film.dt if estimate.layers else np.nan,
        "amplitude": np.exp(estimate.best[AMPLITUDE]) * film.unit / np.sqrt(film.dt),
        "calming": estimate.best[CALMING] if estimate.causes[:, 1].any() else np.nan,
        "tracking_error": error * film.unit,
    }


def _errors(estimate: Estimate) -> pd.Series:
    """The search works on the logarithms of all but the calming, so their errors come out relative."""
    values = _parameters(estimate)
    errors = estimate.errors()
    of_square = 2 * errors[ERROR]  # going by way of the square keeps the error finite near 0
    return pd.Series(
        {
            "epsilon": values["epsilon"] * errors[EPSILON],
            "amplitude": values["amplitude"] * errors[AMPLITUDE],
            "calming": errors[CALMING] if np.isfinite(values["calming"]) else np.nan,
            "tracking_error": values["tracking_error"] * (np.sqrt(1 + of_square) - 1),
        }
    )


def _penalised_misfits(estimate: Estimate) -> np.ndarray:
    """Each group's misfit, with an equal share of the Bayesian information criterion's charge for ε."""
    misfits = estimate.misfits(estimate.best)
    charge = np.log(estimate.film.used.sum()) / 2 if estimate.layers else 0
    return misfits + charge / len(misfits)


def _ranking(misfits: list[np.ndarray]) -> dict[str, np.ndarray]:
    """How far each candidate is behind the best, with a standard error from the spread among the groups."""
    by_group = np.array(misfits)
    behind = by_group - by_group[by_group.sum(axis=1).argmin()]
    error = behind.std(axis=1, ddof=1) * np.sqrt(behind.shape[1])
    return {"misfit": behind.sum(axis=1), "misfit_error": error}


class TrackFit:
    """The best model of some tracks, in their units. Print it to see failed controls and other cautions.

    Attributes:
        layers: K.
        epsilon: The time ε of each layer, with α = 1. NaN for K = 0.
        amplitude: G of an animal alone, in length / √time.
        calming: G = amplitude × exp(−calming × others within the radius). NaN if their number never varies.
        tracking_error: The standard deviation of a measured coordinate.
        errors: Their standard errors by name, given K and the radius, from the jackknife.
        radius: The radius, or the most likely of the candidates.
        dt: The time from one frame number to the next, as it was given.
        log_likelihood: The logarithm of the steps' probability density. It can be compared between fits
            of the same tracks in the same unit of length.
        table: A row for each K tried, at this radius. ``misfit`` is minus the log likelihood, plus
            ½ log(steps) for having an ε, less that of the best K. ``misfit_error`` is its standard error.
        radii: A row for each radius tried, with its best K, the same columns and ``log_likelihood``.
    """

    def __init__(self, film: Film, estimates: list[Estimate]) -> None:
        layers = pd.Index([each.layers for each in estimates], name="layers")
        table = pd.DataFrame([_parameters(each) for each in estimates], index=layers)
        self.table = table.assign(**_ranking([_penalised_misfits(each) for each in estimates]))
        best = self.table.misfit.argmin()
        self._estimate = estimates[best]
        self.layers = self._estimate.layers
        self.epsilon, self.amplitude, self.calming, self.tracking_error = table.iloc[best].tolist()
        self.errors = _errors(self._estimate)
        self.radius = film.radius
        self.dt = film.given_dt
        self.log_likelihood = self._estimate.log_likelihood()
        row = {name: getattr(self, name) for name in ["layers", *PARAMETERS, "log_likelihood"]}
        row |= {"misfit": 0.0, "misfit_error": 0.0}
        self.radii = pd.DataFrame(row, index=pd.Index([self.radius], name="radius"))

    @cached_property
    def _controls(self) -> pd.DataFrame:
        return controls(self._estimate)  # four more fits, so they wait until someone looks

    @cached_property
    def _response(self) -> pd.DataFrame:
        return free_response(self._estimate)

    def checks(self) -> pd.DataFrame:
        """Each control's ``value``, the ``limit`` on its size, ``passed``, and a failure's ``meaning``.

        A control that these tracks cannot test has the value NaN, and does not fail.
        """
        return self._controls.copy()

    def response(self) -> pd.DataFrame:
        """G for each number of neighbours, fitted with no shape assumed, at the fit's K and radius.

        Returns:
            A row for each number of ``neighbours``, with ``G`` in length / √time, its standard ``error``,
            and the ``steps`` that it rests on. Numbers are pooled until each row has 50 steps and there are
            at most 20 rows. A row then reaches ``up_to`` a larger number, and G is for ``mean_neighbours``.
        """
        return self._response.copy()

    def model(self, side: float, n_agents: int | None = None) -> Model:
        """The fitted animals in a periodic arena, whose side becomes the unit of length. Time keeps its unit.

        Args:
            side: The arena's side, in the units of the positions.
            n_agents: The size of the group. By default it is the film's mean number of animals. Of films
                that differ in it, the largest group is taken, with a warning. The model's response holds
                for this size only, so ask here for another, and do not ``replace`` it afterwards.
        """
        film = self._estimate.film
        side = _checks.number("side", side)
        radius = _checks.below_half("radius / side", self.radius / side)
        if n_agents is None:
            sizes = sorted(set(film.group_sizes()))
            n_agents = sizes[-1]
            if len(sizes) > 1:
                _checks.warn(
                    f"The films have groups of {sizes} animals, and the model takes the largest, {n_agents}. "
                    "Pass n_agents to choose."
                )
        n_agents = _checks.whole("n_agents", n_agents, 1)
        dim = film.x.shape[1]
        response = FittedResponse(
            alone=self.amplitude / side,
            calming=float(np.nan_to_num(self.calming)),
            in_ball=n_agents * torus.ball_volume(radius, dim),
        )
        epsilon = self.epsilon if self.layers else 1.0
        return Model(
            self.layers, dim=dim, n_agents=n_agents, radius=radius, response=response, epsilon=epsilon
        )

    def __repr__(self) -> str:
        return printout(self, self._estimate)


def _candidates(name: str, given: Any) -> list[Any]:
    """One value or several, as a list. An endless supply is refused before it can fill the memory."""
    if isinstance(given, str) or not np.iterable(given):
        return [given]
    if isinstance(given, range | Iterator | np.ndarray):
        given = islice(given, MOST_CANDIDATES + 1)
    values = _checks.listed(name, given)
    if not 0 < len(values) <= MOST_CANDIDATES:
        example = f"range(5), up to {MOST_LAYERS}" if name == "layers" else "[40, 60, 90]"
        raise ValueError(f"{name} must be one value, or a short list to try, such as {example}.")
    return values


def _is_film(item: Any) -> bool:
    """Is this item of a list a whole film, and not one frame of shape (animals, d)?"""
    if isinstance(item, pd.DataFrame):  # a frame can be a table too, of nothing but coordinates
        return item.shape[1] > 3 or any("frame" in str(name).lower() for name in item.columns)
    if isinstance(item, list | tuple):
        return len(item) > 0 and np.ndim(item[0]) == 2
    return isinstance(item, Run | str | os.PathLike) or np.ndim(item) >= 3


def _films(tracks: Any, columns: Any) -> list[Any]:
    if isinstance(tracks, list | tuple) and tracks:
        if _is_film(tracks[0]) or (columns is not None and isinstance(tracks[0], pd.DataFrame)):
            return list(tracks)
    return [tracks]


def _period(box: Any, films: list[Any]) -> float | None:
    """The period of space, or None if it is open."""
    if box is None:
        runs = [isinstance(film, Run) for film in films]
        if any(runs) and not all(runs):
            raise ValueError("tracks mixes runs with other films; say in box which period they share.")
        return 1 if any(runs) else None
    if isinstance(box, numbers.Real) and box == math.inf:
        return None
    return _checks.number("box", box)


def _positions(film: Any, dt: float, box: float | None) -> Any:
    """A run's recorded positions. Any other film is returned as it is."""
    if not isinstance(film, Run):
        return film
    if not np.allclose(np.diff(film.times), dt, rtol=1e-6, atol=0):
        raise ValueError(f"The run's frames are not all dt = {dt:g} apart; record even times, dt apart.")
    return film.paths if box is None else film.frames


def _best_radius(fits: Iterator[TrackFit]) -> TrackFit:
    """The most likely fit, with all of them in its ``radii``. Only the best so far is kept in memory."""
    best = next(fits)
    rows = [best.radii]
    misfits = [_penalised_misfits(best._estimate)]
    for fit in fits:
        rows.append(fit.radii)
        misfits.append(_penalised_misfits(fit._estimate))
        if misfits[-1].sum() < min(each.sum() for each in misfits[:-1]):
            best = fit
    best.radii = pd.concat(rows).assign(**_ranking(misfits))
    return best


def fit_tracks(
    tracks: Any,
    dt: float,
    radius: Iterable[float] | float,
    *,
    layers: Iterable[int] | int = range(5),
    box: float | None = None,
    columns: Sequence[Any] | None = None,
) -> TrackFit:
    """Fit the model to filmed animals by maximum likelihood, with a tracking error and gaps.

    Args:
        tracks: A film, or a list of films that share their parameters, ``dt`` and units. A film is a
            :class:`Run`, a (frames, animals, d) array with NaN for gaps, or a table with a row for each frame
            and animal. The table is a DataFrame, or the path of a text file, whose header, separator, decimal
            mark and encoding are found. Films may differ in length and in group size.
        dt: The time from one frame number to the next.
        radius: Within which an animal counts the others where its step starts, in the units of the
            positions. Of several candidates, the most likely is taken.
        layers: The values of K to try, up to 12.
        box: The period of space, or ``np.inf`` if it is open. By default it is open, but a run's period is 1.
        columns: Those for frame, animal, x, y and z. A lone animal needs none for the animal. By default
            the usual names are found.
    """
    dt = _checks.number("dt", dt)
    radii = sorted({_checks.number("radius", each) for each in _candidates("radius", radius)})
    tried = sorted(
        {_checks.whole("Each of layers", K, 0, MOST_LAYERS) for K in _candidates("layers", layers)}
    )
    films = _films(tracks, columns)
    box = _period(box, films)
    if box is not None:
        _checks.below_half("radius / box", radii[-1] / box)
    films = [_positions(film, dt, box) for film in films]
    rows = read(films[0], columns) if len(films) == 1 else read_several(films, columns)

    with progress_bar(None, total=len(radii) * len(tried), unit="fit", miniters=0) as bar:

        def fit_at(radius: float) -> TrackFit:
            film = Film(rows, dt, radius, box)
            causes = usual_causes(film)
            estimates = []
            for each in tried:
                estimates.append(Estimate(film, each, causes, tick=lambda _: bar.update(0)))
                bar.update()
            return TrackFit(film, estimates)

        return _best_radius(map(fit_at, radii))
