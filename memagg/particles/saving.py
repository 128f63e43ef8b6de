"""One run in one file: the format ``memagg-run``."""

import json
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from .. import _checks
from .._checks import Function
from .._files import from_npz, to_npz, write_atomically
from .._version import __version__
from ..identity import TOP_HAT, Description, describe
from ..model import AnyModel, Exponential, Mixture, Model, as_any_model
from ..seeds import as_seed
from .run import ARRAYS, Run

FORMAT = "memagg-run"
FORMAT_VERSION = 1


def _path(path: Any) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f'path must name a file, such as "run.npz"; got {path!r:.60}.')
    return Path(path).expanduser()


def save_run(run: Run, path: str | os.PathLike[str]) -> None:
    """See :meth:`Run.save`."""
    as_run = run._original.description if run._original else None  # G and W may have changed since
    header = {
        "format": FORMAT,
        "format_version": FORMAT_VERSION,
        "memagg_version": __version__,
        "model": as_run or describe(as_any_model(run.model)),
        "mixture": isinstance(run.model, Mixture),
        "dt": _checks.number("dt", run.dt),
        "seed": as_seed(run.seed),
        "step": _checks.whole("step", run.step, 0),
        "spent": [(seed, steps.start, steps.stop) for seed, steps in (run._spent or {}).items()],
    }
    arrays = {}
    for name in ARRAYS:
        values = getattr(run, name)
        if values is None and name.startswith("_"):  # optional
            continue
        if np.asarray(values).dtype == object or np.ma.is_masked(values):  # only a pickle could hold it
            values = _checks.finite_array(name, values)
        arrays[name.lstrip("_")] = values
    data = to_npz({"header": json.dumps(header), **arrays})
    write_atomically(_path(path), data, "The run is unharmed: give path another place.")


def _rates(values: list[float]) -> float | list[float]:
    """One number if the layers share it, as a user would have written it."""
    if not values:  # without layers any value will do
        return 1.0
    return values[0] if len(set(values)) == 1 else values


def _kind(saved: Description, response: Function | None, weight: Function | None) -> Model:
    if response is None:
        if saved["steepness"] is None:
            raise ValueError("This run's G is a function, which a file cannot hold; pass it as response=.")
        response = Exponential(saved["steepness"])
    return Model(
        layers=saved["layers"],
        dim=saved["dim"],
        n_agents=saved["n_agents"],
        radius=saved["radius"],
        response=response,
        alpha=_rates(saved["alpha"]),
        epsilon=_rates(saved["epsilon"]),
        weight=weight if saved["weight"] != TOP_HAT else None,
    )


def _responses(described: list[Description], response: Any) -> list[Function | None]:
    """The argument ``response`` as a G for each kind, with None where the file's own will do."""
    if response is None or callable(response):
        # One function stands for the kinds that need one, or for all if none does.
        needed = [kind["steepness"] is None for kind in described]
        return [response if each or not any(needed) else None for each in needed]
    responses = _checks.listed("response", response)
    if len(responses) != len(described):
        raise ValueError(
            f"response must be one function, or a list with one for each of {len(described)} kinds."
        )
    return responses


def _model(header: dict[str, Any], response: Any, weight: Function | None) -> AnyModel:
    """The saved model, with the functions that the caller has given again, if they are the run's own."""
    saved = header["model"]
    described = saved.get("kinds", [saved])
    top_hat = all(kind["weight"] == TOP_HAT for kind in described)
    if weight is None and not top_hat:
        raise ValueError("This run's W is a function, which a file cannot hold; pass it as weight=.")
    if weight is not None and top_hat:
        raise ValueError("weight is not the function that this run was made with, the top-hat; leave it out.")
    responses = _responses(described, response)
    kinds = [_kind(kind, each, weight) for kind, each in zip(described, responses)]
    model = Mixture(kinds) if header["mixture"] else kinds[0]
    if top_hat and all(each is None for each in responses):  # the file holds the whole model
        return model
    given: Any = describe(model)
    for name in "weight", "response":
        if given[name] != saved[name] and given["rounded"][name] != saved.get("rounded", {}).get(name):
            raise ValueError(
                f"{name} is not the function that this run was made with; pass that one. "
                "To go on under another, give simulate the new model and start=run."
            )
    return model


def load_run(
    path: str | os.PathLike[str],
    *,
    response: Function | Sequence[Function | None] | None = None,
    weight: Function | None = None,
) -> Run:
    """Read what :meth:`Run.save` wrote. The run can be continued bit for bit. No pickle is involved.

    Args:
        path: The file.
        response: G again, unless it was an :class:`Exponential`; for a mixture, one or a list.
        weight: The profile again, unless it was the top-hat. Both are checked against the run's own.
    """
    arrays: Any = from_npz(_path(path).read_bytes())
    try:
        header = json.loads(str(arrays["header"]))
        if header["format"] != FORMAT:
            raise KeyError
        if header["format_version"] > FORMAT_VERSION:
            raise ValueError(
                f"{path} has format version {header['format_version']}; upgrade memagg to read it."
            )
        parts = {name: arrays[name] for name in ARRAYS if not name.startswith("_")}
        parts |= {"_laps": arrays.get("laps"), "_memories": arrays.get("memories")}
        parts |= {"dt": header["dt"], "seed": as_seed(header["seed"]), "step": header["step"]}
        spent = {tuple(seed): range(first, end) for seed, first, end in header.get("spent", [])}
    except (KeyError, TypeError, json.JSONDecodeError):
        raise ValueError(f"{path} is damaged, or is no saved run; give a file that run.save wrote.") from None
    return Run(_model(header, response, weight), _spent=spent, **parts)
