"""The verdicts on the paper's statements."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from companion import claims, data, scorecard, steepness, verdicts
from companion.verdicts import Finding, Sample


def test_the_rule_gives_each_verdict():
    values = np.linspace(4, 6, 99)
    found = [verdicts.judge(values, reading).verdict for reading in ((0, 10), (90, 100), (5, 9))]
    assert found == ["holds", "fails", "undecided"]
    assert verdicts.count(np.arange(100) < 80, 75, 100).verdict == "consistent"
    assert verdicts.count(np.arange(100) < 40, 75, 100).verdict == "fails"
    assert verdicts.share(np.ones(20, bool), (90, 100)).verdict == "undecided"  # 0.025^(1/20) is 83%


def history(clusters, outliers, runs=40):
    """Runs that are all alike, with a value for each K."""
    rows = [
        {"layers": K, "run": run, "time": time, "clusters": count, "outliers": out}
        for K, (count, out) in enumerate(zip(clusters, outliers))
        for run in range(runs)
        for time in (1, 2)
    ]
    return pd.DataFrame(rows)


def test_resampling_gives_the_standard_error_and_keeps_runs_together():
    values = np.random.default_rng(0).normal(size=50)
    runs = pd.DataFrame(
        {"layers": np.repeat([0, 1], 50), "run": np.tile(range(50), 2), "x": [*values, *values + 1]}
    )
    means = verdicts.resampled(runs, "x")
    assert means[0, 0] == pytest.approx(values.mean()) and means[1] - means[0] == pytest.approx(1)
    assert means[0].std() == pytest.approx(stats.sem(values), rel=0.07)


def test_every_claim_can_hold_and_can_fail():
    line = Sample(history([5, 4, 2, 1, 1, 0, 0], [0, 0, 5, 20, 90, 399, 400]), 2, 1)
    plane = history([18, 10, 5, 3, 2, 1, 1, 0, 1], [0, 0, 0, 0, 20, 220, 300, 360, 390])
    plane.loc[(plane.layers == 8) & (plane.run >= 10), "clusters"] = 0
    plane.loc[(plane.layers == 8) & (plane.run >= 10), "outliers"] = 400
    plane.loc[(plane.layers == 7) & (plane.run < 12), ["clusters", "outliers"]] = 1, 340
    plane.loc[(plane.layers == 7) & (plane.run >= 12), "outliers"] = 400
    as_the_paper_says = (claims.LINE, line), (claims.plane(line), Sample(plane, 2, 1))
    for statements, sample in as_the_paper_says:
        assert {
            name for name, claim in statements.items() if claim.test(sample).verdict in ("fails", "undecided")
        } == set()

    rng, refuted = np.random.default_rng(0), set()
    gradual = Sample(history([1] * 7, [0] * 7), 2, 1)
    for _ in range(12):
        wild = history(rng.choice([0, 1, 7, 20], 9), rng.integers(0, 400, 9))
        wild.loc[wild.time == 1, ["clusters", "outliers"]] = 3, 400
        for sample in Sample(wild, 2, 1), Sample(history([1] * 9, [100] * 9), 2, 1):
            for dim, statements in (1, claims.LINE), (2, claims.plane(gradual)):
                refuted |= {
                    (dim, name) for name, claim in statements.items() if claim.test(sample).verdict == "fails"
                }
    assert len(refuted) == len(claims.LINE) + len(claims.plane(line))


def test_a_verdict_hangs_on_g_only_if_another_reading_reverses_it():
    holds, fails, unsure = (Finding(verdict, "") for verdict in ("holds", "fails", "undecided"))
    assert verdicts.hangs_on({"a": holds, "b": unsure, "c": fails}, fails) == ["a"]
    assert verdicts.hangs_on({"a": holds, "b": unsure}, holds) == []
    assert verdicts.hangs_on({"a": holds, "c": fails}, unsure) == ["a"]
    row = scorecard.Row("<b>", "", {"x": holds}, ["a"])
    page = scorecard.show({"claim": row}, "K < 3").data
    assert "&lt;b&gt;" in page and "<caption>K &lt; 3</caption>" in page


def test_every_claim_is_a_sentence_and_every_value_has_its_unit():
    sample = Sample(history([5, 4, 3, 2, 1, 1, 1, 1, 1], range(0, 360, 40)), 2, 1)
    for claim in *claims.LINE.values(), *claims.plane(sample).values():
        assert all(text[0].isupper() and text.endswith(".") for text in (claim.says, claim.reading))
        value = claim.test(sample).shown.splitlines()[0]
        assert value.endswith(("clusters", "agents", "runs", "points"))
    assert claims.LINE["fewer"].test(sample).shown == "1.0 clusters\n(1.0 to 1.0)"
    assert claims.LINE["outliers at 5"].test(sample).shown == "50.0% of agents\n(50.0 to 50.0)"


def test_a_typical_run_has_the_median_count_and_then_the_median_outliers():
    runs = pd.DataFrame(
        {"run": [7, 8, 9, 10, 11], "clusters": [1, 2, 2, 2, 9], "outliers": [30, 0, 35, 90, 10]}
    )
    assert data.most_typical(runs) == 9


def test_a_steepness_fits_only_if_every_statement_does():
    assert steepness.fits_line(pd.Series({4: 0, 5: 30}))
    assert not any(steepness.fits_line(pd.Series(each)) for each in ({4: 1, 5: 40}, {4: 0, 5: 20}))
    as_the_paper_says = {5: 0, 6: 7, 7: 14, 8: 15}
    assert steepness.fits_plane(pd.Series(as_the_paper_says))
    for layers, wrong in {5: 3, 6: 16, 7: 4, 8: 8}.items():
        assert not steepness.fits_plane(pd.Series(as_the_paper_says | {layers: wrong}))
