"""The helpers of "Real tracks"."""

import numpy as np
import pandas as pd
import pytest

from companion import tracks


@pytest.mark.parametrize("motion, plays", [("no-preference", True), ("reduce", False)])
def test_the_movie_waits_under_reduced_motion(open_page, tmp_path, motion, plays):
    paths = tracks.on_wall(np.arange(200.0).reshape(100, 2, 1))
    path = tmp_path / "movie.html"
    path.write_text(tracks.movie({"<b>ants": paths}, "A caption.", "Two dots."), "utf-8")
    page = open_page(path, reduced_motion=motion)
    is_playing = "!document.querySelector('svg').animationsPaused()"
    assert page.evaluate(is_playing) == plays and page.text_content("text") == "<b>ants"
    page.get_by_role("button", name="Pause" if plays else "Play").click()
    assert page.evaluate(is_playing) != plays


def test_a_drift_is_removed_whoever_is_missing():
    rng = np.random.default_rng(0)
    places = rng.uniform(0, 50, (5, 2))
    drift = np.vstack([[0, 0], rng.normal(size=(19, 2)).cumsum(axis=0)])
    rows = tracks.as_table(places + drift[:, None]).rename(columns={"animal": "particle"})
    rows = rows[(rows.particle == 0) | (rng.random(len(rows)) < 0.7)].sort_values(["particle", "frame"])
    assert np.allclose(tracks.without_drift(rows)[["x", "y"]], places[rows.particle])


def test_agents_fill_an_annulus_evenly():
    """With a constant G, bouncing keeps the uniform density, under which r² is uniform."""
    fit = pd.Series({"radius": 10, "amplitude": 60, "calming": 0, "epsilon": 4})
    frames = tracks.in_annulus(fit, 300, 500, np.random.default_rng(1))
    squares = np.array([np.sum(next(frames) ** 2, axis=1) for _ in range(1000)])
    share = (squares - 300**2) / (500**2 - 300**2)
    by_agent = share.mean(axis=0)
    assert 0 <= share.min() and share.max() <= 1
    assert abs(by_agent.mean() - 0.5) < 5 * by_agent.std(ddof=1) / np.sqrt(7)
