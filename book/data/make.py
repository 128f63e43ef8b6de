"""How every file of this folder is made. ``make data`` runs this, and computes only what is missing.

A table is computed again when its experiment's code has changed; digests.py says what counts as a change.
After an edit that changes no result, give --keep. Remove a sweep's folder to have that computed again.
The folders with a NOTICE.txt hold other people's data, and that file gives their source.
"""

import argparse
import json
import multiprocessing
import sys
import tempfile
from concurrent.futures import Executor, ProcessPoolExecutor
from pathlib import Path

import matplotlib
import numpy as np
from digests import digest
from matplotlib.figure import Figure
from PIL import Image, ImageSequence
from tqdm import tqdm

import memagg
from memagg import cli
from memagg._files import RESUME, explained, write_atomically

DATA = Path(__file__).parent
sys.path.insert(0, str(DATA.parent))

from companion import (  # noqa: E402
    birth,
    claims,
    data,
    four_hundred,
    growth,
    hidden_energy,
    mean_field,
    mixed,
    one_dimension,
    other_memories,
    rules,
    stability,
    tracks,
    two_dimensions,
)

TABLES = {
    **mean_field.TABLES,
    **one_dimension.TABLES,
    **two_dimensions.TABLES,
    **hidden_energy.TABLES,
    **stability.TABLES,
    **four_hundred.TABLES,
    **birth.TABLES,
    **growth.TABLES,
    **rules.TABLES,
    **mixed.TABLES,
    **other_memories.TABLES,
    **tracks.TABLES,
    **claims.TABLES,
}
DIGESTS = "digests.json"  # beside the tables: for each, the digest of the code that made it

COARSE = "--dt 0.01 --t-end 1000"
LARGE = "--dt 0.01 --t-end 500"

# A folder, and the options of `memagg reproduce` that fill it. Its name ends in the space.
SWEEPS = [
    ("paper-1d", ""),
    ("paper-2d", ""),
    ("coarse-1d", f"{COARSE} --runs 20 --layers 0 1 2 3 4 5 6 7 8"),
    ("coarse-2d", f"{COARSE} --runs 15"),
]
for space in "1d", "2d":
    SWEEPS += [
        (f"coarse-{space}", f"{COARSE} --runs 100 --layers 6"),
        (f"length-{space}", f"{COARSE} --runs 15 --length 4 --layers 1 2 4 8"),
        (f"agents-6400-{space}", f"{LARGE} --layers 4 5 6 7 --runs 4 --agents 6400"),
    ]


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


def stored_digests(folder: Path = data.TABLES_FOLDER) -> dict[str, str]:
    """For each table, the digest of the code that made it."""
    path = folder / DIGESTS
    return json.loads(path.read_bytes()) if path.exists() else {}


def update(
    name: str, recipe: data.Recipe, pool: Executor, keep: bool = False, folder: Path = data.TABLES_FOLDER
) -> None:
    """Complete a table. If its experiment has changed, begin afresh, unless asked to ``keep`` the rows."""
    digests = stored_digests(folder)
    current = digest(recipe.experiment)
    if digests.get(name) != current:
        if not keep:
            with explained(path := folder / f"{name}.csv", RESUME, "remove"):
                path.unlink(missing_ok=True)
        text = json.dumps(digests | {name: current}, indent=1, sort_keys=True)
        write_atomically(folder / DIGESTS, text.encode() + b"\n")
    total = len(data.missing(name, recipe, folder))
    for _ in tqdm(data.fill(name, recipe, pool, folder), name, total, disable=not total):
        pass


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("names", nargs="*", help="the sweeps and tables to make; by default all")
    parser.add_argument("--keep", action="store_true", help="keep the tables' rows, and renew their digests")
    arguments = parser.parse_args()
    known = dict(SWEEPS).keys() | TABLES.keys()
    names = set(arguments.names) or (TABLES.keys() if arguments.keep else known)
    if unknown := names - known:
        parser.error(f"there is no sweep or table named {', '.join(sorted(unknown))}; see {__file__}")

    for name, options in SWEEPS:
        if name in names:
            if status := cli.main(["reproduce", name[-2:], "--out", str(DATA / name), *options.split()]):
                return status
            memagg.pack_sweep(DATA / name)
    if not (DATA / "opening.gif").exists():
        opening(DATA / "opening.gif")
    # Processes, since short runs spend much of their time in Python.
    with ProcessPoolExecutor(mp_context=multiprocessing.get_context("spawn")) as pool:
        for name, recipe in TABLES.items():
            if name in names:
                update(name, recipe, pool, arguments.keep)
    return 0


if __name__ == "__main__":
    sys.exit(main())
