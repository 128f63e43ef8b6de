"""The kymograph: its numerics against the package, and what a reader sees of it."""

import numpy as np
import pytest
from scenes import PHONE, found, press, status, time_of, wait
from scipy import stats

import memagg
from companion import data
from memagg import explorers


@pytest.fixture(scope="module")
def script(browser):
    """Evaluates a function of one argument, with the scene's swarm in scope."""
    page = browser.new_page(reduced_motion="reduce")
    page.set_content(explorers.kymograph()._repr_html_())
    names = 'const {RecordedSwarm} = customElements.get("memagg-kymograph");'
    yield lambda code, argument=None: page.evaluate(f"given => {{ {names} {code} }}", argument)
    page.close()


def test_a_row_of_the_kymograph_is_the_mean_histogram_of_its_steps(script):
    frames, rows = script(
        """const swarm = new RecordedSwarm({layers: 1, dim: 1, agents: 70, radius: 0.04, seed: 3});
        const frames = Array.from({length: 110}, () => (swarm.step(), [...swarm.x]));
        return [frames, swarm.rows.map((row) => [...row])];"""
    )
    units_of_time = np.reshape(frames[:100], (2, -1))  # of 50 steps each
    expected = [np.histogram(x, 200, (0, 1), density=True)[0] for x in units_of_time]
    assert np.array(rows) == pytest.approx(np.array(expected))


@pytest.mark.parametrize("layers, time", [(0, 10), (5, 100)])
def test_the_kymographs_runs_agree_with_the_stored_protocol(script, layers, time):
    ends = script(
        """return Array.from({length: 16}, (_, seed) => {
            const swarm = new RecordedSwarm({layers: given[0], dim: 1, radius: 0.025, seed});
            while (swarm.time < given[1]) swarm.step();
            return [...swarm.x];
        })""",
        [layers, time],
    )
    ours = [memagg.find_clusters(x, min_points=40) for x in ends]
    stored = data.history(dim=1, min_points=40).query("layers == @layers and time == @time")
    assert stats.mannwhitneyu([each.count for each in ours], stored.clusters).pvalue > 1e-3
    assert stats.mannwhitneyu([each.outliers for each in ours], stored.outliers).pvalue > 1e-3


def bright_stripes(scene, time):
    """How many stretches of the kymograph's row are shaded as a density above about 3."""
    row = scene.locator(".record").evaluate(
        "(canvas, time) => [...canvas.getContext('2d').getImageData(0, time, 200, 1).data]", time
    )
    is_bright = np.convolve(np.tile(np.array(row[::4]) > 210, 3), np.ones(5), "same")[200:400] > 0
    return (is_bright & ~np.roll(is_bright, 1)).sum()


def test_the_kymograph_shows_a_birth_within_ten_seconds_and_stripes_without_memory(show):
    scene = show(explorers.kymograph())
    wait(scene, 6)
    assert found(status(scene))[0] == bright_stripes(scene, 200) == 1
    assert bright_stripes(scene, 20) == 0
    scene.get_by_label("layers K").press("Home")
    wait(scene, 1)
    assert time_of(scene) <= 40 and bright_stripes(scene, 35) == found(status(scene))[0] >= 3


def test_the_kymograph_stops_at_the_papers_end_and_play_starts_it_again(show):
    scene = show(explorers.kymograph(2))
    wait(scene, 20)
    assert time_of(scene) == 1000
    press(scene, "Play")
    wait(scene, 1)
    assert 0 < time_of(scene) <= 40


def test_under_reduced_motion_the_kymograph_is_a_still_picture_for_each_choice(show):
    scene = show(explorers.kymograph(), reduced_motion="reduce", **PHONE)
    assert bright_stripes(scene, 290) == 1
    scene.get_by_label("layers K").press("End")
    wait(scene, 1)
    assert status(scene) == "t = 300: no cluster" and bright_stripes(scene, 290) == 0
    assert scene.page.evaluate("document.documentElement.scrollWidth") <= 390
