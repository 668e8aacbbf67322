"""The contract, for the options that take too long for the quick tests."""
import re

import pytest

pytestmark = pytest.mark.long


@pytest.mark.parametrize("kernel", [
    *(f"{kernel}:move={move}" for kernel in ("pt", "nrpt", "smc")
      for move in ("mala", "nuts", "rahmc")),
    "nuts:metric=dense", "nuts:metric=unit,acceptance=0.95", "nuts:gibbs=[[0],[1]]",
    "mala:metric=dense,acceptance=0.3", "rahmc:metric=dense,time=5", "rahmc:friction=0.3",
    "pt:move=nuts,metric=dense", "ram:reach=0.5", "ram:reach=3", "ram:langevin=2",
    "ram:tune=true,langevin=1"])
def test_it_holds(modebench, kernel):
    said = modebench("check", "--kernel", kernel).stdout
    assert re.search("convergence +pass", said), said
    assert re.search("invariance +" + ("skipped" if "smc" in kernel else "pass"), said), said
