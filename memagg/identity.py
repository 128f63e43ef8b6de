"""A model as plain values that a JSON file can hold. G and W are known by their values.

``response`` and ``weight`` are fingerprints of those values in single precision, and name a model's folder.
``rounded`` holds two coarser fingerprints, by which two spellings of one function share their runs. A model
that was stored without ``rounded`` is known only by values that agree in single precision.

``steepness`` is no part of the identity, but results depend on it: ``load_run`` rebuilds an ``Exponential``
from it, and a sweep's tables compute G with it.

``response_samples`` lists G at a few densities. No code uses it. It is for a person who opens the file,
and could not tell from a fingerprint which function was meant.
"""

import hashlib
import json
from typing import Any, NotRequired, TypedDict

import numpy as np

from ._checks import Floats, probe
from .model import AnyModel, Exponential, Model, amplitude, is_whole, kinds_of, weight_of

IDENTITY = ("layers", "dim", "n_agents", "radius", "alpha", "epsilon", "response", "weight")
TOP_HAT = "top-hat"
_ROUNDING = 1e-12  # two numbers are one value if they differ by less than this share of it


class Description(TypedDict):
    """A model. ``alpha`` and ``epsilon`` have a value for each layer, or a single one for a real K.

    A mixture has ``kinds``, its mean K in ``layers``, and no ``alpha`` or ``epsilon``.
    """

    layers: float
    dim: int
    n_agents: int
    radius: float
    alpha: list[float]
    epsilon: list[float]
    response: str
    weight: str
    folder: str
    steepness: float | None
    response_samples: dict[str, float]
    rounded: NotRequired[dict[str, str]]  # "response" and "weight" again, however they are spelt
    kinds: NotRequired[list["Description"]]


def digest(value: Any) -> str:
    """A short fingerprint of a JSON value."""
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:12]


def _fingerprint(values: Floats) -> str:
    """Of values in single precision. Folders are named by it, so it must never change."""
    with np.errstate(over="ignore"):
        return hashlib.sha256((values + 0.0).astype("<f4").tobytes()).hexdigest()[:12]


def _rounded(values: Floats, typical: float) -> str:
    """A fingerprint of seven digits of each value, but of none below a billionth of a typical value.

    Near a zero, two spellings such as cos²(πu/2) and (1 + cos πu)/2 share no digits at all.
    """
    with np.errstate(over="ignore"):
        digits = np.append(np.arcsinh(100 * values / typical), np.log(typical))
    return hashlib.sha256((np.rint(1e7 * digits) + 0.0).astype("<f8").tobytes()).hexdigest()[:12]


def identity(description: Any) -> dict[str, Any]:
    """The part of a description that determines a run."""
    return {name: description[name] for name in IDENTITY}


def has_real_layers(description: Description) -> bool:
    """Has this model, or one of its kinds, a K that is not whole?"""
    return not all(is_whole(kind["layers"]) for kind in description.get("kinds", [description]))


def _unspelt(description: Any) -> dict[str, Any]:
    """The identity, with the fingerprints that do not depend on how G and W were spelt."""
    return identity(description | description.get("rounded", {}))


def _same_numbers(one: Any, other: Any, name: str) -> bool:
    """Do two models agree in a parameter, but for rounding?"""
    first, second = np.atleast_1d(one[name], other[name])
    return len(first) == len(second) and np.allclose(first, second, rtol=_ROUNDING, atol=0)


def _same_function(one: Any, other: Any, name: str) -> bool:
    """Do two models agree in either fingerprint of G or W?"""
    return one[name] == other[name] or _unspelt(one)[name] == _unspelt(other)[name]


def _is_respelt(one: Description, other: Description) -> bool:
    """Are these one model, whichever way its functions were written and its numbers were computed?"""
    if "kinds" in one or "kinds" in other:
        kinds, others = one.get("kinds", []), other.get("kinds", [])
        return len(kinds) == len(others) and all(map(_is_respelt, kinds, others))
    functions = "response", "weight"
    return all(
        _same_function(one, other, name) if name in functions else _same_numbers(one, other, name)
        for name in IDENTITY
    )


def as_stored(wanted: list[Description], stored: list[Description]) -> list[Description]:
    """The wanted models, with each that is stored under another spelling replaced by that one.

    A spelling is another formula for the same G or W, or a number such as 1.2000000000000002 for 1.2.
    """
    known = {model["folder"] for model in stored}
    asked = {model["folder"] for model in wanted}
    spare = [model for model in stored if model["folder"] not in asked]
    models = []
    for model in wanted:
        if model["folder"] not in known:
            model = next((other for other in spare if _is_respelt(model, other)), model)
            spare = [other for other in spare if other is not model]
        models.append(model)
    return models


def _named(description: Any) -> Description:
    """The description with the name of its folder."""
    return description | {"folder": f"K{description['layers']}-{digest(identity(description))}"}


def _describe_kind(model: Model, crowd: int) -> Description:
    """One kind of agent, in a crowd of so many."""
    weight = weight_of(model)
    profile = weight(np.linspace(0, model.radius, 1025))
    if model.weight is None:  # every density that a run can meet
        densities = np.arange(1, crowd + 1) / (crowd * weight.volume)
        responses = amplitude(model, densities)
    else:  # G may be undefined at densities that a run never meets
        densities = np.geomspace(profile.max() / crowd, profile.max(), 4096)
        responses = probe(model.response, densities)
    typical = np.nanmax(responses[densities <= max(1.5, densities[0])], initial=0) or 1.0
    shown = np.unique(np.geomspace(1, len(densities), 8).round().astype(int)) - 1
    listed = int(model.layers) if is_whole(model.layers) else 1
    description = {
        "layers": model.layers,
        "dim": model.dim,
        "n_agents": model.n_agents,
        "radius": model.radius,
        "alpha": np.full(listed, model.alpha).tolist(),
        "epsilon": np.full(listed, model.epsilon).tolist(),
        "response": _fingerprint(responses),
        "weight": TOP_HAT if model.weight is None else _fingerprint(profile),
        "steepness": model.response.steepness if type(model.response) is Exponential else None,
        "response_samples": {f"{densities[i]:.6g}": float(responses[i]) for i in shown if responses[i] >= 0},
        "rounded": {
            "response": _rounded(responses, typical),
            "weight": TOP_HAT if model.weight is None else _rounded(profile, profile.max()),
        },
    }
    return _named(description)


def describe(model: AnyModel) -> Description:
    """A model's parameters. A mixture of one kind is that kind."""
    kinds = [_describe_kind(kind, model.n_agents) for kind in kinds_of(model)]
    if len(kinds) == 1:
        return kinds[0]
    steepnesses = {kind["steepness"] for kind in kinds}
    whole = {
        "layers": round(sum(kind["layers"] * kind["n_agents"] for kind in kinds) / model.n_agents, 6),
        "n_agents": model.n_agents,
        "alpha": [],
        "epsilon": [],
        "response": digest([identity(kind) for kind in kinds]),
        "steepness": steepnesses.pop() if len(steepnesses) == 1 else None,
        "response_samples": {},
        "rounded": kinds[0]["rounded"] | {"response": digest([_unspelt(kind) for kind in kinds])},
        "kinds": kinds,
    }
    return _named({**kinds[0], **whole})
