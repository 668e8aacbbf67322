"""Judging replicates in Monte Carlo standard errors."""
import numpy as np
import pytest
from scipy import special  # scipy.stats takes half a second to import

from suites import suite, summarise

LIMIT = 4.5
TAIL = special.ndtr(-LIMIT)


def limit_for(count):
    """What is as rare as LIMIT standard errors, when those are estimated from so few values."""
    return -special.stdtrit(count - 1, TAIL)


def few_or_many(few, many):
    """Counts of replicates. A few reach the code, and many give a costly test its power."""
    return [few, pytest.param(many, marks=pytest.mark.statistical)]


def standard_error(values):
    return np.std(values, axis=0, ddof=1) / np.sqrt(len(values))


def assert_centred(values, truth, within):
    """Each row is an independent replicate. Noise alone would pass a test in standard errors, so
    their sd must also be at most `within`, but for the chance in an estimate of an sd."""
    count = len(values)
    slack = np.sqrt(special.chdtri(count - 1, TAIL) / (count - 1))
    assert np.all(np.std(values, axis=0, ddof=1) <= slack * np.asarray(within)), "too noisy"
    gap = abs(np.mean(values, axis=0) - truth)
    # Two or three values say next to nothing of their own sd.
    allowed = np.minimum(limit_for(count) * standard_error(values), LIMIT * np.asarray(within))
    assert np.all(gap <= allowed + 1e-12 * np.abs(truth)), "biased"


def assert_log_z(result, truth, within):
    """The estimate of Z is unbiased; and that of log Z is near, which a Z of about 0 is not."""
    errors = column(result, "log_z") - truth["log_z"]
    assert abs(errors).max() <= LIMIT * within, "far off"
    assert_centred(np.exp(errors), 1, within)


def assert_moments(result, truth, worth, keys=("means", "second_moments")):
    """As near as `worth` independent draws would be, of a density whose kurtosis is at most 15."""
    means, variances = np.array(truth["means"]), np.array(truth["variances"])
    sds = {"means": np.sqrt(variances),
           "second_moments": 2 * abs(means) * np.sqrt(variances) + np.sqrt(14) * variances}
    for key in keys:
        assert_centred(column(result, key), truth[key], sds[key] / np.sqrt(worth))


def assert_shares(result, truth, worth):
    weights = np.array(truth["weights"])
    assert_centred(column(result, "mode_frequencies"), weights,
                   np.sqrt(weights * (1 - weights) / worth) + 1e-12)


def column(result, key):
    """A metric or an estimate of every replicate."""
    return np.array([{**run, **run["estimates"]}[key] for run in result["runs"]], dtype=float)


def run_one(modebench, target, kernel, evaluations, replicates, *flags, **changes):
    """Returns the result and the truth."""
    keys = {"target": target, "kernels": [kernel], "budget": {"evaluations": evaluations}}
    summary = summarise(modebench, suite(replicates, **{**keys, **changes}), *flags)
    assert summary["results"][0]["failed"] == 0
    return summary["results"][0], summary["experiments"][0]["truth"]


def mixture(modebench, **content):
    content = {key: np.asarray(value).tolist() for key, value in content.items()}
    return {"name": "mixture", "file": modebench.write("mixture.json", content)}


def model(modebench, body, **options):
    source = f"#include <math.h>\ndouble log_density(const double *x, int dim) {{ {body} }}\n"
    return {"name": modebench.write("./model.c", source), **options}


def draws_of(folder, chain=1):
    """Rows of the log density and the point."""
    lines = (folder / f"chain-{chain}.csv").read_text().splitlines()
    return np.loadtxt([line for line in lines if not line.startswith("#")][1:], delimiter=",")
