"""The modules of ``companion`` that all chapters share."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest

from companion import checks, data, display, widgets


@pytest.mark.parametrize("values", [[1, 2, 3], (1, 2, 3), range(1, 4)])
def test_a_sequence_makes_several_cases(values):
    assert data.cases(layers=values, start="rest") == [{"layers": k, "start": "rest"} for k in (1, 2, 3)]


def test_a_table_is_resumed_and_not_recomputed(tmp_path):
    calls = []

    def square(n):
        calls.append(n)
        return [{"square": n * n}]

    with ThreadPoolExecutor(1) as pool:
        for top in 2, 4:
            list(data.fill("t", data.Recipe(square, data.cases(n=range(top))), pool, tmp_path))
    assert calls == [0, 1, 2, 3]
    assert data.table("t", tmp_path).square.tolist() == [0, 1, 4, 9]


def test_the_most_typical_run_is_at_the_medians():
    runs = pd.DataFrame({"run": range(5), "clusters": [1, 2, 2, 2, 5], "outliers": [30, 90, 35, 10, 40]})
    assert data.most_typical(runs) == 2


def test_every_text_of_a_table_stays_text():
    rows = pd.DataFrame({"<b>": ["<i>"]}, index=["<u>"]).rename_axis(index="<s>", columns="<q>")
    page = display.table(rows, "<em>").to_html()
    for tag in "b", "i", "u", "s", "q", "em":
        assert f"&lt;{tag}&gt;" in page and f"<{tag}>" not in page


@pytest.mark.parametrize("chosen, used", [(0, 1), (2.7, 3), (4, 4)])
def test_a_reader_is_told_when_the_layers_are_changed(chosen, used, capsys):
    assert checks.whole_layers(chosen) == used
    assert (f"K = {used}" in capsys.readouterr().out) == (chosen != used)


def test_sliders_start_at_the_defaults_and_show_an_error():
    calls = []

    def draw(figure, radius=0.07, K=3):
        calls.append((K, radius))
        assert K != 1, "too <few>"

    layers, _, view = widgets.sliders(draw, "A picture", K=[1, 2], radius=[0.05, 0.1]).widget.children
    layers.value = 2
    assert calls == [(3, 0.07), (2, 0.07)]
    with pytest.raises(AssertionError):
        layers.value = 1
    assert "too &lt;few&gt;" in view.value


@pytest.mark.parametrize("several", [[0.5, 2], np.array([0.5, 2])])
def test_a_number_for_each_layer_is_one_position_of_a_slider(several):
    calls = []

    def draw(figure, alpha=several):
        calls.append(alpha)

    slider, *_ = widgets.sliders(draw, "A picture", alpha=[3, 1]).widget.children
    slider.index = 1
    assert calls == [(0.5, 2), 1]
