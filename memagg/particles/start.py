"""Where a simulation begins: positions, memory, the clock and the seed."""

from typing import Any, NamedTuple

import numpy as np

from .. import _checks, seeds, torus
from .._checks import Floats
from ..model import AnyModel, Model, as_chain, chain_length, memory_shape, parts_of
from ..seeds import Seed, Spent
from ..theory._inheritance import layer_factors
from ..theory.effective import effective_model, warn_if_effective
from .run import Run, last_laps

USUAL_DT = 1e-3


class Start(NamedTuple):
    """A checked beginning."""

    dt: float
    seed: Seed
    step: int
    positions: Floats
    memory: Floats
    laps: Floats | int
    spent: Spent


def uniform(model: AnyModel, seed: Seed) -> Floats:
    """Uniform (N, d) positions."""
    return seeds.uniform_positions(seed, model.n_agents, model.dim).T / 2**32


def _moving(model: AnyModel, seed: Seed, step: int) -> Floats:
    """Layers drawn from the uniform state of this many agents."""
    from ..theory.memory import stationary_covariance  # here, so that other starts need not import SciPy

    rng = seeds.generator((*seeds.branch(seed, "memory"), step))
    memory = np.zeros(memory_shape(model))
    for kind, agents in parts_of(effective_model(model)):
        covariance = stationary_covariance(as_chain(kind))
        size = np.sqrt(np.diag(covariance))
        if size.any():
            # The symmetric root, of the correlations: a long chain's are too nearly singular for Cholesky.
            values, vectors = np.linalg.eigh(covariance / np.outer(size, size))
            root = size[:, None] * (vectors * np.sqrt(values.clip(0))) @ vectors.T
            normals = rng.standard_normal((len(size), kind.n_agents, kind.dim))
            memory[: len(size), agents] = np.tensordot(root, normals, 1)
    return memory


def _fitted(model: AnyModel, memory: Floats) -> Floats:
    """The layers that each agent has in this model, from the velocity up. Those that are new are empty."""
    fitted = np.zeros(memory_shape(model))
    for kind, agents in parts_of(model):
        shared = min(chain_length(kind), len(memory))
        fitted[:shared, agents] = memory[:shared, agents]
    return fitted


def _inherited(model: AnyModel, old: AnyModel, memory: Floats) -> Floats:
    """The layers with which agents go on in this model, if they had this memory in the ``old`` one."""
    layers = _fitted(model, memory)
    # Agents may have been added or removed by hand. Those of a plain model are still all of its kind.
    old_parts = [(old, slice(0, model.n_agents))] if isinstance(old, Model) else parts_of(old)
    remedy = 'To avoid that, pass memory="moving" or "resting". To keep it, pass the layers as memory.'
    for kind, agents in parts_of(model):
        for old_kind, old_agents in old_parts:
            both = slice(max(agents.start, old_agents.start), min(agents.stop, old_agents.stop))
            if old_kind != kind and layers[:, both].any():
                factors = layer_factors(old_kind, kind, remedy)
                layers[: len(factors), both] *= factors[:, None, None]
    return layers


def first_memory(model: AnyModel, memory: Any, seed: Seed, step: int = 0) -> Floats:
    """What the argument ``memory`` stands for."""
    shape = memory_shape(model)
    if memory is None or isinstance(memory, str):
        if memory not in (None, "resting", "moving"):
            raise ValueError(f'memory must be "resting", "moving" or an array of layers; got {memory!r:.60}.')
        return _moving(model, seed, step) if memory == "moving" else np.broadcast_to(0.0, shape)
    layers = _checks.finite_array("memory", memory)
    if layers.shape != shape:
        raise ValueError(
            f"memory has shape {layers.shape}; the model needs (layers, n_agents, dim) = {shape}."
        )
    if not np.array_equal(layers, _fitted(model, layers)):
        raise ValueError("memory fills layers that some kinds do not have; set those to 0.")
    return layers


def _positions(model: AnyModel, positions: Floats) -> Floats:
    if positions.shape != (model.n_agents, model.dim):
        raise ValueError(
            f"start has shape {positions.shape} but the model needs (n_agents, dim) = "
            f"{model.n_agents, model.dim}; change one to match the other."
        )
    return positions


def _continued(model: AnyModel, run: Run, dt: float, seed: Seed, memory: Any) -> Start:
    """The beginning of a simulation that carries a run on."""
    step = run.step
    if step and dt != run.dt:
        # The noise is numbered by step, and the new numbers may have been used.
        step = round(run.time / dt)
        seed = seeds.branch(seed, "step")
    positions = _positions(model, torus.as_positions(run.positions, "start"))
    laps = last_laps(run)
    spent = run._spent or seeds.presumably_spent(seeds.as_seed(run.seed), run.step)
    if memory is not None:
        return Start(dt, seed, step, positions, first_memory(model, memory, seed, step), laps, spent)
    layers = _checks.finite_array("start's memory", run.memory)
    if layers.shape[1:] != positions.shape:
        raise ValueError(
            f"start has positions of shape {positions.shape} but memory of shape {layers.shape}; "
            'edit both, or pass memory="resting".'
        )
    filled_by = run._original.filled_by if run._original else None  # a copy may have been given another model
    return Start(dt, seed, step, positions, _inherited(model, filled_by or run.model, layers), laps, spent)


def begin(model: AnyModel, start: Any, memory: Any, dt: float | None, seed: Any) -> Start:
    """Check the arguments of ``simulate`` that say where it begins, and fill in their defaults."""
    warn_if_effective(model)
    continued = isinstance(start, Run)
    default_dt = start.dt if continued else USUAL_DT
    default_seed = start.seed if continued else 0
    dt = _checks.number("dt", default_dt if dt is None else dt)
    chosen = seeds.as_seed(default_seed if seed is None else seed)
    if continued:
        return _continued(model, start, dt, chosen, memory)
    if start is None:
        positions = uniform(model, chosen)
    else:
        positions = _positions(model, torus.as_positions(start, "start"))
    if start is not None and seed is None:
        _checks.warn(
            "start gives positions but no seed, so each such call replays the same noise. To carry a run on "
            "with fresh noise, pass start=run, or start=dataclasses.replace(run, positions=x). "
            "Otherwise give each call its own seed."
        )
    return Start(dt, chosen, 0, positions, first_memory(model, memory, chosen), laps=0, spent={})
