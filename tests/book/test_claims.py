"""The appendix "The paper, side by side": the authors' program, the verdicts and the map."""

import dataclasses
import json
import pkgutil
import re

import numpy as np
import pandas as pd
import pytest
from notebooks import BOOK
from scipy import stats

import memagg
from companion.claims import drift, program, scorecard, statements, verdicts
from companion.claims.verdicts import Finding, Sample
from memagg.cli import _theory_figures
from memagg.particles.reference import move
from memagg.torus import separation, wrap

PARTICLES = [(1, 1), (1, 5), (2, 1), (2, 4)]
RADII = [0.1001, 0.0501, 0.0251]
ROUNDING = 1e-14  # of the stored positions


def sensing_a_step_ahead(model, x, normals, dt=0.01):
    """memagg's own step, but with the crowd sensed where the next step will put it."""
    y = np.zeros((model.layers, *x.shape))
    ahead = x
    for normal in normals:
        x, y = move(model, x, y, memagg.perceived_density(ahead, model.radius), normal, dt)
        ahead = wrap(x + dt * y[0])
    return ahead


@pytest.mark.parametrize("dim, layers", PARTICLES)
def test_our_step_gives_the_programs_positions_with_steepness_two_only(dim, layers):
    def gaps(**choice):
        x = sensing_a_step_ahead(memagg.Model(layers, dim, **choice), *program.inputs(dim, layers))
        return np.abs(separation(x, program.positions(dim, layers)))

    assert gaps().max() < ROUNDING
    assert np.median(gaps(response=memagg.Exponential(1))) > 0.1


@pytest.mark.parametrize("dim, layers", PARTICLES)
def test_the_compiled_step_in_the_authors_order_gives_them_too(dim, layers):
    start, normals = program.inputs(dim, layers)
    x = start.T.copy()
    y = np.zeros((layers, dim, 400))
    program.advance(memagg.Model(layers, dim), x, y, normals.transpose(0, 2, 1).copy(), 0.01)
    assert np.abs(separation(x.T, program.positions(dim, layers))).max() < ROUNDING


@pytest.mark.parametrize("radius", RADII)
def test_the_mean_field_is_the_programs_within_its_steps_error_with_steepness_one_only(radius):
    theirs = program.densities(radius)
    start = theirs.t0.to_numpy()
    model = _theory_figures.memoryless_model(radius)
    # A first-order scheme's error is about twice its change when the step is halved.
    halved = _theory_figures.semi_implicit(model, start, 1, 0.0005)
    step_error = 2 * np.abs(halved - theirs.t1).mean()

    def distance(model):
        return np.abs(memagg.solve_mean_field(model, start, 1).density[-1] - theirs.t1).mean()

    assert distance(model) < step_error
    assert distance(dataclasses.replace(model, response=memagg.Exponential(2))) > step_error


def test_the_commands_figure_two_is_the_programs():
    for ax, radius in zip(_theory_figures.profiles().axes[::2], RADII, strict=True):
        theirs = program.densities(radius)[["x", "t20"]]
        assert np.allclose(ax.lines[0].get_xydata(), theirs, rtol=0, atol=1e-4)


def test_the_orders_are_compared_run_by_run():
    twins = pd.DataFrame({"clusters": [1, 5, 9], "clusters_ours": [0, 3, 6]})
    twins = twins.assign(outliers=7, outliers_ours=7, dim=2, layers=3, t_end=50, time=50, min_points=14)
    shown = program.summary(program.compare(twins))
    assert shown.loc["plane, K = 3, t = 50"].tolist() == ["3", "3.00 → 5.00 ± 0.58", "7 → 7 ± 0"]


def test_a_clusters_shift_is_measured_round_the_torus():
    clusters = pd.DataFrame({"time": [300, 1000], "x": [0.99, 0.015], "width": [0.02, 0.018]})
    found = drift.changes(clusters.assign(layers=2, run=0, label=0))
    assert found[["shift", "width"]].iloc[0].tolist() == pytest.approx([1, 0.1])


def test_the_rule_gives_each_verdict():
    values = np.linspace(4, 6, 99)
    found = [verdicts.judge(values, reading).verdict for reading in ((0, 10), (90, 100), (5, 9))]
    assert found == ["holds", "fails", "undecided"]
    assert verdicts.count(np.arange(100) < 80, 75, 100).verdict == "consistent"
    assert verdicts.count(np.arange(100) < 40, 75, 100).verdict == "fails"
    assert verdicts.share(np.ones(20, bool), (90, 100)).verdict == "undecided"  # 0.025^(1/20) is 83%


def test_resampling_gives_the_standard_error_and_keeps_runs_together():
    values = np.random.default_rng(0).normal(size=50)
    runs = pd.DataFrame(
        {"layers": np.repeat([0, 1], 50), "run": np.tile(range(50), 2), "x": [*values, *values + 1]}
    )
    means = verdicts.resampled(runs, "x")
    assert means[0, 0] == pytest.approx(values.mean())
    assert means[1] - means[0] == pytest.approx(1)
    assert means[0].std() == pytest.approx(stats.sem(values), rel=0.07)


def history(clusters, outliers, runs=40):
    """Runs that are all alike, with a value for each K, at the times 1 and 2."""
    rows = [
        {"layers": K, "run": run, "time": time, "clusters": count, "outliers": out, "n_agents": 400}
        for K, (count, out) in enumerate(zip(clusters, outliers))
        for run in range(runs)
        for time in (1, 2)
    ]
    return pd.DataFrame(rows)


def test_every_statement_holds_of_runs_that_are_as_the_paper_says():
    line = history([5, 4, 2, 1, 1, 0, 0], [0, 0, 5, 20, 90, 400, 400])
    plane = history([18, 10, 5, 3, 2, 1, 1, 0, 0], [0, 0, 0, 0, 20, 220, 300, 400, 400])
    plane.loc[(plane.layers == 8) & (plane.run < 10), ["clusters", "outliers"]] = 1, 390
    for claims, runs in (statements.LINE, line), (statements.PLANE, plane):
        sample = Sample(runs, 2, 1)
        assert {claim.test(sample).verdict for claim in claims.values()} == {"holds", "consistent"}


def test_every_statement_can_fail():
    rng = np.random.default_rng(0)
    samples = [Sample(history([1] * 9, [100] * 9), 2, 1)]
    for _ in range(12):
        wild = history(rng.choice([0, 1, 7, 20], 9), rng.integers(0, 400, 9))
        wild.loc[wild.time == 1, ["clusters", "outliers"]] = 3, 400
        samples.append(Sample(wild, 2, 1))
    for claim in *statements.LINE.values(), *statements.PLANE.values():
        assert any(claim.test(sample).verdict == "fails" for sample in samples), claim.says


def test_a_value_is_shown_with_its_unit_and_its_interval():
    sample = Sample(history([5, 4, 3, 2, 1, 1, 1], range(0, 280, 40)), 2, 1)
    assert statements.LINE["fewer"].test(sample).shown == "1.0 clusters\n(1.0 to 1.0)"
    assert statements.LINE["outliers at 6"].test(sample).shown == "60.0% of agents\n(60.0 to 60.0)"


def test_a_tables_text_stays_text():
    row = scorecard.Row("<u>", "", {"<s>": Finding("holds", "")})
    page = scorecard.show({"claim": row}, "K < 3").data
    assert "&lt;u&gt;" in page and "&lt;s&gt;" in page and "<caption>K &lt; 3</caption>" in page


# The paper's numbered equations in the order of its LaTeX source, by section, each by a word for its subject.
EQUATIONS = {
    2: "perceived normalized without mean-field convection condition",
    3: "chain vector varepsilon matrix noise variation alpha kernel delay length second-order",
    4: "drift ansatz density Vlasov transport Fokker density",
    5: "box uniform mass momentum steady line",
    7: "plane",
}
FIGURES = ["kernels", "profiles", "snapshots", "statistics", "snapshots", "statistics", "speed"]


def cells(path):
    return json.loads(path.read_text("utf-8"))["cells"]


def prose(path):
    return "\n".join("".join(cell["source"]) for cell in cells(path) if cell["cell_type"] == "markdown")


@pytest.fixture(scope="module")
def rows():
    """The map: each number's subject, links and code."""
    text = prose(BOOK / "claims.ipynb").split("## The map")[1]
    found = re.findall(r"^\| ([\d(][\d.)]*) \| (.*) \| (.*) \| (.*) \|$", text, re.MULTILINE)
    return {number: rest for number, *rest in found}


def test_the_map_has_the_papers_numbering(rows):
    subjects = {
        f"({section}.{place})": word
        for section, words in EQUATIONS.items()
        for place, word in enumerate(words.split(), 1)
    }
    assert len(subjects) == 31
    subjects |= {str(number): word for number, word in enumerate(FIGURES, 1)}
    assert list(rows) == list(subjects)
    for number, word in subjects.items():
        assert word in rows[number][0], number


def test_the_maps_links_lead_somewhere(rows):
    targets = set()
    for path in BOOK.glob("*.ipynb"):
        targets.add(path.name)
        targets.update(re.findall(r"\$\$ \(([\w-]+)\)", prose(path)))
        for cell in cells(path):
            targets.add(cell["metadata"].get("mystnb", {}).get("figure", {}).get("name"))
    for number, (_, here, _) in rows.items():
        links = {"".join(parts) for parts in re.findall(r"\{eq\}`(.*?)`|<(.*?)>|\]\((.*?)\)", here)}
        assert links and links <= targets, number
        if number.isdigit():
            assert links == {f"paper-figure-{number}"}


def test_the_maps_code_exists(rows):
    for number, (*_, code) in rows.items():
        names = re.findall(r"`(.*?)`", code)
        assert names or code == "–", number
        for name in names:
            path, _, last = f"memagg.{name}".rpartition(".")
            owner = pkgutil.resolve_name(path)
            assert hasattr(owner, last) or last in getattr(owner, "__annotations__", {}), name
