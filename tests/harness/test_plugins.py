"""Models and kernels from the user's own files, and the library in the user's own program."""
import json
import re
import shutil
import subprocess

import numpy as np
import pytest

from conftest import BUILD, ROOT, without_timing
from suites import built_in_kernels

EXAMPLES, INCLUDE = ROOT / "examples", ROOT / "include"
NORMAL = "double log_density(const double *x, int dim) { return -x[0] * x[dim - 1] / 2; }\n"
FLAT = "double log_density(const double *x, int dim) { return 0; }\n"
MODEL = f"{EXAMPLES}/model.c:dim=2,box=[-10,10]"


@pytest.fixture(autouse=True)
def default_compiler(modebench):
    for name in "CC", "CFLAGS", "LDFLAGS":
        modebench.env.pop(name, None)


def tool(modebench, *words):
    done = subprocess.run(words, cwd=modebench.folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def density(modebench, target, *point, **keywords):
    return float(modebench("density", "--target", target, "--", *point, **keywords).stdout)


def comparison(target, kernel="metropolis", budget=300, replicates=3):
    return ["compare", "--target", target, "--kernel", kernel, "--budget", budget,
            "--replicates", replicates]


def result_of(modebench, *words, **keywords):
    """Less the kernel's description of itself."""
    result = modebench.summary(*comparison(*words, **keywords))["results"][0]
    result.pop("about", None)
    return result


def assert_near(statistic, truth):
    assert abs(statistic["mean"] - truth) < 4.5 * statistic["se"]


# Compiling


def counting_compiler(modebench, name="counting-cc"):
    """Returns a value for CC, and a function that says how often it has run."""
    path = modebench.folder / modebench.write(name, '#!/bin/sh\necho >> runs\nexec cc "$@"\n')
    path.chmod(0o755)
    return str(path), lambda: len((modebench.folder / "runs").read_text())


def test_only_a_change_runs_the_compiler(modebench):
    cc, runs = counting_compiler(modebench)
    source = '#include "k.h"\ndouble log_density(const double *x, int dim) { return K * *x; }\n'
    modebench.write("own/m.c", source)
    modebench.write("own/k.h", "#ifndef K\n#define K 2\n#endif\n")

    def value_and_runs(**env):
        return density(modebench, "own/m.c:dim=1", 1, env={"CC": cc, **env}), runs()

    assert value_and_runs() == value_and_runs() == (2, 1)
    (modebench.folder / "own/m.c").touch()
    assert value_and_runs() == (2, 1)
    modebench.write("own/k.h", "#ifndef K\n#define K 3\n#endif\n")
    assert value_and_runs() == value_and_runs() == (3, 2)
    modebench.write("own/m.c", source.replace("K *", "-K *"))
    assert value_and_runs() == (-3, 3)
    assert value_and_runs(CC=cc + " -DK=4") == (-4, 4)
    assert value_and_runs(CFLAGS="-g -DK=5") == (-5, 5)
    assert value_and_runs() == (-3, 5)

    modebench.write("other/m.c", source.replace("K *", "-K *"))
    modebench.write("other/k.h", "#define K 6\n")
    assert density(modebench, "other/m.c:dim=1", 1, env={"CC": cc}) == -6


def test_paths_and_the_compiler_reach_no_shell(modebench):
    cc, runs = counting_compiler(modebench, "c$c;'&(x)")
    folder = "-a b;$HOME `c` 'd' \"e\" #f *é"
    modebench.write(f"{folder}/k $.h", "#define K 7\n")
    modebench.write(f"{folder}/m (1).c", '#include "k $.h"\n' + FLAT.replace("0", "K"))
    env = {"CC": cc, "XDG_CACHE_HOME": str(modebench.folder / "my cache;$x")}
    for _ in range(2):
        assert density(modebench, f"./{folder}/m (1).c:dim=1", 0, env=env) == 7
    assert runs() == 1


def test_a_models_names_are_its_own(modebench):
    """The C library also has a `times` and a `link`."""
    modebench.write("m.c", """double times[] = {1, 2, 3};
        double link(double x) { return 10 * x; }
        double log_density(const double *x, int dim) { return link(*x) + times[dim]; }""")
    assert density(modebench, "m.c:dim=1", 4) == 42


def test_ldflags_name_libraries(modebench):
    modebench.write("helper.c", "double helper(void) { return 8; }")
    tool(modebench, "cc", "-c", "-fPIC", "helper.c")
    modebench.write("m.c", "double helper(void);\n" + FLAT.replace("0", "helper()"))
    modebench.refuses(*comparison("m.c:dim=1,box=[0,1]"), saying=["helper", "LDFLAGS"])
    assert density(modebench, "m.c:dim=1", 0, env={"LDFLAGS": "helper.o"}) == 8


@pytest.mark.parametrize("name, content, saying", [
    ("m.c", "\n" + FLAT.replace("0", "sigma"), ["does not compile", "m.c:2:", "sigma"]),
    ("m.c", FLAT.replace("0", "gsl_sf_lngamma(*x)"), ["does not compile", "gsl_sf_lngamma"]),
    ("m.c", FLAT.replace("return 0", "-*x"), ["does not compile", "return"]),
    ("m.c", "static " + FLAT, ["log_density", "must not be static"]),
    ("m.so", "not an object", ["m.so", "cannot be loaded"]),
], ids=["syntax", "undeclared function", "no return", "static", "not an object"])
def test_a_file_that_will_not_do_is_explained(modebench, name, content, saying):
    modebench.write(name, content)
    modebench.refuses(*comparison(f"{name}:dim=1,box=[0,1]"), saying=saying)


def test_what_is_missing_is_named(modebench):
    modebench.refuses(*comparison("absent.c:dim=1"), saying="absent.c")
    modebench.refuses(*comparison("kou-a", modebench.write("m.c", FLAT)), saying="MB_KERNEL")
    said = modebench(*comparison("m.c:dim=1"), status=2, env={"CC": "./absent-cc"}).stderr
    assert "absent-cc" in said and "set CC" in said


@pytest.mark.parametrize("name, source, command", [
    ("m.cpp", """#include <numeric>
        extern "C" double log_density(const double *x, int dim) {
            return -std::inner_product(x, x + dim, x, 0.0) / 2;
        }""", ["g++", "-shared", "-fPIC"]),
    ("m.f90", """function log_density(x, dim) bind(c)
          use iso_c_binding
          integer(c_int), value :: dim
          real(c_double) :: x(dim), log_density
          log_density = -sum(x**2) / 2
        end function""", ["gfortran", "-shared", "-fPIC"]),
    ("m.rs", """#[no_mangle]
        pub unsafe extern "C" fn log_density(x: *const f64, dim: i32) -> f64 {
            -std::slice::from_raw_parts(x, dim as usize).iter().map(|v| v * v).sum::<f64>() / 2.0
        }""", ["rustc", "--crate-type=cdylib"]),
], ids=["C++", "Fortran", "Rust"])
def test_a_shared_object_from_another_language(modebench, name, source, command):
    if not shutil.which(command[0]):
        pytest.skip(f"{command[0]} is not installed")
    tool(modebench, *command, modebench.write(name, source), "-o", "m.so")
    assert density(modebench, "m.so:dim=3", 1, 2, 3) == -7
    result = result_of(modebench, "m.so:dim=2,box=[-3,3]", budget=2000, replicates=40)
    assert_near(result["second_moments"][1], 1)


# The options of a plain file


def test_bounds_are_one_number_or_a_list(modebench):
    modebench.write("m.c", FLAT)
    for options, means in [("lower=0,upper=2", [1, 1]), ("lower=[0,-6],upper=2", [1, -2]),
                           ("lower=0,upper=[2,8],box=[-5,1]", [1, 4])]:
        result = result_of(modebench, f"m.c:dim=2,{options}", budget=3000, replicates=40)
        for statistic, mean in zip(result["means"], means):
            assert_near(statistic, mean)
    half_open = "m.c:dim=2,lower=[0,-inf],upper=[inf,1]"
    assert density(modebench, half_open, 1e9, -1e9) == 0
    assert density(modebench, half_open, -1, 0) == density(modebench, half_open, 0, 2) == -np.inf


def test_chains_start_in_the_box(modebench):
    modebench.write("m.c", FLAT)
    for box, low, high in [("[3,4]", [3, 3], [4, 4]), ("[[1,10],[2,20]]", [1, 10], [2, 20]),
                           ("[0,[1,50]]", [0, 0], [1, 50])]:
        result = result_of(modebench, f"m.c:dim=2,box={box}", "metropolis:scale=1e-12", 10, 100)
        shares = (np.array([run["means"] for run in result["runs"]]) - low) / np.subtract(high, low)
        assert shares.min() > 0 and shares.max() < 1
        assert np.all(abs(shares.mean(0) - 0.5) < 4.5 * np.sqrt(1 / 12 / 100))


def test_bad_options_are_explained(modebench):
    modebench.write("m.c", FLAT)
    for options, saying in [
        ("box=[0,1]", "dim is required"),
        ("dim=2", "box=[low,high]"),
        ("dim=2,lower=0", "box=[low,high]"),
        ("dim=2,bx=[0,1]", "box"),
        ("dim=2,box=[0,1,2]", "box: expected [low,high]"),
        ("dim=2,box=[1,0]", "empty"),
        ("dim=2,lower=[0,0,0],upper=1", "lower: expected 1 number or 2, found 3"),
        ("dim=2,lower=1,upper=0", "not below"),
        ("dim=2,box=[0,1],modes=[0,1]", "modes=[[x1,x2,...],...]"),
        ("dim=1,box=[0,1],modes=[0,1],weights=[1]", "one for each of the 2 modes"),
        ("dim=1,box=[0,1],modes=[0,1],weights=[0,0]", "all 0"),
        ("dim=1,box=[0,1],weights=[1,2]", "give modes"),
        ("dim=2,box=[0,1],names=[a]", "names: expected 2"),
        ("dim=2,box=[0,1],names=[a,a]", "'a' is taken"),
        ("dim=2,box=[0,1],names=[a,lp__]", "'lp__' is taken"),
    ]:
        modebench.refuses(*comparison(f"m.c:{options}"), saying=saying)


def test_modes_and_weights_turn_on_the_metrics(modebench):
    square = modebench.write("m.c", FLAT) + ":dim=2,lower=0,upper=4"
    bare = result_of(modebench, square)
    assert bare["jumps"] is bare["modes_found"] is bare["frequency_disagreement"] is None
    square += ",modes=[[0,2],[2,2]]"
    unweighted = result_of(modebench, square)
    assert unweighted["jumps"]["mean"] > 0 and unweighted["frequency_error"] is None
    result = result_of(modebench, square + ",weights=[1,3]", budget=2000, replicates=40)
    assert_near(result["mode_frequencies"][0], 0.25)
    for run in result["runs"]:
        assert run["frequency_error"] == pytest.approx(2 * abs(run["mode_frequencies"][0] - 0.25))


def test_disagreement_stands_in_for_an_unknown_error(modebench):
    target = MODEL + ",modes=[[-2,1],[2,1]]"
    table = modebench(*comparison(target), "--verbose", env={"COLUMNS": "300"}).stdout
    assert "frequency disagreement" in table and "disagreement of means" in table
    assert "frequency error" not in table and "error of means" not in table
    table = modebench(*comparison(target + ",weights=[1,2]")).stdout
    assert "frequency error" in table and "frequency disagreement" not in table

    result = result_of(modebench, target, budget=2000, replicates=8)
    shares, means, squares = (np.array([run[key] for run in result["runs"]])
                              for key in ("mode_frequencies", "means", "second_moments"))
    gaps = (means - means.mean(0)) ** 2 / (squares.mean(0) - means.mean(0) ** 2)
    for key, values in [("frequency_disagreement", abs(shares - shares.mean(0)).sum(1)),
                        ("mean_disagreement", np.sqrt(gaps.mean(1)))]:
        assert [run[key] for run in result["runs"]] == pytest.approx(np.sqrt(8 / 7) * values)
        assert result[key]["mean"] == pytest.approx(np.sqrt(8 / 7) * values.mean())
        assert result_of(modebench, target, replicates=1)[key] is None


def test_disagreement_is_the_size_of_the_error_for_unbiased_chains(modebench):
    experiments = [{"name": str(i), "target": "cube:dim=3", "kernels": ["exact"],
                    "budget": {"evaluations": 30}} for i in range(200)]
    modebench.write("s.json", {"replicates": 2, "experiments": experiments})
    gaps = [np.mean([run["mean_disagreement"] ** 2 - run["mean_error"] ** 2
                     for run in result["runs"]])
            for result in modebench.summary("run", "s.json")["results"]]
    assert abs(np.mean(gaps)) < 4.5 * np.std(gaps) / np.sqrt(len(gaps))


# Descriptors


def walk_with(modebench, *changes):
    source = (EXAMPLES / "cauchy_walk.c").read_text()
    for old, new in changes:
        assert old in source
        source = source.replace(old, new)
    return modebench.write("walk.c", source)


def unit_with(version="MB_ABI_VERSION", size="sizeof(mb_kernel)"):
    return ('MB_UNIT(mb_kernel, "cauchy", "Metropolis with a Cauchy jump", options)',
            f'{{{version}, {size}, "cauchy", "", options}}')


def longer_descriptor(value):
    return [unit_with(size="sizeof(mb_kernel) + sizeof(long)"),
            ("MB_KERNEL(cauchy_walk) = {",
             "const struct { mb_kernel known; long later; } modebench_kernel = {{"),
            (".tell = tell,\n}", f".tell = tell}}, {value}}}")]


@pytest.mark.parametrize("changes, saying", [
    ([unit_with(version="MB_ABI_VERSION + 1")], ["ABI version 2", "takes version 1"]),
    ([unit_with(size="0")], ["size 0", "MB_UNIT"]),
    ([unit_with(size="offsetof(mb_kernel, tell)")], "lacks create, ask or tell"),
    (longer_descriptor(1), "later version"),
    ([('{"scale",', '{"label",')], "the harness's"),
], ids=["version", "no size", "too short", "later field", "reserved option"])
def test_a_bad_descriptor_is_refused(modebench, changes, saying):
    modebench.refuses(*comparison("kou-a", walk_with(modebench, *changes)), saying=saying)
    modebench.refuses("list", "walk.c", saying=saying)


def test_older_and_newer_descriptors_load(modebench):
    expected = without_timing(result_of(modebench, "kou-a", walk_with(modebench)))
    older = [unit_with(size="offsetof(mb_kernel, end_warmup)"),
             (".tell = tell,", ".tell = tell, .finish = (void (*)(void *))abort,"),
             ("<math.h>", "<math.h>\n#include <stdlib.h>")]
    for changes in older, longer_descriptor(0):
        result = result_of(modebench, "kou-a", walk_with(modebench, *changes))
        assert without_timing(result) == expected


def test_an_older_target_lacks_the_later_functions(modebench):
    source = re.sub(r"MB_UNIT\(.*\)", '{MB_ABI_VERSION, offsetof(mb_target, draw), "old", "", '
                    "options}", (EXAMPLES / "two_intervals.c").read_text())
    assert result_of(modebench, modebench.write("old.c", source))["modes_found"]["mean"] >= 1
    modebench.refuses(*comparison("old.c", "exact"), saying="no exact sampler")


def test_every_built_in_kernel_is_the_same_as_a_plug_in(modebench):
    names = built_in_kernels(modebench("list", "kernels").stdout)
    assert "ram" in names

    def results(kernels):
        flags = [word for kernel in kernels for word in ("--kernel", kernel)]
        return without_timing(modebench.summary("compare", "--target", "kou-a", "--budget", 30000,
                                                "--replicates", 2, *flags)["results"])

    plugins = results(BUILD / f"tests/kernel_{name.replace('-', '_')}.so" for name in names)
    for name, plugin, built_in in zip(names, plugins, results(names)):
        assert plugin == built_in and built_in["means"], name


def test_list_shows_a_files_options(modebench):
    assert re.search(r"cauchy \(kernel\)(.|\n)*scale +number > 0 +1 +of the jump",
                     modebench("list", EXAMPLES / "cauchy_walk.c").stdout)
    assert re.search(r"two-intervals \(target\)(.|\n)*gap .* 10 ",
                     modebench("list", EXAMPLES / "two_intervals.c").stdout)
    assert "thread_safe" in modebench("list", EXAMPLES / "model.c").stdout
    modebench.refuses("list", "absent.c", saying="absent.c")
    modebench.refuses("list", modebench.write("empty.c", "int unused;"),
                      saying=["log_density", "MB_KERNEL"])


def test_list_does_not_hide_a_bad_descriptor_behind_a_good_one(modebench):
    both = ("MB_KERNEL(cauchy_walk)", "#include <modebench/target.h>\n"
            "MB_TARGET(bad) = {{0}};\nMB_KERNEL(cauchy_walk)")
    modebench.refuses("list", walk_with(modebench, both), saying="ABI version 0")


# Threads

# The first call waits, so that any other thread that may take work has the time to.
WITNESS = """#define _GNU_SOURCE
#include <stdatomic.h>
#include <stdio.h>
#include <unistd.h>
static atomic_int calls, strays;
static void witness(void) {
    if (gettid() != getpid() && !strays++)
        fputs("on another thread\\n", stderr);
    for (int wait = calls++ ? 0 : PATIENCE; wait > 0 && !strays; wait--)
        usleep(10000);
}
"""


@pytest.mark.parametrize("safe", [True, False], ids=["safe", "unsafe"])
@pytest.mark.parametrize("kind", ["plain", "target", "kernel"])
def test_what_is_not_thread_safe_stays_on_the_calling_thread(modebench, kind, safe):
    target, kernel = "unit.c", "metropolis"
    if kind == "plain":
        source = NORMAL.replace("return", "witness(); return")
        target += f":dim=1,box=[-1,1],thread_safe={str(safe).lower()}"
    elif kind == "target":
        source = (EXAMPLES / "two_intervals.c").read_text()
        source = source.replace("for (int i", "witness(); for (int i")
    else:
        source = (EXAMPLES / "cauchy_walk.c").read_text()
        source = source.replace("*points =", "witness(); *points =")
        target, kernel = "kou-a", "unit.c"
    if not safe:
        source = source.replace(".flags =", f".flags = MB_{kind.upper()}_NOT_THREAD_SAFE |")
    modebench.write("unit.c", f"#define PATIENCE {3000 if safe else 20}\n{WITNESS}{source}")
    done = modebench(*comparison(target, kernel, replicates=200), "--threads", 4)
    assert ("on another thread" in done.stderr) == safe


# The examples, the headers and the library


def test_the_example_kernel_samples_the_example_target(modebench):
    for kernel in f"{EXAMPLES}/cauchy_walk.c:scale=2", "exact":
        result = result_of(modebench, f"{EXAMPLES}/two_intervals.c:gap=4", kernel, 5000, 40)
        assert_near(result["mode_frequencies"][0], 1 / 3)
        assert_near(result["means"][0], (0.5 + 2 * 6) / 3)


def test_the_example_model_has_its_two_unequal_modes(modebench):
    slope, intercept = np.meshgrid(np.linspace(-4, 4, 801), np.linspace(-2, 4, 301))
    log_density = -((slope - 1) ** 2 + intercept ** 2) / 8
    for t, y in enumerate([1.1, 2.9, 5.2, 6.8, 9.1]):
        log_density -= (y - abs(slope) * t - intercept) ** 2 / 0.18
    result = result_of(modebench, MODEL + ",modes=[[-2,1],[2,1]]", "pt", 60000, 30)
    assert_near(result["mode_frequencies"][0], np.average(slope < 0, weights=np.exp(log_density)))


@pytest.mark.parametrize("command", [["cc", "-xc", "-std=c99"], ["g++", "-xc++", "-std=c++11"]],
                         ids=["C", "C++"])
def test_each_header_compiles_alone(modebench, command):
    sources = [modebench.write(f"{path.stem}.c", f"#include <modebench/{path.name}>\n")
               for path in (INCLUDE / "modebench").glob("*.h")]
    assert "kernel.c" in sources
    tool(modebench, *command, "-Wall", "-Wextra", "-pedantic", "-Werror", "-fsyntax-only",
         "-I", INCLUDE, *sources)


def test_a_program_runs_its_own_kernel_through_the_library(modebench):
    modebench.write("main.c", """#include <stdio.h>
        #include <modebench/run.h>
        extern const mb_kernel modebench_kernel;
        int main(int argc, char **argv) {
            mb_run_options options = {.size = sizeof options, .suite_json = argv[argc - 1],
                                      .kernels = (const mb_kernel *[]){&modebench_kernel, NULL}};
            char *summary;
            mb_error error;
            mb_status status = mb_run(&options, &summary, &error);
            puts(summary ? summary : error.message);
            mb_free(summary);
            return status;
        }""")
    sanitized = b"__asan_init" in (BUILD / "libmodebench.so").read_bytes()
    tool(modebench, "cc", "-I", INCLUDE, "main.c", EXAMPLES / "cauchy_walk.c", "-L", BUILD,
         f"-Wl,-rpath,{BUILD}", "-lmodebench", "-lm", "-o", "program",
         *["-fsanitize=address"] * sanitized)
    suite = json.dumps({"replicates": 3, "experiments": [
        {"target": "kou-a", "kernels": ["cauchy"], "budget": {"evaluations": 300}}]})
    before = modebench.files()
    result = json.loads(tool(modebench, "./program", suite))["results"][0]
    assert modebench.files() == before
    assert without_timing(result) == without_timing(
        result_of(modebench, "kou-a", EXAMPLES / "cauchy_walk.c"))
    refused = subprocess.run([modebench.folder / "program", suite.replace("kou-a", "kou-z")],
                             capture_output=True, text=True)
    assert (refused.returncode, refused.stderr) == (2, "") and "kou-z" in refused.stdout


def test_the_library_exports_what_the_headers_declare(modebench):
    declared = {name for path in (INCLUDE / "modebench").glob("*.h")
                if path.name != "model.h"  # whose functions are the user's
                for name in re.findall(r"^MB_EXPORT [^(;]*?(\w+)\(", path.read_text(), re.M)}
    symbols = tool(modebench, "nm", "-D", "--defined-only", BUILD / "libmodebench.so")
    assert "mb_run" in declared
    assert {line.split()[-1] for line in symbols.splitlines()} == declared
