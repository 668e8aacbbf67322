"""The adapters for PyMC and NumPyro, in the Python that scripts/peers provides."""
import json
import math
import os
import subprocess

import numpy as np
import pytest
from scipy import special, stats

from monte_carlo import LIMIT, assert_log_z
from python_package import ENVIRONMENT
from suites import GRADIENT_PROBE

pytestmark = pytest.mark.peers

# The same model in each: a normal mean far from 0, and variables that keep their priors.
MODELS = {"pymc": """
import pymc as pm
with pm.Model() as model:
    mu = pm.Normal("mu", 101, 2)
    scale = pm.Gamma("scale", [[2, 3]], 1, shape=(2, 2))
    pm.Dirichlet("w", [2, 3, 4])
    pm.VonMises("phase", 3, 4)
    pm.Deterministic("twice", 2 * scale[1])
    pm.Normal("y", mu, 1, observed=104)
target = modebench.from_pymc(model)
def discrete():
    with pm.Model() as other:
        pm.Poisson("k", 3)
    modebench.from_pymc(other)
""", "numpyro": """
import numpyro, numpyro.distributions as dist
def model(y, sd):
    mu = numpyro.sample("mu", dist.Normal(101, 2))
    scale = numpyro.sample("scale", dist.Gamma(np.array([[2., 3], [2, 3]]), 1))
    numpyro.sample("w", dist.Dirichlet(np.array([2., 3, 4])))
    numpyro.sample("phase", dist.VonMises(3, 4))
    numpyro.deterministic("twice", 2 * scale[1])
    numpyro.sample("y", dist.Normal(mu, sd), obs=y)
target = modebench.from_numpyro(model, 104., sd=1)
def discrete():
    modebench.from_numpyro(lambda: numpyro.sample("k", dist.Poisson(3)))
"""}
HEAD = "import json, numpy as np, modebench\n"
POINT = [103, 1, 2, 3, 4, 0.2, 0.3, 0.5, 2.5]
RUNS = f"""
result = modebench.sample(target, 20000, draws=300)
alone, apart = (modebench.sample(target, 1500, chains=2, processes=count) for count in (None, 2))
started = modebench.sample(target, 20, kernel="metropolis:scale=1e-12", start={POINT})
probed = [modebench.compare(target, {GRADIENT_PROBE!r}, 300, replicates=1, processes=count
                            ).summary["results"][0]["runs"][0] for count in (None, 1)]
try:
    discrete()
except modebench.Error as error:
    refusal = str(error)
print(json.dumps(dict(
    names=result.names, result=result.summary["results"][0], refusal=refusal, probed=probed,
    same=np.array_equal(alone.draws, apart.draws), start=started.draws[0, -1, :9].tolist(),
    **{{name: result[name].tolist() for name in ("mu", "scale", "w", "twice")}})))
"""


@pytest.fixture
def python(modebench):
    """PyTensor would take longer to optimise its many small modules than they ever run."""
    modebench.env.update(ENVIRONMENT, MODEBENCH_PYTHON=os.environ["MODEBENCH_PEERS_PYTHON"],
                         PYTENSOR_FLAGS=f"base_compiledir={modebench.folder.parent}/pytensor,"
                                        "gcc__cxxflags=-O0")
    return modebench.env["MODEBENCH_PYTHON"]


@pytest.mark.parametrize("library", MODELS)
def test_draws_come_under_the_models_own_names(modebench, python, library):
    done = subprocess.run([python, "-c", HEAD + MODELS[library] + RUNS], env=modebench.env,
                          cwd=modebench.folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    found = json.loads(done.stdout)
    assert found["names"] == ["mu", "scale[1,1]", "scale[2,1]", "scale[1,2]", "scale[2,2]", "w[1]",
                              "w[2]", "w[3]", "phase", "twice[1]", "twice[2]"]
    assert_log_z(found["result"], {"log_z": stats.norm.logpdf(104, 101, math.sqrt(5))}, within=0.05)
    mu, scale, w, twice = (np.array(found[name]) for name in ("mu", "scale", "w", "twice"))
    for values, exact in [(mu, stats.norm(103.4, math.sqrt(0.8))),
                          (scale[..., 1, 0], stats.gamma(2)),
                          (scale[..., 0, 1], stats.gamma(3)), (w[..., 2], stats.beta(4, 5))]:
        assert stats.kstest(values.ravel(), exact.cdf).pvalue > 2 * stats.norm.sf(LIMIT)
    phase = found["result"]["diagnostics"]["parameters"][9]
    assert abs(phase["mean"] - 3) < LIMIT * phase["mcse_mean"] < 0.1
    assert np.allclose(twice, 2 * scale[:, :, 1]) and found["same"]
    assert found["start"] == pytest.approx(POINT) and "['k']" in found["refusal"]
    assert all(run["gradients"] > 0 and run["estimates"]["gap"] < 1e-5 for run in found["probed"])


@pytest.mark.parametrize("library", MODELS)
def test_a_file_may_hold_such_a_target(modebench, python, library):
    modebench.write("m.py", HEAD + MODELS[library])
    exact = (stats.norm.logpdf(103, 101, 2) + stats.gamma.logpdf([1, 2, 3, 4], [2, 2, 3, 3]).sum()
             + stats.dirichlet.logpdf(POINT[5:8], [2, 3, 4]) + stats.norm.logpdf(1)
             + 4 * math.cos(0.5) - math.log(2 * math.pi * special.i0(4)))
    assert float(modebench("density", "--target", "m.py", *POINT).stdout) == pytest.approx(exact,
                                                                                           abs=1e-6)


def test_jax_finds_a_gradient_in_double_precision(modebench, python):
    script = HEAD + f"""
import jax.numpy as jnp
def whole(x, y): return -jnp.sum(jnp.cosh(x - y), axis=-1)
def named(a, b, y): return -jnp.cosh(a - y) * b
for function, keywords in [(whole, dict(dim=3, box=(-2, 2))),
                           (whole, dict(dim=3, box=(-2, 2), vectorized=True)),
                           (named, dict(priors=dict(a="normal(0, 1)", b=(1, 2)), processes=1))]:
    run, = modebench.compare(function, {GRADIENT_PROBE!r}, 200, replicates=1, gradient="jax",
                             args=(0.3,), **keywords).summary["results"][0]["runs"]
    assert run["gradients"] > 0 and run["estimates"]["gap"] < 1e-6, run
"""
    done = subprocess.run([python, "-c", script], env=modebench.env, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    modebench.write("m.py", "import jax.numpy as jnp\ngradient = 'jax'\n"
                            "def log_density(x): return -jnp.sum(jnp.cosh(x))\n")
    assert "agrees with" in modebench("check", "--target", "m.py:dim=2,box=[-3,3]").stdout
