"""Which columns of a table, or which axes of an array, hold the frame, the animal and the position."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from .. import _checks

AXES = ["x", "y", "z"]
USUAL_NAMES = {  # in order of preference: TrackMate's ID names a spot, and its TRACK_ID the animal
    "frame": ["frame", "frames"],
    "animal": "animal track_id particle track trajectory individual individuals animal_id id".split(),
    **{axis: [axis, f"position_{axis}", f"pos_{axis}"] for axis in AXES},
}
USUAL_DIMS = [  # of an array that names its axes, as xarray's do
    [*USUAL_NAMES["frame"], "time", "t", "dim_0"],
    [*USUAL_NAMES["animal"], "animals", "agent", "agents", "dim_1"],
    ["space", "axis", "coords", "coordinate", "xy", "xyz", "dim_2"],
]
NAME_THEM = "Name the columns to use, as in columns=[frame, animal, x, y]."
READ_CSV = (
    "If you read the table with pd.read_csv, check its sep, decimal, thousands, na_values and encoding. "
    "Lines of titles or units need skiprows, which for TrackMate is skiprows=[1, 2, 3]."
)
MOST_LISTED = 60  # columns in a message
_LIKELY = re.compile(r"frame|time|track|anim|indiv|particle|id\b|(?<![a-z])[xyz](?![a-z])", re.IGNORECASE)
_HINT = r"(?<![a-z])(pos|coord|cent[a-z]+|loc)?{}(pos[a-z]*|coord[a-z]*|loc|px|[cm]?m)?(?![a-z])"
_COUNTERS = [*USUAL_DIMS[0], *USUAL_DIMS[1], "", "Unnamed: 0", "index"]  # numbers that are no coordinates
NUMBER = r"\s*[-+−]?[.,]?\d[\d.,]*([eE][-+]?\d+)?\s*"


def _lower(name: Any) -> str:
    return str(name).strip().lower()


def _joined(name: Any) -> str:
    return re.sub(r"[\s_.\-\ufeff]", "", _lower(name))


def _place(names: Any, options: list[Any]) -> int | None:
    """Where the first of the options is among the names, whatever their case, separators and units.

    >>> _place(["ID", "Track ID"], ["track_id", "id"]), _place(["X (cm)"], ["x"]), _place(["x/m"], ["x"])
    (1, 0, 0)
    """
    without_units = [re.sub(r"[(\[].*[)\]]$|/\s*([cmuµ]?m|px)$", "", _lower(name)) for name in names]
    spellings: list[tuple[Callable[[Any], str], Any]] = [  # the closest first
        (str, names),
        (_lower, names),
        (_joined, names),
        (_joined, without_units),
    ]
    for option in options:
        for spell, candidates in spellings:
            spelt = [spell(name) for name in candidates]
            if spell(option) in spelt:
                return spelt.index(spell(option))
    return None


def count_named(names: list[str], columns: Any) -> int:
    """How many of the given ``columns``, or else of the usual ones, are among these names."""
    wanted = (
        USUAL_NAMES.values() if columns is None else [[name] for name in _checks.listed("columns", columns)]
    )
    return sum(_place(names, options) is not None for options in wanted)


def listing(table: pd.DataFrame) -> str:
    """A sentence that lists the columns. Of very many, those that may be needed come first."""
    names = [f"{name!r:.80}" for name in table.columns]
    if len(names) > MOST_LISTED:
        names.sort(key=lambda name: not _LIKELY.search(name))
        names = [*names[:MOST_LISTED], f"and {len(names) - MOST_LISTED} more"]
    return f"It has the columns [{', '.join(names)}]."


def _holds_numbers(column: pd.Series) -> bool:
    """Numbers may still be text here, with either decimal mark."""
    sample = column.dropna().head(100).astype(str)
    return column.dtype.kind in "iuf" or bool(sample.str.fullmatch(NUMBER).mean() > 0.5)


def _is_coordinate(column: pd.Series, frame: pd.Series) -> bool:
    """Is this a lone animal's x, where the column of ids was expected?"""
    if _place([column.name], USUAL_NAMES["x"]) is not None:
        return True
    if not _holds_numbers(column) or not frame.dropna().is_unique:
        return False
    values = column.dropna().to_numpy()
    changes = values[1:] != values[:-1]
    return bool(changes.sum() > len(changes) / 4)


def _given_places(table: pd.DataFrame, columns: Any) -> dict[str, int]:
    places = []
    for name in _checks.listed("columns", columns):
        place = _place(table.columns, [name])
        if place is None:
            raise ValueError(f"tracks has no column {name!r:.80}. {listing(table)} {READ_CSV}")
        places.append(place)
    roles = list(USUAL_NAMES)
    if len(places) > 1 and _is_coordinate(table.iloc[:, places[1]], table.iloc[:, places[0]]):
        roles.remove("animal")
    if not roles.index("x") < len(places) <= len(roles) or len(set(places)) < len(places):
        raise ValueError(
            "columns must name the frame, the animal if there are several, and one to three coordinates, "
            f"each once and in that order; got {columns!r:.200}."
        )
    return dict(zip(roles, places))


def _usual_places(table: pd.DataFrame) -> dict[str, int]:
    places = {}
    for role, options in USUAL_NAMES.items():
        place = _place(table.columns, options)
        if place is None and role == "frame" and "Collection" in table.columns:
            place = _place(table.columns, ["Time"])  # Imaris, which alone numbers its frames under that name
        if place is not None:
            places[role] = place
        elif role in ("frame", "x"):
            raise ValueError(f"tracks has no column for {role}. {listing(table)} {NAME_THEM} {READ_CSV}")
    return places


def warn_of_missed_axes(table: pd.DataFrame) -> None:
    """Without a coordinate the fit would count distant animals as neighbours, and no control could tell.

    A column is suspect if its name hints at a missing axis. Beside a lone x, any column of numbers is.
    """
    places = _usual_places(table)
    found = [axis for axis in AXES if axis in places]
    hints = "|".join(_HINT.format(axis) for axis in AXES if axis not in found)
    suspects = []
    for place, (name, column) in enumerate(table.items()):
        if not hints or place in places.values() or _place([name], _COUNTERS) is not None:
            continue
        if found == ["x"] or re.search(hints, _lower(name)):
            if _holds_numbers(column) and column.nunique() > 1:
                suspects.append(name)
    if suspects:
        used = [table.columns[place] for place in places.values()]
        _checks.warn(
            f"The fit takes positions from {' and '.join(found)} alone, but tracks also has "
            f"{suspects!r:.200}. If one is a coordinate, add it to columns={used!r:.200}. "
            "If none is, pass that list as it is."
        )


def _warn_of_namesakes(table: pd.DataFrame, name: Any) -> None:
    """TRex writes the same frames twice, which is harmless. An x for the head and one for the tail is not."""
    first, *rest = (column for other, column in table.items() if str(other) == str(name))
    if not all(map(first.equals, rest)):
        _checks.warn(f"tracks has several columns {name!r:.80}; the fit takes the first. Rename the others.")


def select(table: pd.DataFrame, columns: Any) -> pd.DataFrame:
    """The columns that the fit needs, under the names of ``USUAL_NAMES``. Rows are numbered from 0."""
    places = _usual_places(table) if columns is None else _given_places(table, columns)
    for place in places.values():
        _warn_of_namesakes(table, table.columns[place])
    chosen = table.iloc[:, list(places.values())]
    return chosen.set_axis(list(places), axis=1).reset_index(drop=True)


def in_order(array: Any) -> np.ndarray:
    """An array that names its ``dims``, as (frames, animals, d). Further axes must have the length 1."""
    dims = list(array.dims)
    values = np.asarray(array) if isinstance(array.dims, tuple | list) else np.empty(0)
    places = [_place(dims, options) for options in USUAL_DIMS]
    spare = [axis for axis in range(values.ndim) if axis not in places and values.shape[axis] > 1]
    if len(dims) == 3 and places.count(None) == 1 and len(spare) == 1 and "keypoints" not in dims:
        places[places.index(None)] = spare.pop()
    order = [place for place in places if place is not None]
    if len(order) < 3 or spare or values.ndim != len(dims):
        raise ValueError(
            f"tracks has the dims {dims!r:.200}, and needs time, individuals and space. Select one of "
            "each other dim, such as one keypoint, or pass a plain array of shape (frames, animals, d)."
        )
    times = np.asarray(getattr(array, "coords", {}).get(dims[order[0]], []))
    if times.dtype.kind in "iufmM" and len(times) > 2:
        intervals = np.diff(times).astype(float)
        if np.ptp(intervals) > np.abs(intervals).min() / 2:
            raise ValueError("tracks has uneven times; reindex it to even ones, with NaN for the gaps.")
    moved = np.moveaxis(values, order, [0, 1, 2])
    return moved.reshape(moved.shape[:3])
