"""The lifetime of a chain's slowest mode."""

import math
from decimal import Decimal

import numpy as np

from .mechanics import Mechanics, digits
from .routh import Ladder, Numbers, precisions, routh_table


def relaxation_time(mechanics: Mechanics) -> float:
    """Return 1 / min |Re s| over the roots of det(M s² + Γ s + K), but for the root 0 of a free piece."""
    return max(
        math.exp(min(log, 709.7)) if log < 709.7 else math.inf
        for log in map(_by_bisection, mechanics.pieces())
    )


def _outlasts(D: Numbers, rate: Decimal) -> bool:
    """Whether some mode decays more slowly than `rate`: Routh's stability test on D(s - rate)."""
    shifted = D[-1:]
    for coefficient in D[-2::-1]:
        shifted = np.concatenate([[coefficient], shifted]) - np.concatenate([rate * shifted, [0]])
    return not all(entry > 0 for entry in routh_table(shifted))


def _by_bisection(mechanics: Mechanics) -> float:
    for precision in precisions(mechanics.N):
        with digits(precision):
            D = Ladder.of(mechanics).determinant()
            low, high = Decimal("1e-320"), 2 * D[-2] / (len(D) - 1)
            if _outlasts(D, low):
                continue
            while high > low * Decimal("1.001"):
                middle = (low * high).sqrt()
                low, high = (low, middle) if _outlasts(D, middle) else (middle, high)
            return -float(low.ln())
    raise AssertionError
