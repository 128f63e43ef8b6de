"""The folder of ``reproduce all``: its figures are at the top, and its stores in ``1d`` and ``2d``."""

import re
from pathlib import Path

from .. import _checks
from . import _captions

# On Windows and macOS, Figure5.PNG is the same file as figure5.png.
_FIGURE = re.compile(r"figure[1-7](-steepness-.+)?\.(png|pdf|svg)", re.IGNORECASE)


def _is_store(folder: Path) -> bool:
    return (folder / "manifest.json").exists()


def _figures(folder: Path) -> list[Path]:
    """The files that have the name of one of our figures, in any of our formats."""
    return sorted(path for path in folder.glob("*") if _FIGURE.fullmatch(path.name))


def _was_made_by_all(folder: Path) -> bool:
    """Has ``reproduce all`` been here before?

    Releases before 0.5 wrote no captions. They left a store in ``1d`` with no figures in it,
    whereas ``reproduce 1d`` puts its figures into its store.
    """
    line = folder / "1d"
    return _captions.describes(folder, "figure1.") or (_is_store(line) and not _figures(line))


def check_folder_for_all(folder: Path) -> None:
    """Refuse to replace figures that ``reproduce all`` did not draw, and warn of another sweep's table."""
    figures = _figures(folder)
    if figures and not _was_made_by_all(folder):
        remedy = "move it away, or give --out another folder."
        if _is_store(folder):
            remedy = "give --out another folder. To reuse the runs, move this one into that, as 1d or 2d."
        raise ValueError(f"{figures[0]} is not from reproduce all, which could overwrite it; {remedy}")
    if _is_store(folder) and (folder / "runs.csv").exists():
        _checks.warn(
            f"{folder / 'runs.csv'} belongs to an earlier sweep in that folder. "
            "The tables of these figures are 1d/runs.csv and 2d/runs.csv."
        )


def stores_in(folder: Path) -> list[Path]:
    """The folder, if it is a store, and the stores that ``reproduce all`` keeps in it."""
    return [each for each in (folder, folder / "1d", folder / "2d") if _is_store(each)]
