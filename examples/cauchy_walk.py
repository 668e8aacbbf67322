"""The kernel of cauchy_walk.c as a Python class."""
import numpy as np
from numpy.typing import NDArray

import modebench


class CauchyWalk(modebench.Kernel):
    def ask(self) -> NDArray[np.float64]:
        self.proposal = self.x + self.rng.normal(size=self.dim) / abs(self.rng.normal())
        return np.asarray(self.proposal)

    def tell(self, log_densities: NDArray[np.float64]) -> modebench.Step:
        if self.rng.exponential() < self.log_density - log_densities[0]:
            return modebench.Step.REJECTED
        self.x, self.log_density = self.proposal, log_densities[0]
        return modebench.Step.ACCEPTED


if __name__ == "__main__":
    print(modebench.compare("kou-a", [CauchyWalk(), "ram:scale=4"], budget=5e3, replicates=4))
