"""The model's parameters, as validated and immutable values."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _checks
from ._checks import Floats, Function
from .weight import Weight

MAX_AGENTS = 10_000_000
MAX_LAYERS = 1000
Rates = float | Sequence[float] | Floats


@dataclass(frozen=True)
class Exponential:
    """The response G(s) = exp(−steepness × s).

    The paper prints steepness 1; its reported results need 2.

    >>> float(Exponential(2.0)(0.0))
    1.0
    """

    steepness: float = 2.0

    def __post_init__(self) -> None:
        object.__setattr__(self, "steepness", _checks.number("steepness", self.steepness, zero=True))

    def __call__(self, density: ArrayLike) -> Floats:
        return np.exp(-self.steepness * np.asarray(density, dtype=np.float64))


def _layer_values(name: str, value: Any, layers: float) -> float | tuple[float, ...]:
    if not np.iterable(value) or isinstance(value, str):
        return _checks.number(name, value)
    values = tuple(_checks.number(name, each) for each in value)
    if len(values) != layers:
        raise ValueError(
            f"{name} has {len(values)} values but layers is {layers}; give one, or one per layer."
        )
    return values


@dataclass(frozen=True)
class Model:
    """N agents on the unit torus, each passing its noise through K memory layers.

    In Itô's sense, dx = y¹ dt, εₖ dyᵏ = (−αₖ yᵏ + yᵏ⁺¹) dt for k < K, and the last layer receives
    G(ϑ) dB in place of yᵏ⁺¹ dt. Without memory, dx = G(ϑ) dB.

    Args:
        layers: K, from 0 (no memory) to 1,000. The theory takes any real K; a simulation needs a whole one.
        dim: d = 1, 2 or 3.
        n_agents: N, up to ten million.
        radius: The sampling radius R, below 0.5. By default 0.025 in one dimension and 0.05 otherwise.
        response: G, a function of the perceived density that is finite and not negative.
        alpha: The relaxation coefficients αₖ: one number, or one per layer.
        epsilon: The time scales εₖ: one number, or one per layer.
        weight: The profile of W as a function of distance / radius on [0, 1], such as ``lambda u: 1 - u``.
            It is normalised for you. The default, the top-hat, simulates hundreds of times faster.

    >>> Model(layers=3, dim=1).radius
    0.025
    """

    layers: float
    dim: int = 2
    n_agents: int = 400
    radius: float = None  # type: ignore[assignment]  # the default depends on dim
    response: Function = Exponential(2.0)
    alpha: Rates = 1.0
    epsilon: Rates = 1.0
    weight: Function | None = None

    def __post_init__(self) -> None:
        layers = _checks.number("layers", self.layers, zero=True)
        if layers > MAX_LAYERS:
            raise ValueError(f"layers must be at most {MAX_LAYERS:,}; got {self.layers}.")
        layers = int(layers) if layers.is_integer() else layers
        dim = _checks.whole("dim", self.dim, 1, 3)
        radius = (0.025 if dim == 1 else 0.05) if self.radius is None else self.radius
        clean = {
            "layers": layers,
            "dim": dim,
            "n_agents": _checks.whole("n_agents", self.n_agents, 1, MAX_AGENTS),
            "radius": _checks.below_half("radius", radius),
            "alpha": _layer_values("alpha", self.alpha, layers),
            "epsilon": _layer_values("epsilon", self.epsilon, layers),
        }
        for name, value in clean.items():
            object.__setattr__(self, name, value)
        if not callable(self.response) or isinstance(self.response, type):
            raise TypeError(f"response must be a function, such as Exponential(2.0); got {self.response!r}.")
        self._amplitude(1.0)
        _ = self._weight  # a bad profile is refused here, not at first use

    @cached_property
    def _weight(self) -> Weight:
        return Weight(self.radius, self.dim, self.weight)

    def _amplitude(self, density: ArrayLike) -> Floats:
        """G(density), checked."""
        return _checks.evaluate("response", self.response, density)

    def _rates(self) -> tuple[Floats, Floats]:
        """α and ε with one entry per layer, for the uses that need a whole K."""
        if self.layers != math.floor(self.layers):
            raise ValueError(
                f"layers must be a whole number here; got {self.layers}. "
                "Only kernel, memory_length, gain and growth_rate take a fractional K."
            )
        return np.full(int(self.layers), self.alpha), np.full(int(self.layers), self.epsilon)


def as_model(model: Any, name: str = "model") -> Model:
    """Refuse anything but a :class:`Model`."""
    if not isinstance(model, Model):
        raise TypeError(f"{name} must be a memagg.Model, such as Model(layers=3); got {model!r:.60}.")
    return model
