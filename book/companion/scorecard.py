"""The claims, judged on the stored runs and shown as tables."""

import html
from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import pandas as pd
from IPython.display import HTML

from . import claims, data, drift
from .verdicts import (
    CONSISTENT,
    FAILS,
    HOLDS,
    UNDECIDED,
    Finding,
    Sample,
    count,
    hangs_on,
    judge,
    resampled,
    steps,
)

SYMBOLS = {HOLDS: "✔", CONSISTENT: "≈", UNDECIDED: "?", FAILS: "✘"}
CONTROL = "c = 2"
PAPERS, CALIBRATED = "paper's DBSCAN", "calibrated DBSCAN"


class Row(NamedTuple):
    """One claim, with a finding for each column."""

    says: str
    reading: str
    findings: dict[str, Finding]
    reversed_by: list[str]  # other readings of G


Card = dict[str, Row]


def _protocol(name: str, min_points: int, time: float, earlier: float) -> Sample:
    history = data.sweep(name).history()
    return Sample(history[history.min_points == min_points], time, earlier)


def readings(dim: int, min_points: int) -> dict[str, pd.DataFrame]:
    """The runs under each reading of G, by its name."""
    runs = data.table(f"readings-{dim}d")
    groups = runs[runs.min_points == min_points].groupby(["counts_itself", "steepness"], sort=False)
    named = {f"c = {c:g}" if itself else "not counting itself": rows for (itself, c), rows in groups}
    return dict(sorted(named.items()))


def _card(
    statements: dict[str, claims.Claim], columns: dict[str, Sample], main: str, others: dict[str, Sample]
) -> Card:
    card = {}
    for name, claim in statements.items():
        findings = {column: claim.test(sample) for column, sample in columns.items()}
        varied = {reading: claim.test(sample) for reading, sample in others.items() if reading != CONTROL}
        card[name] = Row(claim.says, claim.reading, findings, hangs_on(varied, findings[main]))
    return card


def line() -> Card:
    """The claims about the line, under the paper's DBSCAN setting and the calibrated one."""
    columns = {
        name: _protocol("paper-1d", least, 1000, 100) for name, least in ((PAPERS, 20), (CALIBRATED, 40))
    }
    complete = {name: runs for name, runs in readings(1, 40).items() if runs.layers.min() == 0}
    others = {name: Sample(runs, 1000, 100) for name, runs in complete.items()}
    return _card(claims.LINE, columns, CALIBRATED, others)


def plane() -> Card:
    """The claims about the plane, at both end times. Other readings of G are tried at the first."""
    columns = {f"t = {time:,}": _protocol("paper-2d", 12, time, time / 2) for time in (1000, 10_000)}
    others = {name: Sample(runs, 1000, 500) for name, runs in readings(2, 12).items()}
    return _card(claims.plane(_protocol("paper-1d", 40, 1000, 100)), columns, "t = 1,000", others)


def _responsiveness() -> np.ndarray:
    """The slope of log speed against log G over counts 1 to 6, as [K - 1, resample]."""
    speeds = data.sweep("paper-2d").speeds().query("layers > 0 and neighbours <= 6")
    speeds = speeds.assign(total=speeds.speed * speeds.samples)
    by_density = speeds.groupby("density")
    logs = np.log([resampled(rows, "total")[1:] / resampled(rows, "samples")[1:] for _, rows in by_density])
    log_response = -2 * np.array(list(by_density.groups))
    centred = log_response - log_response.mean()
    return np.tensordot(centred / (centred @ centred), logs, 1)


def others() -> Card:
    """The claims about responsiveness, about a cluster's shape and motion, and about the printed response."""
    slope = _responsiveness()
    spans = drift.changes(data.table("drift"))
    early = spans[(spans.dim == 1) & (spans.until == 1000)]
    small = spans[spans.layers == 1]  # only here has capture, which also moves a cluster, died away
    before, last = (small[small.until == time] for time in (3000, 10_000))

    def mean(rows: pd.DataFrame, column: str) -> np.ndarray:
        by_run = rows.groupby(["layers", "run"])[column].median().reset_index()
        return resampled(by_run, column)[1:].mean(axis=0)

    printed = {dim: _protocol(f"printed-{dim}d", least, 1000, 100) for dim, least in ((1, 40), (2, 12))}
    found = {
        "speed rises": (
            "Speed rises with G.",
            "The responsiveness, which has no unit, is positive even for the K at which it is smallest.",
            judge(slope.min(axis=0), claims.POSITIVE),
        ),
        "less so": (
            "That effect weakens as K grows.",
            "The responsiveness falls from K = 1 to 4 and from 4 to 8. We show the smaller fall.",
            judge(-steps(slope[[0, 3, 7]]).max(axis=0), claims.POSITIVE),
        ),
        "absent at 8": (
            "That effect is nearly absent at K = 8.",
            "The responsiveness is at most 0.1.",
            judge(slope[-1], (0, 0.1)),
        ),
        "place": (
            "Clusters hardly move.",
            "On the line, from t = 300 to 1000, the median cluster shifts by at most R/4.",
            judge(mean(early, "shift"), (0, 0.25), " R"),
        ),
        "shape": (
            "Their shape hardly fluctuates.",
            "On the line, from t = 300 to 1000, the median cluster's width changes by at most 10%.",
            judge(100 * mean(early, "width"), (0, 10), "%"),
        ),
        "diffuse": (
            "Clusters diffuse over much longer times.",
            "At K = 1 they shift further from t = 3,000 to 10,000 than from 1,000 to 3,000.",
            judge(mean(last, "shift") - mean(before, "shift"), claims.POSITIVE, " R further"),
        ),
        "printed, line": (
            "The printed response always gives clusters for K = 2 to 4 on the line.",
            "Our count of runs with no cluster (calibrated) agrees with the paper's, 0 of 300.",
            count(printed[1].at(2, 3, 4).none, 0, 300),
        ),
        "printed, plane": (
            "The printed response always gives clusters for K = 2 to 5 in the plane.",
            "Our count of runs with no cluster at t = 1000 agrees with the paper's, 0 of 400.",
            count(printed[2].at(2, 3, 4, 5).none, 0, 400),
        ),
    }
    # The paper names no time for the diffusion, so we cannot refute it, and a drift would pass our test too.
    says, reading, finding = found["diffuse"]
    verdict = CONSISTENT if finding.verdict == HOLDS else UNDECIDED
    found["diffuse"] = says, reading, finding._replace(verdict=verdict)
    return {name: Row(says, reading, {"verdict": each}, []) for name, (says, reading, each) in found.items()}


def _badge(verdict: str) -> str:
    return f'<b class="verdict {verdict}">{SYMBOLS[verdict]}&nbsp;{verdict}</b>'


def _cell(finding: Finding) -> str:
    return "<br>".join([_badge(finding.verdict), *finding.shown.replace(" ", "&nbsp;").splitlines()])


def _table(caption: str, head: Iterable[str], rows: Iterable[Iterable[str]]) -> HTML:
    heads = "".join(f"<th>{cell}</th>" for cell in head)
    body = "".join("<tr>" + "".join(f"<td>{cell}</td>" for cell in row) + "</tr>" for row in rows)
    title = f"<caption>{html.escape(caption)}</caption>"
    inside = f"{title}<thead><tr>{heads}</tr></thead><tbody>{body}</tbody>".replace(" = ", "&nbsp;=&nbsp;")
    return HTML(f'<table class="scorecard">{inside}</table>')


def show(card: Card, caption: str) -> HTML:
    """A row for each claim."""
    rows = []
    for row in card.values():
        text = f"{html.escape(row.says)}<br><i>{html.escape(row.reading)}</i>"
        if row.reversed_by:
            text += f'<br><b class="verdict hangs">⚠ hangs on G</b> ({"; ".join(row.reversed_by)})'
        rows.append([text, *map(_cell, row.findings.values())])
    columns = next(iter(card.values())).findings
    return _table(caption, ["what the paper says, and <i>our reading</i>", *columns], rows)


def summary(columns: dict[str, tuple[Card, str]], caption: str) -> HTML:
    """How many claims get each verdict, in the named column of each card."""
    rows = []
    for title, (card, column) in columns.items():
        tally = Counter(row.findings[column].verdict for row in card.values())
        rows.append([title, *(str(tally[verdict]) for verdict in SYMBOLS)])
    return _table(caption, ["claims about", *map(_badge, SYMBOLS)], rows)
