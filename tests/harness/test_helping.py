"""Idle threads help with the batches of a lone chain, and change nothing."""
import json

import pytest

from conftest import without_timing


@pytest.mark.parametrize("kernel", ["auto", "smc:move=mala"])
def test_a_built_in_targets_batches(modebench, kernel):
    alone, *helped = (without_timing(json.loads(modebench(
        "compare", "--target", "rv:planets=0", "--kernel", kernel, "--replicates", 1, "--budget",
        30000, "--threads", threads, "--json", "--quiet", "--force").stdout))
        for threads in (1, 2, 5))
    assert helped == [alone, alone]
