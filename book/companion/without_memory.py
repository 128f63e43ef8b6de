"""The diagram of "Aggregation without memory"."""

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.patches import Circle

from .display import BLUE, GREY, ORANGE, arrow, blank


def sampling_ball() -> None:
    """Two agents, one lonely and one in company, each with its ball and a sample of its next steps."""
    _, axes = plt.subplots(1, 2, figsize=(6, 3))
    rng = np.random.default_rng(4)
    for ax, company, step in zip(axes, (1, 6), (0.5, 0.17)):
        angles = rng.uniform(0, 2 * np.pi) + 2.4 * np.arange(company + 6)
        distances = np.append(rng.uniform(0.5, 0.9, company), rng.uniform(1.15, 1.5, 6))
        colours = [BLUE] * company + [GREY] * 6
        ax.add_patch(Circle((0, 0), 1, color=BLUE, alpha=0.13))
        ax.scatter(distances * np.cos(angles), distances * np.sin(angles), c=colours)
        for angle in 0.3 + np.arange(5) * 2 * np.pi / 5:
            arrow(ax, (0, 0), (1.3 * step * np.cos(angle), 1.3 * step * np.sin(angle)), ORANGE)
        ax.plot([0, 0], [0, -1], "k--", lw=1)
        ax.text(-0.04, -1.08, "$R$", ha="center", va="top")
        ax.plot(0, 0, "ko", ms=5)
        title = f"{company + 1} in the ball: {'large' if company == 1 else 'small'} steps"
        ax.set(title=title, xlim=(-1.6, 1.6), ylim=(-1.6, 1.6))
        blank(ax)
