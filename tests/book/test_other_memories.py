"""The stepper of "Other memories", its stored tables and its scene."""

import re

import numpy as np
import pandas as pd
import pytest

import memagg
from companion import data, other_memories
from memagg.particles import reference
from memagg.torus import separation


@pytest.fixture(scope="module")
def chapter():
    return other_memories.chapter()


def test_the_count_is_the_packages_also_outside_the_box(chapter):
    x = np.random.default_rng(1).uniform(-2, 3, (2, 700))
    assert np.allclose(chapter.density(x, 0.07), memagg.perceived_density(x.T % 1, 0.07))


def test_no_sensory_layers_give_the_memoryless_step(chapter):
    rng = np.random.default_rng(2)
    x = rng.random((2, 30))
    seen = rng.uniform(0.5, 2, 30)
    normals = rng.standard_normal((2, 30))
    moved, _ = chapter.step(x, np.zeros((0, 30)), seen, 0.1 * normals, 0.01)
    expected, _ = reference.move(memagg.Model(0), x.T, np.zeros((0, 30, 2)), seen, normals.T, 0.01)
    assert abs(separation(moved.T % 1, expected)).max() < 1e-12


def test_the_senses_answer_a_pulse_with_the_papers_kernel(chapter):
    dt = 0.002
    x = np.zeros((2, 1))
    senses = np.zeros((3, 1))
    for index in range(round(2.5 / dt)):
        seen = np.array([1 / dt if index == 0 else 0])
        x, senses = chapter.step(x, senses, seen, np.zeros((2, 1)), dt)
    assert senses[-1, 0] == pytest.approx(memagg.kernel(2.5, layers=3), rel=2 * dt)


def test_the_exercises_adapting_senses_raise_the_gain_as_derived(chapter, monkeypatch):
    def adapting_step(x, s, seen, dB, dt):
        _, later = plain_step(x, s, seen, dB, dt)
        return x + np.exp(-2 * (2 * seen - s[-1])) * dB, later

    plain_step = chapter.step
    monkeypatch.setattr(chapter, "step", adapting_step)
    plain_gain = memagg.gain(memagg.Model(0))
    decay = (2 * np.pi * np.exp(-2)) ** 2 / 2
    (row,) = other_memories.imposed_wave(layers=3, run=0)
    # Four standard errors, and 2% for the step and the wave's height.
    assert row["gain"] == pytest.approx(plain_gain * (2 - (1 + decay) ** -3), abs=4 * 0.09 + 0.13)


@pytest.mark.parametrize(
    "name, case",
    [
        ("senses-crowds", {"n_agents": 400, "layers": 12, "run": 4}),
        ("memory-trials", {"memory": "senses", "layers": 6, "run": 3}),
        ("memory-race", {"entrant": "chain", "run": 7}),
        ("memory-race", {"entrant": "shorter chain", "run": 2}),
        ("memory-race", {"entrant": "quick chain", "run": 11}),
    ],
)
def test_the_chapters_code_still_gives_the_stored_rows(name, case):
    stored = data.table(name)
    stored = stored[(stored[list(case)] == pd.Series(case)).all(axis=1)].reset_index(drop=True)
    again = data.compute(other_memories.TABLES[name].experiment, case)
    pd.testing.assert_frame_equal(again, stored, check_dtype=False)


@pytest.fixture
def page(open_page, tmp_path):
    path = tmp_path / "scene.html"
    path.write_text("<meta charset=utf-8>" + other_memories.scene()._repr_html_(), "utf-8")
    return open_page(path, reduced_motion="reduce")


def test_the_scene_follows_the_chapters_stepper_under_the_same_noise(page, chapter):
    noise = np.random.default_rng(3).standard_normal((40, 400, 2))
    start, end = page.evaluate(
        """(noise) => {
            const swarm = new (customElements.get("memagg-rivals").SensingSwarm)({senses: 3, seed: 2});
            const start = [...swarm.x];
            JSON.parse(noise).forEach((z) => swarm.step(z));
            return [start, [...swarm.x]];
        }""",
        str(noise.reshape(40, -1).tolist()),
    )
    x = np.reshape(start, (400, 2)).T
    senses = np.zeros((3, 400))
    for normals in noise:
        seen = memagg.perceived_density(x.T % 1, 0.05)  # in 64 bits, so that no pair is misjudged
        x, senses = chapter.step(x, senses, seen, np.sqrt(0.05) * normals.T, 0.05)
    assert abs(separation(x.T.ravel() % 1, np.array(end))).max() < 1e-9


def shown_at(page, time):
    """The number of clusters and the percentage of agents inside them, for each of the two crowds."""
    page.locator(".memagg").evaluate(
        """(scene, time) => {
            for (const swarm of scene.swarms) while (swarm.time < time) swarm.step();
            scene.due = time;
            scene.draw();
        }""",
        time,
    )
    found = [re.match(r"(\d+) clusters?, (\d+)%", text) for text in page.locator(".count").all_inner_texts()]
    return [(int(match[1]), int(match[2])) if match else (0, 0) for match in found]


def test_the_scene_shows_what_the_chapter_says(page):
    (_, chain_inside), (clusters, inside) = shown_at(page, 300)
    assert clusters in (1, 2)
    assert chain_inside < 90 < inside

    page.get_by_label("senses M").fill("24")
    page.get_by_label("layers K").fill("1")
    assert page.locator(".status").inner_text().startswith("t = 0.")
    (chain_clusters, _), senses = shown_at(page, 300)
    assert senses == (0, 0)
    assert chain_clusters >= 6
