"""``make figures``, on two small stores."""

import figures
from quick_figures import keep_figures

import memagg
from memagg.sweeps.protocol import extras


def test_it_draws_seven_figures_and_leaves_the_stores_alone(tmp_path, monkeypatch):
    data, out = tmp_path / "data", tmp_path / "out"
    for dim in 1, 2:
        memagg.sweep(memagg.Model(1, dim), 2, 2, 0.01, store=data / f"paper-{dim}d", **extras(dim, 400, 2))
    before = sorted(data.rglob("*"))
    keep_figures(monkeypatch)
    paths = list(figures.draw(out, data))
    assert [path.name for path in paths] == [*(f"figure{n}.pdf" for n in range(1, 8)), "captions.md"]
    assert set(out.iterdir()) == set(paths)
    assert sorted(data.rglob("*")) == before
