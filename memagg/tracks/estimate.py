"""The most likely parameters for one K, and their errors."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np
from scipy import optimize

from .._checks import Floats
from .film import Film
from .kalman import innovations, transition

LEAST = np.array([0.05, 1e-4])  # ε in frames and the tracking error in steps; the filter needs both above 0
NUDGE = 1e-5  # for derivatives
RIDGE = 1e-6  # holds still a parameter that has no effect, such as ε at K = 0
MOST_ITERATIONS = 60
EPSILON, ERROR, AMPLITUDE, CALMING = range(4)  # places in a point, if the causes begin as in usual_causes


def usual_causes(film: Film) -> Floats:
    """The causes for G = amplitude × exp(−calming × others). The second is 0 if the others never vary."""
    varies = np.ptp(film.others[film.starts]) > 0
    return np.column_stack([np.ones(len(film.others)), -film.others * varies])


class Estimate:
    """A fit in which log G is a weighted sum of the columns of ``causes``.

    A *point* holds the logarithms of ε and of the tracking error, less their ``LEAST``, and then the weights.
    ``best`` is the most likely one. The search for it calls ``tick`` at each step. It begins at ``start``,
    or else at a guess, for which the first column of ``causes`` must be all 1.
    """

    def __init__(
        self,
        film: Film,
        layers: int,
        causes: Floats,
        tick: Callable | None = None,
        start: Floats | None = None,
    ) -> None:
        self.film = film
        self.layers = layers
        self.causes = causes
        if start is None:
            guesses = [self._guess(epsilon) for epsilon in (0.5, 2, 8, 32)]
            start = min(guesses, key=self.misfit)
        search = self._search(start, tick)
        self.best = search.x
        self.settled = search.nit < MOST_ITERATIONS

    def _search(self, start: Floats, tick: Callable | None) -> optimize.OptimizeResult:
        """Fisher scoring: Newton's method, with the expected curvature in place of the true one."""
        cached_slopes = lru_cache(1)(self._slopes)

        def gradient(point: Floats) -> Floats:
            slopes, residuals = cached_slopes(*point)
            return slopes @ residuals

        def curvature(point: Floats) -> Floats:
            slopes, _ = cached_slopes(*point)
            return slopes @ slopes.T + RIDGE * np.eye(len(point))

        options = {
            "gtol": 2e-3 * np.sqrt(len(self.causes)),
            "max_trust_radius": 2,
            "maxiter": MOST_ITERATIONS,
        }
        return optimize.minimize(
            self.misfit,
            start,
            method="trust-exact",
            jac=gradient,
            hess=curvature,
            callback=tick,
            options=options,
        )

    def memory_length(self) -> float:
        """Kε, in frames."""
        return self.layers * (LEAST[EPSILON] + np.exp(self.best[EPSILON]))

    def outlasts_tracks(self) -> bool:
        """Do most steps belong to a track that is shorter than the memory?"""
        gap = self.film.gap
        track = np.cumsum(gap == 0)
        durations = np.bincount(track, gap)
        return bool(np.median(durations[track[self.film.used]]) < self.memory_length())

    def with_cause(self, cause: Floats) -> "Estimate":
        """The fit with one more cause, whose weight comes last."""
        causes = np.column_stack([self.causes, cause])
        return Estimate(self.film, self.layers, causes, start=np.append(self.best, 0))

    def predict(self, point: Floats) -> tuple[Floats, Floats]:
        """The innovations and their variances."""
        epsilon, error = LEAST + np.exp(point[:AMPLITUDE].clip(max=20))
        log_response = np.clip(self.causes @ point[AMPLITUDE:], -30, 30)
        chain = transition(self.layers, epsilon)
        return innovations(self.film.step, self.film.gap, np.exp(2 * log_response), error**2, chain)

    def _guess(self, epsilon: float) -> Floats:
        """A starting point with this ε, at which the innovations have the right size."""
        point = np.zeros(AMPLITUDE + self.causes.shape[1])
        point[[EPSILON, ERROR]] = np.log([epsilon, 0.2 / np.sqrt(1 + epsilon)])
        miss, variance = self.predict(point)
        mean_square = np.mean((miss**2 / variance[:, None])[self.film.used])
        point[[ERROR, AMPLITUDE]] += np.log(mean_square) / 2
        return point

    def misfits(self, point: Floats) -> np.ndarray:
        """Minus the log likelihood of each group of rows, less a constant."""
        miss, variance = self.predict(point)
        each = np.einsum("ra,ra->r", miss, miss) / variance + miss.shape[1] * np.log(variance)
        return np.bincount(self.film.group, each / 2)

    def misfit(self, point: Floats) -> float:
        """Minus the log likelihood of all rows, less a constant."""
        return self.misfits(point).sum()

    def log_likelihood(self) -> float:
        """The logarithm of the steps' probability density at ``best``, in the user's unit of length."""
        coordinates = self.film.step[self.film.used].size
        return float(-self.misfit(self.best) - coordinates * np.log(np.sqrt(2 * np.pi) * self.film.unit))

    def _slopes(self, *values: float) -> tuple[Floats, Floats]:
        """J and e, for which the misfit has the gradient J e and the expected curvature J Jᵀ.

        Each row of the film has d + 1 entries in e: its innovations, and how far their size is off.
        """
        point = np.array(values)
        miss, variance = self.predict(point)
        size = np.sqrt(variance)[:, None]
        weight = np.sqrt(miss.shape[1] / 2)
        excess = (1 - np.mean((miss / size) ** 2, axis=1)) * weight * self.film.used
        residuals = np.column_stack([miss / size, excess])
        slopes = np.empty((len(point), *residuals.shape))
        for slope, nudge in zip(slopes, NUDGE * np.eye(len(point))):
            new_miss, new_variance = self.predict(point + nudge)
            slope[:, :-1] = (new_miss - miss) / size
            slope[:, -1] = weight * np.log(new_variance / variance)
        slopes /= NUDGE
        return slopes.reshape(len(point), -1), residuals.ravel()

    def errors(self) -> Floats:
        """The jackknife's standard errors of ``best``. One Newton step stands for each refit."""
        slopes, residuals = self._slopes(*self.best)
        group = self.film.group.repeat(len(residuals) // len(self.causes))
        scores = np.array([np.bincount(group, each * residuals) for each in slopes]).T
        curvatures = np.array([[np.bincount(group, a * b) for a in slopes] for b in slopes]).T
        rest = curvatures.sum(axis=0) - curvatures + RIDGE * np.eye(len(slopes))
        moves = np.linalg.solve(rest, scores[..., None])[..., 0]
        return moves.std(axis=0) * np.sqrt(len(moves) - 1)

    def step_errors(self) -> Floats:
        """Standard errors by the sandwich formula, which takes the innovations to be independent.

        The jackknife assumes less, but among a few animals its errors are themselves very uncertain.
        """
        slopes, residuals = self._slopes(*self.best)
        curvature = slopes @ slopes.T + RIDGE * np.eye(len(slopes))
        scores = (slopes * residuals).reshape(len(slopes), len(self.causes), -1).sum(axis=2)
        return np.linalg.norm(np.linalg.solve(curvature, scores), axis=1)
