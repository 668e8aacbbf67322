"""A kernel whose results change must get a new version in harness/units/versions.c."""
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
VERSIONS = dict(re.findall(r'\{"(\w+)", (\d+)\}', (ROOT / "harness/units/versions.c").read_text()))


def test_every_kernel_has_a_version(modebench):
    assert set(built_in_kernels(modebench("list", "kernels").stdout)) == VERSIONS.keys()


@pytest.mark.parametrize("kernel", VERSIONS)
def test_a_version_keeps_its_results(modebench, kernel):
    summary = summarise(modebench, suite(2, target="kou-b", kernels=[kernel],
                                         budget={"evaluations": 6000}))
    assert summary["results"][0]["mean_log_density"]["mean"] == pytest.approx(
        RESULTS[kernel, int(VERSIONS[kernel])], rel=1e-9)
