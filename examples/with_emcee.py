"""A Python kernel, and emcee itself, against a built-in kernel at equal cost."""
import emcee
import numpy as np
from numpy.typing import NDArray

import modebench

WALKERS = 32


class CauchyWalk(modebench.Kernel):
    def ask(self) -> NDArray[np.float64]:
        self.proposal = self.x + self.rng.normal(size=self.dim) / abs(self.rng.normal())
        return np.asarray(self.proposal)

    def tell(self, log_densities: NDArray[np.float64]) -> modebench.Step:
        if self.rng.exponential() < self.log_density - log_densities[0]:
            return modebench.Step.REJECTED
        self.x, self.log_density = self.proposal, log_densities[0]
        return modebench.Step.ACCEPTED


def run_emcee(problem: modebench.Problem) -> None:
    sampler = emcee.EnsembleSampler(WALKERS, problem.dim, problem.log_density, vectorize=True)
    seeded = np.random.RandomState(problem.rng.integers(2 ** 32))
    state = emcee.State(problem.rng.uniform(*problem.box, size=(WALKERS, problem.dim)),
                        random_state=seeded.get_state())
    for state in sampler.sample(state, iterations=None, store=False):
        problem.record(state.coords, state.log_prob)
        if problem.remaining < WALKERS:
            return


if __name__ == "__main__":
    kernels = modebench.Metered(run_emcee, walkers=WALKERS, label="emcee"), CauchyWalk(), "pt"
    print(modebench.compare("kou-b", kernels, budget=1e4, replicates=4))
