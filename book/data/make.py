"""How every file of this folder is made. ``make data`` runs this, and computes only what is missing.

Name some sweeps or tables to make those alone. Remove a sweep's folder or a table to have it computed again.
"""

import importlib
import multiprocessing
import pkgutil
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import matplotlib
import numpy as np
from matplotlib.figure import Figure
from PIL import Image, ImageSequence
from tqdm import tqdm

import memagg
from memagg import cli

DATA = Path(__file__).parent
sys.path.insert(0, str(DATA.parent))

import companion  # noqa: E402
from companion import data  # noqa: E402
from companion.data import Recipe  # noqa: E402

COARSE = "--dt 0.01 --t-end 1000"
LARGE = "--dt 0.01 --t-end 500"
NUCLEUS = f"{COARSE} --runs 6 --layers 4 5 6 7 8 --nucleus"

# A folder, and the options of `memagg reproduce` that fill it. Its name ends in the space.
SWEEPS = [
    ("paper-1d", ""),
    ("paper-2d", ""),
    ("coarse-1d", f"{COARSE} --runs 20 --layers 0 1 2 3 4 5 6 7 8"),
    ("coarse-2d", f"{COARSE} --runs 15"),
    ("nucleus-40-1d", f"{NUCLEUS} 40"),
    ("nucleus-100-1d", f"{NUCLEUS} 100"),
]
for space in "1d", "2d":
    SWEEPS += [
        (f"coarse-{space}", f"{COARSE} --runs 100 --layers 6"),
        (f"printed-{space}", f"{COARSE} --runs 8 --steepness 1"),
        (f"printed-fine-{space}", "--t-end 1000 --runs 8 --steepness 1 --layers 0 1 2"),
        (f"length-{space}", f"{COARSE} --runs 15 --length 4 --layers 1 2 4 8"),
        (f"agents-6400-{space}", f"{LARGE} --layers 4 5 6 7 --runs 4 --agents 6400"),
    ]


for module in pkgutil.iter_modules(companion.__path__, "companion."):
    SWEEPS += getattr(importlib.import_module(module.name), "SWEEPS", [])


def recipes() -> dict[str, Recipe]:
    """The stored tables. A module of ``companion`` lists its own in ``TABLES``, beside the experiments."""
    found: dict[str, Recipe] = {}
    for module in pkgutil.iter_modules(companion.__path__, "companion."):
        found |= getattr(importlib.import_module(module.name), "TABLES", {})
    return found


TABLES = recipes()


def opening(path: Path) -> None:
    """The README's animation: one, four and eight layers from one start."""
    times = np.geomspace(1, 1500, 48).round(1)
    runs = [memagg.simulate(memagg.Model(K), times[-1], 0.01, record=times) for K in (1, 4, 8)]
    strips = []
    with tempfile.TemporaryDirectory() as folder:
        for run in runs:
            ax = Figure((2.9, 3), dpi=90).add_axes((0.03, 0.02, 0.94, 0.88))
            movie = memagg.plots.animate(run, min_points="calibrated", ax=ax)
            ax.set(xticks=[], yticks=[], xlabel="", ylabel="")
            with matplotlib.rc_context({"axes.titlesize": 9}):
                movie.save(f"{folder}/one.gif")
            with Image.open(f"{folder}/one.gif") as gif:
                strips.append([np.array(frame.convert("RGB")) for frame in ImageSequence.Iterator(gif)])
    first, *rest = (
        Image.fromarray(np.hstack(frames)).quantize(64, Image.Quantize.FASTOCTREE) for frames in zip(*strips)
    )
    first.save(path, save_all=True, append_images=rest, loop=0, duration=[140] * len(rest) + [2500])


def main(names: list[str]) -> int:
    if unknown := set(names) - {name for name, _ in SWEEPS} - TABLES.keys():
        sys.exit(f"There is no sweep or table named {', '.join(sorted(unknown))}; see {__file__}.")
    for name, options in SWEEPS:
        if name in names or not names:
            if status := cli.main(["reproduce", name[-2:], "--out", str(DATA / name), *options.split()]):
                return status
            memagg.pack_sweep(DATA / name)
    if not (DATA / "opening.gif").exists():
        opening(DATA / "opening.gif")
    # Processes, since short runs spend much of their time in Python.
    with ProcessPoolExecutor(mp_context=multiprocessing.get_context("spawn")) as pool:
        for name, recipe in TABLES.items():
            if name in names or not names:
                total = len(data.missing(name, recipe))
                for _ in tqdm(data.fill(name, recipe, pool), name, total):
                    pass
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
