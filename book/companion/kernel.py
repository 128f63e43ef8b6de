"""The diagram of "The memory kernel"."""

import matplotlib.pyplot as plt
from matplotlib.patches import FancyBboxPatch

from .display import BLUE, GREY, ORANGE, arrow, blank


def chain() -> None:
    """Noise, three layers and the position, with the loop back through the crowd."""
    _, ax = plt.subplots(figsize=(6.2, 2.3))
    names = ["$G(\\vartheta)\\,dB$", "$y^3$", "$y^2$", "$y^1$", "$x$"]
    roles = ["noise", "layer $K$", "", "velocity", "position"]
    for place, (name, role) in enumerate(zip(names, roles)):
        x, is_layer = 2.0 * place, 0 < place < 4
        colour = BLUE if is_layer else ORANGE
        ax.add_patch(FancyBboxPatch((x - 0.55, -0.3), 1.1, 0.6, "round,pad=0.1", color=colour, alpha=0.2))
        ax.text(x, 0, name, ha="center", va="center")
        ax.text(x, 0.58, role, ha="center")
        if place:
            arrow(ax, (x - 1.33, 0), (x - 0.67, 0))
        if is_layer:
            arrow(ax, (x, -0.42), (x, -0.9), GREY)
            ax.text(x + 0.1, -0.8, "fades", color=GREY)
    ax.plot([8, 8, 0], [-0.42, -1.3, -1.3], color=ORANGE)
    arrow(ax, (0, -1.3), (0, -0.42), ORANGE)
    ax.text(4, -1.7, "the crowd round $x$ sets $\\vartheta$", ha="center", color=ORANGE)
    ax.set(xlim=(-0.8, 8.8), ylim=(-1.9, 1))
    blank(ax)
