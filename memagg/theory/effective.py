"""``effective_model``: the response that finitely many agents feel on average."""

from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import TypeVar, cast

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks, torus
from .._checks import Floats, Function
from ..model import AnyModel, Exponential, Mixture, Model, as_model, kinds_of, weight_of
from ..weight import Weight

Same = TypeVar("Same", bound=Model | Mixture)


@dataclass(frozen=True)
class Effective:
    """G_eff(s): the root mean square of G, when each of N − 1 others is placed at random at density s."""

    response: Function
    n_agents: int
    weight: Weight
    of_other_kinds: int = 0  # how many of the N

    @cached_property
    def _ball(self) -> float:
        return torus.ball_volume(self.weight.radius, self.weight.dim)

    @cached_property
    def _losses(self) -> tuple[float, float]:
        """For an exponential G: what the agent itself takes off log G², and one neighbour's mean share."""
        rate = 2 * self.response.steepness / self.n_agents  # type: ignore[attr-defined]
        own = rate * float(self.weight(np.zeros(1))[0])
        if self.weight.profile is None:
            return own, -np.expm1(-own)
        return own, self.weight.mean_in_ball(lambda _, value: -np.expm1(-rate * value / self.weight.volume))

    def _by_count(self, chance: float) -> float:
        """The mean of G² over the binomial count."""
        from scipy.stats import binom

        others = self.n_agents - 1
        mean = others * chance
        reach = 40 * np.sqrt(mean) + 200  # further out, the probabilities are below 1e-300
        counts = np.arange(max(0, int(mean - reach)), min(others, int(mean + reach)) + 1)
        values = _checks.evaluate("response", self.response, (1 + counts) / (self.n_agents * self._ball))
        return float(binom.pmf(counts, others, chance) @ values**2)

    def __call__(self, density: ArrayLike) -> Floats:
        chance = np.clip(self._ball * np.asarray(density, dtype=np.float64), 0, 1)  # that another is in reach
        if type(self.response) is not Exponential:
            return np.sqrt(np.vectorize(self._by_count, otypes=[float])(chance))
        from scipy.special import xlog1py

        own, other = self._losses
        return np.exp((xlog1py(self.n_agents - 1, -chance * other) - own) / 2)


class EffectiveModel(Model):
    """A model whose G_eff is derived again for each copy, so that it follows N, R and W."""

    def __post_init__(self) -> None:
        super().__post_init__()
        if not isinstance(self.response, Effective):
            return
        if self.weight is not None and type(self.response.response) is not Exponential:
            raise ValueError(
                "Averaging over neighbours needs the top-hat weight or an Exponential response; change one. "
                'In place of memory="moving" you can pass an array.'
            )
        crowd = max(1, self.n_agents + self.response.of_other_kinds)
        response = replace(self.response, n_agents=crowd, weight=weight_of(self))
        object.__setattr__(self, "response", response)
        super().__post_init__()  # takes its samples of the new G

    def _among(self, crowd: int) -> Model:
        if not isinstance(self.response, Effective):
            return self
        return replace(self, response=replace(self.response, of_other_kinds=crowd - self.n_agents))


def warn_if_effective(model: AnyModel) -> None:
    """Warn whoever is about to simulate this model, if its G is an average already."""
    if any(isinstance(kind.response, Effective) for kind in kinds_of(model)):
        _checks.warn("model is an effective_model, whose G would be averaged twice; simulate the original.")


def effective_model(model: Same) -> Same:
    """The model with G replaced by G_eff, which makes any function of the theory allow for N.

    An agent's neighbours change faster than its memory follows, so its noise has the variance ⟨G²⟩, averaged
    over who is in reach. The agents are taken as independent, which fails once there are clusters.
    Simulate the original model: its agents make that average themselves.
    The average is taken again in a copy made by ``dataclasses.replace``, and over all of a :class:`Mixture`.

    Args:
        model: A :class:`Model` or :class:`Mixture` with the top-hat and any G, or with any weight and an
            :class:`Exponential` G.

    >>> plane = Model(layers=4)
    >>> round(float(plane.response(1)), 3), round(float(effective_model(plane).response(1)), 3)
    (0.135, 0.171)
    """
    kinds = []
    for kind in map(as_model, kinds_of(model)):
        plain = kind.response.response if isinstance(kind.response, Effective) else kind.response
        arguments = {field.name: getattr(kind, field.name) for field in fields(Model)}
        arguments["response"] = Effective(plain, n_agents=max(1, kind.n_agents), weight=weight_of(kind))
        kinds.append(EffectiveModel(**arguments))
    return cast(Same, Mixture(kinds) if isinstance(model, Mixture) else kinds[0])
