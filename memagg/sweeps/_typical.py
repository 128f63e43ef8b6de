"""The run that a figure shows for many."""

import pandas as pd


def most_typical(runs: pd.DataFrame) -> int:
    """Of the runs nearest to the median number of clusters, the one nearest to the median of the outliers."""
    gaps = (runs[["clusters", "outliers"]] - runs[["clusters", "outliers"]].median()).abs()
    return int(gaps.assign(run=runs.run).sort_values(["clusters", "outliers", "run"]).run.iloc[0])
