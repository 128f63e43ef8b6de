"""Every parameter of the model, on the compiled engine."""

import html
import threading
import time
import weakref
from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from .. import _checks, plots
from ..clusters import find_clusters
from ..model import Exponential, Model
from ..particles.run import Run
from ..particles.simulation import simulate
from ..theory.stability import gain
from . import page
from ._stills import Still

_RESPONSES: dict[str, Callable[[float], Any]] = {
    "exp(−c s)": Exponential,
    "1 / (1 + s)^c": lambda c: lambda s: (1 + s) ** -c,
    "1 / (1 + s^c)": lambda c: lambda s: 1 / (1 + s**c),
}
_WEIGHTS = {"top-hat": None, "tent": lambda u: 1 - u, "bell": lambda u: (1 - u**2) ** 2}
_FRAME_SECONDS = 0.15  # of simulation between two pictures, at most
_MOST_STEPS = 512  # between two pictures
_PANELS: "weakref.WeakSet[Playground]" = weakref.WeakSet()
_STATIC = "This panel needs a running Python. Download the notebooks, and open this one in JupyterLab."


def _rates(name: str, text: str) -> float | list[float]:
    """One number, or one for each layer, from a text box."""
    try:
        values = [float(word) for word in text.replace(",", " ").split()]
    except ValueError:
        raise ValueError(
            f"{name} must be one number, or one per layer with commas between; got {text!r}."
        ) from None
    return values[0] if len(values) == 1 else values


class Playground:
    """A panel that simulates in the background while the notebook stays free.

    It pauses when it is closed, when its output is cleared, and when a new panel is made.

    Attributes:
        run: The current :class:`~memagg.Run`, to plot, cluster or continue.
        controls: The widgets, by name.
    """

    run: Run

    def __init__(self) -> None:
        widgets = page.widgets()
        on_release = {"continuous_update": False}
        self.controls = {
            "layers": widgets.IntSlider(3, min=0, max=12, **on_release),
            "steepness": widgets.FloatSlider(2, min=0, max=5, step=0.1, **on_release),
            "radius": widgets.FloatText(0.05, step=0.005),
            "dim": widgets.Dropdown(options=[1, 2, 3], value=2),
            "n_agents": widgets.BoundedIntText(400, min=1, max=5000),
            "response": widgets.Dropdown(options=list(_RESPONSES)),
            "weight": widgets.Dropdown(options=list(_WEIGHTS)),
            "alpha": widgets.Text("1", **on_release),
            "epsilon": widgets.Text("1", **on_release),
            "dt": widgets.FloatText(0.01, step=0.001),
            "seed": widgets.IntText(0),
            "min_points": widgets.IntText(14),
        }
        self._changed = False  # the controls hold values that the run has not taken over
        self._fresh = False  # Reset was pressed, and has not yet been carried out
        self._valid = False  # the last attempt to take them over or to advance succeeded
        self._still = Still()
        self._busy = threading.Lock()
        self._thread: threading.Thread | None = None
        for name, control in self.controls.items():
            control.description = name
            control.style.description_width = "6.5em"
            control.observe(self._change, "value")
        self.play = widgets.ToggleButton(description="Play")
        self.reset = widgets.Button(description="Reset")
        self.message = widgets.HTML()
        self.view = widgets.HTML()
        self.play.observe(self._toggle, "value")
        self.reset.on_click(lambda _: self._change(fresh=True))
        panel = widgets.Box(list(self.controls.values()), layout={"flex_flow": "row wrap"})
        self.widget = widgets.VBox([panel, widgets.HBox([self.play, self.reset]), self.message, self.view])
        self.widget._view_count = 0  # asks the front end to count the outputs that show it
        self.widget.observe(self._pause_if_unseen, ["_view_count", "comm"])
        self._configure(fresh=True)
        self._show()
        self._keep_picture()
        for other in _PANELS:
            other.play.value = False
        _PANELS.add(self)

    def _pause_if_unseen(self, change: Any) -> None:
        if not change["new"]:
            self.play.value = False

    def close(self) -> None:
        """Stop the background work, and remove the panel. ``run`` stays."""
        self.wait()
        self.widget.close()

    def _configure(self, fresh: bool) -> None:
        """Take over the controls' values, and keep as much of the state as still fits."""
        value = {name: control.value for name, control in self.controls.items()}
        model = Model(
            layers=value["layers"],
            dim=value["dim"],
            n_agents=value["n_agents"],
            radius=value["radius"],
            response=_RESPONSES[value["response"]](value["steepness"]),
            alpha=_rates("alpha", value["alpha"]),
            epsilon=_rates("epsilon", value["epsilon"]),
            weight=_WEIGHTS[value["weight"]],
        )
        self._min_points = _checks.whole("min_points", value["min_points"], 1)
        same_crowd = not fresh and self.run.positions.shape == (model.n_agents, model.dim)
        if same_crowd and self.run.seed[0] == value["seed"]:
            self.run = simulate(model, self.run.time, value["dt"], start=self.run, progress=False)
        else:
            self.run = simulate(model, 0, value["dt"], value["seed"], progress=False)
        try:
            self._gains = [gain(model, n) for n in range(1, 9)]
        except ValueError:  # the agents can still be simulated
            self._gains = []
        self._steps = 1
        self._valid = True

    def _show(self) -> None:
        run = self.run
        figure = Figure((7.4, 3.6), dpi=100, layout="constrained")
        left, right = figure.subplots(1, 2)
        found = find_clusters(run.positions, run.model.radius, self._min_points)
        plots.snapshot(run, found, ax=left)
        # Plain labels: matplotlib's formula parser must not run in two threads at once.
        left.set(xlabel="x", ylabel="perceived density" if run.model.dim == 1 else "y")
        left.set_title(f"t = {run.time:g}: clusters {found.count}, outliers {found.outliers}")
        right.bar(np.arange(len(self._gains)) + 1, self._gains, color=plots.colour(len(run.memory)))
        right.axhline(1, color="k", ls="--", lw=1)
        title = "A mode above 1 grows" if self._gains else "The gain is out of range"
        right.set(xlabel="mode", ylabel="predicted gain", title=title)
        about = f"{left.get_title()}, beside the gain of each mode"
        self.view.value = page.image_tag(page.picture(figure), about)

    def _keep_picture(self) -> None:
        self._still.keep(self.view.value, "Run the cell again for the panel.")

    def _change(self, _: Any = None, fresh: bool = False) -> None:
        if fresh:
            self._fresh = True
        self._changed = True
        self._wake()

    def _toggle(self, _: Any) -> None:
        self.play.description = "Pause" if self.play.value else "Play"
        if self.play.value and not self._valid:
            self._changed = True  # try the controls again
        self._wake()

    def _wake(self) -> None:
        """Start the background thread, unless it is running."""
        with self._busy:
            if self._thread is None:
                self._thread = threading.Thread(target=self._work, daemon=True)
                self._thread.start()

    def _take_over_changes(self) -> None:
        """Apply the controls. A Reset that an invalid field holds up waits until the field is mended."""
        self._changed = False
        fresh = self._fresh
        self._fresh = False
        try:
            self._configure(fresh)
        except Exception:
            self._fresh |= fresh
            raise

    def _advance(self) -> None:
        """Simulate up to the next picture, and adjust the number of steps to the time that they took."""
        run = self.run
        began = time.perf_counter()
        self.run = simulate(run.model, (run.step + self._steps) * run.dt, start=run, progress=False)
        if time.perf_counter() - began < _FRAME_SECONDS:
            self._steps = min(2 * self._steps, _MOST_STEPS)
        else:
            self._steps = max(1, self._steps // 2)

    def _work(self) -> None:
        while True:
            with self._busy:
                if not (self._changed or (self.play.value and self._valid)):
                    self._keep_picture()
                    self._thread = None
                    return
            try:
                if self._changed:
                    self._take_over_changes()
                else:
                    self._advance()
                self._show()
                self.message.value = ""
            except Exception as error:  # on this thread nobody else would see it
                self._valid = False
                self.message.value = f'<b role="alert">{html.escape(str(error))}</b>'
                self.play.value = False

    def wait(self) -> Run:
        """Pause, let the background work finish, and return the run."""
        self.play.value = False
        if thread := self._thread:
            thread.join()
        return self.run

    def _ipython_display_(self) -> None:
        if page.is_static():
            raise NotImplementedError  # IPython then asks for the MIME bundle
        self._still.show_with(self.widget, _STATIC)

    def _repr_mimebundle_(self, **options: Any) -> dict[str, Any]:
        still = {"text/html": f"{self.view.value}<p><em>{_STATIC}</em></p>", "text/plain": _STATIC}
        return still if page.is_static() else self.widget._repr_mimebundle_() | {"text/plain": _STATIC}
