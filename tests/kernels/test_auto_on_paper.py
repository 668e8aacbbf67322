"""auto, with no options, on the RAM paper's four problems at the paper's budgets."""
import math

import pytest

from conftest import ROOT
from monte_carlo import column

pytestmark = pytest.mark.long
DATA = ROOT.parent / "shared" / "data"


def result_of(modebench, name, *flags):
    result, = modebench.summary("run", "goals", "--only", name, *flags)["results"]
    assert result["replicates"] >= 20 and result["failed"] == 0
    return result


@pytest.mark.parametrize("name, most", [("kou-a", 0.008), ("sensors", 0.002)])
def test_the_rmse_of_the_first_mean(modebench, name, most):
    assert math.sqrt(result_of(modebench, name)["mse"]["means"][0]) <= most


def test_the_cube(modebench):
    result = result_of(modebench, "cube-11")
    assert column(result, "modes_found").min() == 8
    assert result["frequency_error"]["mean"] <= 0.01


@pytest.mark.skipif(not (DATA / "q0957usno.csv").is_file(),
                    reason="../shared/data/q0957usno.csv is absent")
def test_the_lens(modebench):
    result = result_of(modebench, "lens", "--data", DATA)
    assert column(result, "modes_found").min() == 4
    assert result["frequency_error"]["mean"] <= 0.02
