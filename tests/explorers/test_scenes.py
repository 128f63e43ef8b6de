"""Each scene by what it shows, from a file with no network. A test's clock drives the frames."""

import base64
import io
import itertools
import json
import re

import matplotlib.pyplot as plt
import numpy as np
import pytest
from matplotlib.colors import to_rgba
from playwright.sync_api import expect
from scenes import PHONE, found, picture, press, status, wait

import memagg
from memagg import explorers


def test_the_opening_shows_the_papers_result_in_ten_seconds(show):
    scene = show(explorers.opening())
    wait(scene, 1)
    assert int(re.search(r"t = (\d+)", status(scene))[1]) < 5  # slow at first
    wait(scene, 9)
    short, moderate, long = map(found, scene.locator(".count").all_inner_texts())
    assert short[0] >= 6 and moderate[0] in (1, 2) and moderate[1] > 70 and long == (0, 0)
    assert "chosen" in status(scene)
    press(scene, "Another seed")
    assert status(scene).startswith("t = 0.") and "chosen" not in status(scene)


def layers(scene):
    return [
        float(size) for size in re.findall(r"\d\.\d+", scene.locator(".layers").get_attribute("aria-label"))
    ]


@pytest.mark.parametrize("cluster", [True, False])
def test_a_kick_travels_down_the_chain(show, cluster):
    scene = show(explorers.follow(4, cluster=cluster))
    press(scene, "Kick it")
    assert layers(scene) == [0, 0, 0, 0.5]
    assert status(scene).startswith("Its noise is switched off.")
    wait(scene, 2)  # to t = 4
    expected = [0.5 * memagg.kernel(4, K) for K in (4, 3, 2, 1)]
    assert layers(scene) == pytest.approx(expected, abs=0.01)


def test_an_agent_alone_has_the_noise_of_density_one_and_nothing_of_later_chapters(show):
    scene = show(explorers.follow(1, cluster=False))
    wait(scene, 2)
    assert status(scene).startswith(f"Its noise is {memagg.Model(1).response(1):.3f}.")
    assert scene.get_by_role("button").all_inner_texts() == ["Pause", "Kick it", "Full screen"]
    assert not re.search("cluster|ball", scene.inner_html())


def test_the_simple_scene_gathers_unless_the_response_is_flat(show):
    scene = show(explorers.Live(0, simple=True))
    assert scene.get_by_role("slider").count() == 1
    wait(scene, 6)
    clusters, inside = found(status(scene))
    assert clusters > 5 and inside > 50
    scene.get_by_label("steepness").fill("0.1")
    wait(scene, 6)
    assert found(status(scene))[1] < 10


def test_a_gentle_throw_is_caught_and_a_hard_one_coasts_through(show):
    scene = show(explorers.follow(4))
    press(scene, "Throw gently")
    wait(scene, 6)
    assert "noise is 0.000" in status(scene) and "0.00 away" in status(scene)
    press(scene, "Throw hard")
    seen = []
    for _ in range(6):
        wait(scene, 0.4)
        seen.append(int(re.search(r"holds (\d+)", status(scene))[1]))
    assert max(seen) > 30 and seen[-1] < 10


def test_a_small_nucleus_dissolves_and_a_large_one_grows(show):
    scene = show(explorers.heap(7, {7: 8.5}), **PHONE)
    scene.get_by_role("slider", name="agents").fill("3")
    press(scene, "Drop it in the middle")
    wait(scene, 3)
    assert "has dissolved" in status(scene) and "theory's critical size (dashed) is 8.5" in status(scene)
    scene.get_by_role("slider", name="agents").fill("14")
    scene.get_by_label("speed").fill("150")
    box = scene.locator("canvas").bounding_box()
    scene.page.touchscreen.tap(box["x"] + box["width"] / 4, box["y"] + box["height"] / 4)
    expect(scene.locator(".status")).to_contain_text("14 at rest")
    wait(scene, 5)
    assert "is growing" in status(scene) and "1 cluster" in scene.locator("canvas").get_attribute(
        "aria-label"
    )


def test_a_fate_is_kept_and_is_that_of_the_dropped_agents(show):
    scene = show(explorers.heap(4))
    scene.get_by_label("speed").fill("150")
    fates = set()
    for size in "3355559":
        scene.get_by_role("slider", name="agents").fill(size)
        press(scene, "Drop it in the middle")
        seen = scene.evaluate(
            "s => Array.from({length: 30}, () => (wait(1 / 15), s.find('.status').textContent))"
        )
        story = [
            fate for fate, _ in itertools.groupby(re.search(r"nucleus (\w+ \w+)", each)[1] for each in seen)
        ]
        assert len(set(story) - {"is undecided"}) <= 1 and "is undecided" not in story[1:]
        if story[-1] == "is growing":
            assert scene.evaluate("s => s.nucleus.members.some(i => s.clusters.labels[i] >= 0)")
        fates.add(story[-1])
    assert fates >= {"has dissolved", "is growing"}


def test_a_drop_starts_a_paused_scene_and_never_lands_on_a_cluster(show):
    scene = show(explorers.heap(6), reduced_motion="reduce")
    size = scene.get_by_role("slider", name="agents")
    assert size.input_value() == "5"
    size.fill("20")
    press(scene, "Drop it in the middle")
    wait(scene, 3)
    assert "is growing" in status(scene)
    size.fill("5")
    press(scene, "Drop it in the middle")
    assert int(re.search(r"is undecided: (\d+) at rest", status(scene))[1]) < 8


@pytest.mark.parametrize("how", ["button", "click"])
def test_the_next_agent_after_a_kick_has_its_noise(show, how):
    scene = show(explorers.follow(4))
    press(scene, "Kick it")
    if how == "button":
        press(scene, "Another agent")
    else:
        scene.locator("canvas").click()
    assert "so its noise is" in status(scene) and scene.get_by_role("combobox").input_value() == "on"


@pytest.mark.parametrize("width", [260, 320, 390])
def test_three_boxes_stand_level(show, width):
    scene = show(explorers.opening(), viewport={"width": width, "height": 800}, reduced_motion="reduce")
    scene.page.add_style_tag(content="body { font: 20px sans-serif }")  # so that the longest title wraps
    assert len({canvas.bounding_box()["y"] for canvas in scene.locator("canvas").all()}) == 1


def test_a_paused_scene_follows_a_change_of_theme(show):
    scene = show(explorers.Live(), reduced_motion="reduce")
    scene.page.add_style_tag(content="[data-theme=dark] { color: white }")
    before = picture(scene)
    scene.page.evaluate("document.documentElement.dataset.theme = 'dark'")
    assert picture(scene) != before


def test_dropped_agents_stay_marked_when_they_scatter(show):
    scene = show(explorers.heap(8))
    scene.get_by_role("slider", name="agents").fill("3")
    press(scene, "Drop it in the middle")
    wait(scene, 2)
    places = scene.evaluate("s => s.nucleus.members.map(i => s.nucleus.position(i))")
    pixels = plt.imread(io.BytesIO(base64.b64decode(picture(scene).split(",")[1])))
    rows, columns = np.nonzero((abs(pixels - to_rgba("#d55e00")) < 0.05).all(axis=2))
    marked = np.column_stack([columns, len(pixels) - rows]) / len(pixels)
    assert len(places) == 3 and "has dissolved" in status(scene)
    for place in places:
        assert np.sum(np.linalg.norm(marked - place, axis=1) < 0.015) > 10


@pytest.mark.parametrize(
    "preset, fewest, most",
    [("Short memory", 5, 14), ("Moderate memory", 1, 4), ("Long memory", 0, 1), ("Gentle response", 0, 1)],
)
def test_presets_show_their_regimes(show, preset, fewest, most):
    scene = show(explorers.Live())
    press(scene, preset)
    outcomes = []
    for seed in "012":
        scene.get_by_label("seed").fill(seed)
        wait(scene, 2.5)
        outcomes.append(found(status(scene)))
        assert scene.locator(".clusters").get_attribute("aria-label").endswith(f"now {outcomes[-1][0]}")
    clusters, inside = np.median(outcomes, axis=0)
    assert fewest <= clusters <= most and (inside < 10) == (fewest == 0)


def test_a_cluster_keeps_its_colour(show):
    scene = show(explorers.Live(2))
    wait(scene, 2)
    before = scene.evaluate("live => [...live.clusters.labels]")
    wait(scene, 3)
    after = scene.evaluate("live => [...live.clusters.labels]")
    kept = [now == then for now, then in zip(after, before) if then >= 0]
    assert len(kept) > 200 and sum(kept) > 0.9 * len(kept)


def test_a_second_scene_of_a_kind_works_too(show):
    page = show(explorers.kernel(), explorers.gain(), explorers.opening(), explorers.opening()).page
    assert "mode" in page.locator("memagg-curves").last.inner_text()
    assert "chosen" in status(page.locator("memagg-opening").last)
    assert "needs JavaScript" not in page.inner_text("body")


def test_every_control_works_by_keyboard_and_leaves_the_other_playground_alone(show):
    scene = show(explorers.Live(), explorers.Live(4))
    other = scene.page.locator("memagg-live").last
    untouched = picture(other)
    seen = set()
    for label in "layers K", "steepness", "radius R", "agents N", "decay α", "seed", "start", "space":
        scene.get_by_label(re.compile(f"^{label}")).press("ArrowDown" if label == "start" else "ArrowUp")
        wait(scene, 0.2)
        seen.add(picture(scene))
    assert len(seen) == 8 and picture(other) == untouched  # which is out of sight, and so rests


def test_the_agents_can_be_kept_through_a_change(show):
    scene = show(explorers.Live())
    wait(scene, 1)
    before = found(status(scene))
    scene.get_by_label("on a change").select_option("keep")
    scene.get_by_label("layers K").fill("8")
    assert found(status(scene)) == before != (0, 0)
    press(scene, "Reset")
    assert status(scene).startswith("t = 0")


def test_a_link_shows_the_same_scene(show):
    scene = show(explorers.Live())
    scene.get_by_label("agents N").fill("250")
    scene.get_by_label("seed").fill("7")
    scene.get_by_label("on a change").select_option("keep")
    scene.page.wait_for_function("location.search.includes('change=keep')", polling=50)
    linked = show(explorers.Live(4), query=scene.page.evaluate("location.search"))
    for each in scene, linked:
        wait(each, 1)
    assert picture(linked) == picture(scene) and status(linked) == status(scene)


def test_kept_agents_come_with_a_notice_that_a_link_will_not_keep_them(show):
    scene = show(explorers.Live(), query="?change=keep")
    wait(scene, 1)
    expect(scene.locator(".notice")).to_be_empty()
    scene.get_by_label("layers K").fill("8")
    expect(scene.locator(".notice")).to_contain_text("A link, like the Python code, starts with new ones")
    press(scene, "Reset")
    expect(scene.locator(".notice")).to_be_empty()


@pytest.mark.parametrize("typed, runs", [("-1", 7), ("1.5", 7), ("", 7), ("3000000000", 7), ("1e3", 1000)])
def test_the_seed_in_the_box_is_the_one_that_runs(show, typed, runs):
    scene = show(explorers.Live(seed=7), reduced_motion="reduce")
    box = scene.get_by_label("seed")
    box.fill(typed)
    assert ("so seed 7 runs on" in scene.inner_text()) == (runs == 7)
    box.blur()
    assert box.input_value() == str(runs)
    assert scene.evaluate("live => live.swarm.model.seed") == runs


def test_a_drag_changes_the_address_once(show):
    scene = show(explorers.Live(), reduced_motion="reduce")
    scene.evaluate("""live => {
        const replace = history.replaceState.bind(history);
        window.changes = 0;
        history.replaceState = (...given) => (changes++, replace(...given));
        for (let step = 0; step <= 120; step++) {  // more than WebKit allows
            live.field("pace").value = 100 + step;
            live.field("pace").dispatchEvent(new Event("input", {bubbles: true}));
        }
    }""")
    scene.page.wait_for_function("location.search.includes('pace=220')", polling=50)
    assert scene.page.evaluate("changes") == 1


def test_the_layers_slider_and_the_crowd_share_a_phones_screen(show):
    scene = show(explorers.Live(), reduced_motion="reduce", **PHONE)
    slider = scene.get_by_label("layers K").bounding_box()
    assert slider["y"] + slider["height"] - scene.locator("canvas").bounding_box()["y"] < 600


def test_on_a_phone_a_nucleus_has_its_status_and_its_button_under_the_crowd(show):
    scene = show(explorers.heap(), reduced_motion="reduce", **PHONE)
    crowd, line, button = (
        scene.locator(part).bounding_box() for part in ("canvas", ".status", "[name=drop]")
    )
    assert 0 <= line["y"] - crowd["y"] - crowd["height"] < 20 and button["y"] - line["y"] < 100


def test_the_themes_floating_button_gives_way_to_a_scene(show):
    page = show(explorers.Live(), explorers.kernel(), reduced_motion="reduce", **PHONE).page
    button = '<button id="pst-back-to-top" style="display: block; position: fixed; top: 90vh">Top</button>'
    page.evaluate("button => document.body.insertAdjacentHTML('beforeend', button)", button)
    expect(page.locator("#pst-back-to-top")).to_be_hidden()
    page.evaluate("scrollTo(0, 3000)")
    expect(page.locator("#pst-back-to-top")).to_be_visible()


def test_bad_values_in_a_link_fall_back_with_a_notice(show):
    query = "?layers=99&agents=1e9&dim=constructor&radius=&alpha=NaN&seed=-1&__proto__=1"
    query += "&steepness=1.5&start=<img src=x>"
    scene = show(explorers.Live(3), query=query)
    usual = {"layers": 3, "dim": 2, "agents": 400, "radius": 0.05, "alpha": 1, "seed": 0, "start": "resting"}
    assert scene.evaluate("live => live.swarm.model") == usual | {"steepness": 1.5}
    assert scene.page.locator("img").count() == 0
    notice = scene.locator(".refused").inner_text()
    assert re.findall(r"link's (\w+)=", notice) == [
        "layers",
        "agents",
        "dim",
        "radius",
        "alpha",
        "seed",
        "start",
    ]
    assert "layers=99 is not used, since layers goes from 0 to 10 in steps of 1." in notice
    assert "start=<img src=x> is not used, since start is resting or moving." in notice
    press(scene, "Reset")
    expect(scene.locator(".refused")).to_be_empty()


def test_the_copied_python_runs_those_parameters(show):
    scene = show(
        explorers.Live(),
        query="?layers=3&agents=200&alpha=1.5&start=moving",
        permissions=["clipboard-read", "clipboard-write"],
    )
    press(scene, "Copy Python")
    expect(scene.locator(".copied")).to_have_text("Copied:")
    names = {}
    exec(scene.page.evaluate("navigator.clipboard.readText()"), names)
    plt.close("all")
    assert names["run"].model == memagg.Model(3, n_agents=200, alpha=1.5)
    predicted = memagg.gain(memagg.effective_model(names["model"]))
    assert f"gain {predicted:.2f}" in scene.locator(".gains").get_attribute("aria-label")
    scene.get_by_label("layers K").fill("5")
    assert not re.search("Copied|import memagg", scene.inner_text())


@pytest.mark.parametrize(
    "make",
    [
        explorers.opening,
        explorers.follow,
        explorers.heap,
        explorers.Live,
        lambda: explorers.Live(simple=True),
    ],
)
def test_a_scene_fits_a_phone_and_waits_under_reduced_motion(show, make):
    scene = show(make(), reduced_motion="reduce", **PHONE)
    first = picture(scene)
    wait(scene, 0.5)
    assert picture(scene) == first
    scene.get_by_role("button", name="Play").tap()
    wait(scene, 1)
    press(scene, "Pause")
    later = picture(scene)
    wait(scene, 0.5)
    assert picture(scene) == later != first
    assert scene.page.evaluate("document.documentElement.scrollWidth") <= 390
    assert all(len(each.get_attribute("aria-label")) > 20 for each in scene.get_by_role("img").all())


@pytest.mark.parametrize("make", [explorers.kernel, explorers.same_length, explorers.gain])
def test_a_smooth_slider_redraws_while_it_is_dragged(show, make):
    scene = show(make())
    for slider in scene.get_by_role("slider").all():
        assert slider.evaluate("s => (s.max - s.min) / s.step") >= 40
        box, shapes = slider.bounding_box(), set()
        scene.page.mouse.move(box["x"] + 10, box["y"] + box["height"] / 2)
        scene.page.mouse.down()
        for share in 0.2, 0.3, 0.4:
            scene.page.mouse.move(box["x"] + share * box["width"], box["y"] + box["height"] / 2)
            shapes.add(scene.locator("svg").first.inner_html())
        scene.page.mouse.up()
        assert len(shapes) == 3 and not any("NaN" in shape for shape in shapes)


@pytest.fixture
def tries(show, root):
    """Opens the links of one of the Playground's things to try."""
    cells = json.loads((root / "book/playground.ipynb").read_text("utf-8"))["cells"]
    text = "".join(line for cell in cells for line in cell["source"])
    items = re.split(r"^\*\*\d\. ", text, flags=re.MULTILINE)[1:]
    assert len(items) == 5 and all("{dropdown} Answer" in item for item in items)

    def tries(number):
        links = re.findall(r'href="(\?.*?)"', items[number - 1])
        return [show(explorers.Live(4), query=link, reduced_motion="reduce") for link in links]

    return tries


def at(scene, time):
    """Clusters and the percentage inside, once a paused playground has been stepped to this time."""
    scene.evaluate("(live, time) => { while (live.swarm.time < time) live.swarm.step(); live.draw(); }", time)
    return found(status(scene))


def test_try_three_memories(tries):
    one, four, eight = tries(1)
    clusters, inside = at(one, 100)
    assert 8 <= clusters <= 12 and inside > 95
    _, before = at(four, 500)
    clusters, inside = at(four, 600)
    assert clusters in (1, 2) and before < inside < 90
    assert at(eight, 600) == (0, 0)


def test_try_a_larger_crowd(tries):
    few, many = tries(2)
    assert few.evaluate("live => Math.max(...live.gains[0])") < 1 < many.evaluate("live => live.gains[0][0]")
    assert at(few, 100) == (0, 0) and at(few, 200)[0] == 1
    clusters, inside = at(many, 100)
    assert clusters == 1 and inside > 100 / 3


def test_try_a_gentler_response(tries):
    (scene,) = tries(3)
    for layers in "432":
        scene.get_by_label("layers K").fill(layers)
        assert at(scene, 400) == (0, 0)
    scene.get_by_label("layers K").fill("1")
    clusters, inside = at(scene, 400)
    assert clusters == 1 and inside > 95


def test_try_keeping_the_agents(tries):
    (scene,) = tries(4)
    clusters, inside = at(scene, 300)
    for layers in "5678":
        scene.get_by_label("layers K").fill(layers)
    later = at(scene, 600)
    assert later[0] == clusters > 0 and later[1] >= inside > 20
    press(scene, "Reset")
    assert at(scene, 600) == (0, 0)


def test_try_faster_forgetting(tries):
    usual, faster = tries(5)
    assert at(usual, 300) == (0, 0)
    clusters, inside = at(faster, 300)
    assert clusters >= 3 and inside > 70
