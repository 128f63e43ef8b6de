"""The dispersion relation F(μ) = 1, and its rightmost root.

Each kind of agent adds a D ∫ Φ(u)² exp(−D σ²(u) − λ u) du to F, with Φ and σ² those of a chain of unit
mobility. Here a is the kind's share of the gain without memory, and D the mode's rate of decay without
feedback. The variable is μ = λ + D, with the smallest D.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import optimize, special

from .._checks import Floats
from .chain import Chain, EqualChain

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(12)


class Loop(NamedTuple):
    """How one kind of agent feeds a density wave back."""

    chain: Chain | EqualChain | None  # None without memory
    feedback: float  # a
    decay: float  # D


def _panels(loop: Loop, refine: int) -> Floats:
    """The edges of the quadrature's panels, up to a time when the chain has settled."""
    chain, feedback, decay = loop
    if chain is None:
        return np.zeros(1)
    end = special.gammainccinv(chain.layers + 1, 1e-17 / max(1, decay / chain.slowest)) / chain.slowest
    begin = 1e-10 / max(decay * (1 + abs(feedback)), chain.slowest)
    panels = int(refine * max(3, math.sqrt(chain.layers)) * math.log(end / begin))
    near_zero = np.geomspace(begin, end, panels)[:-1]
    return np.union1d(near_zero, np.linspace(0, end, 128 * refine))


def _log_terms(loop: Loop, u: Floats, weights: Floats, least_decay: float) -> Floats:
    """The logarithms of the quadrature's terms at μ = 0."""
    logs = np.log(weights)
    if loop.chain is not None:
        with np.errstate(divide="ignore"):
            logs = logs + 2 * np.log(loop.chain.displacement(u)) + loop.decay * (u - loop.chain.spread(u))
    return logs + math.log(abs(loop.feedback)) + math.log(loop.decay) - (loop.decay - least_decay) * u


class Relation:
    """F by Gauss quadrature while the chains settle, and in closed form from there on.

    The terms are those of all panels, and then a tail for each kind. A tail has a pole at λ = −D, so it also
    continues F a little way into Re μ < 0.
    """

    def __init__(self, loops: Sequence[Loop], refine: int = 1) -> None:
        self.decay = min(loop.decay for loop in loops)
        self.poles = self.decay - np.array([loop.decay for loop in loops])
        self.tails = slice(-len(loops), None)
        widths = []
        terms = []
        for loop in loops:
            edges = _panels(loop, refine)
            width = np.diff(edges)[:, None]
            u = np.append(edges[:-1, None] + width * (_NODES + 1) / 2, edges[-1])
            logs = _log_terms(loop, u, np.append(width * _WEIGHTS / 2, 1), self.decay)
            widths.append(width)
            signs = np.full(len(u), math.copysign(1, loop.feedback))
            terms.append(np.array([u, logs, signs]))
        self.widths = np.concatenate(widths)
        panels = [each[:, :-1] for each in terms]
        tails = [each[:, -1:] for each in terms]
        self.u, self.logs, self.signs = np.concatenate(panels + tails, axis=1)
        # Further left, the continuation amplifies rounding errors.
        self.limit = -0.3 * min((loop.chain.slowest for loop in loops if loop.chain), default=math.inf)

    def log_size(self, log_mu: float) -> float:
        """log |F| at a real μ > 0, or a bound on it if the kinds differ in sign."""
        terms = self.logs - math.exp(log_mu) * self.u
        with np.errstate(divide="ignore"):
            terms[self.tails] -= np.logaddexp(log_mu, np.log(-self.poles))
        return float(special.logsumexp(terms))

    def real_root(self) -> float:
        """The μ > 0 at which |F| = 1. |F| falls from infinity to 0, so no root lies to its right."""
        low = high = math.log(self.decay)  # a bracket for log μ, widened until it holds the root
        while self.log_size(high) > 0:
            high += 1
        while self.log_size(low) < 0:
            low -= 1 + (high - low)
        return math.exp(optimize.brentq(self.log_size, low, high + 1e-9, xtol=1e-15))

    def _terms(self, mu: Any) -> Any:
        """The terms of F, in a row for each complex μ."""
        terms = np.exp(self.logs - mu[:, None] * self.u)
        terms[:, self.tails] /= mu[:, None] - self.poles
        return self.signs * terms

    def _slope(self, terms: Any, mu: Any) -> Any:
        """dF / dμ, from those terms."""
        return -terms @ self.u - (terms[:, self.tails] / (mu[:, None] - self.poles)).sum(axis=1)

    def _roots(self, bound: float) -> Any:
        """The roots that Newton's method finds, from starts on the line Re μ = bound."""
        mu = np.array([bound])
        scale = -1 / self._slope(abs(self._terms(mu)), mu)[0]  # over which F changes along the real axis
        mu = bound + 1j * scale * np.append(0, np.geomspace(0.3, 100, 15))
        for _ in range(60):  # on 1 / F, which has no pole
            terms = self._terms(mu)
            value = terms.sum(axis=1)
            change = (1 - value) * value / self._slope(terms, mu)
            mu = mu + change / np.maximum(1, abs(1 - value) / 2)
            if not (abs(change) > 1e-11 * abs(mu)).any():
                break
        converged = abs(1 - value) < 1e-7
        precise = (abs(terms).sum(axis=1) < 1e8) & (mu.real > self.limit)
        resolved = abs(mu.imag) < [self._resolved(each.real) for each in mu]
        return mu[converged & precise & resolved]

    def rightmost_root(self) -> float:
        """The real part of the leading root, or NaN if it cannot be certified."""
        bound = self.real_root()
        if (self.signs > 0).all():
            return bound
        with np.errstate(all="ignore"):  # starts that diverge are dropped
            roots = self._roots(bound)
            if not len(roots):
                return math.nan
            best = roots[roots.real.argmax()]
            margin = 1e-4 * min(abs(best), abs(best - self.decay))
            return best.real if self._none_beyond(best.real + margin, abs(best)) else math.nan

    def _resolved(self, line: float) -> float:
        """The highest frequency that the quadrature resolves wherever the integrand matters."""
        if not len(self.widths):  # tails alone are exact; this is far beyond every root
            return 10 * (np.exp(self.logs).sum() - self.poles.min())
        terms = np.exp(self.logs - line * self.u)[: -len(self.poles)]
        by_panel = terms.reshape(len(self.widths), -1).sum(axis=1)
        if not np.isfinite(by_panel).all():
            return 0.0
        matters = by_panel >= min(1e-3, by_panel.max())
        return 16 / self.widths[matters].max()

    def _none_beyond(self, line: float, scale: float) -> bool:
        """The argument principle: 1 − F winds round 0 once per root to the right, less once per pole."""
        top = self._resolved(line)
        near = np.geomspace(min(scale, top) / 1e5, top, 100)
        new = np.union1d(np.linspace(0, top, 300), near)
        known = np.empty((2, 0), complex)
        for _ in range(40):  # halve each stretch of frequencies over which the angle turns quickly
            known = np.append(known, [new, 1 - self._terms(line + 1j * new).sum(axis=1)], axis=1)
            frequency, value = known[:, known[0].real.argsort()]
            turns = np.angle(value[1:] / value[:-1])
            middles = (frequency[1:] + frequency[:-1]).real / 2
            new = middles[~(abs(turns) < 0.5)]  # which includes NaN
            if not 0 < len(new) < 1000:
                break
        settled = (abs(1 - value[frequency.real > top / 2]) < 0.9).all()
        poles = (line < np.unique(self.poles)).sum()
        return bool(len(new) == 0 and settled and round(turns.sum() / math.pi) == poles)
