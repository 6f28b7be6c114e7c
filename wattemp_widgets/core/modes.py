"""The undamped normal modes of a chain, with the faintest tails right in relative terms.

A localised mode may touch the baths with a strength of 1e-100, and its temperature is the ratio of two such
numbers. A library eigenvector has absolute errors of 1e-16, so each is rebuilt here from its eigenvalue: the
three-term recurrence of (H - λ) u = 0 runs, as ratios, from each wall to the mode's peak (a twisted
factorisation). Modes whose eigenvalues nearly coincide can be redone in decimal arithmetic.
"""

import copy
from decimal import Decimal
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import eigh_tridiagonal, lapack

from .mechanics import Mechanics, digits
from .numbers import Array, Numbers, as_decimal
from .routh import MAX_PRECISE

EPSILON = float(np.finfo(float).eps)
Indices = NDArray[np.intp]

#: Eigenvalues are told apart when their error is below this fraction of their gap.
BLUR = 1e-4
_FINEST_GAP = 1e-30
_POLISH_BUDGET = 2e7  # sites × modes × passes in decimal arithmetic: some ten seconds


class Untrusted(Exception):
    """The normal modes cannot answer for this chain."""


def _pivots(shifted: Numbers, off: Numbers, tiny: Any, sides: int = 2) -> Numbers:
    """Return the pivots of H - λ from the left wall and from the right one, as [steps, side, mode]."""
    pivots = np.stack([shifted, shifted[::-1]][:sides], axis=1)
    squares = np.stack([off * off, (off * off)[::-1]][:sides], axis=1)[:, :, None]
    previous = pivots[0]
    for square, row in zip(squares, pivots[1:], strict=True):
        previous += tiny  # changes nothing but an exact zero
        row -= square / previous
        previous = row
    return pivots


def _twist(shifted: Numbers, off: Numbers, tiny: Any = 1e-100) -> tuple[Array, Array, Array]:
    """Return unit eigenvectors (columns), their two end entries as complex logarithms, and each λ's correction.

    `shifted` is the diagonal of H - λ with one column for each λ, and H has ``-off`` beside its diagonal.
    """
    pivots = _pivots(shifted, off, tiny)
    misfit = pivots[:, 0] + pivots[::-1, 1]
    misfit -= shifted
    misfit = misfit.astype(float, copy=False)
    N, peak = len(shifted), abs(misfit).argmin(axis=0)
    # Each entry is its inner neighbour times a ratio, so the products run outwards from the peak.
    ratios = np.ones(pivots.shape)
    outside = np.arange(N - 1)[:, None, None] < np.array([peak, N - 1 - peak])
    steps = np.stack([off, off[::-1]], axis=1).astype(float)[:, :, None]
    np.divide(steps, pivots[:-1].astype(float, copy=False), out=ratios[:-1], where=outside)
    del pivots
    ends = np.empty(ratios.shape[1:], dtype=complex)
    faint = abs(product := ratios.prod(axis=0)) < 1e-250
    ends[~faint] = np.log(product[~faint] + 0j)
    if faint.any():
        tails = ratios[:, faint]
        ends[faint] = np.log(abs(tails)).sum(axis=0) + 1j * np.pi * (np.count_nonzero(tails < 0, axis=0) % 2)
    if N < 200:
        np.cumprod(ratios[::-1], axis=0, out=ratios[::-1])
    else:  # row by row is several times faster on large arrays
        for inner, row in zip(ratios[:0:-1], ratios[-2::-1], strict=True):
            row *= inner
    vectors = ratios[:, 0] * ratios[::-1, 1]
    squares = np.einsum("in,in->n", vectors, vectors)
    vectors += 1e-40  # subnormal numbers in the tails would slow the matrix products
    vectors *= squares**-0.5
    return vectors, ends - np.log(squares) / 2, misfit[peak, np.arange(len(peak))] / squares


class Modes:
    """Eigenvalues and eigenvectors of H = M^-½ K M^-½ for an uncut chain, in units in which H is about 1.

    Attributes
    ----------
    frequency : float
        The unit of frequency.
    vectors : array
        The matrix U, with a column for each of the :attr:`values`.
    slack : array
        A bound on the error of each λ.
    ends : (2, N) complex array
        Logarithms of the first and last rows of U.
    damping : (2,) array
        γ_L / m_1 and γ_R / m_N.
    """

    def __init__(self, mechanics: Mechanics) -> None:
        self._mechanics = mechanics
        springs, masses, pinning = map(np.array, mechanics[:3])
        # Equal pinning on equal masses only lifts every λ. Kept apart, it costs the gaps no digits.
        self._lifted = pinning[0] > 0 and len(set(mechanics.pinning)) == len(set(mechanics.masses)) == 1
        lift = pinning[0] / masses[0] * self._lifted
        pinning *= not self._lifted
        sizes = (abs(springs[:-1]) + abs(springs[1:]) + abs(pinning)) / masses
        self._unit = unit = float(sizes.max() + lift) or 1.0
        self._lift = lift / unit
        roots = np.sqrt(masses)
        self._sizes, self._diagonal = sizes / unit, (springs[:-1] + springs[1:] + pinning) / masses / unit
        self._off = springs[1:-1] / roots[:-1] / roots[1:] / unit
        self.frequency = unit**0.5
        self.damping = np.array([mechanics.gamma_L / masses[0], mechanics.gamma_R / masses[-1]]) / self.frequency
        if not (1e-300 < unit < 1e300 and 1e-100 < self.damping.max() < 1e100 and (abs(self._off) > 1e-100).all()):
            raise Untrusted
        self._exact: dict[int, Decimal] = {}
        self._fixed = np.zeros(len(masses), dtype=bool)  # modes that rounding in H does not disturb
        #: The error that pairs of equal frequency bring, which no jitter shows.
        self.twin_error = 0.0
        self._rebuild(lapack.dsterf(self._diagonal, self._off)[0] if len(masses) > 1 else self._diagonal)

    def _rebuild(self, guesses: Array, noise: Array | None = None) -> None:
        shifted, off = self._diagonal[:, None] - guesses, self._off
        if noise is not None:
            shifted += (noise[::2] * self._sizes)[:, None]
            off = off * (1 + noise[1::2] / 2)
        self.vectors, self.ends, correction = _twist(shifted, off)
        self._levels = guesses + correction
        self.slack = abs(correction) + EPSILON * np.einsum("i,in,in->n", self._sizes, self.vectors, self.vectors)

    @property
    def values(self) -> Array:
        """Each λ = ω², rising."""
        return self._levels + self._lift

    def gaps(self) -> Array:
        """Return λ_(n+1) - λ_n."""
        gaps = self._levels[1:] - self._levels[:-1]
        for n in self._exact:
            if n + 1 in self._exact:
                gaps[n] = self._exact[n + 1] - self._exact[n]
        return gaps

    def blur(self) -> Array:
        """Return the error of each gap, relative to that gap."""
        return (self.slack[:-1] + self.slack[1:]) / self.gaps().clip(1e-300)

    def differences(self) -> Array:
        """Return the matrix λ_m - λ_n."""
        differences = self._levels[:, None] - self._levels
        if self._exact:
            known = np.array(list(self._exact))
            for m, n in known[np.argwhere(abs(differences[np.ix_(known, known)]) < 1e-3)]:
                differences[m, n] = self._exact[m] - self._exact[n]
        return differences

    def couplings(self) -> tuple[Array, Array]:
        """Return r_n and the unit vector (c_n, s_n) of V_n = (√(γ_L / m_1) U_1n, √(γ_R / m_N) U_Nn)."""
        logs = self.ends.real + np.log(self.damping)[:, None] / 2
        log_r = np.logaddexp(2 * logs[0], 2 * logs[1]) / 2
        return np.exp(log_r), (np.exp(logs - log_r) * np.cos(self.ends.imag)).T

    def jittered(self) -> "Modes":
        """Return these modes again, with H and each λ moved by several times their rounding errors."""
        other, fixed = copy.copy(self), self._fixed
        spread = np.arange(1, 2 * len(fixed)) * 0.6180339887498949 % 1 - 0.5  # no two sites alike
        shifts = np.minimum(self.slack, 2 * EPSILON * abs(self._levels)) * (-1) ** np.arange(len(fixed))
        other._rebuild(self._levels + shifts, 8 * EPSILON * spread)
        flip = np.einsum("in,in->n", self.vectors, other.vectors) < 0
        other.vectors[:, flip] *= -1
        other.ends[:, flip] += 1j * np.pi
        other._levels[fixed], other.ends[:, fixed] = self._levels[fixed], self.ends[:, fixed]
        other.vectors[:, fixed] = self.vectors[:, fixed]
        return other

    def with_twins(self) -> "Modes":
        """Return these modes with an orthonormal pair for every two eigenvalues that cannot be told apart.

        Any such pair will do if the baths damp both modes much faster than the error in their gap could matter.
        """
        blurred = np.flatnonzero(~(self.blur() < BLUR))
        if not len(blurred):
            return self
        if len(blurred) > 50 or (np.diff(blurred) == 1).any():
            raise Untrusted
        other = copy.deepcopy(self)
        for n in blurred:
            pair = [n, n + 1]
            values, vectors = eigh_tridiagonal(self._diagonal, -self._off, select="i", select_range=pair)
            strong, weak = np.linalg.svd(vectors[[0, -1]] * np.sqrt(self.damping)[:, None], compute_uv=False)
            value = max(values[0] + self._lift, 0.0)
            width = weak**2 * value**1.5 / (value + self.damping.sum() ** 2)
            apart = np.delete(abs(self._levels - values[0]), pair).min(initial=1.0)
            other.twin_error = max(other.twin_error, 4 * EPSILON * (1 / width + 1 / apart))
            if not other.twin_error < 1e-10:
                raise Untrusted
            other.vectors[:, pair], other.ends[:, pair] = vectors, np.log(vectors[[0, -1]] + 1e-300 + 0j)
            other._levels[pair], other._fixed[pair] = values, True
            for mode in pair:
                other._exact.pop(mode, None)
        return other

    def polish(self, blur: float) -> None:
        """Redo, in decimal arithmetic, the modes beside every gap with a relative error above `blur`."""

        def beside(gaps: NDArray[np.bool_]) -> Indices:
            return np.flatnonzero(np.append(gaps, False) | np.append(False, gaps))

        chosen, merged = beside(~(self.blur() < blur)), beside(~(self.blur() < BLUR))
        N, budget = len(self._levels), _POLISH_BUDGET
        if N <= MAX_PRECISE:  # spend less than the precise route would
            budget = N**3 / 5
        if not len(chosen) or N * (8 * len(chosen) + 60 * len(merged)) > budget:
            raise Untrusted
        if len(merged) > 20 and self._mechanics[:3] == self._mechanics.mirrored()[:3]:
            raise Untrusted  # such twins are split by far less than the finest gap
        with digits(57):
            springs, masses, pinning = (np.array([as_decimal(v) for v in values]) for values in self._mechanics[:3])
            masses *= Decimal(self._unit)
            diagonal = ((springs[:-1] + springs[1:] + pinning * (not self._lifted)) / masses)[:, None]
            off = springs[1:-1] / np.sqrt(masses[:-1] * masses[1:])
            values = np.array([Decimal(value) for value in self._levels])
            self._separate(diagonal, off, values, merged)
            self._exact = {n: values[n] for n in chosen}
            self._fixed[chosen] = True
            for _ in range(5):  # Rayleigh quotient iteration
                vectors, ends, correction = _twist(diagonal - values[chosen], off, Decimal("1e-100"))
                values[chosen] += [Decimal(step) for step in correction]
                self.vectors[:, chosen], self.ends[:, chosen] = vectors, ends
                self._levels[chosen], self.slack[chosen] = values[chosen], abs(correction) + 1e-55
                self._exact |= {n: values[n] for n in chosen}
                gaps = np.concatenate([[1], self.gaps(), [1]])
                gap = np.minimum(gaps[:-1], gaps[1:])[chosen]
                self.slack[chosen[gap < _FINEST_GAP]] = _FINEST_GAP
                chosen = chosen[(gap >= _FINEST_GAP) & (abs(correction) > 1e-14 * gap)]
                if not len(chosen):
                    return
        raise Untrusted

    @staticmethod
    def _separate(diagonal: Numbers, off: Numbers, values: Numbers, merged: Indices) -> None:
        """Bisect, by Sturm's count of the eigenvalues below a point, until the `merged` values stand apart."""
        step = Decimal("1e-12")
        while len(merged) and step > _FINEST_GAP / 1000:
            below = (_pivots(diagonal - values[merged], off, Decimal("1e-100"), sides=1)[:, 0] < 0).sum(axis=0)
            values[merged] += np.where(below <= merged, step, -step)
            step /= 2
            gaps = np.concatenate([[1], np.diff(values).astype(float), [1]])
            merged = merged[np.minimum(gaps[:-1], gaps[1:])[merged] < 1000 * float(step)]
