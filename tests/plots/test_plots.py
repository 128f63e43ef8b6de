"""The figures, read back from their axes."""

import gc

import matplotlib.pyplot as plt
import numpy as np
import pytest
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from PIL import Image
from small_sweeps import MODELS, sweep

import memagg
from memagg import Mixture, Model, plots


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


def watch(run, look, folder):
    """What ``look`` sees on the axes in each frame of a movie."""
    ax = Figure((3, 3), dpi=30).subplots()
    seen = []
    movie = plots.animate(run, eps=0.05, min_points=5, ax=ax)
    movie.save(folder / "run.gif", progress_callback=lambda *_: seen.append(look(ax)))
    return seen


@pytest.mark.parametrize("dim", [1, 2, 3])
def test_a_snapshot_draws_every_agent(dim):
    ax, run = Figure().subplots(), memagg.simulate(memagg.Model(0, dim), 1)
    assert plots.snapshot(run, memagg.find_clusters(run, min_points=20), ax=ax) is ax
    drawn = np.concatenate([each.get_offsets()[:, 0] for each in ax.collections])
    assert sorted(drawn) == sorted(run.positions[:, 0])


@pytest.mark.parametrize("dim", [1, 2])
def test_a_movie_keeps_its_colours_and_saves_as_a_gif(tmp_path, dim):
    run = memagg.simulate(memagg.Model(1, dim), 60, 0.01, record=[0, 40, 60])
    ax = Figure((3, 3), dpi=30).subplots()
    movie = plots.animate(run, min_points="calibrated", ax=ax)
    colours = []
    movie.save(
        tmp_path / "run.gif", progress_callback=lambda *_: colours.append(ax.collections[0].get_facecolor())
    )
    assert Image.open(tmp_path / "run.gif").n_frames == 3 and "<img" in movie._repr_html_()
    assert len(np.unique(colours[0], axis=0)) == 1 < len(np.unique(colours[2], axis=0))
    assert (colours[1] == colours[2]).all(axis=1).mean() > 0.9


def test_nine_clusters_have_nine_colours_and_the_tenth_has_the_first():
    x = np.repeat((np.arange(10) + 0.5) / 10, 3)
    ax = plots.snapshot(x, memagg.find_clusters(x, 0.01, 3), ax=Figure().subplots())
    colours = [tuple(each) for each in ax.collections[1].get_facecolor()[::3]]
    assert len(set(colours)) == 9 and colours[9] == colours[0]


def test_a_real_k_is_named_briefly():
    run = memagg.simulate(Model(10 / 3), 0)
    assert plots.snapshot(run, ax=Figure().subplots()).get_title().startswith("$K=3.33333$")


def test_a_mixture_is_drawn_by_kind():
    run = memagg.simulate(memagg.Mixture([memagg.Model(1, n_agents=100), memagg.Model(6, n_agents=300)]), 0)
    ax = plots.snapshot(run, ax=Figure().subplots())
    assert [(each.get_label(), len(each.get_offsets())) for each in ax.collections] == [
        ("$K=1$", 100),
        ("$K=6$", 300),
    ]


def test_a_mixtures_movie_shows_its_kinds(tmp_path):
    kinds = [Model(1, n_agents=10), Model(6, n_agents=20), Model(6, n_agents=5, alpha=2)]
    run = memagg.simulate(Mixture(kinds), 9, 0.01, record=[0, 9])
    *_, groups = watch(run, lambda ax: list(ax.collections), tmp_path)
    assert [each.get_label() for each in groups] == ["$K=1$", "$K=6$, kind 1", "$K=6$, kind 2"]
    assert len({tuple(colour) for each in groups for colour in each.get_facecolor()}) == 3
    for index, each in enumerate(groups):
        assert np.array_equal(each.get_offsets(), run.frames[1, run.kinds == index])


@pytest.mark.parametrize(
    "times, dt, shown",
    [
        ([10_000, 10_002], 2, ["10000", "10002"]),
        ([1, 123_457], 1, ["1", "123457"]),
        ([100.01, 100.02, 100.02], 0.01, ["100.01", "100.02", "100.02"]),
        ([0, 1.23456], 1e-5, ["0", "1.235"]),
    ],
)
def test_titles_tell_the_frames_apart(tmp_path, times, dt, shown):
    run = memagg.simulate(Model(0, n_agents=2), times[-1], dt, record=times)
    titles = watch(run, lambda ax: ax.get_title(), tmp_path)
    assert titles == [f"$K=0$, $t={time}$: 0 clusters, 2 out" for time in shown]


def test_a_stored_run_can_be_animated(tmp_path):
    frames = sweep(record=[1]).positions(1, 0)
    seen = watch(frames, lambda ax: (ax.get_title()[:7], ax.collections[0].get_offsets()[:, 0]), tmp_path)
    assert seen[1][0] == "frame 1" and np.array_equal(seen[1][1], frames[1, :, 0])


def test_a_script_can_show_a_movie_that_it_does_not_keep():
    plots.animate(memagg.simulate(Model(1), 1, 0.01, record=[0, 1]))
    gc.collect()
    (number,) = plt.get_fignums()
    plt.figure(number).canvas.draw()  # a window's first act, which starts the movie
    assert plt.gca().get_title().startswith("$K=1$, $t=0$")


def test_a_notebook_gets_no_still_beside_the_movie(monkeypatch):
    monkeypatch.setattr(plt, "get_backend", lambda: "module://matplotlib_inline.backend_inline")
    movie = plots.animate(memagg.simulate(Model(1), 0))
    assert "<img" in movie._repr_html_() and not plt.get_fignums()


def test_without_ffmpeg_a_video_says_what_to_install_and_pictures_are_saved(tmp_path):
    movie = plots.animate(memagg.simulate(Model(1), 1, 0.01, record=[0, 1]), ax=Figure(dpi=30).subplots())
    with plt.rc_context({"animation.ffmpeg_path": str(tmp_path / "missing")}):
        for name, writer in ("a.mp4", None), ("a.WEBM", None), ("a.mov", "ffmpeg"):
            with pytest.raises(ValueError, match="needs the program ffmpeg; install it, or save a .gif"):
                movie.save(tmp_path / name, writer)
        assert not list(tmp_path.iterdir())
        movie.save(tmp_path / "a.webp")
        movie.save(tmp_path / "a.html")
    assert Image.open(tmp_path / "a.webp").n_frames == 2
    assert "<img" in (tmp_path / "a.html").read_text("utf-8")


@pytest.mark.parametrize("by", ["layers", ["layers"], ["layers", "time"], ["dim", "layers"]])
def test_statistics_are_drawn_however_the_one_group_is_named(by):
    table = sweep().to_dataframe(0.05, 6)
    axes = plots.statistics(memagg.cluster_statistics(table, by), shift=0.25)
    means = table.groupby("layers").outliers.mean()
    assert axes[1, 0].lines[0].get_xydata().tolist() == [[0.25, means[0]], [2.25, means[2]]]
    assert axes[1, 0].get_xlabel() == "memory layers $K$"


def test_statistics_are_drawn_against_text():
    models = [Model(2, 1, 40, 0.1, alpha=alpha) for alpha in (1, [1, 2], 3)]
    table = memagg.cluster_statistics(sweep(models).to_dataframe(0.05, 6), "alpha")
    axes = plots.statistics(table.iloc[[0, 1]])
    plots.statistics(table.iloc[[1, 2]], shift=0.25, ax=axes)
    assert [text.get_text() for text in axes[0, 0].get_xticklabels()] == ["1.0", "1, 2", "3.0"]
    assert axes[0, 0].lines[1].get_xdata().tolist() == [1.25, 2.25]


def test_a_table_that_cannot_be_drawn_gets_the_remedy():
    table = sweep(MODELS, record=[1]).to_dataframe(0.05, 6)
    with pytest.raises(ValueError, match="several values of time"):
        plots.statistics(memagg.cluster_statistics(table, ["layers", "time"]))
    with pytest.raises(TypeError, match="must come from cluster_statistics"):
        plots.statistics(table)


@pytest.mark.parametrize("dim", [1, 2])
def test_a_kind_with_no_agents_keeps_its_colour(tmp_path, dim):
    run = memagg.simulate(Mixture([Model(1, dim, 0), Model(6, dim, 400)]), 0)
    (in_movie,) = watch(run, lambda ax: list(ax.collections), tmp_path)
    for groups in in_movie, plots.snapshot(run, memagg.find_clusters(run, min_points=20)).collections:
        assert [len(each.get_offsets()) for each in groups] == [0, 400]
        assert tuple(groups[1].get_facecolor()[0]) == to_rgba("C1")


def test_a_snapshot_of_a_line_shows_the_density_that_the_run_perceives():
    run = memagg.simulate(Model(0, 1, 400, 0.1, weight=np.cos), 0)
    ax = plots.snapshot(run, memagg.find_clusters(run, 0.1, 20), ax=Figure().subplots())
    drawn = np.concatenate([each.get_offsets()[:, 1] for each in ax.collections])
    assert sorted(drawn) == pytest.approx(sorted(run.density))
