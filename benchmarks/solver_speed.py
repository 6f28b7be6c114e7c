"""Time the solver beside the textbook ones, on one thread.

    python benchmarks/solver_speed.py [N ...]

Our times run from a `Chain` to its numbers, accuracy checks included. The rivals are handed the finished
matrices of the Lyapunov equation. The floor is one `eigh_tridiagonal` and one N × N linear solve.
"""

import multiprocessing
import resource
import statistics
import sys
import time
import warnings
from collections.abc import Callable, Iterable
from concurrent.futures import ProcessPoolExecutor
from typing import Any

import numpy as np
from scipy import linalg
from threadpoolctl import threadpool_limits

import wattemp_widgets as ww


def make(kind: str, N: int, number: int) -> ww.Chain:
    """Return one of a series of different chains, so that no solution is found in the cache."""
    return (
        ww.Chain.uniform(N, gamma_L=1 + number / 1000)
        if kind == "uniform"
        else ww.Chain.disordered(N, number)
    )


def lyapunov_equation(chain: ww.Chain) -> tuple[np.ndarray, np.ndarray]:
    """Return A and Q of A σ + σ Aᵀ + Q = 0."""
    N, ends = chain.N, np.eye(chain.N)[[0, -1]]
    gammas = np.array([chain.gamma_L, chain.gamma_R])
    A = np.block(
        [
            [np.zeros((N, N)), np.diag(1 / chain.masses)],
            [-chain.stiffness, -np.diag(gammas @ ends / chain.masses)],
        ]
    )
    return A, np.diag(np.append(np.zeros(N), 2 * gammas * [chain.T_L, chain.T_R] @ ends))


def median_time(work: Callable[[Any], Any], inputs: Iterable[Any]) -> float:
    times = []
    for item in inputs:
        start = time.perf_counter()
        work(item)
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def temperatures(chain: ww.Chain) -> tuple[Any, ...]:
    state = chain.steady_state()
    return state.C_L, state.T_e, state.temperatures, state.heat_current


def covariance(chain: ww.Chain) -> tuple[Any, ...]:
    return *temperatures(chain), chain.steady_state().covariance


def floor(K: np.ndarray) -> np.ndarray:
    _, vectors = linalg.eigh_tridiagonal(K.diagonal(), K.diagonal(1))
    return np.linalg.solve(vectors, K[0])


def row(kind: str, N: int) -> str:
    import control  # here, so that the process that measures memory does without it

    chains = [make(kind, N, number) for number in range(max(5, 2000 // N))]
    equations = [lyapunov_equation(chain) for chain in chains[: max(1, 90 // N)]]
    contenders = [
        (lambda pair: linalg.solve_continuous_lyapunov(pair[0], -pair[1]), equations),
        (lambda pair: control.lyap(*pair, method="slycot"), equations),
        (temperatures, chains),
        (covariance, chains),
        (floor, [chain.stiffness for chain in chains]),
    ]
    # In turns, so that a slow spell of the machine falls on all alike. At N = 1000 one turn takes minutes.
    with warnings.catch_warnings(action="ignore"):
        turns = [[median_time(*each) for each in contenders] for _ in range(7 if N < 1000 else 1)]
    scipy, slicot, ours, full, least = np.median(turns, axis=0)
    rival = min(scipy, slicot)
    times = [
        f"{seconds * 1e3:,.{2 if N < 100 else 1 if N < 300 else 0}f}"
        for seconds in (scipy, slicot, ours, full)
    ]
    gains = [f"{rival / seconds:.{1 if N < 100 else 0}f}×" for seconds in (ours, full)]
    cells = [N, kind, *times[:3], gains[0], times[3], gains[1], f"{ours / least:.1f}"]
    return f"| {' | '.join(map(str, cells))} |"


def peak_megabytes(work: Callable[[ww.Chain], Any]) -> float:
    with threadpool_limits(1):
        work(make("disordered", 1000, 0))
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3


def main() -> None:
    for work in temperatures, covariance:  # first, since a child starts with its parent's peak
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
            peak = fresh.submit(peak_megabytes, work).result()
        print(f"Peak memory of the whole process, N = 1000, {work.__name__}: {peak:.0f} MB")

    grid = np.linspace(-1, 1, 101)
    seconds = median_time(lambda _: ww.sweep(ww.Chain.three_oscillator, epsilon=grid, delta=grid), range(7))
    print(f"The 101 × 101 map of C_L: {seconds:.2f} s")
    state = make("disordered", 1000, 0).steady_state()
    seconds = median_time(temperatures, [state.chain.replace(T_L=T) for T in range(3, 50)])
    print(f"A new temperature at N = 1000: {seconds * 1e3:.2f} ms\n")

    print("| N | Chain | scipy, ms | SLICOT, ms | Ours, ms | Gain | With σ, ms | Gain | Ours / floor |")
    print("|--:|---|--:|--:|--:|--:|--:|--:|--:|")
    for N in list(map(int, sys.argv[1:])) or [3, 10, 100, 300, 1000]:
        for kind in "uniform", "disordered":
            print(row(kind, N), flush=True)


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
