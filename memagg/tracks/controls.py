"""Controls: things that are absent if the model made the film, and that can mislead the fit."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import stats

from .. import torus
from .._checks import Floats
from .estimate import CALMING, Estimate
from .film import Film, autocorrelation

MEANINGS = {
    "shifted neighbours": (
        "Animals are calm where others are at other times: places may do the calming. "
        "Leave out walls and shelters, or move them between films."
    ),
    "own speed": (
        "An animal's speed foretells its kicks. A wrong radius, another shape of response, walls or "
        "overlaid films do that: try several radii, see response(), cut the tracks near walls, and pass "
        "films as a list. If it remains, the animals stop and go by themselves, which can pass for calming."
    ),
    "heavy tails": (
        "The kicks are not Gaussian, so the likelihood overstates the evidence for its K. "
        "Look for the tracker's slips, and for bounces off walls."
    ),
    "identity swaps": "Tracks jump onto other animals, which erases memory. Cut them at the jumps.",
    "smoothing": (
        "The tracker smoothed the paths, which adds layers, or the memory has another shape. "
        "Switch smoothing off, or fit every few frames and compare."
    ),
    "shared activity": (
        "The whole group's activity changes with its crowding, over time or between films, which passes "
        "for calming. Leave out the time after the release, or fit the films apart."
    ),
    "shared motion": (
        "The animals move together, as under a drift or a wandering camera, which changes K. "
        "Subtract each frame's mean step, or the motion of a fixed mark."
    ),
    "resolution": (
        "The memory is too short for these frames, and the blur of an open shutter or a filtered video "
        "would look the same. It is no evidence for K > 0. Film faster, with a short exposure."
    ),
    "response shape": "G is not exponential in the neighbours, so the calming misleads. See response().",
}
FALSE_ALARMS = 0.01  # the rate at which chance alone may fail each control that fits a further cause
LAGS = range(1, 13)


class Outcome(NamedTuple):
    """A control passes if the size of its value is within the limit. NaN means that it cannot be tested."""

    value: float = np.nan
    limit: float = np.nan
    calming: float = np.nan  # what is left of it beside a further cause


def _shifted_neighbours(film: Film) -> Floats:
    """How many others are at each row's place half a film later."""
    later = np.empty_like(film.frame)
    for rows in pd.Series(film.source).groupby(film.source).indices.values():
        frames, rank = np.unique(film.frame[rows], return_inverse=True)
        later[rows] = np.roll(frames, len(frames) // 2)[rank]
    places = pd.DataFrame(film.crowd.x, index=[film.crowd.animal, film.crowd.frame])
    own_place = places.reindex([film.animal, later]).to_numpy()
    meets_itself = np.linalg.norm(torus.separation(own_place, film.x), axis=1) <= film.reach
    return film.count(later) - meets_itself


def recent_speed(film: Film) -> Floats:
    """The logarithm of each animal's speed over about its last ten frames."""
    squares = pd.Series(np.mean(film.step**2, axis=1)) / np.where(film.used, film.gap, np.nan)
    recent = squares.groupby(film.animal).ewm(span=10).mean().fillna(1).to_numpy()
    return np.log(recent + 1e-4) / 2


def _mean_neighbours(film: Film) -> Floats:
    """The mean number of neighbours of all animals in each row's frame.

    Whatever changes everyone's activity can pass for calming only by way of this mean.
    """
    return pd.Series(film.others).groupby(film.frame).transform("mean").to_numpy()


def _bend(film: Film) -> Floats:
    """The part of the squared number of neighbours that no line explains, with the standard deviation 1."""
    others = film.others[film.starts]
    if len(np.unique(others)) < 3:
        return np.zeros(len(film.others))
    line = np.polynomial.Polynomial.fit(others, others**2.0, deg=1)
    bend = film.others**2.0 - line(film.others)
    return bend / bend[film.starts].std()


def _further_cause(estimate: Estimate, cause: Floats, harmless: float, by_step: bool = False) -> Outcome:
    """The weight of one more cause in log G. To fail, it must exceed what is harmless by more than chance.

    Chance is judged by the jackknife, or ``by_step`` for a cause that all animals share.
    """
    film = estimate.film
    if estimate.outlasts_tracks():  # any cause would stand in for the neighbours before a track began
        return Outcome()
    causes = np.column_stack([estimate.causes, cause])[film.starts]
    if np.linalg.matrix_rank(causes) == np.linalg.matrix_rank(causes[:, :-1]):
        return Outcome()
    both = estimate.with_cause(cause)
    if by_step:
        chance = stats.norm.isf(FALSE_ALARMS / 2) * both.step_errors()[-1]
    else:
        chance = stats.t.isf(FALSE_ALARMS / 2, df=film.group.max()) * both.errors()[-1]
    return Outcome(both.best[-1], harmless + chance, both.best[CALMING])


def _tails(film: Film, surprise: Floats) -> Outcome:
    """The excess kurtosis, which may be 1 and four standard errors."""
    samples = surprise[film.used].ravel()
    return Outcome(stats.kurtosis(samples), 1 + 4 * np.sqrt(24 / len(samples)))


def _swaps(film: Film, surprise: Floats) -> Outcome:
    """The share of steps that miss their prediction by far, and end where another animal that did so was."""
    size = np.linalg.norm(surprise, axis=1)
    rows = np.flatnonzero(size > 8 * np.median(size[film.used]))
    _, nearest = film.tree.query(np.column_stack([film.x, film.frame - film.gap])[rows])
    its_next_row = nearest + 1
    swapped = np.isin(its_next_row, rows) & (its_next_row != rows)
    return Outcome(swapped.sum() / film.used.sum(), 1e-4)


def _smoothing(film: Film, surprise: Floats) -> Outcome:
    """The innovations' autocorrelation, at the lag where it is largest compared with its limit.

    By chance alone, a mean of n products scatters by 1/√n. Short tracks and gaps leave few products at the
    long lags, so each lag has a limit of its own.
    """
    outcomes = []
    for lag in LAGS:
        correlation, products = autocorrelation(surprise, film.used, lag)
        if products >= 30:  # the mean of fewer is far from Gaussian
            outcomes.append(Outcome(abs(correlation), 0.03 + 4 / np.sqrt(products)))
    return max(outcomes, key=lambda each: each.value / each.limit, default=Outcome())


def _shared_motion(film: Film, surprise: Floats) -> Outcome:
    """The correlation between two animals' innovations in one frame.

    A negative one counts as 0, since subtracting the mean step, which is the remedy, leaves one.
    """
    samples = surprise[film.used] / np.sqrt(np.mean(surprise[film.used] ** 2))
    by_frame = pd.DataFrame(samples).groupby(film.frame[film.used])
    present = by_frame.size().to_numpy()
    products = samples.shape[1] * np.sum(present * (present - 1))
    if not products:
        return Outcome()
    total = np.sum(by_frame.sum().to_numpy() ** 2) - np.sum(samples**2)
    # Each frame and axis adds a squared Gaussian, so a short film's total is skewed as χ² is.
    terms = samples.shape[1] * np.sum(present > 1)
    standard_errors = (stats.chi2.isf(0.001, terms) - terms) / np.sqrt(2 * terms)
    return Outcome(max(total / products, 0), 0.002 + standard_errors * np.sqrt(2 / products))


def _resolution(estimate: Estimate) -> Outcome:
    """The time between frames, as a share of the memory length Kε."""
    if estimate.layers == 0:
        return Outcome(0, 1)
    film = estimate.film
    spacing = np.quantile(film.gap[film.used], 0.1)  # the closest frames resolve the most
    return Outcome(spacing / estimate.memory_length(), 1)


def controls(estimate: Estimate) -> pd.DataFrame:
    """A row for each control."""
    film = estimate.film
    miss, variance = estimate.predict(estimate.best)
    surprise = miss / np.sqrt(variance)[:, None]
    slight_calming = 0.1 * abs(estimate.best[CALMING])
    outcomes = {
        "shifted neighbours": _further_cause(estimate, -_shifted_neighbours(film), slight_calming),
        "own speed": _further_cause(estimate, recent_speed(film), harmless=0.1),
        "heavy tails": _tails(film, surprise),
        "identity swaps": _swaps(film, surprise),
        "smoothing": _smoothing(film, surprise),
        "shared activity": _further_cause(estimate, -_mean_neighbours(film), slight_calming, by_step=True),
        "shared motion": _shared_motion(film, surprise),
        "resolution": _resolution(estimate),
        "response shape": _further_cause(estimate, _bend(film), harmless=0.03),
    }
    table = pd.DataFrame(list(outcomes.values()), index=pd.Index(list(outcomes), name="control"))
    failed = table.value.abs() > table.limit
    return table.assign(passed=~failed, meaning=MEANINGS)
