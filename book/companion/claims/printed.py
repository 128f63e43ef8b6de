"""The paper's agents with the response that it prints, G(s) = exp(−s)."""

import memagg

from ..data import Recipe, Rows, cases


def printed_response(dim: int, layers: int, run: int) -> Rows:
    """The number of clusters at t = 1000, from rest, by the calibrated DBSCAN."""
    model = memagg.Model(layers, dim, response=memagg.Exponential(1))
    end = memagg.simulate(model, 1000, 0.02, (140, dim, layers, run), progress=False)
    found = memagg.find_clusters(end, min_points="calibrated")
    return [{"clusters": found.count, "outliers": found.outliers}]


TABLES = {"printed": Recipe(printed_response, cases(dim=[1, 2], layers=range(1, 5), run=range(10)))}
