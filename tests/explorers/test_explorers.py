"""Every callback, triggered from Python."""

import html
import time

import matplotlib
import numpy as np
import pytest

import memagg
from memagg import explorers


def snapshots(dim):
    runs = [memagg.simulate(memagg.Model(K, dim), 2, record=[0, 2]) for K in (0, 1)]
    return explorers.snapshots(runs, min_points=20)


def dbscan():
    rng = np.random.default_rng(1)
    return explorers.dbscan({"tight": rng.normal(0, 0.03, (90, 2)), r"$\loose$": rng.normal(0, 0.1, (90, 2))})


GALLERY = [explorers.kernel, explorers.same_length, explorers.pde, explorers.gain, dbscan]


@pytest.mark.slow
@pytest.mark.parametrize("make", [*GALLERY, lambda: snapshots(1), lambda: snapshots(2)])
def test_each_slider_redraws(make):
    *sliders, view = make().widget.children
    for slider in sliders:
        before = view.value
        slider.index = (slider.index + 1) % len(slider.options)
        assert view.value != before and "image/png" in view.value


def test_snapshots_warn_of_a_radius_that_their_clusters_ignore():
    run = memagg.simulate(memagg.Model(1, radius=0.12), 0.1, record=[0.1])
    with pytest.warns(UserWarning, match="eps=0.12"):
        explorers.snapshots([run])


def test_snapshots_keep_a_real_number_of_layers_apart_from_the_next_whole_one():
    runs = [memagg.simulate(memagg.Model(K), 0.1, record=[0.1]) for K in (4.5, 5)]
    assert explorers.snapshots(runs).controls["layers K"] == [4.5, 5]


def test_a_readers_text_stays_text():
    text = '</script><b x="1">'
    explorer = explorers.Explorer(text, lambda figure, _: figure.subplots(), {text: [text]})
    for page in explorer.to_html(), explorer.widget.children[-1].value:
        assert "<b x" not in page and html.escape(text) in page


def test_too_many_states_are_refused_before_any_is_drawn():
    with pytest.raises(ValueError, match="list fewer values"):
        explorers.Explorer("", pytest.fail, {"a": range(20), "b": range(20)}).to_html()


@pytest.fixture
def playground():
    panel = explorers.Playground()
    yield panel
    panel.wait()


CHANGES = {
    "layers": (5, lambda run: len(run.memory) == 5),
    "steepness": (1.0, lambda run: run.model.response(1) == np.exp(-1)),
    "radius": (0.1, lambda run: run.model.radius == 0.1),
    "dim": (3, lambda run: run.positions.shape == (400, 3)),
    "n_agents": (50, lambda run: len(run.positions) == 50),
    "response": ("1 / (1 + s^c)", lambda run: run.model.response(1) == 0.5),
    "weight": ("tent", lambda run: run.model.weight(1) == 0),
    "alpha": ("1, 2, 3", lambda run: run.model.alpha == (1, 2, 3)),
    "epsilon": ("0.5", lambda run: run.model.epsilon == 0.5),
    "dt": (0.02, lambda run: run.dt == 0.02),
    "seed": (3, lambda run: run.seed == (3,)),
    "min_points": (2, lambda run: run.time == 0),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", CHANGES)
def test_each_playground_control_reaches_the_run(playground, name):
    assert playground.controls.keys() == CHANGES.keys()
    before, (playground.controls[name].value, holds) = playground.view.value, CHANGES[name]
    assert holds(playground.wait()) and playground.message.value == ""
    assert (playground.view.value != before) == (name != "dt")


def test_the_playground_runs_in_the_background_and_resets(playground):
    playground.play.value = True
    while playground.run.time < 0.05 and not playground.message.value:
        time.sleep(0.01)
    run = playground.wait()
    assert run.time > 0 and np.array_equal(
        run.positions, memagg.simulate(run.model, run.time, 0.01).positions
    )
    playground.reset.click()
    assert playground.wait().time == 0


@pytest.mark.parametrize(
    "name, value", [("radius", 0.6), ("alpha", "1, 2"), ("alpha", "<b>"), ("dt", 5), ("seed", -1)]
)
def test_an_impossible_setting_shows_a_message_and_keeps_the_run(playground, name, value):
    run, control = playground.run, playground.controls[name]
    good, control.value = control.value, value
    assert (
        playground.wait() is run
        and name in playground.message.value
        and "<b>" not in playground.message.value
    )
    control.value = good
    assert np.array_equal(playground.wait().positions, run.positions) and playground.message.value == ""


@pytest.mark.slow
def test_no_setting_of_the_users_changes_a_picture():
    odd = {"savefig.bbox": "tight", "savefig.dpi": 33, "savefig.transparent": True, "text.usetex": True}
    plain = explorers.kernel().widget.children[-1].value
    with matplotlib.rc_context(
        odd | {"figure.dpi": 300, "axes.facecolor": "black", "text.parse_math": False}
    ):
        assert explorers.kernel().widget.children[-1].value == plain
        assert matplotlib.rcParams["savefig.bbox"] == "tight"
    with matplotlib.rc_context({"savefig.bbox": "tight", "savefig.dpi": 33}):
        cropped = explorers.Playground().view.value
    assert cropped == explorers.Playground().view.value


@pytest.mark.parametrize(
    "leave",
    [
        lambda panel: panel.close(),
        lambda panel: panel.widget.close(),
        lambda panel: explorers.Playground(),
        lambda panel: [panel.widget.set_state({"_view_count": views}) for views in (1, 0)],
    ],
)
def test_a_playground_that_is_left_stops_working(playground, leave):
    playground.play.value = True
    thread = playground._thread
    leave(playground)
    thread.join(60)
    assert not thread.is_alive()


def test_a_reset_waits_for_an_invalid_field(playground):
    playground.run = memagg.simulate(playground.run.model, 1, 0.01)
    playground.controls["radius"].value = 0.6
    playground.reset.click()
    assert playground.wait().time == 1
    playground.controls["radius"].value = 0.05
    assert playground.wait().time == 0


def test_the_button_says_play_once_an_error_has_stopped_the_panel(playground):
    playground.play.value = True
    playground.controls["radius"].value = 0.6
    for _ in range(2):  # the second time, Play is pressed while the field is still invalid
        if thread := playground._thread:
            thread.join(60)
        assert playground.play.description == "Play" and "radius" in playground.message.value
        playground.play.value = True


def test_a_picture_has_two_pixels_to_each_of_the_pages(show):
    explorer = explorers.Explorer("", lambda figure, width: figure.set_figwidth(width), {"width": [3, 5]})
    scene = show(explorer)
    scene.get_by_role("slider").press("End")
    scene.page.evaluate(
        "tag => document.body.insertAdjacentHTML('beforeend', tag)", explorer.widget.children[-1].value
    )
    sizes = "[...document.images].map(image => [image.width, image.naturalWidth]).join(' ')"
    scene.page.wait_for_function(f"{sizes} === '600,1200 360,720'", polling=20)
