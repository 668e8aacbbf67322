"""The posterior of model.c, as a Python likelihood with priors."""
import numpy as np

import modebench

Y = np.array([1.1, 2.9, 5.2, 6.8, 9.1])


def line(slope: float, intercept: float) -> float:
    misfit = (Y - abs(slope) * np.arange(5) - intercept) / 0.3
    return float(-(misfit ** 2).sum() / 2)


if __name__ == "__main__":
    result = modebench.sample(line, priors={"slope": "normal(1, 2)", "intercept": "normal(0, 2)"})
    print(result)
    print("The heavier mode has a slope of", result.modes[0].location[0].round(2))
