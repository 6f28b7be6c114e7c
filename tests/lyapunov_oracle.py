"""The steady state by brute force in 120-digit arithmetic. It shares no code or method with the package."""

import itertools

import mpmath
import numpy as np

context = mpmath.mp.clone()
context.dps = 120


def _exact(values):
    return [context.mpf(repr(float(value))) for value in values]


def equations_of_motion(chain):
    """Return A and the diagonal of Q, for which dz = A z dt + noise and A σ + σ Aᵀ + Q = 0."""
    N, k, m, pin = chain.N, _exact(chain.springs), _exact(chain.masses), _exact(chain.pinning)
    A, Q = context.zeros(2 * N), [context.zero] * (2 * N)
    for i in range(N):
        A[i, N + i] = 1 / m[i]
        A[N + i, i] = -(k[i] + k[i + 1] + pin[i])
        if i:
            A[N + i, i - 1] = A[N + i - 1, i] = k[i]
    for i, bath in (0, (chain.gamma_L, chain.T_L)), (N - 1, (chain.gamma_R, chain.T_R)):
        gamma, T = _exact(bath)
        A[N + i, N + i] -= gamma / m[i]
        Q[N + i] += 2 * gamma * T
    return A, Q


def floats(matrix):
    return np.array(matrix.tolist(), dtype=float)


def solve(chain):
    """Return σ as floats and ln Z, treating each entry of σ as an unknown of one linear system."""
    A, Q = equations_of_motion(chain)
    pairs = list(itertools.combinations_with_replacement(range(len(Q)), 2))
    place = {pair: n for n, both in enumerate(pairs) for pair in (both, both[::-1])}
    system = context.zeros(len(pairs))
    for (row, (i, j)), k in itertools.product(enumerate(pairs), range(len(Q))):
        system[row, place[k, j]] += A[i, k]
        system[row, place[i, k]] += A[j, k]
    entries = context.lu_solve(system, [-Q[i] if i == j else 0 for i, j in pairs])
    sigma = context.matrix([[entries[place[i, j]] for j in range(len(Q))] for i in range(len(Q))])
    return floats(sigma), float(context.log(context.det(2 * context.pi * sigma)) / 2)


def slowest_lifetime(chain):
    rates = [-root.real for root in context.eig(equations_of_motion(chain)[0], right=False)]
    return float(1 / min(rate for rate in rates if rate > 1e-90))


def assert_same_covariance(found, expected, tolerance=1e-9):
    """Compare each entry in units of its two standard deviations."""
    sizes = np.sqrt(np.diag(expected))
    np.testing.assert_allclose(
        found / sizes / sizes[:, None], expected / sizes / sizes[:, None], 0, tolerance
    )
