"""emcee, which calls the density itself, against a built-in kernel at equal cost."""
import emcee
import numpy as np

import modebench

WALKERS = 32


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
    kernels = modebench.Metered(run_emcee, walkers=WALKERS, label="emcee"), "pt"
    print(modebench.compare("kou-b", kernels, budget=1e4, replicates=4))
