"""Everything that determines a sweep's results, as plain values that a JSON file can hold."""

import hashlib
import json
from typing import Any

import numpy as np

from .._checks import Floats
from ..model import Exponential, Model

Spec = dict[str, Any]
IDENTITY = ("layers", "dim", "n_agents", "radius", "alpha", "epsilon", "response", "weight")


def digest(value: Any) -> str:
    """A short fingerprint of a JSON value."""
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:12]


def _fingerprint(values: Floats) -> str:
    """Single precision, so that two ways of writing one function agree."""
    with np.errstate(over="ignore"):
        return hashlib.sha256((values + 0.0).astype("<f4").tobytes()).hexdigest()[:12]


def describe(model: Model) -> Spec:
    """A model's parameters. G and W are identified by their values wherever a run can use them."""
    weight, n = model._weight, model.n_agents
    profile = weight(np.linspace(0, model.radius, 1025))
    if model.weight is None:
        densities = np.arange(1, n + 1) / (n * weight.volume)
    else:
        densities = np.geomspace(profile.max() / n, profile.max(), 4096)
    alpha, epsilon = model._rates()
    identity = {
        "layers": model.layers,
        "dim": model.dim,
        "n_agents": n,
        "radius": model.radius,
        "alpha": alpha.tolist(),
        "epsilon": epsilon.tolist(),
        "response": _fingerprint(model._amplitude(densities)),
        "weight": "top-hat" if model.weight is None else _fingerprint(profile),
    }
    shown = densities[np.unique(np.geomspace(1, len(densities), 8).round().astype(int)) - 1]
    return identity | {
        "folder": f"K{model.layers}-{digest(identity)}",
        "steepness": model.response.steepness if isinstance(model.response, Exponential) else None,
        "response_samples": {f"{s:.6g}": float(g) for s, g in zip(shown, model._amplitude(shown))},
    }


def stamp(settings: Spec, spec: Spec, index: int) -> str:
    """Ties a run's file to its settings, model and index, so that a stray file is noticed."""
    return digest([settings, {name: spec[name] for name in IDENTITY}, index])
