"""Tracks as people have them, turned into checked rows."""

import os
import re
from typing import Any

import numpy as np
import pandas as pd

from .._machine import fits_in_memory
from ._text_file import read_cells, with_points
from .columns import AXES, NAME_THEM, READ_CSV, USUAL_NAMES, in_order, listing, select, warn_of_missed_axes

BYTES_PER_ROW = 1000  # above the peak that the benchmark measures
_DATE_OR_CLOCK = re.compile(r"\d+:\d\d|\d+([-/.])\w+\1\d+")


def _from_array(tracks: Any) -> pd.DataFrame:
    wanted = "a Run, a DataFrame, a path, numbers of shape (frames, animals, d ≤ 3), or a list of such films"
    if hasattr(tracks, "dims"):
        tracks = in_order(tracks)
    try:
        x = np.asanyarray(tracks)
    except ValueError:
        raise TypeError(f"tracks must be {wanted}. Its frames differ in shape; fill gaps with NaN.") from None
    if x.ndim != 3 or x.shape[2] not in (1, 2, 3) or x.dtype.kind not in "iuf":
        raise TypeError(f"tracks must be {wanted}.")
    fits_in_memory("tracks", BYTES_PER_ROW * x[..., 0].size, "fit a part of the film")
    frame, animal = np.indices(x.shape[:2])
    coordinates = np.ma.filled(x.astype(float), np.nan).transpose(2, 0, 1)
    return pd.DataFrame(
        {name: each.ravel() for name, each in zip(USUAL_NAMES, [frame, animal, *coordinates])}
    )


def _text(column: pd.Series) -> pd.Series:
    return column.astype("string").str.normalize("NFKC").str.strip().replace("", None)


def _advice(column: pd.Series, value: str) -> str:
    """What to do about a value that is not a number."""
    if column.name == "frame" and _DATE_OR_CLOCK.search(value):
        return (
            "For dates or durations, read them with pd.to_datetime or pd.to_timedelta, and number the "
            "frames, as in ((time - time.min()).dt.total_seconds() / dt).round()."
        )
    if column.index.name == "line":
        return "Mend the cell, or empty it. A file holds one film, with no titles or totals among its rows."
    return READ_CSV


def _numbers(column: pd.Series) -> pd.Series:
    """Floats, with NaN for an empty cell and for infinity, which TRex writes for a lost animal."""
    given = column if column.dtype.kind in "iuf" else _text(column)
    values = pd.to_numeric(given, errors="coerce").astype(float)
    unread = given[given.notna() & values.isna()]
    unread = unread[_text(unread).str.lower() != "nan"]
    if len(unread):
        value = str(unread.iloc[0])
        advice = _advice(column, "0:00" if column.dtype.kind in "mM" else value)
        place = f"{column.index.name} {unread.index[0]}"
        raise ValueError(f"tracks has {column.name} = {value!r:.40} in {place}: not a number. {advice}")
    return values.where(np.isfinite(values))


def _positions(chosen: pd.DataFrame) -> pd.DataFrame:
    """The frame and the coordinates of each row that has them all."""
    rows = pd.DataFrame({name: _numbers(chosen[name]) for name in chosen if name != "animal"})
    if "z" in rows and rows.z.isna().all():
        rows = rows.drop(columns="z")
    empty = rows.columns[rows.isna().all()]
    if 0 < len(empty) < rows.shape[1] - 1:
        raise ValueError(f"tracks has no numbers in its column for {empty[0]}. {NAME_THEM}")
    return rows.dropna()


def _refuse_two_places(rows: pd.DataFrame, table: pd.DataFrame, has_ids: bool) -> None:
    repeats = rows[rows.duplicated(["animal", "frame"]) & rows.animal.notna()]
    if repeats.empty:
        return
    place = f"{rows.index.name} {repeats.index[0]}"
    frame = f"frame {repeats.frame.iloc[0]:.10g}"
    if not has_ids:
        raise ValueError(
            f"tracks has no column for the animal, but several rows in {frame}. {listing(table)} {NAME_THEM}"
        )
    raise ValueError(
        f"tracks has animal {repeats.animal.iloc[0]!r:.40} in two places in {frame} ({place}). "
        "If a cell divides there, give each daughter an id of its own. If the table holds several films, "
        f"pass a list with a table for each. Otherwise drop one row, or choose other ids. {NAME_THEM}"
    )


def _tables(tracks: Any, columns: Any) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The whole table, and the columns that the fit needs. The latter's index is a line or a row."""
    if isinstance(tracks, str | os.PathLike):
        table, separator = read_cells(tracks, columns)
        chosen = select(table, columns).set_axis(table.index.rename("line"))
        return table, with_points(chosen, separator)
    table = tracks if isinstance(tracks, pd.DataFrame) else _from_array(tracks)
    fits_in_memory("tracks", BYTES_PER_ROW * len(table), "fit a part of the film")
    return table, select(table, columns).rename_axis("row")


def read(tracks: Any, columns: Any) -> pd.DataFrame:
    """One film's rows of frame, animal and coordinates, sorted by animal and frame. Both count from 0.

    The index and the columns ``given_...`` let a message point to the user's own row or line.
    """
    table, chosen = _tables(tracks, columns)
    if chosen.empty:
        raise ValueError(f"tracks has no rows, and needs steps of moving animals. {READ_CSV}")
    if columns is None:
        warn_of_missed_axes(table)
    has_ids = "animal" in chosen
    rows = _positions(chosen)
    rows["animal"] = _text(chosen.animal)[rows.index] if has_ids else "0"
    rows = rows.drop_duplicates()
    _refuse_two_places(rows, table, has_ids)

    frame = rows.frame - rows.frame.min()
    if not np.allclose(frame, frame.round(), rtol=0, atol=1e-3):
        raise ValueError("tracks has times or uneven frames; number the frames, as in (time / dt).round().")
    animal = pd.factorize(rows.animal, sort=True)[0]
    unnamed = animal < 0  # each such row becomes a track without a step, and so only a neighbour
    animal[unnamed] = len(rows) + np.flatnonzero(unnamed)
    rows = rows.assign(given_frame=rows.frame, given_animal=rows.animal.astype("category"))
    rows["given_as"] = pd.Series(chosen.index.name, rows.index, dtype="category")
    rows = rows.assign(frame=frame.round().astype(int), animal=animal)
    return rows.sort_values(["animal", "frame"])


def differing_axes(rows: pd.DataFrame) -> list[str]:
    """The coordinates that take more than one value."""
    return [axis for axis in AXES if axis in rows and rows[axis].nunique() > 1]


def varying_axes(rows: pd.DataFrame) -> list[str]:
    """The coordinates in which some animal moves, or, if nobody moves, those in which the animals differ.

    For a flat film TrackMate writes z = 0, and PeTrack writes each walker's height.
    """
    axes = differing_axes(rows)
    steps = rows.groupby(rows.animal.to_numpy())[axes].diff()
    return [axis for axis in axes if steps[axis].abs().max() > 0] or axes


def read_several(films: list[Any], columns: Any) -> pd.DataFrame:
    """The rows of all films, numbered in the column ``film``. No two films share an animal."""
    parts: list[pd.DataFrame] = []
    first_animal = 0
    for number, film in enumerate(films):
        try:
            rows = read(film, columns)
        except (TypeError, ValueError) as error:
            raise type(error)(f"In tracks[{number}]: {error}") from None
        axes = varying_axes(rows)
        if not axes:
            raise ValueError(f"tracks[{number}] has no moving animals; leave that film out.")
        if parts and axes != varying_axes(parts[0]):
            raise ValueError(
                f"tracks[{number}] moves in {axes}, and tracks[0] in {varying_axes(parts[0])}; "
                "give all films the same coordinates."
            )
        parts.append(rows.assign(film=number, animal=rows.animal + first_animal))
        first_animal = parts[-1].animal.max() + 1
    return pd.concat(parts)
