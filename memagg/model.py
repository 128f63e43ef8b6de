"""The model's parameters, as validated and immutable values."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from . import _checks
from ._checks import Floats, Function
from .weight import Weight

MAX_AGENTS = 10_000_000
MAX_LAYERS = 1000
# Each is an object of its own, so that a default which was copied can be told from a number that was typed.
_LINE_RADIUS = float("0.025")
_PLANE_RADIUS = float("0.05")
Rates = float | Sequence[float] | Floats
_DENSITIES = np.array([0.3, 0.9, 1.0, 1.1, 2.0, 5.0, 20.0])  # where a user's G is watched for changes
_DISTANCES = np.linspace(0, 1, 257)  # and a user's W
_BIND = "Bind its parameters when you define it, as in lambda u, p=p: (1 - u)**p, or make a new Model."


@dataclass(frozen=True)
class Exponential:
    """The response G(s) = exp(−steepness × s).

    The paper prints steepness 1; the authors' program gives its agents 2.

    >>> float(Exponential(2.0)(0.0))
    1.0
    """

    steepness: float = 2.0

    def __post_init__(self) -> None:
        object.__setattr__(self, "steepness", _checks.number("steepness", self.steepness, zero=True))

    def __call__(self, density: ArrayLike) -> Floats:
        return np.exp(-self.steepness * np.asarray(density, dtype=np.float64))


def is_whole(layers: float) -> bool:
    """Is K a whole number?"""
    return layers == math.floor(layers)


def _checked_layers(value: Any) -> float:
    """K, as an ``int`` if it is whole but for rounding, as some values of ``np.arange(1, 3, 0.1)`` are."""
    layers = _checks.number("layers", value, zero=True)
    if math.isclose(layers, round(layers), rel_tol=1e-10, abs_tol=1e-15):
        layers = round(layers)
    if layers > MAX_LAYERS:
        raise ValueError(f"layers must be at most {MAX_LAYERS:,}; got {value}.")
    return layers


def _checked_radius(radius: Any, dim: int) -> float:
    """R, or this dimension's default. Warns of another dimension's, which ``replace`` would carry over."""
    usual, other = (_LINE_RADIUS, _PLANE_RADIUS) if dim == 1 else (_PLANE_RADIUS, _LINE_RADIUS)
    if radius is None:
        return usual
    if radius is other:
        _checks.warn(
            f"radius = {other} is the default of a model in another dimension, as after replace(model, "
            f"dim={dim}). Give radius=None for this dimension's default, {usual}, "
            f"or radius={other} to keep it."
        )
        return float(repr(other))  # an equal number, which warns no further
    return _checks.below_half("radius", radius)


def _layer_values(name: str, value: Any, layers: float) -> float | tuple[float, ...]:
    if not np.iterable(value) or isinstance(value, str):
        return _checks.number(name, value)
    values = tuple(_checks.number(name, each) for each in _checks.listed(name, value))
    if _checks.is_unordered(value) and len(values) > 1:
        raise TypeError(f"{name} is a set, which has no order; give a list, with the first layer first.")
    if len(values) != layers:
        remedy = "give one, or one per layer" if is_whole(layers) else "a real K takes a single number"
        raise ValueError(f"{name} has {len(values)} values but layers is {layers}; {remedy}.")
    return values


class _Reading(NamedTuple):
    """A model's functions, as they were when it was made."""

    weight: Weight
    profile: Floats | None
    response: Floats | None


@dataclass(frozen=True)
class Model:
    """N agents on the unit torus, each passing its noise through K memory layers.

    In Itô's sense, dx = y¹ dt, εₖ dyᵏ = (−αₖ yᵏ + yᵏ⁺¹) dt for k < K, and the last layer receives
    G(ϑ) dB in place of yᵏ⁺¹ dt. Without memory, dx = G(ϑ) dB.

    Args:
        layers: K, from 0 (no memory) to 1,000. The theory takes any real K exactly. A simulation takes 0, or
            any real K from 1, which it approximates by the next whole number of layers.
        dim: d = 1, 2 or 3.
        n_agents: N, up to ten million. Only a kind in a :class:`Mixture` can do with none.
        radius: The sampling radius R, below 0.5. By default 0.025 in one dimension and 0.05 otherwise.
            ``dataclasses.replace(model, dim=1)`` keeps the old radius, unless you add ``radius=None``.
        response: G, a function of the perceived density that is finite and not negative.
        alpha: The relaxation coefficients αₖ: one number, or one per layer.
        epsilon: The time scales εₖ: one number, or one per layer.
        weight: The profile of W as a function of distance / radius on [0, 1], such as ``lambda u: 1 - u``.
            It is normalised for you. The default, the top-hat, simulates fastest.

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

    if TYPE_CHECKING:  # not a field at run time, so that Model(**asdict(model)) works
        _reading: _Reading = field(init=False)

    def __post_init__(self) -> None:
        layers = _checked_layers(self.layers)
        dim = _checks.whole("dim", self.dim, 1, 3)
        clean = {
            "layers": layers,
            "dim": dim,
            "n_agents": _checks.whole("n_agents", self.n_agents, 0, MAX_AGENTS),
            "radius": _checked_radius(self.radius, dim),
            "alpha": _layer_values("alpha", self.alpha, layers),
            "epsilon": _layer_values("epsilon", self.epsilon, layers),
        }
        for name, value in clean.items():
            object.__setattr__(self, name, value)
        if not callable(self.response) or isinstance(self.response, type):
            raise TypeError(f"response must be a function, such as Exponential(2.0); got {self.response!r}.")
        amplitude(self, 1.0)
        weight = Weight(self.radius, self.dim, self.weight)
        object.__setattr__(self, "_reading", _Reading(weight, *_samples(self)))

    def _among(self, crowd: int) -> "Model":
        """This model as one kind in a crowd of so many. Only an effective model depends on that."""
        return self


@dataclass(frozen=True)
class Mixture:
    """Several kinds of agent in one crowd. All count toward one density.

    Args:
        kinds: A :class:`Model` for each kind, with its own ``n_agents``, ``layers``, ``alpha``, ``epsilon``
            and ``response``. They share ``dim``, ``radius`` and ``weight``. Agents come in this order.
            A kind whose response is 0 never moves: it is a shelter. One with no agents keeps its place.

    >>> Mixture([Model(1, n_agents=40), Model(8, n_agents=360)]).n_agents
    400
    """

    kinds: Sequence[Model]

    def __post_init__(self) -> None:
        kinds = tuple(_checks.listed("kinds", self.kinds))
        if not kinds or _checks.is_unordered(self.kinds):
            raise ValueError("kinds must be a list of at least one Model.")
        crowd = sum(as_model(kind, "Each of kinds").n_agents for kind in kinds)
        _checks.whole("The sum of the kinds' n_agents", crowd, 1, MAX_AGENTS)
        object.__setattr__(self, "kinds", tuple(kind._among(crowd) for kind in kinds))
        for name in "dim", "radius":
            if len({getattr(kind, name) for kind in kinds}) > 1:
                raise ValueError(f"kinds differ in {name}; give them all the same.")
        first, *others = (weight_of(kind)(_DISTANCES * self.radius) for kind in kinds)
        if not all(np.allclose(first, other, rtol=1e-9, atol=1e-12 * first.max()) for other in others):
            raise ValueError("kinds differ in weight; give them all the same.")

    @property
    def n_agents(self) -> int:
        """N, over all kinds."""
        return sum(kind.n_agents for kind in self.kinds)

    @property
    def dim(self) -> int:
        """The dimension that the kinds share."""
        return self.kinds[0].dim

    @property
    def radius(self) -> float:
        """The radius that the kinds share."""
        return self.kinds[0].radius

    @property
    def weight(self) -> Function | None:
        """The weight that the kinds share."""
        return self.kinds[0].weight


AnyModel = Model | Mixture


def kinds_of(model: AnyModel) -> Sequence[Model]:
    """A mixture's kinds; a plain model is its own only kind."""
    return model.kinds if isinstance(model, Mixture) else (model,)


def parts_of(model: AnyModel) -> list[tuple[Model, slice]]:
    """Each kind, and which agents belong to it."""
    kinds = kinds_of(model)
    edges = np.cumsum([0, *(kind.n_agents for kind in kinds)]).tolist()
    return [(kind, slice(first, end)) for kind, first, end in zip(kinds, edges, edges[1:])]


def memory_shape(model: AnyModel) -> tuple[int, int, int]:
    """(K, N, d), with the largest K of a mixture, and a real K rounded up."""
    return max(chain_length(kind) for kind in kinds_of(model)), model.n_agents, model.dim


def weight_of(model: AnyModel) -> Weight:
    """W, normalised."""
    return kinds_of(model)[0]._reading.weight


def amplitude(model: Model, density: ArrayLike) -> Floats:
    """G(density), checked."""
    return _checks.evaluate("response", model.response, density)


def layer_rates(model: Model) -> tuple[Floats, Floats]:
    """α and ε with one entry per layer, for the uses that need a whole K."""
    if not is_whole(model.layers):
        raise ValueError(
            f"layers must be a whole number here; got {model.layers}. "
            "A real K has a kernel, an autocorrelation and a gain, but no layers of its own to list."
        )
    return np.full(int(model.layers), model.alpha), np.full(int(model.layers), model.epsilon)


def chain_length(model: Model) -> int:
    """How many layers a simulation of this model has."""
    if 0 < model.layers < 1:
        raise ValueError(
            f"layers must be 0, or at least 1, to be simulated; got {model.layers}. Below 1 the kernel is "
            "infinite at t = 0, as that of no chain is. For a short memory take layers=1 and a small epsilon."
        )
    return math.ceil(model.layers)


def chain_rates(model: Model) -> tuple[Floats, Floats]:
    """α and ε of each layer that is simulated. For a whole K they are the model's own.

    A real K = n + f gets n equal layers and, next to the noise, a quicker one. In units of ε / α their times
    solve n slow + quick = K and n slow² + quick² = K, so the chain has the mean and the variance of the
    Gamma kernel. The quick layer's α is αᶠ, which keeps the kernel's area, α⁻ᴷ.

    >>> alpha, epsilon = chain_rates(Model(1.5))
    >>> (epsilon / alpha).round(3)
    array([1.183, 0.317])
    """
    if is_whole(model.layers):
        return layer_rates(model)
    layers = model.layers
    n = chain_length(model) - 1
    fraction = layers - n
    # This form of the quadratic's root loses no digits just above a whole K, where it tends to f / 2.
    quick = layers * fraction / (layers + math.sqrt(n * layers * (1 - fraction)))
    slow = (layers - quick) / n
    times = np.append(np.full(n, slow), quick) * np.divide(model.epsilon, model.alpha)
    alpha = np.append(np.full(n, model.alpha), np.power(model.alpha, fraction))
    return alpha, alpha * times


def as_chain(model: Model) -> Model:
    """The model with whole layers that is simulated in place of this one: itself, unless K is real."""
    if is_whole(model.layers):
        return model
    alpha, epsilon = chain_rates(model)
    return replace(model, layers=len(alpha), alpha=alpha, epsilon=epsilon)


def _samples(model: Model) -> tuple[Floats | None, Floats | None]:
    """Values of the user's own W and G, which can change if they read a variable from outside."""
    profile = None if model.weight is None else _checks.probe(model.weight, _DISTANCES)
    response = None if type(model.response) is Exponential else _checks.probe(model.response, _DENSITIES)
    return profile, response


def _differ(then: Floats | None, now: Any) -> bool:
    return then is not None and not np.allclose(then, now, rtol=1e-9, atol=0, equal_nan=True)


def as_model(model: Any, name: str = "model") -> Model:
    """Refuse anything but a :class:`Model` whose weight is still the one that was normalised."""
    if isinstance(model, Mixture):
        raise TypeError(f"{name} must be a memagg.Model here, not a Mixture; pass one of its kinds.")
    if not isinstance(model, Model):
        raise TypeError(f"{name} must be a memagg.Model, such as Model(layers=3); got {model!r:.60}.")
    then = model._reading
    profile, response = _samples(model)
    if _differ(then.profile, profile):
        raise ValueError(f"weight has changed since this Model was made, perhaps in a loop. {_BIND}")
    if _differ(then.response, response):
        _checks.warn(f"response has changed since this Model was made, and is used as it is now. {_BIND}")
    return model


def as_any_model(model: Any, name: str = "model") -> AnyModel:
    """Refuse anything but a :class:`Model` or a :class:`Mixture` with agents, and with unchanged weights."""
    for kind in kinds_of(model):
        as_model(kind, name)
    if not model.n_agents:
        raise ValueError(f"{name} has n_agents = 0; give it agents, or make it one kind of a Mixture.")
    return model
