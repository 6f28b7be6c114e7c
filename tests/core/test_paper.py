"""The closed forms and identities of Tu's paper, with its slips put right."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import linalg, optimize

import wattemp_widgets as ww

approx = pytest.approx


def C_L(epsilon, delta):
    return ww.Chain.three_oscillator(epsilon, delta).steady_state().C_L


@pytest.fixture(params=range(6))
def state(request):
    """A chain as the paper has them, with unit masses."""
    rng, N = np.random.default_rng(request.param), request.param + 1
    baths = dict(zip(["gamma_L", "gamma_R", "T_L", "T_R"], rng.uniform(0.3, 3, 4), strict=True))
    return ww.Chain(rng.uniform(0.5, 2, N + 1), pinning=rng.uniform(0, 1, N), **baths).steady_state()


def K_tilde(chain):
    return linalg.block_diag(chain.stiffness, np.diag(1 / chain.masses))


@pytest.mark.parametrize(("k", "gamma_L", "gamma_R"), [(1, 1, 1), (7, 0.2, 3), (0.01, 5, 0), (1, 0.5, 1.5)])
def test_one_oscillator(k, gamma_L, gamma_R):
    state = ww.Chain.one_oscillator(k, gamma_L=gamma_L, gamma_R=gamma_R, T_L=5, T_R=2).steady_state()
    T_e = (5 * gamma_L + 2 * gamma_R) / (gamma_L + gamma_R)
    assert state.T_e == approx(T_e)
    assert_allclose(state.covariance, np.diag([T_e / k, T_e]), atol=1e-12)
    for bath in "LR":
        assert_allclose(state.basis(bath).G, 1 / (gamma_L + gamma_R))


@pytest.mark.parametrize(
    ("k_1", "k_2", "k", "L", "R"), [(2, 2, -1, 1, 1), (3, 1, -0.5, 0.3, 2), (1, 5, 2, 4, 0.1)]
)
def test_two_oscillators(k_1, k_2, k, L, R):
    state = ww.Chain.two_oscillator(k_1, k_2, k, gamma_L=L, gamma_R=R).steady_state()
    Omega = (k_1 - k_2) ** 2 + (L + R) * (k_1 * R + k_2 * L)
    shared, below = k**2 * (L + R), k**2 * (L + R) ** 2 + L * R * Omega
    assert_allclose(state.basis("L").G.diagonal(), [(shared + R * Omega) / below, shared / below])
    assert_allclose(state.basis("R").G.diagonal(), [shared / below, (shared + L * Omega) / below])
    assert approx((2 * shared * L + L * R * Omega) / (2 * below), abs=1e-12) == state.C_L
    assert approx((2 * shared * R + L * R * Omega) / (2 * below), abs=1e-12) == state.C_R


def test_two_oscillators_with_equal_friction_sit_at_the_mean():
    assert ww.Chain.two_oscillator(9, 1, -2, gamma_L=3, gamma_R=3).steady_state().T_e == approx(
        1.5, abs=1e-12
    )


@pytest.mark.parametrize("e", [-0.9, -0.3, 0, 0.25, 0.8])
@pytest.mark.parametrize("d", [-0.95, 0, 0.5])
def test_three_oscillators(e, d):
    u_11 = (1 - e) ** 2 / 2 + (e**2 + (1 + e) ** 2) / (1 + d) + 2 * (1 + d)
    u_12 = (1 - e) * (e + e / (1 + d) - (1 + d))
    u_22 = 4 + 2 * e**2 + (1 + e) ** 2 / (1 - d) - 2 * e * d + (1 - e) ** 2 / (1 + d)
    u_23 = -(1 + e) * (e + e / (1 - d) + (1 - d))
    u_33 = (1 + e) ** 2 / 2 + ((1 - e) ** 2 + e**2) / (1 - d) + 2 * (1 - d)
    Delta = (u_12 * (1 - e) + u_23 * (1 + e)) ** 2
    Delta -= u_22 * (u_11 * (1 - e) ** 2 + u_33 * (1 + e) ** 2 - (1 - e**2) ** 2)
    expected = 1 / 3 + u_22 * (1 - e**2) ** 2 * (1 - 4 * d - d**2) / (6 * Delta * (1 - d**2))
    expected += ((u_23**2 - u_22 * u_33) * (1 + e) ** 2 + u_12 * u_23 * (1 - e**2)) / (3 * Delta)
    assert C_L(e, d) == approx(expected, abs=1e-12)


@pytest.mark.parametrize("x", np.linspace(-1, 1, 9))
def test_three_oscillators_along_each_axis(x):
    along_delta = np.polyval([-3, 9, 2, -30, 4, 24], x) / np.polyval([18, 0, -60, 0, 48], x)
    along_epsilon = np.polyval([12, -2, -27, 2, 33, 14, 24], x) / np.polyval([24, 0, -54, 0, 66, 0, 48], x)
    assert (C_L(0, x), C_L(x, 0)) == approx((along_delta, along_epsilon), abs=1e-12)


@pytest.mark.parametrize("epsilon", [-0.9, -0.5, -0.1, 0.3, 0.7])
def test_fitted_line_is_near_the_half_contour(epsilon):
    delta = optimize.brentq(lambda delta: C_L(epsilon, delta) - 0.5, -0.9999, 0.9999)
    assert delta == approx(-7 * epsilon / (2 + 5 * abs(epsilon)), abs=0.02)


@pytest.mark.parametrize(("delta", "monotonic"), [(0.45, True), (0.5, False)])
def test_where_the_weight_stops_being_monotonic(delta, monotonic):
    weights = ww.sweep(ww.Chain.three_oscillator, epsilon=np.linspace(-1, 1, 401), delta=[delta]).C_L[:, 0]
    assert (np.diff(weights) > 0).all() == monotonic


def test_wu_wang():
    assert_allclose(ww.Chain.wu_wang().steady_state().weights, [313 / 385, 1 / 5, 72 / 385], rtol=1e-12)


def test_decomposition_of_the_covariance(state):
    chain, L, R = state.chain, state.basis("L").matrix, state.basis("R").matrix
    identity, Delta_T = np.eye(2 * chain.N), chain.T_L - chain.T_R
    traces = chain.gamma_L * L.trace() + chain.gamma_R * R.trace()
    residual = chain.gamma_L * chain.gamma_R * Delta_T * (L * R.trace() - R * L.trace()) / traces
    assert_allclose(state.revised_covariance, state.covariance @ K_tilde(chain), atol=1e-10)
    assert_allclose(state.revised_covariance, state.T_e * identity + residual, atol=1e-10)
    assert_allclose(state.residual_covariance, residual, atol=1e-10)
    assert_allclose(chain.gamma_L * L + chain.gamma_R * R, identity, atol=1e-10)
    assert state.residual_covariance.trace() == approx(0, abs=1e-10)
    assert approx(chain.gamma_L * L.trace() / traces) == state.C_L


@pytest.mark.parametrize("detached", [{}, {"gamma_L": 0}, {"gamma_R": 0}, {"gamma_R": 1e-13}])
@pytest.mark.parametrize("bath", "LR")
def test_six_equations_of_the_blocks(state, bath, detached):
    chain = state.chain.replace(**detached)
    _, B, J, F, G = chain.steady_state().basis(bath)
    E_L, E_R = (np.diag(row) for row in np.eye(chain.N)[[0, -1]])
    K, Gamma = chain.stiffness, chain.gamma_L * E_L + chain.gamma_R * E_R
    for left, right in [
        (G.T, G),
        (F.T, K @ J),
        ((K @ B).T, K @ B),
        ((K @ F).T, -K @ F),
        (K @ B + Gamma @ F, G @ K),
        (F + F.T + Gamma @ G + G @ Gamma, 2 * (E_L if bath == "L" else E_R)),
        (B.trace(), G.trace()),
    ]:
        assert_allclose(left, right, atol=1e-9 * abs(G).max())


def test_dual_weights(state):
    assert state.s_L + state.s_R == approx(1)
    assert state.s_L / state.chain.T_L + state.s_R / state.chain.T_R == approx(1 / state.T_e)
    assert state.s_L / state.s_R == approx(state.C_L * state.chain.T_L / (state.C_R * state.chain.T_R))


def test_thermodynamics(state):
    N, sigma = state.chain.N, state.covariance
    assert state.energy == approx((sigma @ K_tilde(state.chain)).trace() / 2)
    assert state.energy == approx(N * state.T_e)
    assert state.T_e == approx(sigma[N:, N:].trace() / N)
    assert state.entropy == approx(np.linalg.slogdet(2 * math.pi * math.e * sigma)[1] / 2)
    assert state.entropy == approx(state.energy / state.T_e + state.log_Z)
    assert state.free_energy == approx(state.energy - state.T_e * state.entropy)


def test_heat_and_entropy_production(state):
    chain, N = state.chain, state.chain.N
    first, last, Delta_T = state.covariance[N, N], state.covariance[-1, -1], chain.T_L - chain.T_R
    assert (first, last) == approx((state.T_e + state.u_L * Delta_T, state.T_e - state.u_R * Delta_T))
    assert state.heat_current == approx(chain.gamma_L * (chain.T_L - first))
    assert state.heat_current == approx(chain.gamma_R * (last - chain.T_R))
    slope = chain.gamma_L * (state.C_R - state.u_L)
    assert state.conductance == approx(slope)
    assert state.entropy_production == approx(slope * Delta_T**2 / (chain.T_L * chain.T_R))


def test_partition_function_needs_the_determinant_of_K():
    chain = ww.Chain.wu_wang(T_L=1.01, T_R=0.99)
    state = chain.steady_state()
    assert math.exp(state.log_Z) == approx(174.33, abs=0.005)
    corrected = (2 * math.pi * state.T_e) ** 3 / math.sqrt(np.linalg.det(chain.stiffness))
    assert math.exp(state.log_Z) == approx(corrected, rel=0.02**2)


def test_distribution_and_delta_H(state):
    z = np.random.default_rng(0).normal(size=(5, 2 * state.chain.N))
    K, residual = K_tilde(state.chain), state.residual_covariance / state.T_e

    def form(matrix):
        return np.einsum("ai,ij,aj->a", z, matrix, z) / 2

    assert_allclose(state.hamiltonian(z), form(K))
    assert_allclose(state.delta_H(z), form(K @ np.linalg.inv(np.eye(len(K)) + residual) - K), atol=1e-10)
    assert_allclose(state.delta_H(z, first_order=True), -form(K @ residual), atol=1e-10)
    assert_allclose(
        state.log_density(z), -(state.hamiltonian(z) + state.delta_H(z)) / state.T_e - state.log_Z
    )


def test_first_order_delta_H_has_the_sign_of_the_exact_one():
    state, z = ww.Chain.wu_wang(T_L=1.0001, T_R=1).steady_state(), [1, 0, -1, 2, 0, 0.5]
    assert state.delta_H(z, first_order=True) == approx(state.delta_H(z), rel=1e-3)
