"""Print the nanoseconds an evaluation of vectorised emcee on kou-a. Arguments as for metrop.R."""
import sys
import time

import emcee
import numpy as np
from numpy.typing import NDArray

WALKERS, STEPS = 20, 2000
EXPECTED, *NUMBERS = map(float, sys.argv[1:])
MEANS = np.reshape(NUMBERS, (-1, 2))
CONSTANT = -np.log(len(MEANS) * 2 * np.pi * 0.01)


def log_density(x: NDArray[np.float64]) -> NDArray[np.float64]:
    terms = -50 * ((x[:, :1] - MEANS[:, 0]) ** 2 + (x[:, 1:] - MEANS[:, 1]) ** 2)
    top = terms.max(axis=1)
    return np.asarray(CONSTANT + top + np.log(np.exp(terms - top[:, None]).sum(axis=1)))


def seconds() -> float:
    sampler = emcee.EnsembleSampler(WALKERS, 2, log_density, vectorize=True,
                                    moves=emcee.moves.GaussianMove(4.0 ** 2))
    starts = np.random.default_rng(1).uniform(size=(WALKERS, 2))
    began = time.perf_counter()
    sampler.run_mcmc(starts, STEPS)
    return time.perf_counter() - began


if abs(log_density(np.array([[3.0, 3.0]]))[0] - EXPECTED) > 1e-9:
    sys.exit("the density differs from modebench's")
print(1e9 * min(seconds() for _ in range(7)) / (WALKERS * STEPS))
