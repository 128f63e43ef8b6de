"""The cost of ``fit_tracks``, with its controls, as a film grows. ``benchmark.py`` calls this."""

import time
import tracemalloc

import numpy as np

import memagg

# Animals, frames, and the neighbours that each has within the radius that the fit is given.
SIZES = (30, 1000, 1), (30, 4000, 1), (1000, 30, 1), (7500, 4, 3000)


def radius_for(neighbours, animals):
    return np.sqrt(neighbours / (np.pi * animals))


def film(animals, frames):
    """Two layers, a tracking error of a tenth of a step, and about one neighbour each."""
    radius = radius_for(1, animals)
    model = memagg.Model(
        2, n_agents=animals, radius=radius, response=lambda s: 0.3 * radius * np.exp(-0.3 * s)
    )
    times = 0.2 * np.arange(frames)
    paths = memagg.simulate(model, times[-1], 0.005, memory="moving", record=times, progress=False).paths
    error = 0.1 * np.diff(paths, axis=0).std()
    return paths + error * np.random.default_rng(0).standard_normal(paths.shape)


def cost(animals, frames, neighbours):
    """The seconds and the peak bytes for each position."""
    paths = film(animals, frames)
    radius = radius_for(neighbours, animals)
    began = time.process_time()
    memagg.fit_tracks(paths, 0.2, radius, box=1).checks()
    seconds = time.process_time() - began
    tracemalloc.start()  # slows the fit, so it has its own; the peak does not depend on K
    memagg.fit_tracks(paths, 0.2, radius, box=1, layers=[2]).checks()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return seconds / (animals * frames), peak / (animals * frames)


def tracks():
    """A row for each film, with five values of K. The ratios are per position, against the first film."""
    memagg.fit_tracks(film(30, 20), 0.2, 0.1, box=1)  # compiles
    costs = [cost(*size) for size in SIZES]
    first_seconds, first_peak = costs[0]
    return [
        {
            "animals": animals,
            "frames": frames,
            "neighbours": neighbours,
            "seconds": round(seconds * animals * frames, 1),
            "time ratio": round(seconds / first_seconds, 2),
            "bytes": round(peak),
            "memory ratio": round(peak / first_peak, 2),
        }
        for (animals, frames, neighbours), (seconds, peak) in zip(SIZES, costs)
    ]


if __name__ == "__main__":
    print(*tracks(), sep="\n")
