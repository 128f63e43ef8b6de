"""The stepper of "Other memories", its stored tables and its scene."""

import re

import numpy as np
import pandas as pd
import pytest

import memagg
from companion import data, memories
from memagg.particles import reference
from memagg.torus import separation


@pytest.fixture(scope="module")
def chapter():
    return memories.chapter()


def test_the_count_is_the_packages_also_outside_the_box(chapter):
    x = np.random.default_rng(1).uniform(-2, 3, (2, 700))
    assert np.allclose(chapter.density(x), memagg.perceived_density(x.T % 1, 0.05))


def test_a_brake_that_is_on_is_a_chain_with_alpha_5(chapter):
    rng = np.random.default_rng(2)
    y = rng.random((4, 2, 30))
    normals = rng.standard_normal((2, 30))
    seen = np.repeat([0.5, 1.5], 15)
    start = y[0].T.copy(), y[1:].transpose(0, 2, 1).copy()
    chapter.step(y, np.zeros((30, 0)), seen, 0.1 * normals, 0.01, chapter.brake, chapter.linear, 1.0)
    for alpha, agents in (1, seen < 1), (5, seen > 1):
        _, layers = reference.move(memagg.Model(3, alpha=alpha), *start, seen, normals.T, 0.01)
        assert np.allclose(y[1:].transpose(0, 2, 1)[:, agents], layers[:, agents])


def test_learning_follows_the_replicator_equation_on_average(chapter):
    chances = np.array([0.3, 0.05, 0.2, 0.1, 0.25, 0.1])
    payoffs = np.array([0.1, 0.9, 0.5, 0.2, 0.7, 0.0])
    after = chapter.reinforce(np.tile(chances, (6, 1)), np.arange(1, 7), payoffs)
    assert np.allclose(chances @ after - chances, chances * (payoffs - chances @ payoffs))
    assert chapter.choose(np.eye(6), np.random.default_rng(0)).tolist() == [1, 2, 3, 4, 5, 6]


def test_a_days_company_belongs_to_the_agent_that_had_it():
    layers = np.tile([8, 1], 200)
    sizes = memories.live_a_day(layers, 100, (5,))[-1]
    assert np.mean(sizes[layers == 1] > 0) > 0.5 > np.mean(sizes[layers == 8] > 0)


@pytest.mark.parametrize(
    "name, case",
    [
        ("glides", {"relay": "saturating", "knob": 0.07, "run": 0}),
        ("senses-gain", {"layers": 2, "present": 2, "run": 3}),
        ("senses-crowds", {"n_agents": 400, "layers": 12, "run": 4}),
        ("memory-outliers", {"relay": "dead_zone", "knob": 0.015, "run": 1}),
        ("memory-trials", {"memory": "brake", "layers": 5, "knob": 3.7, "run": 2}),
        ("memory-race", {"entrant": "learners", "run": 7}),
    ],
)
def test_the_chapters_code_still_gives_the_stored_rows(name, case):
    stored = data.table(name)
    stored = stored[(stored[list(case)] == pd.Series(case)).all(axis=1)].reset_index(drop=True)
    again = data.compute(memories.TABLES[name].experiment, case)
    pd.testing.assert_frame_equal(again, stored, check_dtype=False)


@pytest.fixture
def page(open_page, tmp_path):
    path = tmp_path / "scene.html"
    path.write_text("<meta charset=utf-8>" + memories.scene()._repr_html_(), "utf-8")
    return open_page(path, reduced_motion="reduce")


@pytest.mark.parametrize(
    "options, rule, knob",
    [({"layers": 0, "senses": 3}, "senses", 0.0), ({"layers": 2, "brake": 5}, "brake", 1.5)],
)
def test_the_scene_follows_the_chapters_stepper_under_the_same_noise(page, chapter, options, rule, knob):
    assert memories.least_count(1.5) == 5
    noise = np.random.default_rng(3).standard_normal((40, 400, 2))
    start, end = page.evaluate(
        """([options, noise]) => {
            const swarm = new (customElements.get("memagg-rivals").Rival)({...options, seed: 2});
            const start = [...swarm.x];
            JSON.parse(noise).forEach((z) => swarm.step(z));
            return [start, [...swarm.x]];
        }""",
        [options, str(noise.reshape(40, -1).tolist())],
    )
    y = np.zeros((1 + options["layers"], 2, 400))
    y[0] = np.reshape(start, (400, 2)).T
    s = np.zeros((400, options.get("senses", 0)))
    for kicks in np.sqrt(0.05) * noise.transpose(0, 2, 1).copy():
        seen = memagg.perceived_density(y[0].T % 1, 0.05)  # in 64 bits, so that no pair is misjudged
        chapter.step(y, s, seen, kicks, 0.05, getattr(chapter, rule), chapter.linear, knob)
    assert abs(separation(y[0].T.ravel() % 1, np.array(end))).max() < 1e-9


def shown_at(page, time):
    """The clusters and the percentage of agents inside them, for each of the three crowds."""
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
    four, senses, brake = shown_at(page, 300)
    assert four[1] < 70 < min(senses[1], brake[1])
    assert max(senses[0], brake[0]) <= 2

    page.get_by_label("sensory layers").fill("24")
    page.get_by_label("brake at").fill("8")
    assert page.locator(".status").inner_text().startswith("t = 0.")
    _, senses, brake = shown_at(page, 300)
    assert senses == (0, 0)
    assert brake[0] >= 6
