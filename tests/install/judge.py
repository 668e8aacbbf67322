"""Holds run folders, and the package's own `sample`, to the exact masses of line.py's modes."""
import sys

import numpy as np
from line import Y, log_likelihood, priors

import modebench


def evidence(sign: int) -> float:
    """Up to a constant. For each sign of the slope the model is linear, so Y is normal."""
    times = np.arange(5)
    misfit = Y - sign * times
    covariance = 4 * np.outer(times, times) + 4 + 0.3 ** 2 * np.eye(5)
    return float(np.exp(-misfit @ np.linalg.solve(covariance, misfit) / 2))


exact = evidence(1) / (evidence(1) + evidence(-1))
for result in *map(modebench.load, sys.argv[1:]), modebench.sample(log_likelihood, priors=priors):
    heavier, _ = result.modes
    assert abs(heavier.mass - exact) < 4.5 * heavier.mass_se < 0.1, (heavier, exact)
print("right")
