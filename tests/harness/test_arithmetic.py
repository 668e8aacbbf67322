"""Replicates that would differ in their last bits are never set side by side unawares."""
import json

import pytest

from long_runs import journal_line, records
from suites import suite

MODEL = "double log_density(const double *x, int dim) { return -x[0] * x[0]; }"
ANY = {"MODEBENCH_ARITHMETIC": "any"}


def manifest(modebench, folder):
    line = (modebench.folder / folder / "journal").read_bytes().partition(b"\n")[0]
    return json.loads(line.partition(b" ")[2])


def replace_manifest(modebench, folder, **changes):
    journal = modebench.folder / folder / "journal"
    journal.write_bytes(journal_line({**manifest(modebench, folder), **changes})
                        + journal.read_bytes().partition(b"\n")[2])


def test_a_c_library_that_rounds_otherwise_is_noticed(modebench):
    """On x86-64, glibc can be told to take its functions without fused multiply-add."""
    other = {"GLIBC_TUNABLES": "glibc.cpu.hwcaps=-AVX2,-FMA"}
    words = ["run", modebench.write("suite.json", suite()), "--out", "run"]
    timing = modebench.summary(*words, env=other)["timing"]
    if not timing["simd"].startswith("avx"):
        pytest.skip("it needs x86-64 with fused multiply-add")
    more = [*words, "--resume", "--replicates", 3]
    modebench.refuses(*more, saying=["the arithmetic has changed", "MODEBENCH_ARITHMETIC=any"])
    assert "expected 'any'" in modebench(*more, status=2, env={"MODEBENCH_ARITHMETIC": "1"}).stderr
    assert records(modebench, "run") == 2
    modebench(*more, env=ANY)
    assert records(modebench, "run") == 3
    (modebench.folder / "run/summary.json").unlink()
    assert "ram" in modebench("report", "run", "--format", "csv").stdout


@pytest.mark.parametrize("key", ["arithmetic", "other_arithmetic"])
def test_shards_from_unlike_machines_are_merged_only_on_request(modebench, key):
    modebench.write("model.c", MODEL)
    name = modebench.write("suite.json", suite(target="model.c:dim=1,box=[-3,3]"))
    for shard in 1, 2:
        modebench("run", name, "--shard", f"{shard}/2", "--out", f"part-{shard}")
    replace_manifest(modebench, "part-2", **{key: "0" * 32})
    words = ["merge", "part-1", "part-2", "--out", "whole"]
    modebench.refuses(*words, saying=["part-1 and part-2", "the arithmetic has changed"])
    assert modebench.summary(*words, env=ANY)["complete"]


def test_a_shard_with_no_digest_does_not_hide_those_of_the_rest(modebench):
    name = modebench.write("suite.json", suite(3))
    for shard in 1, 2, 3:
        modebench("run", name, "--shard", f"{shard}/3", "--out", f"part-{shard}")
    replace_manifest(modebench, "part-1", arithmetic="")
    replace_manifest(modebench, "part-3", arithmetic="0" * 32)
    modebench.refuses("merge", "part-1", "part-2", "part-3", "--out", "whole",
                      saying=["part-3", "the arithmetic has changed"])


def test_built_in_units_do_not_depend_on_the_other_arithmetic(modebench):
    words = ["run", modebench.write("suite.json", suite()), "--out", "run"]
    modebench(*words)
    replace_manifest(modebench, "run", other_arithmetic="0" * 32)
    modebench(*words, "--resume", "--replicates", 3)
    assert records(modebench, "run") == 3


@pytest.mark.parametrize("target", ["eggbox", "galaxies", "lens"])
def test_the_first_version_of_a_target_is_not_resumed(modebench, target):
    words = ["run", modebench.write("suite.json", suite(target=target)), "--out", "run"]
    modebench(*words)
    identities = manifest(modebench, "run")["identities"]
    del identities[target]["the target's version"]
    replace_manifest(modebench, "run", identities=identities)
    modebench.refuses(*words, "--resume", saying="the target's version has changed from 1 to")
