"""The paper's seven figures as PDFs, with their captions, from the stored runs. ``make figures`` runs this.

The figures are those of ``memagg reproduce all --format pdf``, but no run is simulated.
"""

import argparse
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import memagg
from memagg.report import write_report, write_theory

BOOK = Path(__file__).parents[1]


def draw(folder: Path, data: Path = BOOK / "data") -> Iterator[Path]:
    """Write the figures and ``captions.md``, and yield each path."""
    yield from write_theory(folder, "pdf")
    for space in "1d", "2d":
        results = memagg.load_sweep(data / f"paper-{space}")
        with tempfile.TemporaryDirectory() as scratch:  # for the table of runs, which is not wanted here
            paths = write_report(results, Path(scratch), "pdf", folder)
            yield from (path for path in paths if path.suffix == ".pdf")
    yield folder / "captions.md"


def main() -> None:
    argparse.ArgumentParser(description=__doc__).parse_args()
    try:
        for path in draw(BOOK.parent / "_build/figures"):
            print(path, flush=True)
    except (OSError, memagg.StoreError) as error:
        sys.exit(str(error))


if __name__ == "__main__":
    main()
