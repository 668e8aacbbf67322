"""A kernel or target whose results change must get a new version in harness/units/versions.c."""
import re

import pytest

from conftest import ROOT
from suites import built_in_kernels, suite, summarise

# For each kernel and version: the mean log density of one short run. Add rows; never change one.
RESULTS = {
    ("metropolis", 1): -3.23512854688,
    ("ram", 1): -3.07344441165,
    ("pt", 1): -3.10858526029,
    ("tt", 1): -3.24239399229,
    ("ee", 1): -3.04124840087,
    ("independence", 1): -3.33607446109,
    ("am", 1): -3.1285330023,
    ("de", 1): -3.43713316517,
    ("stretch", 1): -3.06448893657,
    ("nrpt", 1): -3.06225597107,
    ("smc", 1): -3.0100318103,
    ("auto", 1): -3.12220716816,
    ("auto", 2): -3.05192354739,
    ("auto", 3): -3.13212399059,
    ("mala", 1): -3.35022801263,
    ("nuts", 1): -3.31745173525,
    ("rahmc", 1): -3.58462463731,
    ("exact", 1): -3.14691714059,
}
TARGETS = {
    ("kou-a", 1): -1.40654289138,
    ("kou-b", 1): -3.18075216404,
    ("cube", 1): -6.42802814126,
    ("sensors", 1): -21.3236557696,
    ("lens", 3): 171.53307058,
    ("eggbox", 2): 235.073928752,
    ("shells", 1): -4.09411719977,
    ("loggamma", 1): 18.308621959,
    ("many-well", 1): 126.587626963,
    ("gmm40", 1): -6.81628092007,
    ("student", 1): -19.649270415,
    ("labels", 1): -233.90967489,
    ("unequal", 1): -38.4786331765,
    ("funnel", 1): -21.8659489878,
    ("banana", 1): -5.05785561495,
    ("twins", 1): -146.895282984,
    ("rv", 1): -374.447908165,
    ("galaxies", 2): -233.786492408,
}
SOURCE = (ROOT / "harness/units/versions.c").read_text()
VERSIONS = dict(re.findall(r'\{"(\w+)", (\d+)\}', SOURCE))
TARGET_VERSIONS = dict(re.findall(r'name = "([\w-]+)", .version = (\d+)', SOURCE))


def test_every_kernel_has_a_version(modebench):
    assert set(built_in_kernels(modebench("list", "kernels").stdout)) == VERSIONS.keys()


@pytest.mark.parametrize("kernel", VERSIONS)
def test_a_version_keeps_its_results(modebench, kernel):
    summary = summarise(modebench, suite(2, target="kou-b", kernels=[kernel],
                                         budget={"evaluations": 6000}))
    assert summary["results"][0]["mean_log_density"]["mean"] == pytest.approx(
        RESULTS[kernel, int(VERSIONS[kernel])], rel=1e-9)


def test_a_version_of_a_target_keeps_its_results(modebench):
    listing = modebench("list", "targets").stdout.splitlines()[2:]
    names = {line.split()[0] for line in listing if line} - {"mixture"}  # which needs a file
    summary = summarise(modebench, {"replicates": 2, "experiments": [
        {"target": name, "budget": {"evaluations": 2000},
         "kernels": ["metropolis:gibbs=true" if name == "lens" else "am"]} for name in names]})
    found = {result["experiment"]: result["mean_log_density"]["mean"]
             for result in summary["results"]}
    assert found == pytest.approx(
        {name: TARGETS[name, int(TARGET_VERSIONS.get(name, 1))] for name in names}, rel=1e-9)
