"""Scenes of the mean field and its steady states, which compute in the reader's browser."""

from . import page


def mean_field() -> page.Scene:
    """A histogram of N agents on the line, and the density of the mean-field equation, both running."""
    return page.Scene("limit", "A histogram of agents, and the density of their mean field")


def pressure() -> page.Scene:
    """A cluster in the plane of position and velocity, with its density, temperature and pressure."""
    return page.Scene("pressure", "A cluster, its temperature and its pressure")
