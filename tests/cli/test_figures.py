"""The figures that ``memagg reproduce`` writes, and its estimate of the time."""

import math
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from quick_figures import keep_figures, skip_trials

import memagg
from memagg import report
from memagg.cli import _duration, main

SMALL = "--runs 1 --t-end 5 --dt 0.01".split()


@pytest.fixture
def drawn(monkeypatch):
    return keep_figures(monkeypatch)


def captions(folder):
    _, *sections = (folder / "captions.md").read_text("utf-8").split("\n## ")
    return dict(section.split("\n", 1) for section in sections)


def titles(figure):
    return [ax.get_title().split(":")[0] for ax in figure.axes]


@pytest.mark.slow
def test_all_draws_the_panels_of_the_papers_captions(drawn, tmp_path):
    assert main(["reproduce", "all", *SMALL, "--dt", "0.001", "--out", str(tmp_path)]) == 0
    assert list(drawn) == [f"figure{number}.png" for number in range(1, 8)] == list(captions(tmp_path))
    assert all("G(s)=e^{-2s}" in figure.get_suptitle() for figure in list(drawn.values())[2:])
    kernels, profiles, line, _, plane, _, speeds = drawn.values()

    assert titles(kernels) == [r"$K/\alpha=1$", r"$K/\alpha=2$"]
    curves = [curve for ax in kernels.axes for curve in ax.lines]
    for curve, (K, alpha) in zip(curves, [(1, 1), (2, 2), (3, 3), (1, 0.5), (2, 1), (4, 2)], strict=True):
        t, kappa = curve.get_data()
        assert kappa == pytest.approx(t ** (K - 1) * np.exp(-alpha * t) / math.factorial(K - 1))
    assert titles(profiles) == [f"$R={radius}$" for radius in (0.1, 0.1, 0.05, 0.05, 0.025, 0.025)]
    assert titles(line) == [f"$K={K}$" for K in range(6)]
    assert titles(plane) == [f"$K={K}$" for K in range(9)]
    assert titles(speeds) == ["(a) $K=1$", "(b) $K=4$", "(c) $K=8$", "(d) all $K$"]
    two_agents = 2 / (400 * np.pi * 0.05**2)
    assert np.isclose(speeds.axes[1].lines[0].get_xdata(), np.exp(-two_agents)).any()


@pytest.mark.slow
@pytest.mark.parametrize("file_format, mark", [("pdf", b"%PDF"), ("svg", b"<svg")])
def test_a_format_is_what_its_name_says(file_format, mark, tmp_path, monkeypatch):
    skip_trials(monkeypatch)
    words = ["reproduce", "1d", *SMALL, "--layers", "1", "--format", file_format, "--out", str(tmp_path)]
    assert main(words) == 0
    figures = sorted(tmp_path.glob("figure*"))
    assert [path.name for path in figures] == [f"figure3.{file_format}", f"figure4.{file_format}"]
    assert all(mark in path.read_bytes()[:400] for path in figures)
    if file_format == "pdf":
        assert all(b"/CIDFontType2" in path.read_bytes() for path in figures)  # which is TrueType
        assert not any(b"/Type3" in path.read_bytes() for path in figures)


def test_a_real_k_is_simulated_and_drawn(drawn, tmp_path):
    words = ["reproduce", "2d", *SMALL, "--t-end", "20", "--layers", "4.5", "2", "--out", str(tmp_path)]
    assert main(words) == 0
    alone = memagg.simulate(memagg.Model(4.5), 20, 0.01, seed=(0, 0))
    assert np.array_equal(memagg.load_sweep(tmp_path).positions(0, 0)[-1], alone.positions)
    assert titles(drawn["figure5.png"]) == ["$K=2$", "$K=4.5$"]
    assert [text.get_text() for text in drawn["figure6.png"].axes[0].get_xticklabels()] == ["2", "4.5"]
    assert titles(drawn["figure7.png"])[:2] == ["(a) $K=2$", "(b) $K=4.5$"]


def test_a_missing_figure_seven_is_explained(drawn, tmp_path, capsys):
    assert main(["reproduce", "2d", *SMALL, "--layers", "1", "--agents", "300", "--out", str(tmp_path)]) == 0
    assert "figure7.png" not in drawn
    assert "There is no Figure 7" in capsys.readouterr().err


def test_the_figures_the_captions_and_the_console_say_what_was_run(drawn, tmp_path, capsys):
    words = "--runs 2 --t-end 3 --dt 0.02 --layers 5 --steepness 1 1.5 --moving --length 4 --seed 7".split()
    assert main(["reproduce", "1d", *words, "--out", str(tmp_path)]) == 0
    assert "The agents have G(s) = exp(-s) and G(s) = exp(-1.5s)." in capsys.readouterr().err
    assert drawn["figure4-steepness-1.5.png"].get_suptitle() == "$G(s)=e^{-1.5s}$, at $t=3$"
    assert captions(tmp_path).keys() == drawn.keys()
    caption = captions(tmp_path)["figure4-steepness-1.5.png"]
    runs = pd.read_csv(tmp_path / "runs.csv").query("steepness == 1.5")
    for phrase in [
        "The response is G(s) = exp(-1.5s)",
        "the seed is 7",
        "thick bars are 95% confidence",
        "The number of runs is 2 here, and 100 in the paper",
        "The step is 0.02 here, and 0.001 in the paper",
        "The end time is 3 here, and 1000 in the paper",
        "The start is moving here",
        "ε is 0.8 here, and 1 in the paper",
        f"Of ours, {(runs.clusters > 0).sum()} of 2 have one with the printed setting",
        f"and {(runs.clusters_calibrated > 0).sum()} of 2 with the calibrated one",
    ]:
        assert phrase in caption
    assert "N is" not in caption and "α is" not in caption  # these are the paper's


def test_a_snapshot_is_of_a_typical_run_at_its_end(drawn, tmp_path):
    lattice = np.indices((20, 20)).reshape(2, -1).T / 20
    crowds = np.array([[lattice + run / 100] * 2 for run in range(4)])  # by run and time
    crowds[0, 1, :100] = 0.5  # only run 0 ends with a cluster
    crowds[1:, 0, :100] = 0.5  # which the others had earlier
    results = memagg.sweep(memagg.Model(8), runs=4, t_end=0.02, dt=0.01, record=[0.01])
    for run, frames in enumerate(crowds):
        results._records[0][run]["positions"] = (frames * 2**32).astype(np.uint32)
    assert [memagg.find_clusters(frames[1]).count for frames in crowds] == [1, 0, 0, 0]
    list(report.write_report(results, tmp_path))
    (panel,) = drawn["figure5.png"].axes
    assert panel.get_title() == "$K=8$: 0 clusters, 400 out"
    assert np.allclose(panel.collections[0].get_offsets(), crowds[1, 1])
    assert "these are the runs 1." in captions(tmp_path)["figure5.png"]


def test_the_estimate_counts_the_steps_that_are_left(tmp_path, monkeypatch):
    monkeypatch.setattr(_duration, "seconds_per_step", lambda model, options: model.layers)
    models = [memagg.Model(layers, dim=1, n_agents=20) for layers in (1, 3)]
    memagg.sweep(models[1], runs=2, t_end=1, dt=0.1, store=tmp_path)
    options = {"runs": 3, "t_end": 5, "dt": 0.1}
    assert _duration.seconds_left(models, options, None, 2) == pytest.approx((150 * 1 + 150 * 3) / 2)
    assert _duration.seconds_left(models, options, tmp_path, 2) == pytest.approx((150 * 1 + 130 * 3) / 2)
    assert _duration.seconds_left(models, options, tmp_path, 64) == pytest.approx(50 * 3)


def test_quick_says_beforehand_how_long_the_full_protocol_takes(tmp_path, monkeypatch, capsys):
    def interrupt(*_, **__):
        raise KeyboardInterrupt

    monkeypatch.setattr(_duration, "seconds_per_step", lambda model, options: 1e-5)
    monkeypatch.setattr(report, "write_theory", interrupt)
    assert main(["reproduce", "all", "--quick", "--workers", "1", "--out", str(tmp_path)]) == 130
    # 230 runs of 1e5 steps; and 700 runs of 1e6 steps with 900 of 1e7.
    expected = "should take about 4 minutes. Without --quick, they would take about 27 hours."
    said = capsys.readouterr().err
    assert expected in said
    assert "make figures" in said


def test_the_estimate_times_a_trial(monkeypatch):
    monkeypatch.setattr(_duration, "_TRIAL_MOVES", 1000)
    monkeypatch.setattr(_duration, "time", SimpleNamespace(process_time=iter([3.0, 5.0]).__next__))
    options = {"dt": 0.01, "seed": 0, "nucleus": 0, "memory": None}
    assert _duration.seconds_per_step(memagg.Model(1, dim=1, n_agents=20), options) == 2 / 50
