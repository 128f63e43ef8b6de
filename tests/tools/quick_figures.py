"""Spares a test of the command what takes longer than its sweeps: the trial runs, and the rendering."""

from memagg import report
from memagg.cli import _duration, _theory_figures


def skip_trials(monkeypatch):
    monkeypatch.setattr(_duration, "seconds_per_step", lambda model, options: 1e-6)


def keep_figures(monkeypatch):
    """Returns the figures by name, as they are made. Their files are left empty, and Figure 2 stops early."""
    figures = {}

    def keep(figure, path):
        figures[path.name] = figure
        path.write_bytes(b"")

    skip_trials(monkeypatch)
    monkeypatch.setattr(report, "_save", keep)
    monkeypatch.setattr(_theory_figures, "END", 0.01)
    return figures
