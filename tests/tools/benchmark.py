"""Time memagg's step beside other ways to do its work, on one thread. Run it with ``make bench``."""

import argparse
import json
import math
import os
import platform
import shutil
import subprocess
import sys
import tempfile
import time
import tracemalloc
from functools import partial
from pathlib import Path

import freud
import llvmlite.binding
import numba
import numpy as np
import pandas as pd
from benchmark_tracks import tracks
from benchmark_workbench import workbench
from playwright.sync_api import sync_playwright
from scipy.spatial import cKDTree

import memagg
from memagg.model import weight_of
from memagg.particles import reference

ROUNDS = 5


def seconds(call, repeats=1):
    began = time.perf_counter()
    for _ in range(repeats):
        call()
    return (time.perf_counter() - began) / repeats


def go_on(run, steps):
    return memagg.simulate(run.model, (run.step + steps) * run.dt, start=run, progress=False)


def query_each(x, radius):
    return cKDTree(x, boxsize=1).query_ball_point(x, radius, return_length=True)


def compare(dim, layers):
    """Nanoseconds per agent and step for each method, all from one developed state."""
    model = memagg.Model(layers, dim)
    run = memagg.simulate(model, t_end=300, progress=False)
    x = run.positions
    radius = model.radius
    n = model.n_agents
    rng = np.random.default_rng(0)
    z = rng.standard_normal(x.shape)
    # freud has no 1-D box, so there the agents lie on a line in a square.
    points = np.pad(x - 0.5, ((0, 0), (0, 3 - dim)))
    box = freud.box.Box.square(1)
    local = freud.density.LocalDensity(radius, 0)

    def by_freud():
        return local.compute((box, points)).num_neighbors + 1

    def dense():
        distance2 = 0
        for axis in x.T:
            gap = axis[:, None] - axis
            gap -= np.rint(gap)
            distance2 += np.square(gap, out=gap)
        seen = np.count_nonzero(distance2 <= radius**2, axis=1) / (n * weight_of(model).volume)
        return reference.move(model, x, run.memory, seen, rng.standard_normal(out=z), run.dt)

    counts = np.rint(run.density * n * weight_of(model).volume)
    assert np.array_equal(query_each(x, radius), counts)
    assert np.abs(by_freud() - counts).mean() < 0.1  # it works in single precision
    methods = {
        "memagg": lambda: seconds(lambda: go_on(run, 40_000)) / 40_000,
        "normals": lambda: seconds(lambda: rng.standard_normal(out=z), 5000),
        "dense": lambda: seconds(dense, 20),
        "ckdtree": lambda: seconds(lambda: query_each(x, radius), 20),
        "freud": lambda: seconds(by_freud, 20),
    }
    rounds = pd.DataFrame([{name: method() for name, method in methods.items()} for _ in range(ROUNDS)])
    return {"dim": dim, "K": layers, **(rounds.median() * 1e9 / n).round(2)}


def ratio(run, baseline, steps):
    """Nanoseconds per agent and step from a state, and the same for a baseline, in interleaved rounds."""
    rounds = [(seconds(lambda: go_on(run, steps)) / steps, baseline()) for _ in range(ROUNDS)]
    return (np.median(rounds, axis=0) * 1e9 / run.model.n_agents).round(2).tolist()


def tent(u):
    return 1 - u


def smooth():
    """A general weight against NumPy's normals, before and after clusters form."""
    z = np.empty((400, 2))
    rng = np.random.default_rng(0)
    for layers, time_reached, state in (
        (4, 5, "uniform"),
        (8, 20, "uniform"),
        (1, 300, "clusters"),
        (4, 600, "clusters"),
    ):
        start = memagg.simulate(memagg.Model(layers, weight=tent), time_reached, 0.01, memory="moving")
        run = memagg.simulate(start.model, time_reached + 10, 1e-3, start=start)
        assert (memagg.find_clusters(run, min_points=14).outliers < 200) == (state == "clusters")
        ours, normals = ratio(run, lambda: seconds(lambda: rng.standard_normal(out=z), 3000), 5000)
        yield {"K": layers, "state": state, "memagg": ours, "normals": normals}


def density():
    """``perceived_density`` for 400 agents in the plane, against a query for each and NumPy's normals."""
    z = np.empty((400, 2))
    rng = np.random.default_rng(0)
    for state, time_reached in ("uniform", 0), ("clusters", 300):
        x = memagg.simulate(memagg.Model(1), time_reached, 0.01, progress=False).positions
        methods = {
            "memagg": partial(memagg.perceived_density, x, 0.05),
            "ckdtree": partial(query_each, x, 0.05),
            "normals": partial(rng.standard_normal, out=z),
        }
        assert np.allclose(methods["memagg"]() * 400 * np.pi * 0.05**2, query_each(x, 0.05))
        rounds = [{name: seconds(call, 200) for name, call in methods.items()} for _ in range(ROUNDS)]
        yield {"state": state, **(pd.DataFrame(rounds).median() * 1e9 / 400).round(2)}


def growth(rows):
    """For each series of ``scaling``, the time per agent at its largest N over that at its smallest."""
    times = pd.DataFrame(rows).groupby("series", sort=False).ns
    return (times.last() / times.first()).round(2)


def median_cost(runs, steps):
    """Nanoseconds per agent and step from each of these states, in interleaved rounds."""
    rounds = [
        [seconds(partial(go_on, run, steps)) / run.model.n_agents for run in runs] for _ in range(ROUNDS)
    ]
    return (np.median(rounds, axis=0) * 1e9 / steps).round(2).tolist()


def mixed():
    """Two halves with different K against the dearer of them alone, over the same times."""
    for layers in (1, 6), (4, 8):
        halves = memagg.Mixture([memagg.Model(K, n_agents=200) for K in layers])
        models = [halves, *map(memagg.Model, layers)]
        mixture, *alone = median_cost([memagg.simulate(model, 20) for model in models], 20_000)
        yield {"K": f"{layers[0]} and {layers[1]}", "mixture": mixture, "dearest": max(alone)}


def real_layers():
    """A real K against the next whole one, which has as many layers, from the uniform state."""
    for dim, layers in (1, 5.5), (2, 4.5), (2, 7.25):
        models = [memagg.Model(K, dim) for K in (layers, math.ceil(layers))]
        real, whole = median_cost([memagg.simulate(model, 1, memory="moving") for model in models], 20_000)
        yield {"dim": dim, "K": layers, "real": real, "whole": whole}


def solve(dim, layers, samples, steps):
    """The time of ``solve_mean_field`` by samples, on 100 cells along each axis."""
    model = memagg.Model(layers, dim)
    uniform = np.ones((100,) * dim)
    options = {"dt": 0.05, "samples": samples, "progress": False}
    cost = seconds(lambda: memagg.solve_mean_field(model, uniform, 0.05 * steps, **options))
    each = cost * 1e9 / (samples * steps)
    sizes = {"dim": dim, "K": layers, "samples": samples, "steps": steps}
    return sizes | {"seconds": round(cost, 2), "ns": round(each, 1)}


def mean_field():
    """A whole solution on the line and in the plane, and then shorter ones with other K and samples."""
    solve(dim=1, layers=2, samples=10_000, steps=2)  # loads the modules
    for dim in 1, 2:
        yield solve(dim, layers=3, samples=200_000, steps=400)
    for layers in 2, 4, 8, 16:
        yield solve(1, layers, samples=200_000, steps=40)
    for samples in 50_000, 800_000:
        yield solve(1, layers=4, samples=samples, steps=40)


def page():
    """Model time per second of the page's simulator, up to t = 200."""
    pace = """(layers) => {
        const { Swarm } = customElements.get("memagg-live");
        const swarm = new Swarm({layers, steepness: 2, radius: 0.05, dim: 2, seed: 1});
        const began = performance.now();
        while (swarm.steps * swarm.dt < 200) swarm.step();
        return 200 / (performance.now() - began) * 1000;
    }"""
    with sync_playwright() as playwright:
        tab = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        tab.emulate_media(reduced_motion="reduce")
        tab.set_content(memagg.explorers.Live()._repr_html_())
        for layers in 1, 4, 8:
            rounds = [tab.evaluate(pace, layers) for _ in range(3)]
            yield {"K": layers, "pace": round(np.median(rounds))}


def scale(series, model, dt, steps):
    """Time and peak memory per agent, with the layers as in the uniform state."""
    n = model.n_agents
    run = memagg.simulate(model, 0, dt, memory="moving")
    cost = np.median([seconds(lambda: go_on(run, steps)) for _ in range(3)]) / steps
    tracemalloc.start()  # sees numba's arrays too
    go_on(run, 3)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return {"series": series, "N": n, "ns": round(float(cost) * 1e9 / n, 2), "bytes": round(peak / n)}


def scaling():
    for series, power in ("2-D, step ∝ R", 1), ("2-D, step 0.001", 0):
        for n in 400, 1600, 6400, 40_000:
            shrink = (400 / n) ** 0.5
            steps = max(2500, 24_000_000 // n)  # each call needs a few hundred to tune its shell
            yield scale(series, memagg.Model(8, 2, n, 0.05 * shrink), 1e-3 * shrink**power, steps)
    for n in 400, 1600, 6400, 40_000:
        shrink = (400 / n) ** 0.5
        model = memagg.Model(8, 2, n, 0.05 * shrink, weight=tent)
        yield scale("2-D, tent, step ∝ R", model, 1e-3 * shrink, max(1000, 8_000_000 // n))
    for n in 10_000, 100_000, 1_000_000:
        yield scale("1-D", memagg.Model(1, 1, n), 1e-3, max(20, 5_000_000 // n))


def start_up():
    code = "import memagg; memagg.simulate(memagg.Model(layers=3), t_end=1)"
    with tempfile.TemporaryDirectory() as cache:

        def start():
            subprocess.run(
                [sys.executable, "-c", code], env=os.environ | {"NUMBA_CACHE_DIR": cache}, check=True
            )

        return {name: round(seconds(start), 2) for name in ("cold", "warm")}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, help="also write the results to this JSON file")
    out = parser.parse_args().out
    freud.parallel.set_num_threads(1)
    processor = llvmlite.binding.get_host_cpu_name()
    results = {
        "machine": f"{platform.machine()} {processor}, NumPy {np.__version__}, numba {numba.__version__}",
        "step": [compare(dim, layers) for dim in (2, 1) for layers in (0, 1, 4, 8)],
        "smooth": list(smooth()),
        "density": list(density()),
        "mixed": list(mixed()),
        "real": list(real_layers()),
        "mean field": list(mean_field()),
        "page": list(page()),
        "workbench": list(workbench()),
        "scaling": list(scaling()),
        "start": start_up(),
        "tracks": tracks(),
    }
    step = pd.DataFrame(results["step"]).set_index(["dim", "K"])
    print(results["machine"], "ns per agent and step:", step, sep="\n\n")
    print("\nAs multiples of memagg's time:", step.div(step.memagg, axis=0).round(1), sep="\n\n")
    for name in "smooth", "density", "mixed", "real", "mean field", "page", "workbench", "scaling", "tracks":
        print(f"\n{name}:", pd.DataFrame(results[name]), sep="\n")
    print("\nGrowth of the time per agent:", growth(results["scaling"]).to_string(), sep="\n")
    print(f"\nSeconds to a first run: {results['start']}")
    if out:
        out.write_text(json.dumps(results, indent=1) + "\n", "utf-8")


if __name__ == "__main__":
    main()
