"""Likelihoods with priors, named parameters, and worker processes, in the Python package."""
import math
import os
import signal
import threading
import time

import numpy as np
import pytest
from scipy import special, stats

from monte_carlo import LIMIT, assert_centred, assert_log_z
from python_package import import_package

mb, pytestmark = import_package()

SCALE = [1.0]  # a worker must see it as it is now, and not as this module sets it
FROZEN = [stats.uniform(2, 3), stats.norm(1, scale=2), stats.truncnorm(-1, 2, loc=5, scale=3),
          stats.halfnorm(1, 2), stats.cauchy(1, 2), stats.halfcauchy(scale=3), stats.t(df=4, loc=1),
          stats.loguniform(1, 50, scale=2), stats.lognorm(0.5, scale=3), stats.expon(scale=4),
          stats.rayleigh(scale=2), stats.gamma(3, scale=2), stats.invgamma(3, scale=2),
          stats.beta(2, 3), stats.beta(2, 3, 10, 5), stats.expon(100), stats.laplace(1, 2),
          stats.weibull_min(1.5)]


@pytest.mark.slow
def test_frozen_distributions_keep_their_meaning():
    result = mb.sample(lambda x: 0.0, 1500, priors={f"p{i}": each for i, each in enumerate(FROZEN)},
                       kernel="independence", draws=500)
    draws = result.draws.reshape(-1, len(FROZEN))
    for values, each in zip(draws.T, FROZEN):
        assert stats.kstest(values, each.cdf).pvalue > 2 * stats.norm.sf(LIMIT), each.dist.name
    assert result.log_densities.ravel() == pytest.approx(
        sum(each.logpdf(values) for values, each in zip(draws.T, FROZEN)), abs=1e-8)


def test_a_start_under_a_distribution_that_only_scipy_has():
    priors = {"a[2]": stats.laplace(1, 2), "c": 4, "phase": "angle", "w": stats.dirichlet([1, 2])}
    result = mb.sample(lambda x: 0.0, 20, priors=priors, kernel="metropolis:scale=1e-12",
                       start=[-30, 2, 7, 0.25, 0.75])
    assert result.draws[0, -1] == pytest.approx([-30, 2, 4, 7 - 2 * math.pi, 0.25, 0.75])
    assert result.summary["experiments"][0]["angles"][0]["index"] == 3


PRIORS = {"mu": "normal(1, 2)", "b[2]": "uniform(0, 1)"}


def by_place(x):
    return -(x[0] - 4) ** 2 / 2 + x[2]


@pytest.mark.parametrize("function, keywords", [
    (lambda x: -(x["mu"] - 4) ** 2 / 2 + x["b"][1], {}),
    (lambda x: -(x["mu"] - 4) ** 2 / 2 + x["b[2]"], {}),
    (lambda mu, b: -(mu - 4) ** 2 / 2 + b[1], {}),
    (lambda mu, y=4, *, b=(0, 0): -(mu - y) ** 2 / 2 + b[1], {}),
    (lambda y, mu, b: -(mu - y) ** 2 / 2 + b[1], {"kwargs": {"y": 4}}),
    (lambda **p: -(p["mu"] - 4) ** 2 / 2 + p["b"][1], {}),
    (lambda p: (lambda mu, b: -(mu - 4) ** 2 / 2 + b[1])(**p), {}),
    (lambda b, mu, y, *, half: -(mu - y) ** 2 * half + b[1],
     {"args": (4,), "kwargs": {"half": .5}}),
    (lambda x, y: -(x["mu"] - y) ** 2 / 2 + x[:, 2], {"args": [4], "vectorized": True}),
    (lambda mu, b: -(mu - 4) ** 2 / 2 + b[:, 1], {"vectorized": True}),
    (by_place, {"priors": "mu ~ normal(1, 2)\nb[2] ~ uniform(0, 1)"}),
    (by_place, {"priors": {"mu": stats.norm(1, 2), "b[2]": (0, 1)}}),
    (by_place, {"processes": 2})])
def test_every_way_of_writing_a_model_gives_the_same_draws(function, keywords):
    usual = {"priors": PRIORS, "name": "m", "kernel": "de", "chains": 2}
    result = mb.sample(function, 1000, **{**usual, **keywords})
    assert np.allclose(result.draws, mb.sample(by_place, 1000, **usual).draws, rtol=1e-12)
    assert result.names == ["mu", "b[1]", "b[2]"]
    assert np.array_equal(result["b"], result.draws[:, :, 1:]) and result["mu"].ndim == 2


def test_a_keyword_cannot_stand_in_for_a_parameter():
    with pytest.raises(ValueError, match="mu is both a parameter and in kwargs"):
        mb.sample(lambda b, mu: b[0] * mu, 1000, priors=PRIORS, kwargs={"mu": 4})


@pytest.mark.parametrize("names", [["mu[2]", "mu[1]", "s"], ["mu[1]", "s", "mu[2]"]])
def test_a_vector_by_name_must_have_its_elements_in_order(names):
    cube = {"names": names, "prior_transform": lambda u: u}
    for function in lambda mu, s: -mu[0] - s, lambda x: -x["mu"][0]:
        with pytest.raises(ValueError, match="the elements of mu must be side by side"):
            mb.sample(function, 1000, **cube)
    result = mb.sample(lambda x: -100 * x["mu[2]"], 1000, **cube)
    assert result["mu[2]"].mean() < 0.1 < result["mu[1]"].mean()


def transform(u):
    u[..., 0] = 1 + 2 * special.ndtri(u[..., 0])  # in place, as dynesty's examples do
    u[..., 1] *= 360
    return u


@pytest.mark.slow
@pytest.mark.parametrize("keywords", [{"periodic": [1]}, {"periodic": ["phase"], "processes": 2},
                                      {"periodic": [False, True], "vectorized": True}])
def test_a_prior_transform(keywords):
    result = mb.sample(lambda mu, phase: -(mu - 4) ** 2 / 2 + 4 * np.cos(np.radians(phase - 2)),
                       4000,
                       prior_transform=transform, names=["mu", "phase"], chains=8, **keywords)
    own, = result.summary["results"]
    assert_log_z(own, {"log_z": -0.9 - math.log(5) / 2 + math.log(special.i0(4))}, within=0.02)
    assert_centred([run["means"] for run in own["runs"]], [3.4, 2], np.array([0.9, 30]) / 20)
    with pytest.raises(mb.Error, match="has no inverse"):
        mb.sample(by_place, 99, prior_transform=transform, dim=2, start=[0, 0])


def test_a_prior_transform_that_runs_out_of_digits_says_so():
    result = mb.sample(lambda x: -(x[0] - 20) ** 2 / 2, 3000, prior_transform=special.ndtri, dim=1,
                       kernel="am")
    assert any("edge of the unit cube" in text for text in result.warnings)


def test_derived_quantities_and_their_random_numbers():
    derived = {"square": lambda mu: mu ** 2, "above": lambda x: x["mu"] > 3,
               "new": lambda x, rng: rng.normal(x["mu"])}
    results = [mb.sample(by_place, 2000, priors=PRIORS, derived=derived, chains=2, processes=count)
               for count in (None, 2)]
    result = results[0]
    assert np.array_equal(result.draws, results[1].draws)
    assert np.allclose(result["square"], result["mu"] ** 2)
    assert np.array_equal(result["above"], result["mu"] > 3)
    assert stats.kstest((result["new"] - result["mu"]).ravel(), "norm").pvalue > 1e-5


def test_args_and_angles_of_a_whole_density():
    result = mb.sample(lambda x, at: 25 * np.cos(x[0] - at), 3000, bounds=[(0, 2 * np.pi)],
                       args=(0.05,), periodic=[0], chains=8)
    assert_centred([run["means"] for run in result.summary["results"][0]["runs"]], 0.05, 0.2 / 20)


@pytest.mark.parametrize("keywords, saying", [
    ({"priors": {"a": "nromal(0, 1)"}}, "column 5, in 'a ~ nromal.*did you mean 'normal'"),
    ({"priors": {"a": stats.norm}}, "priors: a: expected"),
    ({"priors": {"a": stats.poisson(3)}}, "continuous"),
    ({"priors": {"a": stats.norm([0, 1])}}, "single numbers"),
    ({"priors": {"a": stats.norm(0, -1)}}, "not valid"),
    ({"priors": {"a": "sine\nb ~ sine"}}, "one line"), ({"priors": {}}, "no parameter"),
    ({"priors": [stats.norm()]}, "expected a dict"), ({"priors": "absent.priors"}, "No such file"),
    ({"priors": PRIORS, "box": (0, 1)}, "the prior says that"),
    ({"priors": PRIORS, "dim": 2}, "the priors have 3"),
    ({"priors": PRIORS, "modes": [[0, 0]]}, "length 2"),
    ({"priors": PRIORS, "prior_transform": transform}, "not both"),
    ({"prior_transform": transform}, "dim, or names"),
    ({"priors": PRIORS, "args": np.zeros(3)}, "a tuple of arguments"),
    ({"priors": PRIORS, "processes": 0}, "processes: must be"),
    ({"priors": PRIORS, "args": (threading.Lock(),), "processes": 2},
     "cannot be sent to a worker")])
def test_bad_keywords(keywords, saying):
    with pytest.raises(mb.Error, match=saying):
        mb.sample(by_place, 99, **keywords)


def test_a_kernel_has_the_prior():
    class FromPrior(mb.Kernel):
        def ask(self):
            assert self.periodic.tolist() == [False, True]
            self.proposal = self.draw_prior()
            return self.proposal

        def tell(self, values):
            assert values[0] == pytest.approx(self.log_prior(self.proposal))
            self.x, self.log_density = self.proposal, values[0]
            return mb.Step.ACCEPTED

    result = mb.sample(lambda x: 0.0, 600, priors={"a": "normal(5, 2)", "b": "angle"},
                       kernel=FromPrior, chains=8)
    assert_centred(result["a"].mean(axis=1), 5, within=2 / math.sqrt(400))


def children():
    return open(f"/proc/self/task/{os.getpid()}/children").read().split()


def test_workers_see_closures_and_globals_as_they_are(monkeypatch, tmp_path):
    monkeypatch.setitem(globals(), "SCALE", [100.0])
    centre = np.array([7.0])

    def density(x):
        (tmp_path / f"pid-{os.getpid()}").touch()
        return -((x - centre) * SCALE[0]) ** 2 / 2

    keywords = {"dim": 1, "box": (6, 8), "out": tmp_path / "run", "resume": True}
    apart = mb.sample(density, 2000, processes=3, chains=3, **keywords)
    assert abs(apart.draws - 7).max() < 0.06 and not children()
    assert 1 < len(list(tmp_path.glob("pid-*"))) <= 3
    assert not (tmp_path / f"pid-{os.getpid()}").exists()
    assert np.array_equal(mb.sample(density, 2000, chains=4, **keywords).draws[:3], apart.draws)


def test_a_workers_exception_is_raised_with_its_traceback():
    def density(x):
        return {}["missing"] if x[0] > 0.9 else 0.0

    with pytest.raises(KeyError, match="missing") as caught:
        mb.sample(density, 1000, bounds=[(0, 1)], processes=2)
    assert "in density" in str(caught.value.__cause__) and not children()


def test_ctrl_c_does_not_wait_for_a_worker():
    caller = os.getpid()

    def density(x):
        os.kill(caller, signal.SIGINT)
        time.sleep(3600)

    with pytest.raises(KeyboardInterrupt):
        mb.sample(density, 1000, bounds=[(0, 1)], processes=1, chains=1)
    assert not children()
