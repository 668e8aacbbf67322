"""The posterior of model.c as a vectorised Python function."""
import numpy as np
from numpy.typing import NDArray

import modebench

Y = np.array([1.1, 2.9, 5.2, 6.8, 9.1])


def line(points: NDArray[np.float64]) -> NDArray[np.float64]:
    slope, intercept = points[:, :1], points[:, 1:]
    misfit = (Y - abs(slope) * np.arange(5) - intercept) / 0.3
    prior = ((slope - 1) ** 2 + intercept ** 2) / 2 ** 2
    return np.asarray(-((misfit ** 2).sum(axis=1) + prior[:, 0]) / 2)


if __name__ == "__main__":
    result = modebench.sample(line, budget=5e4, dim=2, box=(-10, 10), vectorized=True,
                              names=["slope", "intercept"])
    print(result)
    if result.draws is not None:
        print("P(slope > 0) =", (result.draws[:, :, 0] > 0).mean().round(2))
