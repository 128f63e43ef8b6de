# The rest runs the code above as the page does, and draws the result.
import inspect
from typing import Any

import matplotlib.pyplot as plt
import numpy as np


def run_and_draw(names: dict[str, Any]) -> Any:
    """Give run the variables that it names. Returns the last positions."""
    wanted = inspect.signature(names["run"]).parameters
    arguments = {name: names[name] for name in wanted if name in names}
    rows = []
    for state in names["run"](**arguments):
        t, x = state[0], np.asarray(state[1]) % 1
        if x.ndim == 1:
            counts = np.bincount((100 * x).astype(int) % 100, minlength=100)
            rows.append(100 * counts / len(x))

    _, ax = plt.subplots()
    if x.ndim == 1:
        image = ax.imshow(rows, "magma", extent=(0, 1, t, 0), aspect="auto")
        ax.set(xlabel="position x", ylabel="time t")
        plt.colorbar(image, label="density")
    else:
        ax.scatter(x[:, 0], x[:, 1], s=8, c=names.get("kinds"))
        for across, up, radius in names.get("shelters", []):
            ax.add_patch(plt.Circle((across, up), radius, fill=False))
        ax.set(xlim=(0, 1), ylim=(0, 1), aspect=1, title=f"t = {t:g}")
    plt.show()
    return x


if __name__ == "__main__":
    positions = run_and_draw(globals())
