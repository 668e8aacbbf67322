"""What rests on support/system.h, in either form. scripts/test-posix runs it on the other."""
import json
import os
import subprocess

import pytest

from python_package import needs_package
from test_guest import CONSTANT, RANGES, density, python, tool

CRASHING = """#include <stdlib.h>
double log_density(const double *x, int dim) {
    static int calls;
    if (++calls > 150) abort();
    return -x[0] * x[0];
}"""


@pytest.mark.parametrize("called, path", [("bin/mb", ""), ("mb", "none:plain:bin"), ("here", "")],
                         ids=["by a relative path", "on PATH", "by an empty entry of PATH"])
def test_the_command_finds_itself_after_a_crash(modebench, called, path):
    modebench.write("plain/mb", "not a program")
    modebench.write("bin/none", "")
    for link in "bin/mb", "here":
        (modebench.folder / link).symlink_to(modebench.program)
    done = subprocess.run(
        [called, "compare", "--target", modebench.write("m.c", CRASHING) + RANGES, "--kernel",
         "metropolis", "--budget", "100", "--replicates", "3", "--threads", "1", "--out", "out"],
        cwd=modebench.folder, env={**modebench.env, "PATH": f"{path}:{os.environ['PATH']}"},
        capture_output=True, text=True)
    assert done.returncode == 1 and "crashed" in done.stderr
    summary = json.loads((modebench.folder / "out/summary.json").read_text())
    assert summary["results"][0]["replicates"] == 1


def test_a_dylib_is_a_plug_in(modebench):
    tool(modebench, "cc", "-shared", "-fPIC", modebench.write("m.c", CONSTANT % 3), "-o", "m.dylib")
    assert density(modebench, "m.dylib") == 3


def test_a_list_of_derived_names_ends_with_its_symbol(modebench):
    """Assembly, as no compiler promises to put the second list straight after the first."""
    modebench.write("m.c", CONSTANT % 0 + r"""
        void modebench_derived(const double *x, int dim, double *d) { d[0] = d[1] = *x; }
        __asm__(".pushsection .data; .balign 8; .globl modebench_derived_names;"
                ".type modebench_derived_names, %object; .size modebench_derived_names, 16;"
                "modebench_derived_names: .quad 1f, 2f; .quad 3f, 0;"
                "1: .asciz \"one\"; 2: .asciz \"two\"; 3: .asciz \"stray\"; .popsection");""")
    modebench("sample", "--target", "m.c" + RANGES, "--kernel", "metropolis", "--budget", 300,
              "--chains", 2, "--out", "out")
    assert ",one,two\n" in (modebench.folder / "out/chain-1.csv").read_text()


@needs_package
def test_an_object_rebuilt_since_the_caller_loaded_it_runs_its_new_code(modebench):
    for name, value in ("m", -1), ("new", -2):
        tool(modebench, "cc", "-shared", "-fPIC", modebench.write("m.c", CONSTANT % value),
             "-o", name + ".so")
    assert python(modebench, f"""if True:
        import ctypes, os, modebench
        ctypes.CDLL("./m.so")
        os.rename("new.so", "m.so")
        result = modebench.compare("m.so{RANGES}", "metropolis", 99, replicates=1)
        print(result.summary["results"][0]["mean_log_density"]["mean"])""") == "-2\n"


def test_the_newest_cmdstan_is_taken(modebench):
    for version in "2.9.0", "2.36.0", "2.35.10":
        stanc = modebench.write(f".cmdstan/cmdstan-{version}/bin/stanc",
                                f"#!/bin/sh\necho this is {version}\nexit 1\n")
        (modebench.folder / stanc).chmod(0o755)
    said = modebench("density", "--target", modebench.write("m.stan", ""), 0, status=2,
                     env={"HOME": str(modebench.folder), "CMDSTAN": "", "CONDA_PREFIX": ""}).stderr
    assert "this is 2.36.0" in said
