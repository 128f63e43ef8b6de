"""The figures that ``memagg reproduce`` writes, and its estimate of the time."""

import math

import numpy as np
import pandas as pd
import pytest

import memagg
from memagg import report
from memagg.cli import _duration, _theory_figures, main

SMALL = "--runs 1 --t-end 5 --dt 0.01".split()


@pytest.fixture
def drawn(monkeypatch):
    """The figures by name, in place of their files. Figure 2 stops early."""
    figures = {}

    def keep(figure, path):
        figures[path.name] = figure
        return path

    monkeypatch.setattr(report, "_save", keep)
    monkeypatch.setattr(_theory_figures, "END", 0.01)
    return figures


def titles(figure):
    return [ax.get_title().split(":")[0] for ax in figure.axes]


def test_all_draws_the_panels_of_the_papers_captions(drawn, tmp_path):
    assert main(["reproduce", "all", *SMALL, "--dt", "0.001", "--out", str(tmp_path)]) == 0
    assert list(drawn) == [f"figure{number}.png" for number in range(1, 8)]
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


def test_all_resumes_and_packs(drawn, tmp_path, capsys):
    words = ["reproduce", "all", *SMALL, "--layers", "1", "--out", str(tmp_path)]
    assert main(words) == 0
    before = {path: path.stat().st_mtime_ns for path in tmp_path.glob("?d/*/*.npz")}
    assert main([*words, "--runs", "2"]) == 0
    assert len(before) == 2
    assert all(path.stat().st_mtime_ns == time for path, time in before.items())

    assert main(["pack", str(tmp_path)]) == 0
    assert not list(tmp_path.glob("?d/*/*.npz"))
    for space in "1d", "2d":
        assert (
            len(memagg.load_sweep(tmp_path / space)) == len(pd.read_csv(tmp_path / space / "runs.csv")) == 2
        )


@pytest.mark.parametrize("file_format, mark", [("pdf", b"%PDF"), ("svg", b"<svg")])
def test_a_format_is_what_its_name_says(file_format, mark, tmp_path):
    words = ["reproduce", "1d", *SMALL, "--layers", "1", "--format", file_format, "--out", str(tmp_path)]
    assert main(words) == 0
    figures = sorted(tmp_path.glob("figure*"))
    assert [path.name for path in figures] == [f"figure3.{file_format}", f"figure4.{file_format}"]
    assert all(mark in path.read_bytes()[:400] for path in figures)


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
    assert expected in capsys.readouterr().err
