"""The driver of the page's Python, run here without a browser."""

import json
import math
import re

import numpy as np
import pytest
from benches import native_end, program
from driver import MOST_PRINTED, Driver

LINE = program("one-dimension", "N = 30\nK = 3\nt_end = 0.5\nseed = 6")
STEP = "    kick = np.exp(-c * density(x, R)) * dB\n"


def with_line(line):
    """The program with one more line at the top of step."""
    assert STEP in LINE
    return LINE.replace(STEP, f"    {line}\n{STEP}")


def finish(driver, code, go_on=False):
    reply = driver.begin(code, go_on)
    while "problem" not in reply and not reply["done"]:
        reply = driver.advance(math.inf)
    return reply


@pytest.fixture
def said():
    return []


@pytest.fixture
def driver(said):
    return Driver(said.append)


def test_a_run_in_stretches_is_the_run_in_one_piece(driver):
    driver.begin(LINE, False)
    assert driver.advance(0.195)["time"] == pytest.approx(0.2)
    while not (frame := driver.advance(math.inf))["done"]:
        pass
    np.testing.assert_array_equal(frame["x"], native_end(LINE))


def test_the_rows_of_a_kymograph_are_histograms_at_even_times(driver):
    code = LINE.replace("t_end = 0.5", "t_end = 20")
    frames = [driver.begin(code, False)]
    while not frames[-1]["done"]:
        frames.append(driver.advance(frames[-1]["time"] + 0.7))
    rows = [row for frame in frames for row in frame["rows"]]
    assert len(rows) > 499 and np.diff([row["time"] for row in rows]).max() < 0.051
    expected, _ = np.histogram(native_end(code), 100, (0, 1), density=True)
    np.testing.assert_allclose(rows[-1]["densities"], expected)


@pytest.mark.parametrize("layers, agents", [(3, 30), (5, 40), (1, 10), (0, 30)])
def test_an_edit_keeps_the_agents_and_layers_that_both_crowds_have(driver, layers, agents):
    finish(driver, LINE)
    before = driver.crowd
    frame = driver.begin(LINE.replace("K = 3", f"K = {layers}").replace("N = 30", f"N = {agents}"), True)
    after = driver.crowd
    assert frame["time"] == 0.5 and after.y.shape == (layers, agents)
    np.testing.assert_array_equal(after.x[:30], before.x[:agents])
    np.testing.assert_array_equal(after.y[:3, :30], before.y[:layers, :agents])
    assert not after.y[3:].any() and not after.y[:, 30:].any()


def test_going_on_twice_does_not_repeat_the_kicks(driver):
    free = program("one-dimension", "N = 30\nK = 0\nc = 0\nt_end = 0.01")
    ends = [finish(driver, free, go_on)["x"] for go_on in (False, True, True)]
    first, second = np.diff(ends, axis=0) % 1
    assert not np.isclose(first, second).any()


def test_the_crowd_outlasts_an_edit_that_fails(driver):
    end = finish(driver, LINE)["x"]
    for bad in "def (", with_line("x[:] = np.nan"):
        assert "problem" in finish(driver, bad, go_on=True)
    driver.begin(with_line("y[-1] = np.nan"), True)
    assert "layers are NaN" in driver.advance(0)["problem"]
    np.testing.assert_array_equal(driver.begin(LINE, True)["x"], end)


@pytest.mark.parametrize(
    "line, words",
    [
        ("kick = = 1", "SyntaxError: invalid syntax"),
        ("densty(x, R)", "NameError: name 'densty' is not defined"),
        ("np.linalg.inv(np.zeros((2, 2)))", "Singular matrix"),
        (
            "import a_module_that_is_not_here",
            "only NumPy .* cannot import a_module_that_is_not_here. Download",
        ),
        ("np.zeros((10**10, 10**10))", "more memory .* fewer agents"),
        ("raise MemoryError", "more memory .* fewer agents"),
        ("raise SystemExit(3)", "SystemExit: 3"),
    ],
)
def test_an_error_is_told_at_the_readers_line_with_no_frames(driver, line, words):
    code = with_line(line)
    reply = finish(driver, code)
    assert code.splitlines()[reply["line"] - 1].strip() == line
    assert re.search(words, reply["problem"]) and "File" not in reply["problem"]


@pytest.mark.parametrize(
    "code, words",
    [
        (with_line("return x * np.nan, y"), "NaN or infinite at t = 0.01. Look for"),
        (with_line("return x + np.inf, y"), "NaN or infinite"),
        (with_line("return x[:, None] - x, y"), "the shape (30, 30). Give them"),
        (with_line("return x[:5], y"), "had the shape (30,), and now have (5,)"),
        (with_line("return None, y"), "array of real numbers"),
        (with_line("return x + 1j, y"), "array of real numbers"),
        (LINE.replace("N = 30", "N = 0"), "at least one agent"),
        (LINE.replace("def run", "def go"), "must define a function run"),
        (LINE.replace("yield 0, x, y", "yield x"), "must yield t, x, y"),
        (LINE.replace("yield", "return"), "Write yield, not return"),
        (LINE.replace("\nR = ", "\nradius = "), "run takes R, which has no value"),
        (LINE + "kinds = [0, 1]", "for each of the 30 agents"),
        (LINE + "shelters = [(0.5, 0.5)]", "each as (x, y, radius)"),
        ("", "must define a function run"),
    ],
    ids=range(14),
)
def test_what_cannot_be_drawn_gets_its_remedy(driver, code, words):
    assert words in finish(driver, code)["problem"]


@pytest.mark.parametrize(
    "code, words",
    [
        (program("two-dimensions", "N = 30"), "other axes"),
        (LINE.replace(", start=None", "").replace("start or ", ""), "run must take it as start"),
    ],
    ids=["the plane", "no start"],
)
def test_code_that_cannot_take_the_crowd_says_so(driver, code, words):
    finish(driver, LINE)
    assert words in driver.begin(code, True)["problem"]


def test_printing_stops_at_the_cap_and_starts_again_with_the_next_run(driver, said):
    assert finish(driver, with_line("print('x' * 999)"))["done"]
    assert "".join(said[:-1]) == ("x" * 999 + "\n") * (MOST_PRINTED // 1000) and "Only the first" in said[-1]
    said.clear()
    finish(driver, LINE + "print(K)")
    assert "".join(said) == "3\n"


def test_a_program_stored_in_version_1_still_runs(driver, root):
    stored = json.loads((root / "tests/fixtures/workbench-v1.json").read_bytes())
    frame = finish(driver, stored["link"]["code"])
    assert frame["time"] == 3 and frame["x"].tolist() == [0.875, 0.5, 0.125, 0.25]
    assert frame["kinds"].tolist() == [0, 1] and frame["shelters"] == [[0.5, 0.5, 0.25]]
    assert finish(driver, stored["link"]["code"], go_on=True)["x"].tolist() == [0.25, 0.875, 0.5, 0.625]
