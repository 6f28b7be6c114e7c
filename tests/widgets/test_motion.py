"""Exact steps and the cold start, against closed forms and against scipy's matrix exponential."""

import numpy as np
import pytest
from scipy.linalg import expm

import wattemp_widgets as ww

CHAINS = {
    "wu-wang": ww.Chain.wu_wang(),
    "one mass": ww.Chain([1, 2], masses=3, gamma_L=0.3, gamma_R=2),
    "free": ww.Chain([0, 1, 2, 0], masses=[1, 2, 0.5], gamma_L=0.5),
    "one free mass": ww.Chain([0, 0]),
    "cut": ww.Chain([1, 0, 2, 0], pinning=[0.5, 0, 0]),
    "an island": ww.Chain([1, 0, 1, 0, 1], masses=[1, 2, 3, 4]),
    "negative spring": ww.Chain([3, -0.5, 3]),
    "one cold bath": ww.Chain.uniform(4, T_R=0),
    "one bath": ww.Chain.uniform(3, gamma_L=0),
    "critical": ww.Chain.one_oscillator(k=1),
}


def equations(chain):
    """The textbook dz = A z dt + noise, with diffusion matrix D."""
    N = chain.N
    friction, heating = np.zeros(N), np.zeros(N)
    for site, gamma, T in (0, chain.gamma_L, chain.T_L), (-1, chain.gamma_R, chain.T_R):
        friction[site] += gamma
        heating[site] += 2 * gamma * T
    A = np.block(
        [[np.zeros((N, N)), np.diag(1 / chain.masses)], [-chain.stiffness, -np.diag(friction / chain.masses)]]
    )
    return A, np.diag(np.append(np.zeros(N), heating))


def van_loan(chain, time):
    A, D = equations(chain)
    blocks = expm(time * np.block([[-A, D], [np.zeros_like(A), A.T]]))
    return blocks[len(A) :, len(A) :].T @ blocks[: len(A), len(A) :]


@pytest.mark.parametrize("chain", CHAINS.values(), ids=CHAINS)
def test_cold_start_matches_the_block_exponential(chain):
    times = [0, 0.01, 0.7, 3]
    for time, sigma in zip(times, ww.transient_covariance(chain, times), strict=True):
        assert sigma == pytest.approx(van_loan(chain, time), abs=1e-10)


@pytest.mark.parametrize("chain", CHAINS.values(), ids=CHAINS)
def test_without_noise_the_motion_is_the_exponential(chain):
    start = np.random.default_rng(0).normal(size=2 * chain.N)
    path = ww.trajectory(chain.replace(T_L=0, T_R=0), 3, dt=2.5, start=start)
    expected = [expm(2.5 * step * equations(chain)[0]) @ start for step in range(4)]
    assert path == pytest.approx(np.array(expected), abs=1e-11)


@pytest.mark.parametrize("name", ["wu-wang", "free", "cut"])
def test_the_kicks_have_the_exact_covariance(name):
    chain, count = CHAINS[name], 20_000
    path = ww.trajectory(chain, count, dt=1.5, seed=1)
    kicks = path[1:] - path[:-1] @ expm(1.5 * equations(chain)[0]).T
    expected = van_loan(chain, 1.5)
    errors = (kicks.T @ kicks / count - expected) / np.sqrt(np.outer(*[expected.diagonal()] * 2))
    assert abs(errors).max() < 5 * np.sqrt(2 / count)


@pytest.mark.parametrize("time", [1e3, 1e300])
def test_the_cold_start_ends_in_the_steady_state(time):
    temperatures = ww.transient_covariance(ww.Chain.wu_wang(), time).diagonal()[3:]
    assert temperatures == pytest.approx(1 + np.array([313 / 385, 1 / 5, 72 / 385]), abs=1e-12)


def test_a_free_chain_diffuses_as_einstein_says():
    chain = ww.Chain.uniform(3, ends="free", gamma_L=3, gamma_R=1, T_L=2, T_R=1)
    diffusion = (3 * 2 + 1 * 1) / (3 + 1) ** 2
    assert ww.transient_covariance(chain, 1e12)[0, 0] == pytest.approx(2 * diffusion * 1e12, rel=1e-9)


@pytest.mark.parametrize("gamma", [1e6, 1e12, 1e40])
def test_huge_friction_gives_the_overdamped_law(gamma):
    sigma = ww.transient_covariance(ww.Chain.one_oscillator(k=2, gamma_L=gamma, gamma_R=0), gamma / 3)
    assert sigma.diagonal() == pytest.approx([1 - np.exp(-4 / 3), 2], rel=1e-9)


def test_tiny_friction_warms_an_oscillator_slowly():
    sigma = ww.transient_covariance(ww.Chain.one_oscillator(gamma_L=1e-6, gamma_R=0), 1e6)
    assert np.trace(sigma) / 2 == pytest.approx(2 * (1 - np.exp(-1)), rel=1e-5)


def test_a_time_that_rounding_would_spoil_is_refused():
    with pytest.raises(ww.ChainError, match="too long to follow"):
        ww.transient_covariance(ww.Chain.uniform(2, gamma_L=1e-30, gamma_R=1e-30), 1e25)


@pytest.mark.parametrize("name", ["wu-wang", "free"])
@pytest.mark.parametrize(("mass", "second", "energy"), [(1e-26, 1e-13, 4e-21), (1e60, 1e40, 1e-90)])
def test_units_change_nothing(name, mass, second, energy):
    chain = CHAINS[name]
    scaled = ww.Chain(
        chain.springs * mass / second**2,
        chain.masses * mass,
        gamma_L=chain.gamma_L * mass / second,
        gamma_R=chain.gamma_R * mass / second,
        T_L=chain.T_L * energy,
        T_R=chain.T_R * energy,
    )
    units = np.repeat([second * np.sqrt(energy / mass), np.sqrt(energy * mass)], 3)
    path = ww.trajectory(scaled, 20, dt=0.5 * second, seed=4) / units
    assert path == pytest.approx(ww.trajectory(chain, 20, dt=0.5, seed=4), abs=1e-9)
    sigma = ww.transient_covariance(scaled, 2 * second) / np.outer(units, units)
    assert sigma == pytest.approx(van_loan(chain, 2), abs=1e-10)


def test_a_seed_fixes_the_history_and_a_longer_one_continues_it():
    chain = ww.Chain.uniform(30)
    path = ww.trajectory(chain, 10, seed=7)
    assert path.shape == (11, 60)
    assert not path[0].any()
    assert ww.trajectory(chain, 20, seed=7)[:11] == pytest.approx(path, abs=1e-12)
    assert abs(ww.trajectory(chain, 10, seed=8) - path).max() > 0.1


def test_a_steady_start_is_drawn_from_the_steady_state():
    chain, random = ww.Chain.wu_wang(T_L=1, T_R=0), np.random.default_rng(2)
    points = np.array([ww.trajectory(chain, 0, seed=random, start="steady")[0] for _ in range(400)])
    assert (points**2).mean(axis=0)[3:] == pytest.approx([313 / 385, 1 / 5, 72 / 385], rel=0.25)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda chain: ww.trajectory([1, 1], 5), "chain must be a Chain"),
        (lambda chain: ww.trajectory(chain, -1), "steps"),
        (lambda chain: ww.trajectory(chain, 10**12), "fewer steps"),
        (lambda chain: ww.trajectory(chain, 5, dt=0), "dt"),
        (lambda chain: ww.trajectory(chain, 5, seed="a"), "seed"),
        (lambda chain: ww.trajectory(chain, 5, start=[1, 2]), "start"),
        (lambda chain: ww.trajectory(chain, 5, start="warm"), "start"),
        (lambda chain: ww.trajectory(ww.Chain.uniform(1001), 5), "1000 masses"),
        (lambda chain: ww.transient_covariance([1, 1], 1), "chain must be a Chain"),
        (lambda chain: ww.transient_covariance(chain, [1, -1]), "times"),
        (lambda chain: ww.transient_covariance(chain, [np.nan]), "times"),
        (lambda chain: ww.transient_covariance(chain, "soon"), "times"),
        (lambda chain: ww.transient_covariance(chain, [[1], [1, 2]]), "times"),
    ],
)
def test_bad_input_names_its_cause(call, cause):
    with pytest.raises(ww.ChainError, match=cause):
        call(ww.Chain.wu_wang())
