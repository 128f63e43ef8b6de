"""Which steepness of G fits the paper's statements about runs that end with no cluster?"""

import pandas as pd
from scipy import stats

from . import data

RUNS = {1: 40, 2: 20}  # for each K and steepness, by dimension
_ENDS = {1: "time == 1000 and min_points == 40", 2: "time == 10_000 and min_points == 12"}


def empty_runs(dim: int, counts_itself: bool = True) -> pd.DataFrame:
    """The number of runs that end with no cluster, by steepness (rows) and K (columns)."""
    ends = data.table(f"readings-{dim}d").query(_ENDS[dim])
    ends = ends[ends.counts_itself == counts_itself]
    return (ends.clusters == 0).groupby([ends.steepness, ends.layers]).sum().unstack()


def fits_line(empty: pd.Series) -> bool:
    """Do four layers always gather, and five mostly not?"""
    return bool(empty[4] == 0 and empty[5] > RUNS[1] / 2)


def fits_plane(empty: pd.Series) -> bool:
    """Does no test at the 5% level reject the paper's statements about five to eight layers?"""
    runs = RUNS[2]
    p_values = [
        stats.fisher_exact([[empty[5], runs - empty[5]], [0, 100]]).pvalue,
        stats.binomtest(empty[6], runs, alternative="greater").pvalue,
        stats.binomtest(empty[7], runs, alternative="less").pvalue,
        stats.fisher_exact([[empty[8], runs - empty[8]], [75, 25]]).pvalue,
    ]
    return bool(min(p_values) >= 0.05)


def fitting(dim: int) -> list[float]:
    """The steepnesses that fit the paper, of those that were tried."""
    fits = fits_line if dim == 1 else fits_plane
    return [steepness for steepness, empty in empty_runs(dim).iterrows() if fits(empty)]
