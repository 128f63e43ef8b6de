"""The dispersion relation F(μ) = 1, and its rightmost root.

F(μ) = a D ∫ Φ(u)² exp(D (u − σ²(u)) − μ u) du, with Φ and σ² those of a chain of unit mobility.
Here a is the gain without memory, D the mode's rate of decay without feedback, and μ = λ + D.
"""

import math
from typing import Any

import numpy as np
from scipy import optimize, special

from .chain import Chain, EqualChain

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(12)


class Relation:
    """F by Gauss quadrature up to a time when the chain has settled, and in closed form from there on.

    The closed form has the pole at μ = 0, so it also continues F a little way into Re μ < 0.
    """

    def __init__(self, chain: Chain | EqualChain, feedback: float, decay: float, refine: int = 1) -> None:
        self.sign, self.decay = math.copysign(1, feedback), decay
        self.end = (
            special.gammainccinv(chain.layers + 1, 1e-17 / max(1, decay / chain.slowest)) / chain.slowest
        )
        begin = 1e-10 / max(decay * (1 + abs(feedback)), chain.slowest)
        panels = int(refine * max(3, math.sqrt(chain.layers)) * math.log(self.end / begin))
        edges = np.union1d(np.geomspace(begin, self.end, panels)[:-1], np.linspace(0, self.end, 128 * refine))
        self.widths = np.diff(edges)[:, None]
        u = np.append(edges[:-1, None] + self.widths * (_NODES + 1) / 2, self.end)
        weights = np.append(self.widths * _WEIGHTS / 2, 1)
        with np.errstate(divide="ignore"):
            self.logs = np.log(weights) + 2 * np.log(chain.displacement(u)) + decay * (u - chain.spread(u))
        self.u, self.logs = u, self.logs + math.log(abs(feedback)) + math.log(decay)
        self.limit = -0.3 * chain.slowest  # further left, the continuation amplifies rounding errors

    def log_size(self, log_mu: float) -> float:
        """log |F| at a real μ > 0."""
        terms = self.logs - math.exp(log_mu) * self.u
        terms[-1] -= log_mu
        return float(special.logsumexp(terms))

    def real_root(self) -> float:
        """The μ > 0 at which |F| = 1. |F| falls from infinity to 0, so no root lies to its right."""
        low = high = math.log(self.decay)
        while self.log_size(high) > 0:
            high += 1
        while self.log_size(low) < 0:
            low -= 1 + (high - low)
        return math.exp(optimize.brentq(self.log_size, low, high + 1e-9, xtol=1e-15))

    def _terms(self, mu: Any) -> Any:
        terms = np.exp(self.logs - mu[:, None] * self.u)
        terms[:, -1] /= mu
        return self.sign * terms

    def rightmost_root(self) -> float:
        """The real part of the leading root, or NaN if it cannot be certified."""
        bound = self.real_root()
        if self.sign > 0:
            return bound
        with np.errstate(all="ignore"):  # starts that diverge are dropped
            terms = self._terms(np.array([bound]))[0]
            scale = 1 / (-terms @ self.u - terms[-1] / bound)  # over which F changes along the real axis
            mu = bound + 1j * scale * np.append(0, np.geomspace(0.3, 100, 15))
            for _ in range(60):  # Newton's method on 1 / F, which has no pole
                terms = self._terms(mu)
                value, slope = terms.sum(axis=1), -terms @ self.u - terms[:, -1] / mu
                change = (1 - value) * value / slope
                mu = mu + change / np.maximum(1, abs(1 - value) / 2)
                if not (abs(change) > 1e-11 * abs(mu)).any():
                    break
            sound = (abs(1 - value) < 1e-7) & (abs(terms).sum(axis=1) < 1e8) & (mu.real > self.limit)
            sound &= abs(mu.imag) < [self._resolved(each.real) for each in mu]
            if not sound.any():
                return math.nan
            best = mu[sound][mu[sound].real.argmax()]
            margin = 1e-4 * min(abs(best), abs(best - self.decay))
            return best.real if self._none_beyond(best.real + margin, abs(best)) else math.nan

    def _resolved(self, line: float) -> float:
        """The highest frequency that the quadrature resolves wherever the integrand matters."""
        size = np.exp(self.logs - line * self.u)[:-1].reshape(len(self.widths), -1).sum(axis=1)
        return 16 / self.widths[size >= min(1e-3, size.max())].max() if np.isfinite(size).all() else 0.0

    def _none_beyond(self, line: float, scale: float) -> bool:
        """The argument principle: 1 − F winds round 0 once per root to the right, less once for the pole."""
        top = self._resolved(line)
        near = np.geomspace(min(scale, top) / 1e5, top, 100)
        new, known = np.union1d(np.linspace(0, top, 300), near), np.empty((2, 0), complex)
        for _ in range(40):
            known = np.append(known, [new, 1 - self._terms(line + 1j * new).sum(axis=1)], axis=1)
            frequency, value = known[:, known[0].real.argsort()]
            turns = np.angle(value[1:] / value[:-1])
            new = ((frequency[1:] + frequency[:-1]).real / 2)[~(abs(turns) < 0.5)]
            if not 0 < len(new) < 1000:
                break
        settled = (abs(1 - value[frequency.real > top / 2]) < 0.9).all()
        return bool(len(new) == 0 and settled and round(turns.sum() / math.pi) == (line < 0))
