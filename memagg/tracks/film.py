"""A film's rows: who was where, how far it had stepped, and with how many neighbours."""

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from .. import torus
from .._checks import Floats
from .neighbours import Crowd
from .reading import differing_axes, varying_axes

LONGEST_GAP = 100  # frames; a track begins afresh after a longer one
FEWEST_STEPS = 50
JUMP = 10  # a step is a jump if it is so many times longer than 95% of all steps
LEAP = 30  # and a leap if it is so many times longer than the median
LOST_CODES = [0, -1]  # what trackers write for a position that they do not have


def _one_after_another(frame: np.ndarray, source: np.ndarray) -> np.ndarray:
    """Frame numbers under which no two films overlap."""
    lengths = pd.Series(frame).groupby(source).max().to_numpy() + 1
    starts = np.cumsum(lengths) - lengths
    return frame + starts[source]


def _gaps(frame: np.ndarray, animal: np.ndarray) -> np.ndarray:
    since_last = pd.Series(frame).groupby(animal).diff()
    return since_last.where(since_last <= LONGEST_GAP, 0).to_numpy(int)


def _looks_like_a_code(positions: pd.DataFrame, radius: float) -> np.ndarray:
    """Which rows have a coordinate that is one of ``LOST_CODES``, or far outside the arena?"""
    low = positions.quantile(0.2)
    high = positions.quantile(0.8)
    margin = 100 * max((high - low).max(), radius)
    outside = (positions < low - margin) | (positions > high + margin)
    return (outside | positions.isin(LOST_CODES)).any(axis=1).to_numpy()


def _leaps(speed: Floats, animal: np.ndarray) -> np.ndarray:
    """Which steps leap beyond the median, both of the film and of the animal's own steps around them?

    Medians hold where lost positions are common. The second spares an animal that is free among calm ones.
    """
    moving = pd.Series(speed).where(speed > 0)
    around = moving.groupby(animal).rolling(11, center=True, min_periods=1).median().to_numpy()
    return speed > LEAP * np.maximum(around, moving.median())


def _still_animals(step: Floats, animal: np.ndarray, typical_step: float) -> pd.Index:
    """Those that stay within half a step for long. They are dead, or specks."""
    paths = pd.DataFrame(step.cumsum(axis=0)).groupby(animal)
    stays = paths.std().max(axis=1) < typical_step / 2
    return stays.index[stays & (paths.size() > FEWEST_STEPS)]


class Film:
    """The rows of one film, or of several laid end to end, sorted by animal and frame.

    Time is in frames and steps are in units of a typical one, so that no fit depends on the user's units.

    Attributes:
        source: The number of each row's film.
        axes: The coordinates in which the animals move.
        fixed_axes: Those in which they differ, but never move.
        x: Each row's position, scaled to the unit torus, on which ``reach`` is the radius.
        gap: The number of frames since the animal's last row. It is 0 where there is no step to predict.
        used: Whether there is one.
        step: The step that ends at the row, in units of ``unit``.
        jumps: The rows whose step is far longer than the rest, longest first.
        others: The number of neighbours.
        group: What the jackknife leaves out together: an animal if ``by_animal``, or a tenth of the time.
    """

    def __init__(self, rows: pd.DataFrame, dt: float, radius: float, box: float | None) -> None:
        self.radius = radius
        self.stride = max(1, np.gcd.reduce(rows.frame.to_numpy()))  # frames 0, 5, 10 are a slower film
        self.given_dt = dt
        self.dt = dt * self.stride
        self.source = rows.film.to_numpy() if "film" in rows else np.zeros(len(rows), int)
        self.frame = _one_after_another(rows.frame.to_numpy() // self.stride, self.source)
        self.animal = rows.animal.to_numpy()
        self._given = rows.filter(["given_frame", "given_animal", "given_as"])

        self.axes = varying_axes(rows)
        self.fixed_axes = [axis for axis in differing_axes(rows) if axis not in self.axes]
        positions = rows[self.axes]
        if box is None:  # open space is a torus too wide to go round
            side = 3 * (radius + (positions.max() - positions.min()).sum())
        else:
            side = box
        self.x = torus.wrap(positions.to_numpy(float) / side)
        self.reach = radius / side * (1 + 1e-9)  # whole pixels can lie exactly on the rim

        gap = _gaps(self.frame, self.animal)
        if box is None:
            step = positions.diff().to_numpy(float, copy=True)
        else:
            step = side * torus.separation(self.x, np.roll(self.x, 1, axis=0))
        step[gap == 0] = 0
        self._require_steps(step)
        speed = np.abs(step).max(axis=1) / gap.clip(min=1)
        self._refuse_lost_positions(positions, speed)
        is_jump = speed > JUMP * np.quantile(speed[speed > 0], 0.95)
        self.jumps = np.argsort(-speed)[: is_jump.sum()]

        self.unit = np.sqrt(np.mean(step[gap > 0] ** 2))
        self.step = np.ascontiguousarray(step / self.unit)
        typical_step = np.sqrt(np.mean(self.step[(gap > 0) & ~is_jump] ** 2))
        self.still = _still_animals(self.step, self.animal, typical_step)
        self.gap = np.where(np.isin(self.animal, self.still), 0, gap)
        self.used = self.gap > 0
        self._require_steps(step[self.used])

        self.by_animal = np.bincount(self.animal[self.used]).max() < self.used.sum() / 5
        self.group = self._groups()
        self.crowd = Crowd(self.x, self.frame, self.animal, gap)
        self.others = self.count(self.frame) - 1

    @staticmethod
    def _require_steps(step: Floats) -> None:
        if step.any(axis=1).sum() < FEWEST_STEPS:
            raise ValueError(
                f"tracks needs {FEWEST_STEPS} steps of moving animals; check its frames and ids."
            )

    def _refuse_lost_positions(self, positions: pd.DataFrame, speed: Floats) -> None:
        is_code = _looks_like_a_code(positions, self.radius)
        if not is_code.any():
            return
        leaps = _leaps(speed, self.animal)
        lost = np.flatnonzero(is_code & (leaps | np.roll(leaps, -1)))
        if len(lost):
            place = ", ".join(f"{each:g}" for each in positions.iloc[lost[0]])
            raise ValueError(
                f"tracks has a leap to or from ({place}) for {self.describe(lost[0])}. That looks like a "
                "tracker's code for a lost position; replace all such positions with NaN."
            )

    def _groups(self) -> np.ndarray:
        if self.by_animal:
            labels = self.animal[self.used]
        else:
            labels = pd.qcut(pd.Series(self.frame[self.used]).rank(method="first"), 10)
        group = np.zeros_like(self.gap)
        group[self.used] = pd.factorize(labels)[0]
        return group

    @property
    def tree(self) -> KDTree:
        """The positions of ``crowd``, with the frame as a last coordinate."""
        return self.crowd.tree

    @property
    def starts(self) -> np.ndarray:
        """Whether a step starts at each row. The neighbours there set the step's G."""
        return np.roll(self.used, -1)

    def describe(self, row: int) -> str:
        """A row, as the user knows it."""
        frame, animal, row_or_line = self._given.iloc[row]
        film = f" of tracks[{self.source[row]}]" if self.source.any() else ""
        return f"animal {animal!r:.40} in frame {frame:.10g} ({row_or_line} {self._given.index[row]}{film})"

    def group_sizes(self) -> list[int]:
        """The mean number of animals in a frame, for each film."""
        frames, present = np.unique(self.crowd.frame, return_counts=True)
        source = pd.Series(self.source).groupby(self.frame).first()[frames]
        return [round(size) for size in pd.Series(present).groupby(source.to_numpy()).mean()]

    def count(self, frame: np.ndarray) -> np.ndarray:
        """How many animals are within the radius of each row's place, in the frame given for that row."""
        return self.crowd.count(self.x, frame, self.reach)

    def correlation(self, values: Floats, lag: int) -> float:
        """The autocorrelation of a quantity that belongs to each step, over stretches without a gap."""
        return autocorrelation(values, self.gap == 1, lag)[0]


def autocorrelation(values: Floats, valid: np.ndarray, lag: int) -> tuple[float, int]:
    """Of the rows of ``values``, within unbroken runs of valid ones; and the number of products in it."""
    run = np.cumsum(~valid)
    pairs = valid[:-lag] & (run[:-lag] == run[lag:])
    if not pairs.any():
        return np.nan, 0
    products = values[:-lag][pairs] * values[lag:][pairs]
    return products.mean() / np.mean(values[valid] ** 2), products.size
