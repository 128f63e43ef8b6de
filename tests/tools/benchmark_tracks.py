"""The cost of ``fit_tracks``, with its controls, as a film grows. ``benchmark.py`` calls this."""

import time
import tracemalloc

import numpy as np

import memagg

SIZES = (30, 1000), (30, 4000), (1000, 30)  # animals and frames


def film(animals, frames):
    """Two layers, a tracking error of a tenth of a step, and about one neighbour each."""
    radius = 0.55 / np.sqrt(animals)
    model = memagg.Model(2, 2, animals, radius, lambda s: 0.3 * radius * np.exp(-0.3 * s))
    times = 0.2 * np.arange(frames)
    paths = memagg.simulate(model, times[-1], 0.005, memory="moving", record=times, progress=False).paths
    error = 0.1 * np.diff(paths, axis=0).std()
    return paths + error * np.random.default_rng(0).standard_normal(paths.shape), radius


def tracks():
    """A row for each film, with five values of K. The ratios are per position, against the first film."""
    paths, radius = film(30, 20)
    memagg.fit_tracks(paths, 0.2, radius, box=1)  # compiles
    rows = []
    for animals, frames in SIZES:
        paths, radius = film(animals, frames)
        began = time.process_time()
        memagg.fit_tracks(paths, 0.2, radius, box=1).checks()
        seconds = time.process_time() - began
        tracemalloc.start()  # slows the fit, so it has its own; the peak does not depend on K
        memagg.fit_tracks(paths, 0.2, radius, box=1, layers=[2]).checks()
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        rows.append((animals, frames, seconds, seconds / (animals * frames), peak / (animals * frames)))
    return [
        {
            "animals": animals,
            "frames": frames,
            "seconds": round(seconds, 1),
            "time ratio": round(each / rows[0][3], 2),
            "bytes": round(peak),
            "memory ratio": round(peak / rows[0][4], 2),
        }
        for animals, frames, seconds, each, peak in rows
    ]


if __name__ == "__main__":
    print(*tracks(), sep="\n")
