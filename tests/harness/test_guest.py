"""Living in other people's processes, on other people's machines."""
import json
import os
import resource
import signal
import subprocess
import sys

import pytest

from long_runs import SLOW_MODEL, SLOW_TARGET, outcome, size, start, wait_until
from python_package import ENVIRONMENT, needs_package
from suites import suite

CONSTANT = "double log_density(const double *x, int dim) { return %s; }"
RANGES = ":dim=1,lower=0,upper=1"


def density(modebench, name="m.c", **env):
    return float(modebench("density", "--target", name + RANGES, 0.5, env=env).stdout)


def tool(modebench, *words, **keywords):
    done = subprocess.run(list(map(str, words)), cwd=modebench.folder, capture_output=True,
                          text=True, **{"env": modebench.env, **keywords})
    assert done.returncode == 0, done.stderr
    return done.stdout


def python(modebench, script, *flags, **env):
    return tool(modebench, sys.executable, *flags, "-c", script,
                env={**modebench.env, **ENVIRONMENT, **env})


# Stale code


def test_the_cache_sees_sources_and_archives_named_in_the_flags(modebench):
    modebench.write("m.c", "double k(void);" + CONSTANT % "k()")
    modebench.write("k.c", '#include "k.h"\ndouble k(void) { return K + 0; }')
    for flags in {"CFLAGS": "k.c"}, {"LDFLAGS": "k.c"}:
        for value in 1, 2:
            modebench.write("k.h", f"#define K {value}\n")
            assert density(modebench, **flags) == value
    for value in 3, 4:
        modebench.write("k.c", f"double k(void) {{ return {value}; }}")
        tool(modebench, "sh", "-c", "mkdir -p lib && cc -fPIC -c k.c && ar rcs lib/libk.a k.o")
        for flags in "k.c", "k.o", "-Wl,k.o", "-L lib -lk":
            assert density(modebench, LDFLAGS=flags) == value
        assert density(modebench, LDFLAGS="-lk", LIBRARY_PATH="lib") == value


@pytest.mark.parametrize("variable, form", [("CPATH", "{}"), ("C_INCLUDE_PATH", "{}"),
                                            ("CFLAGS", "-isystem {}")])
def test_the_cache_sees_headers_wherever_they_are_found(modebench, variable, form):
    modebench.write("m.c", "#include <k.h>\n" + CONSTANT % "K")
    for value, folder in enumerate(["one", "other", "other"]):
        modebench.write(f"{folder}/k.h", f"#define K {value}\n")
        assert density(modebench, **{variable: form.format(folder)}) == value


def test_a_compilers_messages_are_not_buried_in_its_headers(modebench):
    modebench.write("m.c", "#include <stdio.h>\n#include <math.h>\n" + CONSTANT % "undeclared")
    said = modebench("density", "--target", "m.c" + RANGES, 0.5, status=2).stderr
    assert "undeclared" in said and "/usr/include" not in said and "guards" not in said


def test_a_resumed_run_sees_the_flags(modebench):
    modebench.write("m.c", "double k(void);" + CONSTANT % "K * k()")
    modebench.write("k.c", "double k(void) { return 1; }")
    words = "run", modebench.write("s.json", suite(target="m.c" + RANGES)), "--out", "o", "--resume"
    modebench(*words, env={"CFLAGS": "-DK=1 k.c"})
    modebench(*words, env={"CFLAGS": "-O1 -DK=1 k.c"})
    assert "build" in modebench(*words, env={"CFLAGS": "-DK=2 k.c"}, status=2).stderr
    modebench.write("k.c", "double k(void) { return 2; }")
    assert "build" in modebench(*words, env={"CFLAGS": "-DK=1 k.c"}, status=2).stderr


@needs_package
@pytest.mark.parametrize("flags, place", [
    ("", "mv"), ("", "cp"), ("-fno-gnu-unique -z nodelete", "mv")])
def test_a_rebuilt_cpp_object_runs_its_new_code(modebench, flags, place):
    """g++ makes an inline function's static unique, and so keeps its object loaded for ever."""
    modebench.write("m.cpp", 'inline double &k() { static double value = K; return value; }\n'
                    'extern "C" ' + CONSTANT % "k()")
    assert python(modebench, f"""if True:
        import os, modebench
        for value, name in (-1, "m.so"), (-2, "m.so"), (-3, "other.so"):
            os.system(f"g++ -shared -fPIC {flags} -DK={{value}} m.cpp -o new"
                      f" && {place} new {{name}}")
            result = modebench.compare(name + "{RANGES}", "metropolis", 99, replicates=1)
            print(result.summary["results"][0]["mean_log_density"]["mean"])
        """).split() == ["-1", "-2", "-3"]
    assert not list(modebench.folder.glob(".modebench*"))


@needs_package
def test_an_object_that_the_caller_has_loaded_is_shared(modebench):
    modebench.write("m.c", "double k;" + CONSTANT % "k")
    tool(modebench, "cc", "-shared", "-fPIC", "m.c", "-o", "m.so")
    assert python(modebench, f"""if True:
        import ctypes, modebench
        ctypes.c_double.in_dll(ctypes.CDLL("./m.so"), "k").value = -7
        result = modebench.compare("m.so{RANGES}", "metropolis", 99, replicates=1)
        print(result.summary["results"][0]["mean_log_density"]["mean"])""") == "-7\n"


# Compiling


def test_compiling_with_sigchld_ignored(modebench):
    def run(source):
        return subprocess.run([modebench.program, "density", "--target",
                               modebench.write("m.c", source) + RANGES, "0.5"], text=True,
                              cwd=modebench.folder, env=modebench.env, capture_output=True,
                              preexec_fn=lambda: signal.signal(signal.SIGCHLD, signal.SIG_IGN))
    assert run(CONSTANT % 3).stdout == "3\n"
    assert "does not compile" in run(CONSTANT % "nothing").stderr


def test_a_cache_mounted_noexec(modebench):
    mount = "mkdir -p cache && mount -t tmpfs -o noexec none cache"
    if subprocess.run(["unshare", "-rm", "sh", "-c", mount], cwd=modebench.folder).returncode:
        pytest.skip("this system allows no mount of a test's own")
    modebench.write("m.c", CONSTANT % 3)
    twice = f'{mount} && for i in 1 2; do "$0" density --target m.c{RANGES} 0.5; done'
    assert tool(modebench, "unshare", "-rm", "sh", "-c", twice, modebench.program) == "3\n3\n"


# The process


@needs_package
def test_gsls_error_handler_is_left_alone(modebench):
    assert python(modebench, """if True:
        import ctypes, ctypes.util
        gsl = ctypes.CDLL(ctypes.util.find_library("gsl"))
        import modebench
        try:
            modebench.compare("kou-a", "ram:covariance=[[1,2],[2,1]]", 99)
        except modebench.Error as error:
            print("positive definite" in str(error), gsl.gsl_set_error_handler(None))
        """) == "True 0\n"


@pytest.mark.slow
@needs_package
def test_callbacks_run_in_the_callers_locale(modebench):
    """And the library's own numbers keep their point, under a locale that has a comma."""
    tool(modebench, "localedef", "-i", "de_DE", "-f", "UTF-8", "./de_DE.UTF-8")
    modebench.write("text", "µ")
    printed = python(modebench, """if True:
        import locale, modebench
        locale.setlocale(locale.LC_ALL, "")
        seen = set()
        def look(*_):
            seen.add((open("text").read(), locale.localeconv()["decimal_point"]))
            return 0.0
        class Kernel(modebench.Kernel):
            def __deepcopy__(self, _):
                return look() or Kernel()
            def ask(self):
                return self.x + look() + 0.25
            def tell(self, _):
                return modebench.Step.REJECTED
        result = modebench.compare(lambda x: look() + (float("nan") if x[0] > 0.6 else 0), Kernel,
                                   50, dim=1, box=(0, 1), start=[0.5], progress=look, out="o")
        look()
        print(seen == {("\\xb5", ",")}, result.summary["results"][0]["means"][0]["mean"],
              "(0.75)" in result.warnings[0])
        """, "-X", "utf8=0", LOCPATH=str(modebench.folder), LC_ALL="de_DE.UTF-8")
    assert printed == "True 0.5 True\n"
    assert "did not finish" not in modebench("report", "o").stdout


OPENMP = "#include <omp.h>\nint team(void) { int n;\n#pragma omp parallel num_threads(3)\n" \
         "#pragma omp single\nn = omp_get_num_threads();\nreturn n; }\n" + CONSTANT % "-team()"


def test_a_model_gets_its_own_openmp_threads(modebench):
    result, = modebench.summary(
        "compare", "--target", modebench.write("m.c", OPENMP) + RANGES, "--kernel", "metropolis",
        "--budget", 30, "--replicates", 4, "--threads", 2,
        env={"CFLAGS": "-fopenmp", "OMP_WAIT_POLICY": "passive", "ASAN_OPTIONS": "detect_leaks=0"}
    )["results"]
    assert [run["mean_log_density"] for run in result["runs"]] == [-3] * 4


@needs_package
def test_the_callers_openmp_threads_are_left_alone(modebench):
    modebench.write("m.c", OPENMP)
    tool(modebench, "cc", "-fopenmp", "-shared", "-fPIC", "m.c", "-o", "m.so")
    assert python(modebench, """if True:
        import ctypes, os, modebench
        ctypes.CDLL("./m.so").team()
        before = set(os.listdir("/proc/self/task"))
        modebench.compare("kou-a", "ram", 999, threads=2)
        print(before <= set(os.listdir("/proc/self/task")))""") == "True\n"


@pytest.mark.parametrize("limit", [64 << 20, resource.RLIM_INFINITY])
def test_a_large_local_array_fits_on_every_thread(modebench, limit):
    hard = resource.getrlimit(resource.RLIMIT_STACK)[1]
    if hard != resource.RLIM_INFINITY:
        pytest.skip("the stack has a hard limit")
    modebench.write("m.c", """#include <unistd.h>
        double log_density(const double *x, int dim) {
            volatile char work[40 << 20];
            for (long i = sizeof work - 1; i >= 0; i -= 4096) work[i] = 0;
            usleep(1000);
            return work[sizeof work - 1];
        }""")
    tool(modebench, modebench.program, "compare", "--target", "m.c" + RANGES, "--kernel", "ram",
         "--budget", 20, "--replicates", 6, "--threads", 3,
         preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_STACK, (limit, hard)))


def test_the_default_threads_are_those_allowed(modebench):
    def threads(*flags, before=(), **env):
        environment = {key: value for key, value in modebench.env.items() if key[:4] != "OMP_"}
        printed = tool(modebench, *before, modebench.program, "compare", "--target", "kou-a",
                       "--kernel", "ram", "--budget", 9, "--json", *flags,
                       env={**environment, **env})
        return json.loads(printed)["timing"]["threads"]
    assert threads(before=["taskset", "-c", min(os.sched_getaffinity(0))]) == 1
    assert threads(OMP_NUM_THREADS="5") == 5
    assert threads("--no-mpi", OMPI_COMM_WORLD_SIZE="999", OMPI_COMM_WORLD_LOCAL_SIZE="999") == 1


# Stopping


@pytest.mark.parametrize("ignored", [False, True], ids=["hangs up", "under nohup"])
def test_a_hangup_saves_the_run(modebench, ignored):
    modebench.write("slow.c", SLOW_MODEL)
    modebench.write("s.json", suite(4, target=SLOW_TARGET, budget={"evaluations": 300}))
    process = start(modebench, "run", "s.json", "--out", "out", "--threads", 1, env={"NAP": "500"},
                    before=["env", f"--{'ignore' if ignored else 'default'}-signal=HUP"])
    wait_until(lambda: size(modebench.folder / "calls") > 350, process)
    for _ in range(2):
        process.send_signal(signal.SIGHUP)
    process.communicate(timeout=60)
    summary = json.loads((modebench.folder / "out/summary.json").read_text())
    assert (process.returncode, summary["complete"]) == (not ignored, ignored)
    assert summary["results"][0]["replicates"] >= 1
    modebench("run", "s.json", "--out", "out", "--resume")
    modebench("run", "s.json", "--out", "whole")
    assert outcome(modebench, "out") == outcome(modebench, "whole")
