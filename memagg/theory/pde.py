"""The memoryless equation ∂ϱ/∂t = ½ Δ(G(W∗ϱ)² ϱ), by finite volumes with adaptive steps."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from .._checks import Floats, warn
from ..model import Model
from .grid import Solve, patankar_step, variance_field

MOST_ATTEMPTS = 200_000  # adaptive steps, beside those that end at a recorded time
_SUSPECT = 0.01  # if the two orders of a fixed step differ by this share of the pattern, the step is tested
_TOO_COARSE = 0.05  # and if halving it moves the solution by this share, there is a warning


def _half_laplacian(cells: int, dim: int) -> sparse.csc_array:
    """Δ / 2 on the periodic grid, by second differences."""
    shift = sparse.eye_array(cells, k=1) + sparse.eye_array(cells, k=1 - cells)
    line = (shift + shift.T - 2 * sparse.eye_array(cells)) * cells**2 / 2
    return sparse.csc_array(line if dim == 1 else sparse.kronsum(line, line))


def _relative_error(old: Floats, first: Floats, second: Floats) -> float:
    """How far a step's two orders disagree. Up to 1 is small, beside the pattern and the step's change."""
    change = np.abs(second - old).max()
    allowed = min(1e-3 * np.ptp(second), 0.1 * change) + 1e-13 * second.max()
    return np.abs(second - first).max() / allowed


def _march(
    variance: Solve, density: Floats, times: Floats, dt: float | None
) -> Iterator[tuple[Floats, float]]:
    """Yield ϱ at each time, and the most by which the two orders of a step have differed so far."""
    laplacian = _half_laplacian(len(density), density.ndim)
    column = np.repeat(np.arange(density.size), np.diff(laplacian.indptr))
    identity = laplacian.indices == column
    matrix = laplacian.copy()

    def implicit(old: Floats, step: float, rate: Floats) -> Floats:
        # Solving for the change keeps the rounding error, and so the loss of mass, as small as the change.
        matrix.data = identity - step * laplacian.data * rate.ravel()[column]
        pressure = (rate * old).ravel()
        change = splu(matrix, "MMD_AT_PLUS_A").solve(step * (laplacian @ (pressure - pressure.mean())))
        return np.maximum(old + change.reshape(old.shape), 0)  # cuts off rounding errors only

    time = 0.0
    wanted = dt or 1e-4
    attempts = 0
    disagreement = 0.0
    for mark in times:
        while time < mark:
            step = mark - time if mark - time < wanted * 1.001 else wanted
            first, second = patankar_step(density, variance, partial(implicit, density, step))
            if dt is None:
                error = _relative_error(density, first, second)
                if error > 1 or step == wanted:
                    wanted = step * min(2, max(0.2, 0.8 / np.sqrt(error + 1e-12)))
                attempts += 1
                if attempts > MOST_ATTEMPTS + len(times):
                    raise ValueError(
                        f"The solver cannot resolve t > {time:g}; lower t_end, or smooth response."
                    )
                if error > 1:
                    continue
            disagreement = max(disagreement, np.abs(second - first).max())
            density = second
            time = mark if step == mark - time else time + step
        yield density, disagreement


def evolve(model: Model, density: Floats, times: Floats, dt: float | None) -> Iterator[tuple[Floats, Floats]]:
    """Yield ϱ and the pressure G²ϱ / 2 at each time.

    The scheme is stable for any fixed step, so a step that is much too long gives a smooth and wrong answer.
    Only a second solution, with half the step, can tell how wrong.
    """
    variance = variance_field(model, len(density))
    frames = []
    for frame, disagreement in _march(variance, density, times, dt):  # noqa: B007  (the last one counts)
        frames.append(frame)
        yield frame, variance(frame) * frame / 2
    pattern = max(map(np.ptp, [density, *frames])) + 1e-11 * density.max()  # rounding errors are no pattern
    if dt is None or disagreement <= _SUSPECT * pattern:
        return
    finer = _march(variance, density, times, min(dt, np.diff(times, prepend=0).max()) / 2)
    change = max(np.abs(frame - other).max() for frame, (other, _) in zip(frames, finer)) / pattern
    if change > _TOO_COARSE:
        warn(
            f"dt = {dt:g} is too coarse: half of it changes the density by {change:.0%} of its range, and "
            "the error may be larger still. Omit dt, and the solver will choose its steps."
        )
