"""How the layers of one model serve as the start of another's.

Layers pass on by their number, from the velocity up. A quick layer holds large values, which fade before they
do much. Put into a slow layer, the same values last, and the agents bolt.
"""

import numpy as np

from .. import _checks
from .._checks import Floats
from ..model import Model, chain_length, chain_rates
from ._covariance import layer_covariance

BURST = 1.5  # how far the velocity's variance may rise above both models' steady values


def _steady(alpha: Floats, epsilon: Floats, shared: int) -> Floats:
    """The stationary covariance of the first ``shared`` layers, for G = 1."""
    size = 1 / np.cumprod(alpha[::-1])[::-1]
    return (layer_covariance(alpha / epsilon) * np.outer(size, size))[:shared, :shared]


def _influence(alpha: Floats, epsilon: Floats) -> Floats:
    """The velocity that a unit in each layer gives later on, with a column for each of many times."""
    from scipy.integrate import solve_ivp  # here, so that a run that goes on unchanged need not import SciPy

    def change(_: float, row: Floats) -> Floats:
        return np.append(0, (row / epsilon)[:-1]) - alpha / epsilon * row

    # The layers' sizes can be decades apart, and so must their tolerances be.
    least = 1e-6 / np.cumprod(np.append(1, alpha[:-1])) * epsilon / alpha / (epsilon / alpha).sum()
    span = 0, 3 * (epsilon / alpha).sum()
    first = np.eye(len(alpha))[0]
    return solve_ivp(change, span, first, "LSODA", atol=least, lband=min(1, len(alpha) - 1), uband=0).y


def burst(old: Model, new: Model, factors: Floats) -> float:
    """The peak of the velocity's variance after the change, over the larger of the two steady values.

    G is held constant. The old layers are in their steady state, and are then multiplied by ``factors``.
    """
    shared = len(factors)
    alpha, epsilon = chain_rates(new)
    with np.errstate(all="ignore"):  # a chain whose variance overflows gives NaN, and so no burst
        inherited = _steady(*chain_rates(old), shared) * np.outer(factors, factors)
        steady = _steady(alpha, epsilon, len(alpha))
        excess = np.pad(inherited, (0, len(alpha) - shared)) - steady
        if not (np.isfinite(excess).all() and steady.all()):
            return np.nan
        rows = _influence(alpha, epsilon)
        peak = steady[0, 0] + (rows * (excess @ rows)).sum(axis=0).max()
        return peak / max(inherited[0, 0], steady[0, 0])


def layer_factors(old: Model, new: Model, remedy: str) -> Floats:
    """What multiplies each of the layers that two models share, when one goes on from the other.

    It is 1, except for the quick layer of a real K where that would cause a burst. That layer is a device of
    ours, so it is scaled to pass on the same impulse as it would have. Any other burst is the model's own
    answer to the change, and gets a warning.
    """
    shared = min(chain_length(old), chain_length(new))
    factors = np.ones(shared)
    before, after = (np.array(chain_rates(model))[:, :shared] for model in (old, new))
    if shared < 2 or np.array_equal(before, after):  # a lone velocity only relaxes
        return factors
    rise = burst(old, new, factors)
    passes_on_a_quick_layer = shared > old.layers and new.layers != old.layers
    if rise > BURST and passes_on_a_quick_layer:
        old_time, new_time = (epsilon[-1] / alpha[-1] for alpha, epsilon in (before, after))
        factors[-1] = min(1, old_time / new_time)
        rise = burst(old, new, factors)
    if rise > BURST:
        _checks.warn(
            "The layers that are carried on were filled under another alpha or epsilon. They will drive the "
            f"variance of the velocity to about {rise:.2g} times its steady value for a while. {remedy}"
        )
    return factors
