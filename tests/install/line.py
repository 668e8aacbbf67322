"""The posterior of examples/model.c, as a file for --target."""
import numpy as np

Y = np.array([1.1, 2.9, 5.2, 6.8, 9.1])
priors = {"slope": "normal(1, 2)", "intercept": "normal(0, 2)"}


def log_likelihood(slope: float, intercept: float) -> float:
    misfit = (Y - abs(slope) * np.arange(5) - intercept) / 0.3
    return float(-(misfit ** 2).sum() / 2)
