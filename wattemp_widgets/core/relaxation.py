"""The lifetime of a chain's slowest mode: 1 / min |Re s| over the roots of D(s) = det(M s² + Γ s + K).

An eigenvalue routine sees no rate below 1e-16 of the fastest, and costs N³. Where it will not do, the rates
come from the normal modes, and where those cannot be told apart, from Routh's stability test.
"""

import math
from decimal import Decimal

import numpy as np

from .coordinates import Frame
from .mechanics import Mechanics, digits
from .modal import ModalSolution
from .modes import BLUR, Modes, Untrusted
from .numbers import Array, Numbers
from .routh import Ladder, PreciseSolution, routh_table

_MAX_DENSE = 40


def relaxation_time(mechanics: Mechanics, route: object = None) -> float:
    """Return the longest lifetime in any piece of a chain, reusing the work of the `route` that solved it."""
    with np.errstate(all="ignore"):
        return max(
            by_eigenvalues(piece) or by_modes(piece, route) or by_bisection(piece, route)
            for piece in mechanics.pieces()
        )


def by_eigenvalues(piece: Mechanics) -> float | None:
    """Return the lifetime of a short chain from its equations of motion, if that is well above rounding."""
    if piece.N > _MAX_DENSE:
        return None
    frame = Frame(piece)
    moving = np.append(frame.pivots > 0, np.ones(piece.N, dtype=bool))
    matrix = frame.rates(np.eye(2 * piece.N), piece.gamma_L, piece.gamma_R)[np.ix_(moving, moving)]
    if not np.isfinite(matrix).all():
        return None
    rate = -np.linalg.eigvals(matrix).real.max()
    return float(1 / rate) if rate > 1e-9 * abs(matrix).max() else None


def lifetimes(modes: Modes) -> Array:
    """Return the lifetime 2 / |(I + iX)⁻¹ V_n|² of each mode, which is exact in the limit of a faint mode.

    X = ω_n Σ_m V_m V_mᵀ / (λ_m - λ_n) is the other modes' response, which shields mode n from the baths.
    """
    r, e = modes.couplings()
    along, across = e @ e.T, e[:, ::-1] @ (e * (1, -1)).T
    pulls, gaps = np.sqrt(modes.values.clip(0))[:, None] * r**2, modes.differences()
    pulls /= np.copysign(np.maximum(abs(gaps), modes.slack[:, None] + modes.slack), gaps)
    np.fill_diagonal(pulls, 0)
    trace, X_12, X_22 = (
        pulls.sum(axis=1),
        (pulls * along * across).sum(axis=1),
        (pulls * across**2).sum(axis=1),
    )
    determinant = (
        np.einsum("nm,nm->n", pulls @ across**2, pulls) / 2
    )  # by pairs, so that a twin cannot swamp it
    shielding = ((1 - determinant) ** 2 + trace**2) / (1 + X_22**2 + X_12**2)
    return 2 * shielding / r / modes.frequency / r


def _creep_time(piece: Mechanics) -> float:
    """Return D'(0) / D(0) = Σ 1 / (-s), which a slow overdamped root dominates."""
    if (frame := Frame(piece)).held:  # then it is the trace of K⁻¹ Γ
        return float(frame.compliances[[0, -1]] @ piece[3:])
    with digits(19):
        *_, D = Ladder.of(piece).polynomials(terms=2)
        return float(D[1] / D[0])


def by_modes(piece: Mechanics, route: object = None) -> float | None:
    """Estimate the lifetime from the normal modes, if they can be told apart."""
    try:
        if isinstance(route, ModalSolution):
            modes = route.modes
        else:
            modes = Modes(piece)
            if not (modes.blur() < BLUR).all():
                modes.polish(BLUR)
            modes = modes.with_twins()
    except Untrusted:
        return None
    times = lifetimes(modes)[modes.values > 10 * modes.slack]  # a mode with no frequency can only creep
    return None if np.isnan(times).any() else max(float(times.max(initial=0)), _creep_time(piece))


def _outlasts(D: Numbers, rate: Decimal) -> bool:
    """Whether some mode decays more slowly than `rate`: Routh's stability test on D(s - rate)."""
    shifted = D[-1:]
    for coefficient in D[-2::-1]:
        previous, shifted = shifted, np.concatenate([[coefficient], shifted])
        shifted[:-1] -= rate * previous
    return not all(entry > 0 for entry in routh_table(shifted))


def by_bisection(piece: Mechanics, route: object = None) -> float:
    """Find the lifetime to 20%, with as many digits as it takes to solve the chain."""
    if not isinstance(route, PreciseSolution):
        route = PreciseSolution(piece if piece.gamma_L else piece.mirrored())
    with digits(route.precision):
        D = Ladder.of(piece).determinant()
        low, high = -310.0, float((D[-2] / (len(D) - 1)).log10())  # the slowest rate is at most the mean
        while high - low > 0.16:
            middle = (low + high) / 2
            rate = Decimal(f"{10 ** (middle % 1):.3f}e{math.floor(middle)}")
            low, high = (low, middle) if _outlasts(D, rate) else (middle, high)
        return float(10 ** Decimal(-(low + high) / 2))
