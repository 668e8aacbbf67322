"""What am, de, stretch, nrpt and smc claim beyond the contract."""
import numpy as np
import pytest

from monte_carlo import (assert_centred, assert_log_z, assert_moments, assert_shares, column,
                         draws_of, limit_for, mixture, model, run_one, standard_error)

RATE = 20
SLOPE = {"body": f"return -{RATE} * x[0];", "dim": 1, "lower": 0, "upper": 1}


def rejection(hot, cold):
    """Of a swap between two betas on the slope, by the midpoint rule."""
    x = (np.arange(1000) + 0.5) / 1000
    joint = np.outer(np.exp(-RATE * hot * x), np.exp(-RATE * cold * x))
    return 1 - np.minimum(joint, joint.T).sum() / joint.sum()


@pytest.mark.parametrize("kernel", ["nrpt", "smc"])
@pytest.mark.parametrize("target", ["eggbox", "shells", "many-well:dim=2", "student:dim=2"])
def test_log_z(modebench, kernel, target):
    """An sd of 0.15 in log Z is about the most that leaves a Bayes factor usable."""
    result, truth = run_one(modebench, target, kernel, 60000, 24)
    assert_log_z(result, truth, within=0.15)


def test_two_rungs_have_a_known_barrier_and_round_trips(modebench):
    """They try a swap in every other scan, and each swap ends a trip."""
    result, _ = run_one(modebench, model(modebench, **SLOPE), "nrpt:rungs=2", 30000, 24)
    assert_centred(column(result, "barrier"), rejection(0, 1), within=0.01)
    assert_centred(column(result, "round_trips") / column(result, "draws"),
                   (1 - rejection(0, 1)) / 2, within=0.005)


def test_rungs_are_spaced_for_equal_rejections(modebench):
    betas = np.linspace(0, 1, 5)
    for _ in range(8):
        barriers = np.cumsum([0, *map(rejection, betas, betas[1:])])
        betas = np.interp(np.linspace(0, barriers[-1], 5), barriers, betas)
    result, _ = run_one(modebench, model(modebench, **SLOPE), "nrpt:rungs=5", 100000, 24)
    assert_centred(column(result, "barrier"), barriers[-1], within=0.03)


@pytest.mark.parametrize("kernel, saying", [("nrpt:rungs=3", "round trip"),
                                            ("smc:particles=400", "longer steps")])
def test_tempering_warns_when_it_is_starved(modebench, kernel, saying):
    result, _ = run_one(modebench, "unequal", kernel, 3000, 4)
    assert all(saying in " ".join(run["warnings"]) for run in result["runs"])


@pytest.mark.parametrize("kernel", ["am", "de", "stretch"])
def test_a_thin_ridge_needs_no_tuning(modebench, kernel):
    target = mixture(modebench, means=[[1, 2]], covariances=[[[1, 99.99], [99.99, 1e4]]])
    result, truth = run_one(modebench, target, kernel, 60000, 16)
    assert_moments(result, truth, worth=200)


def test_whole_differences_carry_walkers_between_modes(modebench):
    target = mixture(modebench, weights=[1, 3], means=[[-20, 0], [20, 0]], sds=[1, 1])
    result, truth = run_one(modebench, target, "de", 60000, 16)
    assert_shares(result, truth, worth=200)


@pytest.mark.parametrize("kernel", ["de", "stretch"])
def test_too_few_walkers_are_refused(modebench, kernel):
    modebench.refuses("compare", "--target", "unequal", "--kernel", f"{kernel}:walkers=39",
                      "--budget", 1000, saying="twice the dimension")


def behaviour(x):
    """Of standard normal draws by step, walker and coordinate: the acceptance rate, and the
    autocorrelation at three lags."""
    return [np.mean(x[1:] != x[:-1]),
            *(1 - np.mean((x[lag:] - x[:-lag]) ** 2) / 2 for lag in (1, 5, 25))]


@pytest.mark.statistical
def test_stretch_behaves_as_emcee(modebench):
    emcee = pytest.importorskip("emcee")
    dim, walkers, steps, runs = 4, 32, 300, 16
    theirs = []
    for seed in range(runs):
        random = np.random.RandomState(seed)
        sampler = emcee.EnsembleSampler(walkers, dim, lambda x: -(x * x).sum(1) / 2, vectorize=True)
        sampler.run_mcmc(emcee.State(random.normal(size=(walkers, dim)),
                                     random_state=random.get_state()), steps)
        theirs.append(behaviour(sampler.get_chain()))
    result, _ = run_one(modebench, mixture(modebench, means=[[0] * dim], sds=[1]), "stretch", None,
                        runs, "--out", "run", budget={"iterations": 4 * steps}, warmup=0.75,
                        draws=walkers * steps)
    ours = [behaviour(draws_of(modebench.folder / "run", chain + 1)[:, 1:]
                      .reshape(walkers, steps, dim).swapaxes(0, 1)) for chain in range(runs)]
    error = np.hypot(standard_error(ours), standard_error(theirs))
    assert np.all(abs(np.mean(ours, 0) - np.mean(theirs, 0)) < limit_for(runs) * error)
    assert column(result, "acceptance") == pytest.approx(np.array(ours)[:, 0], abs=1 / steps)
