"""The paper's statements, judged on the stored runs and shown as tables."""

import html
from typing import NamedTuple

import numpy as np
from IPython.display import HTML

from memagg.chance import PAPER_CALIBRATED, PAPER_SETTINGS

from .. import data, responsiveness
from . import drift, statements
from .statements import POSITIVE, Claim
from .verdicts import CONSISTENT, FAILS, HOLDS, UNDECIDED, Finding, Sample, judge, resampled, steps

SYMBOLS = {HOLDS: "✔", CONSISTENT: "≈", UNDECIDED: "?", FAILS: "✘"}
PAPERS = "paper's DBSCAN"
CALIBRATED = "calibrated DBSCAN"


class Row(NamedTuple):
    """One statement, with a finding for each column."""

    says: str
    reading: str
    findings: dict[str, Finding]


Card = dict[str, Row]


def _card(claims: dict[str, Claim], columns: dict[str, Sample]) -> Card:
    """Each statement, tested on each column's runs."""
    card = {}
    for name, claim in claims.items():
        findings = {column: claim.test(runs) for column, runs in columns.items()}
        card[name] = Row(claim.says, claim.reading, findings)
    return card


def line() -> Card:
    """The statements about the line, under the paper's DBSCAN setting and the calibrated one."""
    settings = {PAPERS: PAPER_SETTINGS[1][1], CALIBRATED: PAPER_CALIBRATED[1]}
    columns = {
        name: Sample(data.history(1, min_points), time=1000, earlier=100)
        for name, min_points in settings.items()
    }
    return _card(statements.LINE, columns)


def plane() -> Card:
    """The statements about the plane, at both of the end times that the paper names."""
    history = data.history(2, PAPER_SETTINGS[2][1])
    columns = {f"t = {time:,}": Sample(history, time, earlier=time / 2) for time in (1000, 10_000)}
    return _card(statements.PLANE, columns)


def others() -> Card:
    """The statements about responsiveness, and about a cluster's place and shape."""
    tallies = data.sweep("paper-2d").speeds()
    slopes = np.array([responsiveness.resampled_slopes(tallies[tallies.layers == K]) for K in (1, 4, 8)])
    changes = drift.changes(data.table("drift"))
    shift = np.nanmean(resampled(changes, "shift"), axis=0)
    width = np.nanmean(resampled(changes, "width"), axis=0)
    return {
        "less responsive": Row(
            "Speed follows the response less as K grows.",
            "The responsiveness falls from K = 1 to 4 and from 4 to 8. We show the smaller fall.",
            {"verdict": judge(-steps(slopes).max(axis=0), POSITIVE)},
        ),
        "absent at 8": Row(
            "At K = 8 it hardly follows at all.",
            "The responsiveness is at most 0.1.",
            {"verdict": judge(slopes[-1], (0, 0.1))},
        ),
        "place": Row(
            "Clusters hardly move.",
            "From t = 300 to 1000, the median cluster shifts by at most R/4.",
            {"verdict": judge(shift, (0, 0.25), " R")},
        ),
        "shape": Row(
            "Their shape hardly fluctuates.",
            "Over that time, the median cluster's width changes by at most 10%.",
            {"verdict": judge(100 * width, (0, 10), "%")},
        ),
    }


def verdicts(card: Card, *names: str, column: str | None = None) -> set[str]:
    """The verdicts that the named statements get, in one column or in all."""
    rows = [card[name].findings for name in names]
    return {finding.verdict for row in rows for title, finding in row.items() if column in (None, title)}


def _cell(finding: Finding) -> str:
    badge = f'<b class="verdict {finding.verdict}">{SYMBOLS[finding.verdict]}&nbsp;{finding.verdict}</b>'
    lines = finding.shown.replace(" ", "&nbsp;").splitlines()
    return "<br>".join([badge, *lines])


def _row(row: Row) -> str:
    statement = f"{html.escape(row.says)}<br><i>{html.escape(row.reading)}</i>"
    cells = [statement, *map(_cell, row.findings.values())]
    return "<tr>" + "".join(f"<td>{cell}</td>" for cell in cells) + "</tr>"


def show(card: Card, caption: str) -> HTML:
    """A table with a row for each statement."""
    columns = next(iter(card.values())).findings
    titles = ["what the paper says, and <i>our reading</i>", *map(html.escape, columns)]
    head = "".join(f"<th>{title}</th>" for title in titles)
    body = "".join(map(_row, card.values()))
    inside = f"<caption>{html.escape(caption)}</caption><thead><tr>{head}</tr></thead><tbody>{body}</tbody>"
    unbroken = inside.replace(" = ", "&nbsp;=&nbsp;")
    return HTML(f'<table class="scorecard">{unbroken}</table>')
