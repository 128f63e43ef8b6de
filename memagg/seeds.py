"""Seeds as tuples of whole numbers, and the random numbers that a seed names.

A seed must keep its run from one release to the next. The first release took the keys of the noise and the
uniform start from the hash in NumPy's ``SeedSequence``, so they still come from there. But that hash was not
made to give many numbers, and it has two faults. When N is a multiple of a high power of 2, it puts the
agents on lines. And for some seeds its positions hold weak waves, which show among very many agents.

Above 6,400 agents, and at multiples of 1,024, the start's structure factor is tested. If a wave is too strong
for chance, or if N is a multiple of 16,384 in two or three dimensions, the start is drawn from PCG64 instead.
A key that repeats another is redrawn too.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _checks

Seed = tuple[int, ...]
SeedLike = int | Seed | np.random.Generator | np.random.SeedSequence
Spent = dict[Seed, range]  # for each seed, the steps whose noise a run has used

_BRANCH = 2**32 - 1  # never the index of a sweep's run
_PURPOSES = "keys", "positions", "memory", "step"
_CELLS = {1: 2**16, 2: 1024, 3: 128}  # per axis, when a start is searched for waves


def as_seed(seed: Any) -> Seed:
    """One whole number, or several that name a branch of the first. A generator gives up one number."""
    if isinstance(seed, np.random.SeedSequence):
        if np.ndim(seed.entropy) == 0 and seed.pool_size == 4:  # type: ignore[arg-type]
            return as_seed((seed.entropy, *seed.spawn_key))
        seed = np.random.default_rng(seed)
    if isinstance(seed, np.random.BitGenerator):
        seed = np.random.Generator(seed)
    if isinstance(seed, np.random.Generator | np.random.RandomState):
        seed = int.from_bytes(seed.bytes(7), "little")
    if isinstance(seed, np.ndarray):
        seed = seed.tolist()
    parts = seed if isinstance(seed, tuple | list) and seed else (seed,)
    return tuple(_checks.whole("seed", part, 0) for part in parts)


def _sequence(seed: Seed) -> np.random.SeedSequence:
    return np.random.SeedSequence(seed[0], spawn_key=seed[1:])


def branch(seed: Seed, purpose: str) -> Seed:
    """A seed whose numbers are independent of those of ``seed``, and of its other branches."""
    return *seed, _BRANCH, _PURPOSES.index(purpose)


def unspent(seed: Seed, steps: range, spent: Spent) -> Seed:
    """The seed itself, or else its first branch whose noise is unused at these steps."""
    while seed in spent and max(steps.start, spent[seed].start) < min(steps.stop, spent[seed].stop):
        seed = branch(seed, "step")
    return seed


def spend(seed: Seed, steps: range, spent: Spent) -> Spent:
    """``spent``, with these steps added."""
    old = spent.get(seed) or steps
    return spent | {seed: range(min(old.start, steps.start), max(old.stop, steps.stop))}


def presumably_spent(seed: Seed, step: int) -> Spent:
    """For a run that kept no account: its own seed so far, and all of each seed that it branched from."""
    spent = {seed: range(step)}
    while seed == branch(seed[:-2], "step"):
        seed = seed[:-2]
        spent[seed] = range(2**62)
    return spent


def generator(seed: Seed) -> np.random.Generator:
    """NumPy's PCG64 for this seed."""
    return np.random.Generator(np.random.PCG64(_sequence(seed)))


def _hashed_keys(seed: Seed, n: int) -> NDArray[np.uint64]:
    return _sequence(seed).generate_state(n, np.uint64)  # type: ignore[return-value]


def _hashed_positions(seed: Seed, n: int, dim: int) -> NDArray[np.uint32]:
    words = _hashed_keys(seed, (1 + dim) * n)[n:].reshape(dim, n)
    return (words >> np.uint64(32)).astype(np.uint32)


def _repeats(keys: NDArray[np.uint64]) -> NDArray[np.intp]:
    """Which keys equal an earlier one."""
    if np.diff(np.sort(keys)).all():
        return np.empty(0, np.intp)
    return np.setdiff1d(np.arange(len(keys)), np.unique(keys, return_index=True)[1])


def _is_patterned(x: NDArray[np.uint32]) -> bool:
    """Do hashed (d, N) positions hold a wave that chance would give less than once in 100,000 samples?

    The hash repeats its low bits at lags that are powers of 2, and has weak waves that many agents reveal.
    """
    dim, n = x.shape
    if n <= 6400 and n % 1024:
        return False
    if dim > 1 and n % 16_384 == 0:
        return True
    shape = (_CELLS[dim],) * dim
    cell = np.ravel_multi_index(tuple(x // (2**32 // shape[0])), shape)
    counts = np.bincount(cell, minlength=math.prod(shape)).reshape(shape)
    structure = np.abs(np.fft.rfftn(counts - counts.mean())) ** 2 / n  # exponential with mean 1, if uniform
    return bool(structure.max() > math.log(1e5 * structure.size))


def noise_keys(seed: Seed, n: int) -> NDArray[np.uint64]:
    """A different key for each agent's stream of noise."""
    keys = _hashed_keys(seed, n)
    repeats = _repeats(keys)
    if len(repeats):
        keys[repeats] = generator(branch(seed, "keys")).integers(2**64, size=len(repeats), dtype=np.uint64)
    return keys


def uniform_positions(seed: Seed, n: int, dim: int) -> NDArray[np.uint32]:
    """Uniform (d, N) positions, times 2³². They are the hash's, or PCG64's if the hash's show a pattern."""
    x = _hashed_positions(seed, n, dim)
    if _is_patterned(x):
        return generator(branch(seed, "positions")).integers(2**32, size=x.shape, dtype=np.uint32)
    return x


def hash_is_unsound(seed: Seed, n: int, dim: int) -> bool:
    """Would the hash alone, which memagg 0.1 used, give a patterned start or two agents one noise?"""
    if n < 1024:
        return False
    return _is_patterned(_hashed_positions(seed, n, dim)) or len(_repeats(_hashed_keys(seed, n))) > 0
