"""The stored experiments of ``mixtures``, reshaped into the arrays that "Mixed memories" shows."""

from collections.abc import Callable
from functools import cache

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from . import data

Floats = NDArray[np.float64]


def wave_rates() -> pd.DataFrame:
    """The growth ``rate`` of the wave and its standard ``error``, by the share with one layer.

    The rate is the amplitude's change over its integral, which stays finite if a fading wave passes zero.
    """
    rows = {}
    for share, runs in data.table("mixed-waves").groupby("share"):
        amplitude = runs.pivot(index="time", columns="run", values="amplitude")
        change = amplitude.iloc[-1] - amplitude.iloc[0]
        integral = np.trapezoid(amplitude, amplitude.index, axis=0)
        rate = change.mean() / integral.mean()
        rows[share] = {"rate": rate, "error": (change - rate * integral).sem() / integral.mean()}
    return pd.DataFrame.from_dict(rows, orient="index")


def held() -> pd.DataFrame:
    """For each run of ``mixtures.gathering``, the percentage of each kind that is held by a cluster."""
    runs = data.table("mixed-gathering")
    short = (400 * runs.share).round()
    return runs.assign(short=100 * runs.short / short, long=100 * runs.long / (400 - short))


@cache
def earnings(life: int, table: str = "invasion") -> dict[int, Floats]:
    """By the residents' K, the payoffs as [run, kind]. Kind 0 is the residents, and kind K the mutants."""
    runs = data.table(table).pivot(index=["resident", "run"], columns="mutant", values=str(life))
    runs = runs.dropna()  # some runs end sooner
    return {resident: runs.loc[resident].to_numpy() for resident in runs.index.unique("resident")}


def payoffs(life: int, resample: np.random.Generator | None = None) -> tuple[Floats, Floats]:
    """The mean payoffs of the residents, and of rare mutants as [resident, mutant]. Index 0 is K = 1."""
    groups = list(earnings(life).values())
    if resample is not None:
        groups = [resample.choice(runs, len(runs)) for runs in groups]
    means = np.array([runs.mean(axis=0) for runs in groups])
    return means[:, 0], means[:, 1:]


def advantage(resident: int, life: int, since: int | None = None, table: str = "invasion") -> pd.DataFrame:
    """A mutant's payoff less the residents', by run and the mutant's K. ``since`` omits life's beginning."""
    runs = earnings(life, table)[resident]
    if since is not None:
        runs = (life * runs - since * earnings(since, table)[resident]) / (life - since)
    return pd.DataFrame(runs[:, 1:] - runs[:, :1], columns=range(1, runs.shape[1]))


def latecomers(resident: int, predict: Callable[[int, Floats, Floats], float] | None = None) -> pd.DataFrame:
    """The size of a latecomer's cluster less that of a resident's, as a mean for each run and K.

    Args:
        resident: The residents' K.
        predict: Gives that gain from K, and the clusters' members and zones.
            By default we take where the latecomers did settle.
    """
    runs = data.table("latecomers")
    rows = []
    for _, clusters in runs[runs.resident == resident].groupby("run"):
        sizes = clusters.members.to_numpy()
        row = {}
        for layers in range(1, 5):
            if predict:
                row[layers] = predict(layers, sizes, clusters.zone.to_numpy())
            else:
                settled = clusters[str(layers)]
                row[layers] = np.average(sizes, weights=settled) - np.average(sizes, weights=sizes)
        rows.append(row)
    return pd.DataFrame(rows)


def plus_minus(values: pd.Series) -> str:
    """A mean and its standard error, in whole numbers."""
    return f"{values.mean():z.0f} ± {values.sem():.0f}".replace("-", "−")
