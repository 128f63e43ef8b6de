"""Who is near whom in a film."""

import numpy as np
from scipy.spatial import KDTree

from .. import torus
from .._checks import Floats
from .._machine import fits_in_memory

BYTES_PER_POSITION = 200


def fill_gaps(x: Floats, frame: np.ndarray, gap: np.ndarray) -> tuple[np.ndarray, np.ndarray, Floats]:
    """Where animals were while the tracker had lost them: on the straight line across each gap.

    An animal that is not seen still calms the others. Returns, for each missing position, the row that ends
    its gap, its frame, and its place on the unit torus. Frames in which nobody is seen are left out.
    """
    frames, rank = np.unique(frame, return_inverse=True)
    missing = np.where(gap > 0, rank - np.roll(rank, 1) - 1, 0)
    fits_in_memory("tracks", BYTES_PER_POSITION * int(missing.sum()), "fit a part of the film")
    row = np.repeat(np.arange(len(frame)), missing)
    frames_back = np.cumsum(missing)[row] - np.arange(len(row))
    lost_frame = frames[rank[row] - frames_back]
    share_left = (frame[row] - lost_frame) / gap[row]
    place = x[row] - share_left[:, None] * torus.separation(x[row], x[row - 1])
    return row, lost_frame, torus.wrap(place)


class Crowd:
    """Every animal's place on the unit torus in every frame: first the film's rows, then the filled gaps."""

    def __init__(self, x: Floats, frame: np.ndarray, animal: np.ndarray, gap: np.ndarray) -> None:
        row, lost_frame, place = fill_gaps(x, frame, gap)
        self.x = np.concatenate([x, place])
        self.frame = np.concatenate([frame, lost_frame])
        self.animal = np.concatenate([animal, animal[row]])
        # One tree holds all frames, stacked along an axis of their own. No ball reaches the next frame.
        self.tree = KDTree(np.column_stack([self.x, self.frame]), boxsize=[1] * x.shape[1] + [0])

    def count(self, x: Floats, frame: np.ndarray, reach: float) -> np.ndarray:
        """How many animals are within reach of each place, in the frame given for that place."""
        return self.tree.query_ball_point(np.column_stack([x, frame]), reach, return_length=True)
